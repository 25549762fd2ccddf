"""Keeps the bottom of the heap free for the loop. boot.py imports this before anything else.

MicroPython searches the heap from the bottom for each allocation, and many a call allocates its
frame. With the code at the bottom, that search would take half a millisecond every time.
"""

_room: bytearray | None = bytearray(24_000)


def make_room() -> None:
    """Call once the code is loaded, and then collect."""
    global _room
    _room = None

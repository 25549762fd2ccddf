"""Every decision nbpf makes. Runs unchanged on MicroPython and CPython, and does no I/O."""

__version__ = "0.2.0"


def const(value: int) -> int:
    """MicroPython's compiler puts a `_NAME = const(...)` into the code, so it takes no heap."""
    return value

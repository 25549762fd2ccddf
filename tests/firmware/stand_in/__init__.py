"""A Pico for CPython, so that the real firmware runs with no MicroPython image."""

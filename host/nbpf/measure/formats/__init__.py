"""The formats of sweep files: Touchstone, and tables of frequency and level."""

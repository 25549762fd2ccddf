"""Safe levels first. USB starts only when this file returns, so it must never raise or wait."""

try:
    from nbpf_firmware import heap  # noqa: F401, I001 (it must come first)
    from nbpf_firmware import flash, levels

    levels.make_safe(flash.load_settings())
except Exception:
    # No pin is touched on a guess. main.py meets the same trouble and reports it.
    pass

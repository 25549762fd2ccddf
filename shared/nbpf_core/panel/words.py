"""What the screen says for each reason, warning and fault: at most two rows of 21 letters."""

_WORDS = {
    "maintenance": b"Saving or restarting",
    "switching": b"Changing filter",
    "no_band": b"No band chosen yet",
    "out_of_band": b"No filter covers this frequency",
    "wrong_band": b"The radio is on another band",
    "ambiguous_band": b"Choose the band here",
    "receive_only": b"These filters are for receive only",
    "no_permit": b"Start nbpf run, or unset needs_permit",
    "band_in_use": b"Another radio has this band",
    "unfiltered_receiver": b"Another radio has no filter",
    "bypass_waits": b"Bypass waits for the other radios",
    "source_silent": b"Radio has gone silent so the filter stays",
    "no_source": b"No band source, so the filter stays",
    "bypass_kept": b"Bypass is still in. Choose a band",
    "unsafe_transmit": b"KEYED ON THE WRONG FILTER! Check band",
    "stalled": b"Firmware stalled. Clear to dismiss",
    "max_transmit": b"TX time limit. Hold button to clear",
    "silent_in_transmit": b"Radio lost during TX. Unkey, then clear",
    "band_data_differs": b"Band data names another band",
    "key_line_idle": b"Key line not wired?",
    "split_unknown": b"Split TX unknown: stay on one band",
    "cat_silent": b"No CAT answer. Check radio type and baud",
    "mistyped_setting": b"Mistyped setting. Run nbpf config show",
    "panel_failed": b"The panel had an error",
    "outputs_unknown": b"Restarted. Choose a band",
    "keyed_during_change": b"Keyed in a change. Wire the inhibit",
    "hot_switch": b"RF while switching. Hold button to clear",
    "settings": b"Settings damaged. Restore over USB",
    "flash": b"Could not save. Hold button to clear",
    "crash": b"Firmware error. Hold button to clear",
    "keyed": b"The radio is transmitting. Unkey it and try again",  # a refusal has more room
}

ROW_CHARS = 21


def words_for(code: str) -> bytes:
    """A code that is not known here is shown as itself."""
    return _WORDS.get(code) or code.encode().replace(b"_", b" ")


def split_row(text: bytes) -> tuple[bytes, bytes]:
    """The words that fit one row, and the rest."""
    if len(text) <= ROW_CHARS:
        return text, b""
    space = text.rfind(b" ", 0, ROW_CHARS + 1)
    if space < 0:
        return text[:ROW_CHARS], text[ROW_CHARS:]
    return text[:space], text[space + 1 :]


def spread(left: bytes, right: bytes) -> bytes:
    return left + b" " * (ROW_CHARS - len(left) - len(right)) + right

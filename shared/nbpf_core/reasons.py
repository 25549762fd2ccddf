"""Why transmit is refused and what the warnings mean, for a computer: a Pico never loads this."""

from nbpf_core.arbitration import SILENT_IN_TRANSMIT

REASONS = {
    "fault": "a fault stands",
    "maintenance": "the controller is saving settings or restarting",
    "switching": "a filter change is under way",
    "no_band": "no band has been chosen yet",
    "out_of_band": "no filter covers the transmit frequency",
    "wrong_band": "the filter in circuit does not suit the radio's band",
    "ambiguous_band": "the band voltage fits more than one band, so you must choose",
    "receive_only": "the filters are not rated for transmit",
    "no_permit": (
        "`nbpf run` has not permitted this band: start it if it is not running; "
        "only for a radio now used alone, run `nbpf config set needs_permit false`"
    ),
    "band_in_use": "another radio has this band",
    "unfiltered_receiver": "another radio's receiver has no filter",
}

WARNINGS = {
    "source_silent": "the band source has gone silent, so the filter stays",
    "no_source": "nothing is reporting the radio's band, so the last filter stays: check it",
    "bypass_kept": "the bypass is still in, because no source names a filter: choose a band",
    "unsafe_transmit": (
        "the radio was keyed with no filter, or the wrong one, in circuit: "
        "stop transmitting, check the band, then run `nbpf clear`"
    ),
    "stalled": (
        "the controller stood still for a moment, and its hang timer lowered tx_allow: "
        "run `nbpf clear`; if it recurs, please report it"
    ),
    "silent_in_transmit": SILENT_IN_TRANSMIT,
    "band_data_differs": "the radio's band data names another band",
    "key_line_idle": "the radio was keyed with the key line idle: key line not wired?",
    "split_unknown": "the radio cannot tell its split frequency, so stay on one band in split",
    "cat_silent": "the radio has not answered on CAT: check its type, baud rate and address",
    "outputs_unknown": "the latch may hold a filter from before the start: choose a band",
    "bypass_waits": "bypass waits until `nbpf run` has stopped the other radios",
    "mistyped_setting": (
        "a stored frequency cannot be what was meant: `nbpf config show` names it"
    ),
    "panel_failed": "the front panel met an error; switching goes on",
    "keyed_during_change": (
        "the radio was keyed while contacts moved; wire the inhibit line to prevent hot switching"
    ),
}

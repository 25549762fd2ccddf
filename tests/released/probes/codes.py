"""Documented words that programs look for, and that are hard to bring about on the simulator.

This only sees that each is still a string somewhere in the source. The serial and web probes
bring about the other codes for real.
"""

import ast

from tests.released.probes.running import source_files

_WORDS = {
    "reasons": "switching ambiguous_band band_in_use unfiltered_receiver controller_lost",
    "warnings": """
        silent_in_transmit band_data_differs key_line_idle split_unknown outputs_unknown
        bypass_waits panel_failed cat_silent keyed_during_change""",
    "faults": "hot_switch settings crash",
    "state keys": "choices",
    "client errors": """
        no_device port_busy no_answer protocol wrong_board no_gpio several_devices timeout link
        closed""",
    "web errors": "too_slow too_many_clients unauthorized",
    "reset causes": "power_on restart crash watchdog",
    "doctor checks": "rf_detector stopped",
    "results": "pass warn fail skip",
    "sweep shapes": "band-pass low-pass high-pass notch flat blocked one-port",
    "tune verdicts": "done adjust undecided misfit",
    "tune confidence": "high medium low",
    "verify faults": "limits wrong_filter stuck_off stuck_on blocked",
    "typed into the simulator": "key unkey bcd counts quit",
    "environment": "NBPF_STATE_DIR",
}


def probe():
    strings = {
        node.value
        for _, text in source_files()
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Constant)
    }
    for kind, words in _WORDS.items():
        yield kind, strings.intersection(words.split())

"""The checks of what keys the radio: loops that lock it on, and PTT routing."""

from nbpf.station.doctor.bench import Bench
from nbpf.station.doctor_checks import BREAK_THE_LOCK, REWIRE_KEY_OUT, Finding
from nbpf.station.stepping import can_inhibit

KEEP_FOR_THE_TEST = "run `nbpf config set out_of_band keep` for this test"
UNROUTED_KEYING = "CAT PTT, VOX, the microphone's own PTT and a keyer"


def ask_about_loop(bench: Bench) -> Finding | None:
    """A failure if the operator knows that `key_out` keys the radio."""
    gpio = bench.settings["pins"].get("key_out")
    if gpio is None or bench.operator.confirm(
        f"Does key_out (GPIO {gpio}) go only to an amplifier, or nowhere? Answer no if it goes "
        "to the radio's PTT or SEND, as the manual of nbpf 0.1.0 advised."
    ):
        return None
    risk = "key_out can lock the transmitter on, so do not key the radio"
    return Finding("ptt_loop", "fail", f"{risk}. {REWIRE_KEY_OUT}")


def locked_on(bench: Bench, output: str) -> Finding:
    remedy = REWIRE_KEY_OUT
    if output == "ptt_out":
        remedy = (
            f"ptt_in (GPIO {bench.settings['pins']['ptt_in']}) is stuck, or joined to the radio's "
            "PTT or key line: wire it to the foot switch or logger alone"
        )
    cause = f"the radio stayed keyed after you let go, with {output} on"
    return Finding("ptt_loop", "fail", f"{cause}. {BREAK_THE_LOCK}. {remedy}")


def check_routing(bench: Bench, band: str) -> Finding:
    """The switch on `ptt_in` must key the radio while transmit is allowed, and only then."""
    pins = bench.settings["pins"]
    to_ptt_in = f"wire it to ptt_in (GPIO {pins['ptt_in']}) alone"
    if not bench.key_proved:
        return Finding("ptt", "skip", "mend the key line first")
    if bench.client.status().ptt != "idle":
        return Finding("ptt", "fail", f"the switch reads as pressed: {to_ptt_in}, closed to key")

    over = bench.observe(bench.operator.press_ptt, band)
    if not over.ptt_pressed:
        fault = "goes straight to the radio" if over.key_moved else "was not seen"
        return Finding("ptt", "fail", f"the switch {fault}: {to_ptt_in}")
    if not over.ptt_passed:
        return Finding("ptt", "skip", "the press was too short, or transmit was refused: try again")
    if not over.key_moved:
        remedy = f"check the transistor from ptt_out (GPIO {pins['ptt_out']}) to the radio's PTT"
        return Finding("ptt", "fail", f"the press was passed on, but keyed nothing: {remedy}")
    if not can_inhibit(bench.settings):
        return Finding("ptt", "skip", f"it keys the radio; to see it blocked, {KEEP_FOR_THE_TEST}")

    over = bench.observe_refused(bench.operator.press_ptt, band)
    if over.key_moved or over.rf_seen:
        return Finding("ptt", "fail", f"the switch also goes straight to the radio: {to_ptt_in}")
    if not over.ptt_pressed:
        return Finding("ptt", "skip", "it keys the radio, but was not pressed the second time")
    return Finding("ptt", "pass", "the switch keyed the radio only while transmit was allowed")

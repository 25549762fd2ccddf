"""Working the simulated radio by typing."""

from nbpf.boards.simulator import Simulator
from nbpf_core.bands import is_digits, parse_band, quoted
from nbpf_core.errors import NbpfError

COMMANDS = (
    "key, unkey, press, release (the foot switch), bcd CODE or BAND (bcd 5, bcd 20m), counts, quit"
)


def work_radio(simulator: Simulator, command: str) -> None:
    match command.lower().split():
        case ["key"]:
            simulator.radio.set_key(True)
        case ["unkey"]:
            simulator.radio.set_key(False)
        case ["press"]:
            simulator.radio.set_ptt(True)
        case ["release"]:
            simulator.radio.set_ptt(False)
        case ["bcd", *words] if words:
            simulator.radio.set_bcd(_bcd_code(simulator, "".join(words)))
        case _:
            raise NbpfError("unknown_command", f"cannot do {quoted(command)}; type {COMMANDS}")


def _bcd_code(simulator: Simulator, word: str) -> int:
    """A number up to 15 is a code, so 10, 12 and 15 metres need their `m`."""
    bcd = simulator.settings["bcd"]
    if not bcd["enabled"]:
        raise NbpfError("bad_argument", "this board has no BCD input: set bcd.enabled to true")
    if is_digits(word) and len(word) <= 2 and int(word) <= 15:
        return int(word)
    for code, path in bcd["codes"].items():
        if path == (parse_band(word) or word):
            return int(code)
    raise NbpfError("bad_argument", f"{quoted(word)} has no BCD code: use 0 to 15, or a band")

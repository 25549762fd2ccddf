"""Settings in the form that older firmware takes. It refuses any key that it does not know."""

import copy
from typing import Any

from nbpf_core.errors import NbpfError
from nbpf_core.settings import validate

# The keys that came with 0.2.0, each with the value that means the same as leaving it out.
_NEW_KEYS = {
    "pins.ptt_in": None,
    "pins.ptt_out": None,
    "timing.key_out_lead_ms": None,
    "timing.key_out_tail_ms": None,
    "max_transmit_s": 0,
}


def for_firmware(settings: dict[str, Any], version: str) -> dict[str, Any]:
    """Validated `settings`, without the keys that `version` lacks.

    Raises NbpfError if one of those keys holds anything but its default.
    """
    if not version.startswith("0.1."):
        return settings
    older = copy.deepcopy(settings)
    wanted = {key: _pop(older, key) for key in _NEW_KEYS}
    defaults = validate(older)
    if needed := [key for key, value in wanted.items() if value != _pop(defaults, key)]:
        raise NbpfError(
            "bad_settings",
            f"the controller's firmware, {version}, has no {', '.join(needed)}: "
            "update the firmware with `nbpf install`, then try again",
        )
    return older


def _pop(settings: dict[str, Any], key: str) -> Any:
    table, _, name = key.rpartition(".")
    return (settings[table] if table else settings).pop(name, _NEW_KEYS[key])

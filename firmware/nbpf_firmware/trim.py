"""Lets go of the code that start-up alone needs, this module included.

MicroPython keeps imported code in the heap, and a collection, during which the loop stands
still, takes time in proportion to it. Nothing here changes what the controller does.
"""

import sys

from nbpf_firmware import unload

# Each is imported again when next needed, so none may keep state.
_SELDOM_USED = (
    "nbpf_core.settings",
    "nbpf_core.input_settings",
    "nbpf_core.panel_settings",
    "nbpf_core.fields",
    "nbpf_core.pins",
    "nbpf_core.panel.menu",
)
# What other modules have imported from those by name, and so would keep alive.
_HELD = ("validate", "wiring", "unconfigured")
# `rp2` holds the PIO assembler.
_START_UP_ONLY = ("nbpf_firmware.levels", "nbpf_firmware.programs", "nbpf_firmware.trim", "rp2")
# Start-up makes the only instances of these classes, so their constructors can go.
_MADE_ONCE = (
    "Controller Interlock Arbiter Source BandData VoltageInput Panel Memory Screen Status "
    "UnwiredPico Pico Gate UsbPort Extras Front Encoder Display I2cWriter"
)


def after_start_up() -> None:
    _import_settings_on_demand()
    _forget_start_up_modules()
    _forget_constructors()
    unload.droppable.extend(_SELDOM_USED)
    unload.drop()


def _import_settings_on_demand() -> None:
    settings = sys.modules["nbpf_core.settings"]
    for name in _HELD:
        for module in _holders(name, getattr(settings, name)):
            setattr(module, name, unload.on_demand(settings.__name__, name))


def _forget_start_up_modules() -> None:
    for path in _START_UP_ONLY:
        if path in sys.modules:
            name = path.split(".")[-1]
            for module in _holders(name, sys.modules.pop(path)):
                delattr(module, name)


def _forget_constructors() -> None:
    for name in _MADE_ONCE.split():
        for module in sys.modules.values():
            if hasattr(module, name):
                getattr(module, name).__init__ = None  # `del` would leave it in the class's table


def _holders(name: str, value: object) -> list[object]:
    """The modules in which `name` is bound to `value`."""
    return [module for module in sys.modules.values() if getattr(module, name, None) is value]

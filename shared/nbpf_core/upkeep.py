"""Saving settings and entering maintenance: work that needs the station at rest (S1, S8)."""

import json

from nbpf_core.arbitration import SILENT_IN_TRANSMIT
from nbpf_core.controller import Controller
from nbpf_core.errors import NbpfError
from nbpf_core.mistyped import refuse_mistyped
from nbpf_core.settings import validate, wiring
from nbpf_core.storage import seal

_MAX_BRACKETS = 200  # far more than any settings hold; thousands would fill a Pico's heap


class BriefPause:
    """A moment at rest for a small write. It moves no relay, and gives way to an Upkeep."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller

    def begin(self) -> None:
        controller = self._controller
        if not controller.paused:
            controller.pause()
            controller.pause_is_brief = True

    def at_rest(self) -> bool:
        """Call until it is True, write at once, then call `end`."""
        controller = self._controller
        interlock = controller.interlock
        if not controller.pause_is_brief:
            if not (interlock.moving or interlock.leading):
                self.begin()
            return False
        controller.step()  # the lines may have changed since they were last sampled
        return interlock.at_rest

    def end(self) -> None:
        if self._controller.pause_is_brief:
            self._controller.resume()


class Upkeep:
    """One job: store `unchecked` settings (JSON or a table), or with None enter maintenance.

    A reset drops every relay whatever the gate says, so before one the paths are opened in
    the ordinary way, through the interlock.
    """

    def __init__(self, controller: Controller, unchecked: str | dict | None) -> None:
        BriefPause(controller).end()
        if controller.paused:
            raise NbpfError("busy", "settings are being saved: try again in a moment")
        _refuse_if_keyed(controller)
        self._controller = controller
        self._unchecked = unchecked
        self._settings: dict | None = None
        self._restart: str | None = None
        controller.pause()

    def advance(self) -> bool:
        """Call after each controller step. True when done; NbpfError if nothing was changed."""
        try:
            return self._advance()
        except Exception:
            self._controller.resume()
            raise

    def _advance(self) -> bool:
        controller = self._controller
        interlock = controller.interlock
        _refuse_if_keyed(controller)
        if not interlock.at_rest:
            return False
        if self._settings is None and self._restart is None:
            self._prepare()
            return False  # parsing is slow, so look at the lines again before going on
        if self._restart is not None and (interlock.applied or not interlock.certain):
            raise NbpfError("fault", "a fault holds a filter in circuit: run `nbpf clear` first")
        if self._settings is not None:
            self._save(self._settings)
        if self._settings is not None and self._restart is None:
            controller.adopt(self._settings)
            controller.resume()
        controller.restart = self._restart
        return True

    def _prepare(self) -> None:
        controller = self._controller
        if self._unchecked is None:
            self._restart = "maintenance"
        else:
            self._settings = _parse(self._unchecked)
            refuse_mistyped(self._settings, controller.settings)
            if wiring(self._settings) != wiring(controller.settings):
                self._restart = "settings"
        if self._restart is not None:
            controller.pause(open_paths=True)

    def _save(self, settings: dict) -> None:
        try:
            self._controller.board.save_settings(seal(settings))
        except OSError as error:
            cause = f"the settings could not be written ({error}); the old ones stand"
            self._controller.trip("flash", cause)
            raise NbpfError("flash", cause)


def _refuse_if_keyed(controller: Controller) -> None:
    controller.refuse_active_lines()
    if controller.arbiter.silent_in_transmit():
        raise NbpfError("keyed", SILENT_IN_TRANSMIT)
    if controller.arbiter.keyed or controller.passing_ptt():
        raise NbpfError("keyed", "the radio is transmitting: unkey it and try again")


def _parse(unchecked: str | dict) -> dict:
    if isinstance(unchecked, dict):
        return validate(unchecked)
    try:
        if unchecked.count("[") + unchecked.count("{") <= _MAX_BRACKETS:
            return validate(json.loads(unchecked))
    except ValueError:
        pass
    raise NbpfError("bad_settings", "the settings are not valid JSON")

"""CAT and the front panel. Each is made when first needed, and neither can stop the loop (S8)."""

from nbpf_core.controller import Controller
from nbpf_core.upkeep import BriefPause

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    Step = Callable[[], bool]

_MAX_CAUSE_CHARS = 120


class Extras:
    """`make_cat` and `make_front` each import a part, set it up and return its step."""

    def __init__(
        self,
        controller: Controller,
        make_cat: "Callable[[Controller], Step]",
        make_front: "Callable[[Controller], Step]",
    ) -> None:
        self._controller = controller
        self._make_cat = make_cat
        self._cat: Step | None = None
        self._front: Step | None = None
        try:
            self._front = make_front(controller)
        except Exception:
            self._note_panel_failure()
        self.step_cat()

    def step_cat(self) -> bool:
        """True if bytes arrived. An error is a fault: the radio may have left the band unheard."""
        controller = self._controller
        try:
            if self._cat is None:
                # After a failure, making it again waits for the fault to be cleared: it is slow.
                if not controller.settings["cat"]["enabled"] or self._failed():
                    return False
                self._cat = self._make_cat(controller)
            return self._cat()
        except Exception as error:
            report_crash(controller, error)
            return False

    def step_front(self) -> bool:
        """True while drawing. An error is only a warning: the filter is still right."""
        try:
            return self._front is not None and self._front()
        except Exception:
            self._note_panel_failure()
            return False

    def _note_panel_failure(self) -> None:
        controller = self._controller
        controller.warn("panel_failed", True)
        controller.memory = None  # or a change would wait for a write that never comes
        BriefPause(controller).end()

    def _failed(self) -> bool:
        fault = self._controller.interlock.fault
        return fault is not None and fault[0] == "crash"


def report_crash(controller: Controller, error: Exception) -> None:
    controller.trip("crash", repr(error)[:_MAX_CAUSE_CHARS])

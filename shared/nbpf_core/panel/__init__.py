"""The front panel: knob, button, screen, LED and memory. docs/guides/panel.md describes its use."""

from nbpf_core.panel.front import Panel

__all__ = ["Panel"]

"""The drawings in the manual say what the profiles and `nbpf pin` say today."""

import re
from xml.etree import ElementTree

import pytest

from boardfiles.diagrams.__main__ import DIAGRAMS, IMAGES


def labels(svg):
    """In the order drawn. Coordinates differ between versions of schemdraw."""
    return [text.strip() for text in ElementTree.fromstring(svg).itertext() if text.strip()]


@pytest.mark.parametrize("name", DIAGRAMS)
def test_the_drawing_is_current(name):
    kept = labels((IMAGES / name).read_text("utf-8"))
    assert len(kept) > 10
    assert kept == labels(DIAGRAMS[name]()), "run `make boards`"


def test_each_gpio_is_drawn_on_the_channel_of_its_band():
    drawn = " | ".join(labels(DIAGRAMS["wiring-direct.svg"]()))
    assert "GP2 (4) | 1B (1) | 1C (18) | 160m" in drawn
    assert "GP9 (12) | 8B (8) | 8C (11) | 12m" in drawn
    assert "GP11 (15) | 2B (2) | 2C (17) | bypass" in drawn


def test_each_keying_line_is_drawn_level_with_its_gpio():
    texts = ElementTree.fromstring(DIAGRAMS["wiring-ptt.svg"]()).findall(".//{*}text")
    heights = {"".join(text.itertext()).strip(): float(text.get("y")) for text in texts}

    def gpio_beside(words):
        height = next(y for label, y in heights.items() if label.startswith(words))
        gpios = [label for label in heights if re.match(r"GP1[2-9]", label)]
        return min(gpios, key=lambda label: abs(heights[label] - height))

    lines = ["Radio's key line", "Amplifier's key input", "Foot switch", "Radio's PTT"]
    assert list(map(gpio_beside, lines)) == ["GP12 (16)", "GP15 (20)", "GP16 (21)", "GP17 (22)"]

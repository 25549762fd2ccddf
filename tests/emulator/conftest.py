"""Each test that asks for a started Pico gets its own copy of one that was started once.

One that asks for `direct` or `routed` also runs on the stand-in Pico, which needs no image.
"""

import inspect
from contextlib import ExitStack

import pytest

from nbpf.profiles import load_profile
from nbpf_core.storage import PROFILE_FILE, seal
from tests.emulator.branch import branch
from tests.emulator.oled import Oled
from tests.emulator.pico import NO_IMAGE, find_image
from tests.emulator.station import KENWOOD, Station, exported_files, files_with
from tests.firmware.stand_in.pico import StandInStation

TIMEOUT_S = 900


@pytest.fixture(scope="session")
def image():
    return find_image() or pytest.skip(NO_IMAGE)


@pytest.fixture(scope="session")
def station(image):
    """The default profile just after power-up, idle, with no band chosen."""
    started = Station(image, exported_files()).wait_for_start()
    started.run_ms(30)
    return started


@pytest.fixture(scope="session")
def stopped(image):
    """The default profile at MicroPython's prompt, by way of the recovery button."""
    held = Station(image, exported_files())
    held.press_button()
    held.wait_for_prompt()
    return held


@pytest.fixture(scope="session")
def alone(image):
    """No USB host. A display, `alone.oled`, is fitted, and CAT listens to a Kenwood."""
    started = Station(image, files_with(cat=KENWOOD), usb_host=False)
    started.oled = Oled(started)
    started.wait_for_loop().run_until(lambda: started.oled.lit)
    return started


@pytest.fixture(scope="session")
def ptt_station(image):
    started = Station(image, exported_files("pico-ptt")).wait_for_start()
    started.run_ms(30)
    return started


@pytest.fixture(params=["stand-in", "emulated"])
def start_either(request, tmp_path, monkeypatch):
    def start(board, emulated_fixture):
        if request.param == "emulated":
            return request.getfixturevalue(emulated_fixture)
        monkeypatch.chdir(tmp_path)
        (tmp_path / PROFILE_FILE).write_text(seal(load_profile(board)))
        started = running.enter_context(StandInStation()).wait_for_start()
        started.run_ms(30)
        return started

    with ExitStack() as running:
        yield start


@pytest.fixture
def direct(start_either):
    return start_either("pico-direct", "station")


@pytest.fixture
def routed(start_either):
    """With PTT passing through it."""
    return start_either("pico-ptt", "ptt_station")


def pytest_itemcollected(item):
    item.add_marker(pytest.mark.timeout(TIMEOUT_S))


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call(pyfuncitem):
    names = inspect.signature(pyfuncitem.obj).parameters
    if not any(isinstance(pyfuncitem.funcargs[name], Station) for name in names):
        return None
    branch(pyfuncitem.obj, **{name: pyfuncitem.funcargs[name] for name in names})
    return True

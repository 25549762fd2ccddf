"""The real `nbpf install` and mpremote, against a running controller."""

from nbpf.profiles import load_profile
from nbpf_core.storage import seal
from tests.emulator.bridge import INSTALL, run_program
from tests.emulator.station import TX_ALLOW, Station, exported_files


def test_install_updates_a_running_controller_and_keeps_its_settings(image):
    current = exported_files()
    earlier = current | {
        "boot.py": current["boot.py"] + b"# an earlier version\n",
        "nbpf_core/retired.mpy": b"M\x06",
    }
    del earlier["nbpf_firmware/__init__.mpy"]
    settings = load_profile("pico-direct")
    settings["timing"]["tail_ms"] = 35
    saved = seal(settings).encode()
    station = Station(image, earlier | {"settings.json": saved}).wait_for_start()
    station.send("radio tx=14074000 ptt=0")  # a band chosen by hand would come back at the restart
    station.wait_for_path("20m")
    start_us = station.now_us

    install = run_program(station, INSTALL)

    assert install.returncode == 0, install.stdout
    assert station.read_files() == current | {"settings.json": saved}
    assert not any(edge.level for edge in station.edges_on([TX_ALLOW], start_us))
    assert station.ask("config")["settings"] == settings
    station.select("40m")

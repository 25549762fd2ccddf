"""The main job, rigctld → `nbpf run` → the Pico, with the computer asleep in mid-over."""

import signal

from tests.command import NBPF
from tests.emulator.bridge import SLOW_NBPF, cable_to
from tests.emulator.station import OUTPUTS, TAIL_US, TX_ALLOW, Station
from tests.end_to_end.processes import Run
from tests.peers import require_program
from tests.station.sources.daemon import Daemon

SLEEP_US = 4_500_000  # past the host's lease, and then past the watchdog's timeout


def test_no_relay_moves_and_the_station_follows_the_radio_again_on_waking(direct):
    program = SLOW_NBPF if isinstance(direct, Station) else NBPF
    with (
        Daemon(require_program("rigctld"), "-P", "RIG").start() as radio,
        cable_to(direct) as cable,
    ):
        radio.do("F 14074000")
        with Run("--json", "--device", cable.device, "--follow", radio.url, program=program) as run:

            def wait_for(**fields):
                cable.run_until(lambda: run.lines and fields.items() <= run.states[-1].items())

            wait_for(band="20m", tx_allowed=True)
            radio.do("T 1")
            direct.key(True)
            wait_for(key=True)

            slept_us = direct.now_us
            run.process.send_signal(signal.SIGSTOP)
            direct.usb.suspend()
            for down in (False, True, False, True):  # CW, so that it has news to send
                direct.key(down)
                direct.run_ms(60)
            cable.run_until(lambda: direct.now_us > slept_us + SLEEP_US)
            direct.usb.resume()
            run.process.send_signal(signal.SIGCONT)
            radio.do("F 14080000")
            wait_for(tx_hz=14_080_000, key=True, warnings=[])
            assert direct.edges_on((*OUTPUTS, TX_ALLOW), slept_us) == []

            unkeyed_us = direct.now_us
            direct.key(False)
            radio.do("T 0", "F 7074000")
            wait_for(band="40m", tx_allowed=True)
    assert (direct.paths_high(), direct.resets_us) == (["40m"], [])
    assert direct.edges_on(OUTPUTS, slept_us)[0].time_us > unkeyed_us + TAIL_US

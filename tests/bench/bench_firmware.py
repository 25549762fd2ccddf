"""The firmware's timing and memory, on the emulated RP2040's clock. Needs PICO_UF2.

Everything is on: BCD, band voltage, CAT, the encoder, and a display that is being redrawn.
"""

import statistics
import sys

from nbpf.profiles import load_profile
from tests.emulator.branch import branch
from tests.emulator.oled import Oled
from tests.emulator.pico import NO_IMAGE, find_image
from tests.emulator.stalls import HangTimerWatch, do_ordinary_work
from tests.emulator.station import KENWOOD, KEY_OUT, TX_ALLOW, Station, cat_frame, files_with

# The radio is only listened to, so the CAT transmit pin is free to mark each collection.
MARK = 0
# `help` is made to report the free heap, plus the probes' own, and the bytes CAT has passed on.
PROBES = (
    "import gc, machine; from nbpf_firmware import loop, uart",
    "gc.collect(); before = gc.mem_alloc()",
    f"mark = lambda level: machine.Pin({MARK}, machine.Pin.OUT, value=level)",
    "loop.gc = type('', (), {'collect': lambda: (mark(1), gc.collect(), mark(0))})",
    "heard = [0]; read = uart.CatPort.read",
    "exec('def counted(port):\\n d = read(port)\\n if d: heard[0] += len(d)\\n return d')",
    "uart.CatPort.read = counted",
    "free = lambda: gc.collect() or gc.mem_free()",
    "loop.Session._help = lambda *_: dict(heap=free() + own, heard=heard[0])",
    "gc.collect(); own = gc.mem_alloc() - before",
)
RADIO_ON_20M, RADIO_ON_40M = "radio tx=14074000 ptt=0", "radio tx=7074000 ptt=0"
SPLIT_ON_20M = "radio tx=14025000 rx=14023000 ptt=0"
STREAM_FRAMES = 60  # more than twice the receive buffer


class AtLeast(int):
    """A target that is a floor. The others are ceilings."""


def start(image, board, probes=()):
    profile = load_profile(board)
    bank = profile["banks"]["main"] | {"transmit_rated": True}
    files = files_with(board, banks={"main": bank}, cat=KENWOOD, voltage={"enabled": True})
    station = Station(image, files)
    station.oled = Oled(station)
    # 9.4 V at the radio's socket is no band, so the voltage is read but never rules.
    station.mcu.adc.channel_values[2] = 3900
    if probes:
        station.press_button()
        station.start_with(*probes)
    else:
        station.wait_for_start()
    return station, profile["timing"]["lead_ms"] + bank["settle_ms"]


def wait_for_drawing(station):
    sent_bytes = station.oled.pixel_bytes
    station.run_until(lambda: station.oled.pixel_bytes > sent_bytes)


def wait_for_collection(station):
    while not station.level(MARK):
        station.run_ms(0.05)


def allowed_us(station):
    station.wait_for_path("20m")
    return station.edges_on([TX_ALLOW])[-1].time_us


def overhead_ms(station, waits_ms, request, pause_ms=0):
    """From the request reaching USB to `tx_allow` rising, less the lead and settle times."""
    station.run_ms(pause_ms)
    start_us = station.now_us
    station.send(request)
    return (allowed_us(station) - start_us) / 1000 - waits_ms


def cat_delay_ms(station):
    station.uart.send(cat_frame(14_074_000))
    return (allowed_us(station) - station.uart.last_byte_us) / 1000


def worst_cat_delay_ms(station):
    station.uart.send(cat_frame(7_074_000))
    station.wait_for_path("40m")
    delays_ms = []
    for _ in range(6):  # while the last change is still being reported and drawn
        delays_ms.append(branch(cat_delay_ms, station))
        station.run_ms(7.3)
    return max(delays_ms)


def change_figures(station, waits_ms):
    station.send(RADIO_ON_40M)
    station.wait_for_path("40m")
    busy_ms = []
    for _ in range(6):  # while the last change is still being reported
        busy_ms.append(branch(overhead_ms, station, waits_ms, RADIO_ON_20M))
        station.run_ms(9.7)
    yield "radio report just after a change, worst", max(busy_ms), 10, "ms"
    wait_for_drawing(station)
    for name, request in (("radio report", RADIO_ON_20M), ("split report", SPLIT_ON_20M)):
        times_ms = [branch(overhead_ms, station, waits_ms, request, n * 0.61) for n in range(9)]
        yield f"{name} while drawing, median", statistics.median(times_ms), 3, "ms"


def key_delay_us(station):
    delays_us = []
    for down in (True, False) * 10:
        start_us = station.now_us
        station.key(down)
        station.run_ms(1.37 if down else 11)
        (edge,) = station.edges_on([KEY_OUT], start_us)
        delays_us.append((edge.time_us - start_us) * down)
    return max(delays_us)


def longest_stall_ms(station):
    """How far the hang timer runs down in the heaviest ordinary work."""
    watch = HangTimerWatch(station)
    do_ordinary_work(station)
    return watch.longest_ms


def stream_figures(station):
    """The radio is tuned across a band without a pause, and then goes to another."""
    frames = [cat_frame(7_000_000 + 1000 * step) for step in range(STREAM_FRAMES)]
    stream = b"".join(frames) + cat_frame(14_074_000)
    station.uart.send(stream)
    delay_ms = (allowed_us(station) - station.uart.last_byte_us) / 1000
    lost_bytes = len(stream) - station.ask("help")["heard"]
    return [
        (f"bytes lost from {len(stream)} at 38400 baud", lost_bytes, 0, "B"),
        ("that stream's last byte to transmit allowed", delay_ms, 25, "ms"),
    ]


def probed_figures(station, waits_ms):
    station.run_until(lambda: station.oled.lit)
    yield from branch(stream_figures, station)
    for _ in range(8):
        station.send(RADIO_ON_40M)
    station.wait_for_path("40m")
    wait_for_collection(station)
    worst_ms = overhead_ms(station, waits_ms, RADIO_ON_20M)
    yield "radio report as a collection starts", worst_ms, 10, "ms"
    yield "free heap", station.ask("help")["heap"] / 1000, AtLeast(50), "KB"


def figures(image):
    for board in ("pico-direct", "pico-pin"):
        station, waits_ms = start(image, board)
        yield f"{board}: power-up to first state on USB", station.now_us / 1e6, 1.5, "s"
        cat_ms = branch(worst_cat_delay_ms, station)
        yield f"{board}: CAT frame to transmit allowed, worst", cat_ms, 25, "ms"
        for name, *figure in change_figures(station, waits_ms):
            yield f"{board}: {name}", *figure
        yield f"{board}: key line to key_out, worst", key_delay_us(station), 100, "µs"
        if board == "pico-direct":
            busiest = station
    for name, *figure in probed_figures(*start(image, "pico-direct", PROBES)):
        yield f"pico-direct: {name}", *figure
    yield "pico-direct: longest stall while allowed", longest_stall_ms(busiest), 48, "ms"


def main():
    image = find_image()
    if image is None:
        print(f"Firmware benchmark skipped: {NO_IMAGE}")
        return 0
    print("Emulated clock. A report is timed to transmit allowed, less the waits; CAT with them.")
    missed = False
    for name, figure, target, unit in figures(image):
        met = figure >= target if isinstance(target, AtLeast) else figure <= target
        verdict = "met" if met else "MISSED"
        print(f"{name:58} {figure:7.2f} {unit:2}  target {target} {unit}: {verdict}", flush=True)
        missed |= not met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())

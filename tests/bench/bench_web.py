"""From a logger's datagram to the controller's port, through `nbpf run --web`. Linux only.

The kernel stamps each line's arrival. A message that a newer one overtakes counts until the newer
one arrives. A report waits for the reply to the one before, so the tail needs a quiet machine.
"""

import contextlib
import os
import re
import selectors
import signal
import socket
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from collections import deque
from pathlib import Path

from nbpf.boards.simulator import Simulator
from nbpf.profiles import load_profile
from nbpf_core.bands import BAND_EDGES_HZ, HF_BANDS
from tests.bench.bench_station import cpu_time_s, show
from tests.command import NBPF
from tests.station.desk import PATIENCE_S

RADIOS = 8
BROWSERS = 10
RATE_HZ = 100
LOOPBACK = "127.0.0.1"
SO_TIMESTAMPNS = 35
RADIO_INFO = (
    '<?xml version="1.0" encoding="utf-8"?><RadioInfo><app>N1MM</app>'
    "<StationName>BENCH</StationName><RadioNr>1</RadioNr><Freq>{0}</Freq><TXFreq>{0}</TXFreq>"
    "<Mode>CW</Mode><OpCall>N0CALL</OpCall><IsRunning>False</IsRunning><FocusEntry>1</FocusEntry>"
    "<Antenna>-1</Antenna><Rotors></Rotors><FocusRadioNr>1</FocusRadioNr><IsStereo>False</IsStereo>"
    "<IsSplit>False</IsSplit><ActiveRadioNr>1</ActiveRadioNr><IsTransmitting>{1}</IsTransmitting>"
    "<FunctionKeyCaption></FunctionKeyCaption><RadioName>BENCH</RadioName></RadioInfo>"
)
UPGRADE = (
    b"GET /api/live HTTP/1.1\r\nHost: localhost\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
    b"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
)


def free_port(kind):
    with socket.socket(type=kind) as probe:
        probe.bind((LOOPBACK, 0))
        return probe.getsockname()[1]


def resident_mb(pid):
    pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


class Radio:
    """A logger whose dial never rests, and a controller that runs only when spoken to."""

    def __init__(self, number, bench):
        self.number, self.bench = number, bench
        self.simulator = Simulator({**load_profile(), "needs_permit": True})
        self.simulator.board.board_id = f"{number + 1:016x}"
        self.listener = bench.watch(socket.create_server((LOOPBACK, 0)), self.accept)
        self.udp_port = free_port(socket.SOCK_DGRAM)
        self.sent = 0
        self.under_way = deque()
        self.tx_allowed = False

    def table(self):
        return (
            f"[radios.radio{self.number}]\n"
            f'controller = "socket://{LOOPBACK}:{self.listener.getsockname()[1]}"\n'
            f'follow = ["n1mm://{LOOPBACK}:{self.udp_port}"]\n'
        )

    def push(self):
        self.sent += 1
        freq_hz = BAND_EDGES_HZ[HF_BANDS[self.number]][0] + 10 * (self.sent % 5000)
        keyed = self.tx_allowed and self.sent // self.bench.messages_per_over % 2 == 1
        datagram = RADIO_INFO.format(freq_hz // 10, keyed).encode()
        self.under_way.append((freq_hz, time.time_ns()))
        self.bench.udp.sendto(datagram, (LOOPBACK, self.udp_port))

    def accept(self, listener):
        port = self.bench.watch(listener.accept()[0], self.answer)
        port.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)

    def answer(self, port):
        data, stamps, *_ = port.recvmsg(4096, 64)
        if not data:
            sys.exit("nbpf run let go of a controller")
        for freq_hz in re.findall(rb"tx=(\d+)", data):
            whole_s, part_ns = struct.unpack("ll", stamps[0][2])
            self.arrived(int(freq_hz), whole_s * 10**9 + part_ns)
        self.simulator.send(data)
        if not self.tx_allowed:
            self.simulator.run_ms(50)
        self.tx_allowed = self.simulator.controller.interlock.tx_allowed
        port.sendall(self.simulator.read())

    def arrived(self, freq_hz, at_ns):
        while any(each == freq_hz for each, _ in self.under_way):
            self.bench.delays_ms.append((at_ns - self.under_way.popleft()[1]) / 1e6)


class Bench:
    def __init__(self, radio_count, stack):
        self.stack = stack
        self.selector = stack.enter_context(selectors.SelectSelector())  # epoll rounds to 1 ms
        self.udp = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
        self.radios = [Radio(number, self) for number in range(radio_count)]
        self.web_port = free_port(socket.SOCK_STREAM)
        self.messages_per_over = 10
        self.delays_ms = []
        self.growth_mb = 0
        self.updates = {}
        self.start(Path(stack.enter_context(tempfile.TemporaryDirectory())))

    def start(self, folder):
        station = folder / "station.toml"
        station.write_text("\n".join(["format = 1", *(radio.table() for radio in self.radios)]))
        command = [*NBPF, "run", "--station", station, "--web", "--web-port", str(self.web_port)]
        private = {"NBPF_RUNTIME_DIR": f"{folder}/runtime", "NBPF_STATE_DIR": f"{folder}/state"}
        log = self.stack.enter_context((folder / "log").open("w"))
        environment = os.environ | private | {"NBPF_WEB_TOKEN": ""}
        self.run = subprocess.Popen(command, stdout=log, stderr=log, env=environment)
        self.stack.callback(self.run.wait)
        self.stack.callback(self.run.send_signal, signal.SIGINT)
        self.stack.callback(self.hang_up)
        deadline_s = time.monotonic() + PATIENCE_S
        while not all(radio.tx_allowed for radio in self.radios):
            if self.run.poll() is not None or time.monotonic() > deadline_s:
                sys.exit(f"nbpf run did not allow transmit:\n{(folder / 'log').read_text()}")
            self.push_for(0.2)
        self.push_for(0.5)

    def hang_up(self):
        for key in self.selector.get_map().values():
            key.fileobj.close()

    def watch(self, sock, on_readable):
        self.selector.register(sock, selectors.EVENT_READ, on_readable)
        return sock

    def open_browser(self):
        browser = self.stack.enter_context(socket.socket())
        browser.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 16384)
        browser.connect((LOOPBACK, self.web_port))
        browser.sendall(UPGRADE)
        return browser

    def read_browser(self, browser):
        if not (data := browser.recv(65536)):
            sys.exit("nbpf run dropped a browser")
        self.updates[browser] = self.updates.get(browser, 0) + data.count(b'"update"')

    def push_for(self, duration_s):
        """The radios take turns, evenly spaced. Returns the messages sent."""
        count = round(duration_s * RATE_HZ) * len(self.radios)
        gap_s, due_s = duration_s / count, time.monotonic()
        for turn in range(count):
            self.radios[turn % len(self.radios)].push()
            due_s += gap_s
            while True:
                for key, _ in self.selector.select(max(0, due_s - time.monotonic())):
                    key.data(key.fileobj)
                if time.monotonic() >= due_s:
                    break
        return count

    def measure(self, title, duration_s):
        """The median and the 99th percentile, in milliseconds."""
        self.delays_ms.clear()
        self.updates = dict.fromkeys(self.updates, 0)
        before_s, others_before_s = cpu_time_s(self.run.pid), self.others_cpu_time_s()
        before_mb = resident_mb(self.run.pid)
        count = self.push_for(duration_s)
        self.growth_mb += resident_mb(self.run.pid) - before_mb
        cpu_ms = (cpu_time_s(self.run.pid) - before_s) / count * 1000
        others = (self.others_cpu_time_s() - others_before_s) / duration_s
        if len(self.delays_ms) < count * 0.8 or 0 in self.updates.values():
            sys.exit(f"{title}: messages are not reaching the controllers or the browsers")
        print(f"{title}: {cpu_ms:.2f} ms of CPU a message; other work took {others:.1f} cores")
        return statistics.median(self.delays_ms), statistics.quantiles(self.delays_ms, n=100)[98]

    def others_cpu_time_s(self):
        busy_ticks = sum(map(int, Path("/proc/stat").read_text().split()[1:4]))
        ours_s = cpu_time_s(self.run.pid) + time.process_time()
        return busy_ticks / os.sysconf("SC_CLK_TCK") - ours_s

    def fell_behind(self, browser):
        """A second snapshot is the server's own word that it could not write to this browser."""
        received = bytearray()
        self.watch(browser, lambda _: received.extend(browser.recv(65536)))
        self.push_for(2)
        return received.count(b'"snapshot"') > 1


def one_radio(bench):
    median_ms, _ = bench.measure("1 radio", 5)
    return [show("  datagram to the controller's port, median", median_ms, 2, "ms")]


def full_station(bench):
    for _ in range(BROWSERS):
        bench.updates[bench.watch(bench.open_browser(), bench.read_browser)] = 0
    bench.messages_per_over = 1  # fills the timeline, after which nothing should grow
    bench.push_for(7)
    bench.messages_per_over = 10
    median_ms, p99_ms = bench.measure(f"{RADIOS} radios, {BROWSERS} browsers", 10)
    met = [show("  median", median_ms, 2, "ms"), show("  99th percentile", p99_ms, 10, "ms")]
    stalled = bench.open_browser()
    bench.push_for(1)  # for its snapshot
    median_ms, p99_ms = bench.measure("and a stalled browser", 15)
    met += [show("  median", median_ms, 2, "ms"), show("  99th percentile", p99_ms, 10, "ms")]
    growth = f"memory growth during both ({resident_mb(bench.run.pid):.0f} MB resident)"
    met.append(show(growth, bench.growth_mb, 1, "MB"))
    if not bench.fell_behind(stalled):
        sys.exit("the stalled browser never filled its socket, so it proved nothing")
    return met


def main():
    if sys.platform != "linux":
        print("skipped: this benchmark needs Linux")
        return
    print(f"N1MM datagrams and simulated controllers; load average {os.getloadavg()[0]:.1f}")
    met = []
    for radio_count, scenario in [(1, one_radio), (RADIOS, full_station)]:
        with contextlib.ExitStack() as stack:
            met += scenario(Bench(radio_count, stack))
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()

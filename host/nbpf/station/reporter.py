"""From the event loop, where a source speaks, to the thread that talks to its controller."""

import contextlib
import math
import threading

from nbpf.station.client import Client
from nbpf.station.pauses import PAUSE_S, clock_s
from nbpf.station.sources import Outage, Reading
from nbpf_core.controller import HOST_LEASE_MS
from nbpf_core.errors import NbpfError

_RENEW_S = HOST_LEASE_MS / 1000 / 4


class Reporter:
    """Carries the newest news to the controller. Nothing but a new reading renews the lease.

    A frequency or an unkey that has waited for PAUSE_S is dropped. A key-down never is (S9).
    """

    def __init__(self) -> None:
        self.stopping = threading.Event()
        self.begun = threading.Event()  # set it once any hold in the controller is known
        self._due = threading.Event()
        self._lock = threading.Lock()
        self._reading: Reading | None = None
        self._read_at_s = -math.inf
        self._hold_due = False
        self._unkey_due = False  # until the controller has it, it is old, or a key-down follows
        self._keyed: bool | None = None
        self._delivered: tuple[Reading | None, float] | None = None  # a reading of None: lost

    def post(self, news: Reading | Outage) -> None:
        now_s = clock_s()
        reading = news if isinstance(news, Reading) else None
        with self._lock:
            self._reading = reading
            told = self._delivered
            if reading is not None:
                self._read_at_s = now_s
                if reading.transmitting != self._keyed:
                    self._unkey_due = not reading.transmitting
                self._hold_due = self._keyed = reading.transmitting
        if told is None or told[0] != reading or now_s - told[1] >= _RENEW_S:
            self._due.set()

    def stop(self) -> None:
        if not self.begun.is_set():
            with self._lock:
                self._unkey_due = False
        self.stopping.set()
        self.begun.set()
        self._due.set()

    def report_to(self, client: Client) -> None:
        """Until `stop`. A failed report is made again with the source's next news."""
        self.begun.wait()
        while not self.stopping.is_set():
            self._due.wait()
            self._due.clear()
            self._report(client)
        self.post(Outage("unreachable", "stopped"))
        self._report(client)

    def _report(self, client: Client) -> None:
        with self._lock:
            fresh = clock_s() - self._read_at_s < PAUSE_S
            reading = self._reading if fresh else None
            hold, self._hold_due = self._hold_due, False
            unkey, self._unkey_due = self._unkey_due and fresh, False
            self._delivered = None
        try:
            if reading is not None:
                client.report_radio(
                    reading.tx_hz, reading.rx_hz, reading.transmitting, reading.band
                )
            else:
                if hold:  # silence overtook a key-down, and must not pass for an unkey (S9)
                    with contextlib.suppress(NbpfError):
                        client.report_radio(None, None, True)
                elif unkey:
                    client.report_radio(None, None, False)
                client.radio_lost()
        except NbpfError:
            with self._lock:
                self._unkey_due |= unkey and not self._keyed
            return  # the client tells of a lost link, and repeats a hold when it is back
        with self._lock:
            self._delivered = (reading, clock_s())

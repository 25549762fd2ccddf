"""Listening for datagrams. The system gives each to one socket, so a process's radios share it."""

import asyncio
import contextlib
import errno
import select
import socket
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv6Address, ip_address
from typing import NoReturn

from nbpf.station.pauses import PauseWatch
from nbpf.station.sources.base import OutageError
from nbpf.station.sources.network import host_and_port
from nbpf.station.sources.url import FollowUrl

MAX_DATAGRAM_BYTES = 8192
TICK_S = 0.5

_LARGEST_UDP_BYTES = 65_535  # Windows fails a read into a buffer that is too small
_QUEUE_BYTES = 1 << 19  # Windows gives 64 KiB unless asked, which a burst of decodes would fill
_OVERHEAD_BYTES = 1024  # Linux counts about this against the queue, and up to twice the length
_LOOPBACK = IPv4Address("127.0.0.1")

Address = IPv4Address | IPv6Address
_Packet = tuple[bytes, tuple[str, int]]


@dataclass(frozen=True)
class Datagram:
    """`late` marks one of unknown age, or one that lost datagrams may have outdated."""

    data: bytes
    sender: Address
    answer: Callable[[bytes], None]
    late: bool = False


@dataclass(frozen=True)
class Endpoint:
    """Equal endpoints share a socket, whichever senders each of them accepts."""

    address: Address
    port: int
    interface: Address | None
    share: bool
    only_from: Address | None = field(compare=False)

    @classmethod
    def from_url(cls, url: FollowUrl, default_port: int) -> "Endpoint":
        address, port = url.listening_address(default_port)
        interface = (url.ip_address("interface") or _LOOPBACK) if address.is_multicast else None
        share = url.flag("share") or address.is_multicast
        return cls(address, port, interface, share, url.ip_address("from"))

    def __str__(self) -> str:
        sender = f" from {self.only_from}" if self.only_from else ""
        return host_and_port(str(self.address), self.port) + sender

    def accepts(self, sender: Address) -> bool:
        if self.only_from is not None:
            return sender == self.only_from
        # A group's socket also hears the networks on which other programs have joined it.
        return sender.is_loopback or self.interface is None or not self.interface.is_loopback

    async def listen(
        self,
        receive: Callable[[Datagram], None],
        tick: Callable[[], None],
        forget: Callable[[], None],
    ) -> NoReturn:
        """Call `tick` once the port is open, after each run of datagrams, and every TICK_S.

        `forget` is called when datagrams may have been missed. Raises OutageError.
        """
        key = (asyncio.get_running_loop(), self)
        if key not in _open_ports or _open_ports[key].reader.done():
            _open_ports[key] = _Port(self._bind())
        port, ear = _open_ports[key], _Ear(self, receive, tick, forget)
        port.ears.append(ear)
        try:
            while not (port.reader.done() or ear.failure):
                port.forget_if_paused()
                tick()
                await asyncio.wait([port.reader], timeout=TICK_S)
            raise ear.failure or self._outage(port.reader.result())
        finally:
            port.ears.remove(ear)
            if not port.ears:
                if _open_ports.get(key) is port:
                    del _open_ports[key]
                port.reader.cancel()
                await asyncio.wait([port.reader])

    def _bind(self) -> socket.socket:
        family = socket.AF_INET6 if self.address.version == 6 else socket.AF_INET
        host = str(self.address)
        try:
            with contextlib.ExitStack() as on_failure:
                sock = on_failure.enter_context(socket.socket(family, socket.SOCK_DGRAM))
                sock.setblocking(False)
                sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _QUEUE_BYTES)
                # Not by default: two sockets on a unicast port silently starve one another.
                if self.share:
                    sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                    sock.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
                if sys.platform == "win32":
                    host = "" if self.interface else host  # it cannot bind to a group
                    if not self.share:
                        sock.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
                sock.bind((host, self.port))
                if self.interface is not None:
                    membership = self.address.packed + self.interface.packed
                    sock.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
                on_failure.pop_all()
        except OSError as error:
            raise self._outage(error) from error
        return sock

    def _outage(self, error: OSError) -> OutageError:
        if error.errno == errno.EADDRINUSE:
            return OutageError(
                "port_busy",
                f"UDP port {self} is in use: close the program that listens there, "
                "or have the radio's program send to another port too, or to a multicast group",
            )
        if isinstance(error, PermissionError):
            return OutageError(
                "no_permission", f"UDP port {self} is reserved or in use: choose another port"
            )
        return OutageError(
            "bad_port",
            f"cannot listen on {self} ({error.strerror}): "
            "give an address of this computer, not of the sender",
        )


@dataclass(eq=False)
class _Ear:
    endpoint: Endpoint
    receive: Callable[[Datagram], None]
    tick: Callable[[], None]
    forget: Callable[[], None]
    failure: Exception | None = None

    @contextlib.contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # it ends that radio's task, and no other's
            self.failure = error


class _Port:
    def __init__(self, sock: socket.socket) -> None:
        self.ears: list[_Ear] = []
        self._socket = sock
        # Half, to be sure: each system has its own way of counting.
        self._maybe_full_bytes = sock.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF) // 2
        self._overflowed = False  # lasts until the queue has been emptied
        self._watch = PauseWatch()
        self.reader = asyncio.create_task(self._read())
        self.reader.add_done_callback(lambda _: sock.close())

    def forget_if_paused(self) -> None:
        if self._watch.has_paused():
            self._forget()

    def _forget(self) -> None:
        for ear in self.ears:
            ear.forget()

    async def _read(self) -> OSError:
        loop = asyncio.get_running_loop()
        with self._watch:
            while True:
                try:
                    first = await loop.sock_recvfrom(self._socket, _LARGEST_UDP_BYTES)
                    self._take_queue(first)
                except ConnectionResetError:
                    pass  # how Windows says that an answer found nobody
                except OSError as error:
                    return error
                await asyncio.sleep(0)  # in a flood, a read never has to wait

    def _take_queue(self, first: _Packet) -> None:
        """Hand out all that is waiting before any ear speaks, so that only the last word counts.

        A full queue drops the newest datagrams, so then even its last word is late.
        """
        packets, emptied = self._read_queue(first)
        overflowed = self._overflowed or not emptied
        self._overflowed = not emptied
        if self._watch.has_paused() or overflowed:
            self._forget()
        late = overflowed or self._watch.is_waking()
        for data, origin in packets:
            if len(data) <= MAX_DATAGRAM_BYTES:
                self._hand_out(data, origin, late)
        self.forget_if_paused()
        for ear in self.ears:
            with ear.guarded():
                ear.tick()

    def _read_queue(self, first: _Packet) -> tuple[list[_Packet], bool]:
        """What is waiting, and whether that is all. A queue that may be full takes several goes."""
        packets, room_bytes = [first], self._maybe_full_bytes
        while True:
            try:
                packets.append(self._socket.recvfrom(_LARGEST_UDP_BYTES))
            except BlockingIOError:
                return packets, True
            except ConnectionResetError:
                continue
            room_bytes -= 2 * len(packets[-1][0]) + _OVERHEAD_BYTES
            if room_bytes <= 0 and select.select([self._socket], [], [], 0)[0]:
                return packets, False

    def _hand_out(self, data: bytes, origin: tuple[str, int], late: bool) -> None:
        def answer(reply: bytes) -> None:
            with contextlib.suppress(OSError):
                self._socket.sendto(reply, origin)

        datagram = Datagram(data, ip_address(origin[0]), answer, late)
        for ear in self.ears:
            with ear.guarded():
                if ear.endpoint.accepts(datagram.sender):
                    ear.receive(datagram)


_open_ports: dict[tuple[asyncio.AbstractEventLoop, Endpoint], _Port] = {}

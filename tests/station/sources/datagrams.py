"""Sending datagrams to a source over loopback."""

import socket


def sending_socket(address="127.0.0.1"):
    sock = socket.socket(type=socket.SOCK_DGRAM)
    sock.bind((address, 0))
    sock.setblocking(False)
    sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton("127.0.0.1"))
    sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 0)
    return sock


def send(port, *datagrams, to="127.0.0.1", sender="127.0.0.1"):
    with sending_socket(sender) as sock:
        for datagram in datagrams:
            sock.sendto(datagram, (to, port))

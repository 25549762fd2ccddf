"""Datagrams laid out as in NetworkMessage.hpp of WSJT-X and of JTDX."""

# Own call and grid, no DX grid, watchdog, no submode, fast. The programs differ after these.
SHARED_TAIL = "00 000005DC 000005DC 00000002 4E30 00000002 464E FFFFFFFF 00 FFFFFFFF 00"
WSJTX_TAIL = SHARED_TAIL + "00 FFFFFFFF FFFFFFFF 00000001 44 FFFFFFFF"
JTDX_TAIL = SHARED_TAIL + "01"


def message(kind, body="", name=b"WSJT-X", schema=2):
    return bytes.fromhex(f"ADBCCBDA {schema:08X} {kind:08X} {len(name):08X} {name.hex()} {body}")


def status(dial_hz=14_074_000, keyed=False, tail=WSJTX_TAIL, **header):
    """Always with TX enabled, which is not PTT."""
    texts = "00000003 465438 FFFFFFFF 00000003 2D3135 00000003 465438"
    return message(1, f"{dial_hz:016X} {texts} 01 {keyed:02X} {tail}", **header)


HEARTBEAT = message(0, "00000003 00000005 322E362E31 00000000")

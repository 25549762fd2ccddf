"""Stand-in radios, from the makers' command references: `exchange(bytes)` gives the reply.

Set `a_hz`, `b_hz`, `selected` (0 is A), `split`, `ptt` and `on` at will. `heard` lists every
command, and `harm` those that changed the radio. Imports nothing, so MicroPython can run it.
"""


class Radio:
    def __init__(self, a_hz=14_074_000, b_hz=7_030_000, split=False, refuses=()):
        self.a_hz, self.b_hz, self.split, self.refuses = a_hz, b_hz, split, refuses
        self.selected = 0
        self.ptt = False
        self.on = True
        self.heard = []
        self.harm = []
        self.partial = b""

    def vfo_hz(self, vfo):
        return self.b_hz if vfo else self.a_hz

    @property
    def tx_vfo(self):
        return self.selected ^ int(self.split)

    @property
    def shown_vfo(self):
        return self.tx_vfo if self.ptt else self.selected

    def exchange(self, data):
        if not self.on:
            return b""
        commands = self.cut(self.partial + bytes(data))
        self.partial = commands.pop()
        self.heard += commands
        return b"".join(self.answer(command) for command in commands)


class AsciiRadio(Radio):
    digits = 11

    def cut(self, data):
        return data.split(b";")

    def frequency(self, vfo):
        return ("0" * self.digits + str(self.vfo_hz(vfo)))[-self.digits :]

    def push(self):
        """What auto-information sends when the dial moves."""
        return f"F{'AB'[self.selected]}{self.frequency(self.selected)};".encode()

    def answer(self, command):
        reads = {b"FA": self.frequency(0), b"FB": self.frequency(1), b"FT": self.tx_vfo}
        reads.update(self.reads())
        if command in reads and command not in self.refuses:
            return command + f"{reads[command]};".encode()
        if command[:2] == b"TX" and command not in reads:
            self.ptt = True
        elif command[:2] not in reads or len(command) == 2:
            return b"?;"
        self.harm.append(command)
        return b""


class Kenwood(AsciiRadio):
    def status_vfo(self):
        return self.shown_vfo

    def reads(self):
        status = self.frequency(self.shown_vfo) + "     +000000000"
        status += f"{int(self.ptt)}20{int(self.split)}0000"
        status = status[:28] + str(self.status_vfo()) + status[28:]
        return {b"IF": status, b"FR": self.selected, b"ID": "020"}


class Elecraft(Kenwood):
    def status_vfo(self):
        return self.selected

    def reads(self):
        reads = super().reads()
        reads.update({b"IF": reads[b"IF"][:-2] + "1 ", b"TQ": int(self.ptt), b"ID": "017"})
        return reads


class Yaesu(AsciiRadio):
    """An FTDX10. An FT-891 refuses b"FT" and b"VS"; an FT-991, b"ST" and b"VS"."""

    digits = 9

    def reads(self):
        return {
            b"IF": "001" + self.frequency(0) + "+000000200000",
            b"OI": "001" + self.frequency(1) + "+000000200000",
            b"ID": "0761" if self.digits == 9 else "0241",
            b"TX": 2 * int(self.ptt),
            b"VS": self.selected,
            b"ST": int(self.split) if self.digits == 9 else 1,
        }


class Yaesu8(Yaesu):
    """An FT-450, whose ST is the tuning step."""

    digits = 8


def bcd(number, length):
    """Most significant byte first."""
    pairs = [number // 100**place % 100 for place in range(length - 1, -1, -1)]
    return bytes(pair // 10 * 16 + pair % 10 for pair in pairs)


class Ft817(Radio):
    def cut(self, data):
        return [data[start : start + 5] for start in range(0, len(data) + 1, 5)]

    def pause(self):
        """200 ms have passed without a byte."""
        self.partial = b""

    def answer(self, command):
        if command[4] == 0x03:
            return bcd(self.vfo_hz(self.shown_vfo) // 10, 4) + b"\x01"
        if command[4] == 0xF7:
            return bytes([0x08 | self.split << 5]) if self.ptt else b"\xff"
        if command[4] < 0x11 or command[4] > 0x7F:  # where all of its opcodes lie
            self.harm.append(command)
            self.ptt = self.ptt or command[4] == 0x08
        return b""


class Icom(Radio):
    """An IC-7300. Older ones refuse bodies such as b"\\x1c\\x03", b"\\x25\\x01" and b"\\x0f"."""

    address = 0x94
    echo = True

    def cut(self, data):
        return data.split(b"\xfd")

    def frequency(self, vfo):
        return bytes(reversed(bcd(self.vfo_hz(vfo), 5)))

    def frame(self, to, body):
        return bytes([0xFE, 0xFE, to, self.address]) + body + b"\xfd"

    def push(self):
        """What transceive sends when the dial moves."""
        return self.frame(0, b"\x00" + self.frequency(self.selected))

    def exchange(self, data):
        return (bytes(data) if self.echo else b"") + super().exchange(data)

    def answer(self, command):
        frame = command[command.rfind(b"\xfe\xfe") + 2 :]
        if b"\xfe\xfe" not in command or len(frame) < 3 or frame[0] != self.address:
            return b""
        body = frame[2:]
        reads = {
            b"\x03": self.frequency(self.shown_vfo),
            b"\x0f": bytes([int(self.split)]),
            b"\x1c\x00": bytes([int(self.ptt)]),
            b"\x1c\x03": self.frequency(self.tx_vfo),
            b"\x25\x00": self.frequency(self.shown_vfo),
            b"\x25\x01": self.frequency(1 - self.shown_vfo),
        }
        if body not in reads:
            self.harm.append(body)
            self.ptt = self.ptt or body == b"\x1c\x00\x01"
        known = body in reads and body not in self.refuses
        return self.frame(frame[1], body + reads[body] if known else b"\xfa")


class Xiegu(Icom):
    address = 0x70

    def __init__(self, *args, **options):
        super().__init__(*args, **options)
        self.refuses = (b"\x0f", b"\x1c\x03", b"\x25\x00", b"\x25\x01")


RADIOS = {
    "kenwood": Kenwood,
    "elecraft": Elecraft,
    "yaesu": Yaesu,
    "ft817": Ft817,
    "icom": Icom,
    "xiegu": Xiegu,
}

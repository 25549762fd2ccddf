"""Scripted radios for the real rigctld to talk to, written from Hamlib's back ends.

Each has two VFOs, named A and B. `changes` lists what reached it that was not a read.
"""

M40, M20 = 7_010_000, 14_074_000


class _Radio:
    end = b";"

    def __init__(self):
        self.hz = {"A": M20, "B": M40}
        self.selected = self.sender = "A"
        self.keyed = False
        self.heard = []
        self.changes = []
        self._partial = b""

    @property
    def split(self):
        return self.selected != self.sender

    @property
    def shown(self):
        return self.sender if self.keyed else self.selected

    def exchange(self, data):
        *commands, self._partial = (self._partial + data).split(self.end)
        self.heard += commands
        return b"".join(map(self._answer, commands))

    def _answer(self, command):
        text = command.decode("latin-1")
        reads = self._reads()
        if text in reads:
            return f"{text}{reads[text]};".encode()
        if len(text) > 2:
            self.changes.append(text)
            return b""
        return b"?;"


def _digit(vfo):
    return "AB".index(vfo)


class Ts590s(_Radio):
    model = 2031

    def _reads(self):
        flags = f"{self.keyed:d}2{_digit(self.shown)}0{self.split:d}"
        return {
            **{f"F{vfo}": f"{hz:011d}" for vfo, hz in self.hz.items()},
            "IF": f"{self.hz[self.shown]:011d}     +000000000{flags}0000",
            "FR": _digit(self.selected),
            "FT": _digit(self.sender),
            **{
                "ID": "021",
                "PS": 1,
                "AI": 0,
                "FV": "2.04",
                "MD": 2,
                "DA": 0,
                "SH": "10",
                "SL": "03",
            },
        }


class Ts990s(_Radio):
    """Main is A and Sub is B. It has no IF, and so no way to tell PTT."""

    model = 2039

    def _reads(self):
        return {
            **{f"F{vfo}": f"{hz:011d}" for vfo, hz in self.hz.items()},
            "CB": _digit(self.selected),
            "TB": _digit(self.sender),
            **{"ID": "022", "PS": 1, "AI": 0, "FV": "1.20", "OM0": 2, "OM1": 2},
        }


class Ftdx101d(_Radio):
    model, identity, digits = 1040, "0681", 9

    def _reads(self):
        width = self.digits
        return {
            **{f"F{vfo}": f"{hz:0{width}d}" for vfo, hz in self.hz.items()},
            "IF": f"001{self.hz['A']:0{width}d}+000000200000",
            "OI": f"001{self.hz['B']:0{width}d}+000000200000",
            "VS": _digit(self.selected),
            "FT": self._ft(),
            "ST": int(self.split),
            "TX": 2 * self.keyed,
            "ID": self.identity,
            **{"RF0": 0, "EX039": 0, "EX030109": 0},
            **{
                "PS": 1,
                "AI": 0,
                "MD0": 2,
                "MD1": 2,
                "SH0": "000",
                "SH1": "000",
                "NA0": 0,
                "NA1": 0,
            },
        }

    def _ft(self):
        return _digit(self.sender)


class Ftdx3000(Ftdx101d):
    model, identity, digits = 1037, "0462", 8


class Ftdx10(Ftdx101d):
    model, identity = 1042, "0761"

    def _ft(self):
        return int(self.split)  # as flrig reads it


class Ftx1(Ftdx101d):
    """Main is A and Sub is B. Its transmitter moves with split off."""

    model, identity = 1051, "0840"

    def _reads(self):
        status = f"00000{self.hz['A']:09d}+000000200000"
        return super()._reads() | {"IF": status, "ST": 0, "PC": "1005"}


class Ic7300(_Radio):
    model, end = 3073, b"\xfd"

    def _bcd(self, vfo):
        return bytes.fromhex(f"{self.hz[vfo]:010d}")[::-1]

    def _reads(self):
        other = "B" if self.shown == "A" else "A"
        return {
            "03": self._bcd(self.shown),
            "2500": self._bcd(self.shown),
            "2501": self._bcd(other),
            "1c03": self._bcd(self.sender),
            "0f": bytes([self.split]),
            "1c00": bytes([self.keyed]),
            **dict.fromkeys(("2600", "2601"), b"\x01\x00\x01"),
            **{"04": b"\x01\x01", "1a03": b"\x31", "1a06": b"\x00\x00", "18": b"\x01"},
        }

    def _answer(self, command):
        frame = command.lstrip(b"\xfe")
        body, reads = frame[2:], self._reads()
        if body.hex() in reads:
            answer = body + reads[body.hex()]
        else:
            self.changes.append(body.hex())
            answer = b"\xfb"
        return b"\xfe\xfe" + frame[1:2] + frame[:1] + answer + self.end


class Ic7610(Ic7300):
    """Main is A and Sub is B. Split moves the transmitter to Sub, whichever is selected."""

    model = 3078

    def _reads(self):
        return super()._reads() | {
            "2500": self._bcd("A"),
            "2501": self._bcd("B"),
            "0f": bytes([self.sender == "B"]),
            "07d2": bytes([_digit(self.selected)]),
        }

"""Checks of what differs by model, for both interpreters. As a program it runs and names each.

The Flex and QMX frames are captures from Hamlib's issues 1141 and 1372. The FTX-1 follows Hamlib's
`ftx1_vfo.c` and TR4W's field positions; model numbers and CI-V addresses are Hamlib's.
"""

from tests.core.cat import radios
from tests.core.cat.line import Line

M20, M40, M15 = 14_074_000, 7_030_000, 21_074_000
FLEX_IF = b"IF000101360000005+0000000000090000000;"
QMX_IF = b"IF00007074000     +0.0000000002000000 ;"
FTX1_IF = b"IF00000014025000+000000300000;"
IC_7610 = 0x98
TRANSMIT_FREQUENCY = b"\x1c\x03"


def altered(radio, answers):
    """Gives the radio other answers. Each command is looked up by its end, to suit CI-V."""
    usual = radio.answer

    def answer(command):
        for ending, reply in answers.items():
            if command.endswith(ending):
                return reply
        return usual(command)

    radio.answer = answer
    return radio


def polled(family, radio):
    return Line(family, radio, address=getattr(radio, "address", 0))


def overheard(family, frames, address=0):
    line = Line(family, poll=False, address=address)
    line.hear(frames)
    return line


class MainAndSub(radios.Icom):
    """Transmits on Main (A) unless in split, whichever is selected."""

    address = IC_7610

    @property
    def tx_vfo(self):
        return int(self.split)

    def tell(self, body, vfo):
        return self.frame(0xE0, body + self.frequency(vfo))


def check_other_makers_if_gives_frequency_and_ptt():
    for frame, freq_hz, ptt_at in ((FLEX_IF, 10_136_000, 28), (QMX_IF, 7_074_000, 29)):
        for family in ("kenwood", "elecraft"):
            answers = {b"IF": frame}
            line = polled(family, altered(radios.Kenwood(), answers)).run(300)
            assert (line.path, line.decoder.limits) == ([freq_hz], ())
            answers[b"IF"] = frame[:ptt_at] + b"1" + frame[ptt_at + 1 :]
            assert line.run(300).decoder.transmitting


def check_an_unreadable_or_missing_answer_is_asked_for_another_way():
    too_long = b"IF000140740000001000+0000000000030000000;"  # from Hamlib's simkenwood.c
    for family, answers in (
        ("kenwood", {b"IF": too_long}),
        ("kenwood", {b"IF": b""}),
        ("elecraft", {b"IF": too_long}),
        ("yaesu", {b"FA": b"FA14.074;", b"FB": b"FB7.030;"}),
        ("icom", {b"\xe0\x03": b"\xfe\xfe\xe0\x94\x03\x14\xfd"}),
    ):
        for split in (False, True):
            radio = altered(radios.RADIOS[family](split=split), answers)
            line = polled(family, radio).run(5000)
            assert line.path == [M40 if split else M20], (family, answers, line.path)
            assert (line.fresh, radio.harm) == (True, [])
            assert "split_unknown" not in line.decoder.limits


def check_a_radio_with_only_fa_is_followed_and_says_what_it_lacks():
    answers = dict.fromkeys((b"IF", b"FB", b"FR", b"FT", b"TB"), b"")
    line = polled("kenwood", altered(radios.Kenwood(), answers)).run(4000)
    assert (line.path, line.decoder.limits) == ([M20], ("split_unknown", "ptt_unknown"))


def check_a_radio_switched_on_in_split_never_visits_the_receive_band():
    for family in ("kenwood", "elecraft", "yaesu", "icom"):
        for off_ms in range(100, 1000, 150):
            radio = radios.RADIOS[family](split=True)
            radio.on = False
            line = polled(family, radio).run(off_ms)
            radio.on = True
            assert line.run(1000).path == [M40], (family, off_ms)


def check_yaesu_status_layouts():
    assert overheard("yaesu", FTX1_IF).path == [14_025_000]
    longer = b"IF001014025000+00000030000000;"
    assert overheard("yaesu", longer * 2).path == []
    assert overheard("yaesu", longer * 3).path == [14_025_000]


def check_an_icom_set_to_four_byte_frequencies():
    class Short(radios.Icom):
        def frequency(self, vfo):
            return super().frequency(vfo)[:4]

    assert polled("icom", Short()).run(2000).path == [M20]
    whole, short = radios.Icom().push(), Short(M40).push()
    assert overheard("icom", (whole + short + short) * 3).path == [M20]


def check_an_ft817_imitator_may_have_other_modes():
    reply = b"\x01\x40\x74\x00\x3f"
    assert polled("ft817", altered(radios.Ft817(), {b"\x03": reply})).run(1500).path == [M20]


def check_each_yaesu_has_its_own_rule_for_the_transmit_vfo():
    ftx1, ftdx101, ft710, unknown = b"ID0840;", b"ID0681;", b"ID0800;", b"?;"
    for model, selected, ft, st, tx_hz, sure in (
        (ftx1, 0, 1, 0, M40, True),
        (ftdx101, 1, 0, 0, M20, True),
        (ftdx101, 1, 1, 1, M40, True),
        (ft710, 1, 0, 0, M40, True),
        (ft710, 1, 1, 1, M20, True),
        (unknown, 1, 0, 0, M40, False),
        (unknown, 1, 1, 1, M40, False),
        (unknown, 0, 0, 1, M20, False),
    ):
        answers = {b"ID": model, b"FT": f"FT{ft};".encode(), b"ST": f"ST{st};".encode()}
        radio = altered(radios.Yaesu(), answers)
        radio.selected = selected
        line = polled("yaesu", radio).run(3000)
        expected = ([tx_hz], () if sure else ("split_unknown",))
        assert (line.path, line.decoder.limits) == expected, (model, selected, ft, st, line.path)


def check_a_listener_takes_ft1_over_st0_only_from_an_ftx1_or_while_it_is_repeated():
    for model, repeated, path, limits in (
        (b"ID0761;", b"ST0;", [M40, M20], ("split_unknown",)),
        (b"", b"ST0;", [M40, M20], ("split_unknown",)),
        (b"ID0840;", b"ST0;", [M40], ()),
        (b"", b"FT1;ST0;", [M40], ()),
        (b"", b"ST0;FT1;", [M40], ()),
    ):
        line = overheard("yaesu", model + b"VS0;FT1;TX0;FB007030000;FA014074000;")
        for _ in range(4):
            line.hear(repeated)
            line.run(1500)
        assert (line.path, line.decoder.limits) == (path, limits), (model, repeated, line.path)


def check_an_ft450_on_vfo_b_says_that_it_cannot_tell():
    for model, tx_hz, sure in (
        (b"ID0241;", M40, False),
        (b"ID0244;", M40, False),
        (b"?;", M20, False),
        (b"ID0310;", M20, True),  # an FT-950
    ):
        radio = altered(radios.Yaesu8(), {b"ID": model, b"FT": b"FT0;"})
        radio.selected = 1
        decoder = polled("yaesu", radio).run(3000).decoder
        assert (decoder.tx_hz, decoder.limits) == (tx_hz, () if sure else ("split_unknown",)), model


def icom_says(address, *reports):
    """Each report is a frame's body, or the start of one and a frequency."""
    radio = radios.Icom()
    radio.address = address
    frames = b""
    for report in reports:
        if isinstance(report, tuple):
            radio.a_hz = report[1]
            report = report[0] + radio.frequency(0)
        frames += radio.frame(0xE0, report)
    return frames


def check_a_listener_drops_a_transmit_frequency_that_is_contradicted():
    split, shown, told = b"\x0f\x01", (b"\x03", M20), (TRANSMIT_FREQUENCY, M20)
    for address, before, after, tx_hz, sure in (
        (0x94, (shown, split, told), ((b"\x25\x01", M40),), M40, True),
        (0x94, (shown, told), (split, (b"\x25\x01", M40)), M40, True),
        (0x94, (shown, (b"\x25\x01", M40), told), (split,), M40, True),
        (IC_7610, ((b"\x03", M15), told), ((b"\x25\x00", M40),), M15, False),
    ):
        line = overheard("icom", icom_says(address, *before), address)
        line.hear(icom_says(address, *after))
        assert ("split_unknown" in line.decoder.limits) != sure, after
        assert line.run(2100).path == [M20, tx_hz], (after, line.path)


def check_a_listener_keeps_a_transmit_frequency_only_while_repeated_or_unchallenged():
    shown, told = (b"\x03", M20), (TRANSMIT_FREQUENCY, M40)
    for chatter, path in (((), [M40]), ((shown, told), [M40]), ((shown,), [M40, M20])):
        line = overheard("icom", icom_says(0x94, shown, told), 0x94)
        for _ in range(14):
            for report in chatter:
                line.hear(icom_says(0x94, report))
            line.run(1000)
        assert line.path == path, (chatter, line.path)
        assert ("split_unknown" in line.decoder.limits) == (M20 in path)


def check_the_sub_dial_does_not_move_a_poller():
    for address in (IC_7610, 0x94):
        radio = MainAndSub(14_025_000, 7_010_000)
        radio.address = address
        line = polled("icom", radio).run(500)
        radio.selected = 1
        for _ in range(20):
            radio.b_hz += 100
            line.hear(radio.push())
            assert line.run(70).decoder.candidate_hz is None
        radio.a_hz = M15
        assert line.run(500).path == [14_025_000, M15]


def check_the_sub_dial_moves_a_listener_only_once_main_is_no_longer_told():
    for body in (TRANSMIT_FREQUENCY, b"\x25\x00"):
        radio = MainAndSub()
        simplex = radio.frame(0xE0, b"\x0f\x00")
        line = overheard("icom", radio.push() + simplex + radio.tell(body, 0), IC_7610)
        radio.selected = 1
        for _ in range(20):
            radio.b_hz += 100
            for frame in (radio.push(), simplex, radio.tell(body, 0)):
                line.run(100).hear(frame)
        assert line.path == [M20]
        radio.b_hz = M15
        line.hear(radio.push())
        assert line.run(2100).path == [M20, M15]
        assert "split_unknown" in line.decoder.limits


def check_main_and_sub_without_a_transmit_frequency_says_so():
    line = polled("icom", MainAndSub(refuses=(TRANSMIT_FREQUENCY, b"\x25\x01"))).run(1000)
    assert (line.path, line.decoder.limits) == ([M20], ("split_unknown",))


def check_a_split_that_is_no_longer_told_expires():
    for family, refuses in (
        ("kenwood", (b"IF", b"FT")),
        ("kenwood", (b"FB",)),
        ("yaesu", (b"FT", b"ST")),
        ("yaesu", (b"FB", b"OI")),
        ("icom", (TRANSMIT_FREQUENCY, b"\x0f")),
        ("icom", (TRANSMIT_FREQUENCY, b"\x25\x01")),
    ):
        radio = radios.RADIOS[family](split=True)
        line = polled(family, radio).run(700)
        radio.refuses = refuses
        assert line.run(3500).path == [M40, M20], (family, refuses, line.path)
        assert "split_unknown" in line.decoder.limits
        radio.refuses = ()
        assert (line.run(6000).path, line.decoder.limits) == ([M40, M20, M40], ()), family


def check_ptt_that_is_no_longer_told_is_unknown_but_never_an_unkey():
    for family, ending in (
        ("kenwood", b"IF"),
        ("yaesu", b"TX"),
        ("ft817", b"\xf7"),
        ("icom", b"\x1c\x00"),
        ("xiegu", b"\x1c\x00"),
    ):
        for keyed in (False, True):
            answers = {}
            radio = altered(radios.RADIOS[family](), answers)
            radio.ptt = keyed
            line = polled(family, radio).run(700)
            answers[ending] = b""
            decoder = line.run(4000).decoder
            assert (decoder.transmitting, line.fresh) == (keyed, not keyed), family
            assert ("ptt_unknown" in decoder.limits) != keyed, family


def check_a_frequency_that_is_no_longer_told_is_not_fresh():
    for family, endings in (
        ("yaesu", (b"FA", b"IF")),
        ("ft817", (b"\x03",)),
        ("xiegu", (b"\x03",)),
    ):
        answers = {}
        line = polled(family, altered(radios.RADIOS[family](), answers)).run(700)
        answers.update(dict.fromkeys(endings, b""))
        assert not line.run(4000).fresh, family
        answers.clear()
        assert (line.run(1000).fresh, line.path) == (True, [M20]), family


def check_a_radio_that_refuses_everything_changes_nothing():
    for family, refusal in (
        ("kenwood", b"?;"),
        ("yaesu", b"?;"),
        ("icom", b"\xfe\xfe\xe0\x94\xfa\xfd"),  # as in standby
    ):
        answers = {}
        line = polled(family, altered(radios.RADIOS[family](split=True), answers)).run(700)
        answers[b""] = refusal
        assert (line.run(5000).path, line.fresh) == ([M40], False), family
        answers.clear()
        assert (line.run(5000).path, line.fresh) == ([M40], True), (family, line.path)


CHECKS = sorted(name for name in globals() if name.startswith("check_"))

if __name__ == "__main__":
    for check in CHECKS:
        globals()[check]()
        print(check)

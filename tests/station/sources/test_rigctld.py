"""Races, other Hamlib versions and broken daemons, which the real dummy radio cannot act out."""

import time

import pytest

from nbpf.station.sources import Outage
from nbpf.station.sources.rigctld_link import Link
from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.scripted import scripted

M40, M20, M15 = 7_010_000, 14_074_000, 21_074_000
SIMPLEX, SPLIT = (M20, M20, False), (M40, M20, False)
at_every_point_of_a_poll = pytest.mark.parametrize("questions", range(9))


@at_every_point_of_a_poll
@in_event_loop
async def test_key_then_qsy_is_never_seen_as_an_unkeyed_qsy(questions):
    async with scripted() as (daemon, source):
        await source.reading(*SIMPLEX)
        daemon.change_after(questions, ptt=1, rx_hz=M15)
        await source.reading(M15, M15, True)
        assert (M15, M15, False) not in source.readings


@at_every_point_of_a_poll
@in_event_loop
async def test_leaving_split_never_makes_the_old_receive_frequency_the_transmit_one(questions):
    async with scripted(split=1) as (daemon, source):
        await source.reading(*SPLIT)
        daemon.change_after(questions, split=0, rx_hz=M40)
        await source.reading(M40, M40, False)
        assert {tx_hz for tx_hz, _, _ in source.readings} == {M40}


@at_every_point_of_a_poll
@in_event_loop
async def test_entering_split_never_makes_the_new_receive_frequency_the_transmit_one(questions):
    async with scripted(rx_hz=M40) as (daemon, source):
        await source.reading(M40, M40, False)
        daemon.change_after(questions, split=1, rx_hz=M20)
        await source.reading(*SPLIT)
        assert set(source.readings) == {(M40, M40, False), SPLIT}


@pytest.mark.parametrize("answer_hz", [M15, 0], ids=["4.5 gives the old one", "4.6 gives 0"])
@in_event_loop
async def test_a_transmit_frequency_read_just_after_split_ended_is_dropped(answer_hz):
    async with scripted(split=1) as (daemon, source):
        await source.reading(*SPLIT)
        daemon.before_answer = lambda command: command == "i" and daemon.set(split=0)
        daemon.set(tx_hz=answer_hz)
        await source.reading(*SIMPLEX)
        assert set(source.readings) == {SPLIT, SIMPLEX}
        assert len(source.readings) == len(source.news)


@at_every_point_of_a_poll
@in_event_loop
async def test_vfos_swapped_for_a_split_transmission_are_not_believed(questions):
    async with scripted(split=1, swaps_vfos=True) as (daemon, source):
        await source.reading(*SPLIT)
        daemon.change_after(questions, ptt=1)
        await source.reading(M40, M20, True)
        daemon.change_after(questions, ptt=0)
        await source.reading(*SPLIT)
        assert set(source.readings) == {SPLIT, (M40, M20, True)}


@in_event_loop
async def test_keying_as_the_transmit_frequency_is_read_drops_that_answer():
    async with scripted(split=1, swaps_vfos=True) as (daemon, source):
        await source.reading(*SPLIT)
        daemon.before_answer = lambda command: command == "i" and daemon.set(ptt=1)
        await source.reading(M40, M20, True)
        assert set(source.readings) == {SPLIT, (M40, M20, True)}


@in_event_loop
async def test_in_split_transmit_the_frequency_is_not_asked_and_comes_with_the_unkey():
    async with scripted(split=1, ptt=1) as (daemon, source):
        await source.several()
        assert set(source.readings) == {(None, None, True)}
        assert "+i" not in daemon.heard
        for tx_hz in (M40, M15):
            daemon.set(ptt=0, tx_hz=tx_hz)
            assert (await source.next(lambda news: not news.transmitting)).tx_hz == tx_hz
            daemon.set(ptt=1)
            await source.reading(tx_hz, M20, True)


@in_event_loop
async def test_in_split_the_key_line_stops_the_question_before_hamlib_knows_of_the_ptt():
    async with scripted(split=1) as (daemon, source):
        await source.reading(*SPLIT)
        source.on_air = True
        await source.several(2)
        daemon.heard.clear()
        daemon.set(rx_hz=M40, tx_hz=M20)  # the VFOs, swapped to transmit
        await source.several()
        assert "+i" not in daemon.heard
        assert set(source.readings) == {SPLIT}
        daemon.set(rx_hz=M20, tx_hz=M15)
        source.on_air = False
        await source.reading(M15, M20, False)


@in_event_loop
async def test_the_split_frequency_is_asked_only_in_split_and_rarely():
    async with scripted() as (daemon, source):
        await source.several()
        assert "+i" not in daemon.heard
        started_s = time.monotonic()
        daemon.set(split=1)
        await source.reading(*SPLIT)
        daemon.set(tx_hz=M15)  # only the slow timer can find this
        await source.reading(M15, M20, False)
        for turn_hz in range(100, 1000, 100):  # nor does the tuning knob hurry it
            daemon.set(rx_hz=M20 + turn_hz)
            await source.reading(M15, M20 + turn_hz, False)
        assert daemon.heard.count("+i") <= 1 + (time.monotonic() - started_s)
        daemon.set(tx_hz=M20, rx_hz=M15)  # A/B: the receive frequency gives it away at once
        await source.reading(M20, M15, False)
        assert (M15, M15, False) not in source.readings


@pytest.mark.parametrize(
    ("options", "replies", "limit", "times_asked"),
    [
        ("split_freq=off", {}, "split transmit frequency", 0),
        ("", {"i": "get_split_freq:\nRPRT -11\n"}, "split transmit frequency", 1),
        ("", {"s": "get_split_vfo:\nRPRT -4\n"}, "cannot see split,", 0),
    ],
)
@in_event_loop
async def test_without_split_the_receive_frequency_is_followed(
    options, replies, limit, times_asked
):
    async with scripted(options, split=1, replies=replies) as (daemon, source):
        await source.several()
        assert set(source.readings) == {SIMPLEX}
        assert limit in source.news[-1].limits[0]
        assert daemon.heard.count("+i") == times_asked


@pytest.mark.parametrize("reply", ["TX Frequency: 0\nRPRT 0\n", "RPRT -9\n"])
@in_event_loop
async def test_a_failed_split_frequency_is_silence_with_a_way_out(reply):
    async with scripted(split=1, replies={"i": reply}) as (_, source):
        assert "split_freq=off" in (await source.outage("bad_reply")).message
        assert source.readings == []


@pytest.mark.parametrize(
    "reply",
    ["RPRT -5\n", "RPRT -9\n", "RPRT -11\n", "RPRT -20\n", "RPRT 0\n", "PTT:\nRPRT 0\n", ""],
)
@in_event_loop
async def test_a_failed_ptt_read_is_silence_and_never_an_unkey(reply):
    async with scripted("timeout_ms=300", ptt=1) as (daemon, source):
        await source.reading(M20, M20, True)
        daemon.replies["t"] = reply
        for _ in range(2):
            await source.next(lambda news: isinstance(news, Outage))
        assert all(transmitting for _, _, transmitting in source.readings)
        daemon.set(replies={}, ptt=0)
        await source.reading(*SIMPLEX)


@in_event_loop
async def test_a_radio_that_refuses_its_frequency_while_keyed_still_holds():
    async with scripted() as (daemon, source):
        await source.reading(*SIMPLEX)
        daemon.set(ptt=1, replies={"f": "get_freq:\nRPRT -9\n"})
        await source.several()
        await source.reading(M20, M20, True)


@pytest.mark.parametrize(
    ("replies", "expected"),
    [
        ({"t": "get_ptt:\nPTT: 3\nRPRT 0\n"}, (M20, M20, True)),
        ({"f": "get_freq:\nFrequency: 21074000.000000\nRPRT 0\n"}, (M15, M15, False)),
        ({"f": "get_freq:\r\nFrequency: 21074000\r\nRPRT 0\r\n"}, (M15, M15, False)),
    ],
    ids=["data ptt", "decimal point", "crlf"],
)
@in_event_loop
async def test_other_forms_of_answer(replies, expected):
    async with scripted(replies=replies) as (_, source):
        await source.several()
        assert source.readings[-1] == expected


@pytest.mark.parametrize(
    ("reply", "cause", "detail"),
    [
        ("get_freq:\nRPRT 0\n", "radio_off", "powered off"),
        ("RPRT -20\n", "radio_off", "powered off"),
        ("get_freq:\nRPRT -5\n", "radio_off", "timeout"),
        ("get_freq:\nFrequency: 21074000\nRPRT -6\n", "radio_off", "I/O error"),
        ("get_freq:\nFrequency: 0\nRPRT 0\n", "radio_off", "no frequency"),
        ("get_freq:\nFrequency: -7\x1b\xff\nRPRT 0\n", "bad_reply", "'-7??'"),
        ("get_freq:\nFrequency: 999999999999\nRPRT 0\n", "bad_reply", "999999999999"),
        pytest.param("x" * 100_000, "bad_reply", "over 256 bytes", id="endless line"),
        pytest.param("x\n" * 1000, "bad_reply", "no end", id="endless reply"),
    ],
)
@in_event_loop
async def test_a_bad_answer_selects_nothing_and_is_recovered_from(reply, cause, detail):
    async with scripted(replies={"f": reply}) as (daemon, source):
        assert detail in (await source.outage(cause)).message
        assert source.readings == []
        daemon.replies.clear()
        await source.reading(*SIMPLEX)


@in_event_loop
async def test_a_late_answer_is_not_matched_to_the_next_question():
    async with scripted("timeout_ms=300", replies={"f": ""}) as (daemon, source):
        assert "no reply" in (await source.outage("radio_off")).message
        daemon.writers[0].write(b"get_freq:\nFrequency: 21074000\nRPRT 0\n")
        daemon.replies.clear()
        await source.reading(*SIMPLEX)
        assert set(source.readings) == {SIMPLEX}
        assert len(daemon.writers) > 1


@in_event_loop
async def test_another_program_on_the_port_is_named_as_such():
    async with scripted(replies={"\\chk_vfo": "HTTP/1.1 400 Bad Request\r\n"}) as (daemon, source):
        assert "belongs to rigctld" in (await source.outage("bad_reply")).message
        assert set(daemon.heard) == {"\\chk_vfo"}


@pytest.mark.parametrize(
    ("chk_vfo", "options", "vfo", "extra"),
    [
        ("0\n", "", "", []),
        ("1\n", "", " currVFO", []),
        ("0\n", "cache_ms=50", "", ["+\\set_cache 50"]),
        ("CHKVFO 0\n", "cache_ms=50", "", []),
        ("CHKVFO 1\n", "", " currVFO", []),
    ],
)
@in_event_loop
async def test_only_read_commands_are_ever_sent(chk_vfo, options, vfo, extra):
    async with scripted(options, split=1, replies={"\\chk_vfo": chk_vfo}) as (daemon, source):
        await source.reading(*SPLIT)
        daemon.set(ptt=1)
        await source.reading(M40, M20, True)
        daemon.replies["t"] = "RPRT -5\n"
        await source.outage("radio_off")
        assert daemon.heard[0] == "\\chk_vfo"
        reads = {"\\chk_vfo", "+\\dump_caps", "+v", *(f"+{read}{vfo}" for read in "fsit")}
        assert set(daemon.heard) == {*reads, *extra}


def hamlib(number, name, version=None, **changes):
    """The lines of `dump_caps` that matter. Hamlib gives its version there from 4.6."""
    listed = {"Caps dump for model": number, "Model name": name, "PTT type": "Rig capable"}
    listed |= {f"Can get {what}": "Y" for what in ("VFO", "PTT", "Split VFO")}
    listed |= {"Hamlib version": version} if version else {}
    return listed | {label.replace("_", " "): text for label, text in changes.items()}


@pytest.mark.parametrize(("version", "is_asked"), [(None, False), ("Hamlib 4.6", True)])
@in_event_loop
async def test_an_icom_is_not_asked_its_vfo_where_hamlib_would_retune_it(version, is_asked):
    async with scripted(capabilities=hamlib(3078, "IC-7610", version)) as (daemon, source):
        await source.reading(*SIMPLEX)
        assert ("+v" in daemon.heard) == is_asked


@in_event_loop
async def test_selecting_an_icoms_sub_receiver_leaves_the_transmitter_on_main():
    listed = hamlib(3078, "IC-7610", "Hamlib 4.7.2", Targetable_features="FREQ MODE SPECTRUM")
    main = f"get_vfo_info: Main\nFreq: {M15}\nMode: USB\nWidth: 2400\nSplit: 0\nSatMode: 0\n"
    replies = {"\\get_vfo_info": main + "RPRT 0\n"}
    async with scripted(capabilities=listed, vfo="Sub", replies=replies) as (daemon, source):
        await source.reading(M15, M20, False)
        daemon.set(split=1)
        await source.reading(*SIMPLEX)


@in_event_loop
async def test_an_icoms_swap_to_transmit_is_not_believed_while_hamlib_repeats_an_old_ptt():
    radio = {"capabilities": hamlib(3073, "IC-7300"), "split": 1, "swaps_vfos": True}
    async with scripted("cache_ms=5000", **radio) as (daemon, source):
        await source.reading(*SPLIT)
        daemon.set(ptt=1, replies={"t": "get_ptt:\nPTT: 0\nRPRT 0\n"})
        await source.several()
        daemon.replies.clear()
        await source.reading(M40, M20, True)
        assert set(source.readings) == {SPLIT, (M40, M20, True)}


@pytest.mark.parametrize(
    ("selected", "side", "remembered_split", "tx_hz"),
    [("Main", 1, 0, M40), ("Main", 0, 1, M20), ("Sub", 0, 0, M15), ("Sub", 1, 1, M20)],
)
@in_event_loop
async def test_an_ftx1_is_asked_which_side_transmits(selected, side, remembered_split, tx_hz):
    answers = {"FT;": side, "FA;": f"{M15:09d}", "FB;": f"{M40:09d}"}
    radio = {"capabilities": hamlib(1051, "FTX-1"), "vfo": selected, "split": remembered_split}

    async with scripted(**radio, tx_hz=3_573_000, radio_answers=answers) as (_, source):
        assert (await source.reading(tx_hz, M20, False)).limits == ()
        assert set(source.readings) == {(tx_hz, M20, False)}


BLIND_SPOTS = {
    "PTT read back from a wire": (
        hamlib(2031, "TS-590S", "Hamlib 4.7.2", PTT_type="Serial port (CTS/RTS)"),
        {},
        "cannot see PTT",
    ),
    "split from memory": (hamlib(3060, "IC-7000", Can_get_Split_VFO="N"), {}, "cannot see split"),
    "VFO refused": (hamlib(2031, "TS-590S"), {"replies": {"v": "RPRT -8\n"}}, "which VFO"),
    "Yaesu memory": (hamlib(1042, "FTDX-10"), {"vfo": "MEM"}, "which VFO or memory"),
    "FT-450 on B": (hamlib(1027, "FT-450"), {"vfo": "VFOB"}, "cannot see split"),
    "`i` would select A": (hamlib(1020, "FT-817"), {"vfo": "VFOB", "split": 1}, "split transmit"),
    "unknown split state": ({}, {"split": 2}, "cannot see split"),
}


@pytest.mark.parametrize(("listed", "radio", "limit"), BLIND_SPOTS.values(), ids=BLIND_SPOTS)
@in_event_loop
async def test_what_hamlib_cannot_know_is_said(listed, radio, limit):
    async with scripted(capabilities=listed, **radio) as (daemon, source):
        reading = await source.reading(*SIMPLEX)
        assert [limit in each for each in reading.limits] == [True]
        assert reading.sees_ptt == ("PTT" not in limit)
        assert "+i" not in daemon.heard


@in_event_loop
async def test_a_split_frequency_that_may_be_vfo_b_again_is_not_trusted():
    async with scripted(vfo="VFOB", split=1, tx_hz=M20 + 10) as (daemon, source):
        assert "split transmit frequency" in (await source.reading(*SIMPLEX)).limits[0]
        daemon.set(rx_hz=M15)
        assert (await source.reading(M20 + 10, M15, False)).limits == ()


@pytest.mark.parametrize("answer", ["FA00007010", "FA0007010000;", "FB00007010000;", "?;"])
@in_event_loop
async def test_a_damaged_answer_from_the_radio_itself_selects_nothing(answer):
    replies = {"W": f"send_cmd_rx: FA; 14\nReply: {answer}\nRPRT 0\n"}
    radio = {"capabilities": hamlib(2031, "TS-590S"), "vfo": "VFOB", "split": 1}
    async with scripted(replies=replies, **radio) as (daemon, source):
        await source.outage("bad_reply")
        assert source.readings == []
        daemon.replies["W"] = "send_cmd_rx: FA; 14\nReply: FA00007010000;\0RPRT 0\n"  # from 4.6
        await source.reading(*SPLIT)


@in_event_loop
async def test_the_link_refuses_a_command_off_the_allow_list():
    with pytest.raises(KeyError):
        await Link("test", None, None).read("T 1")

from itertools import combinations

import pytest

from nbpf_core.arbitration import SILENT_IN_TRANSMIT, Arbiter, is_ambiguous

BEST_FIRST = ("manual", "host", "cat", "bcd", "voltage")


def having_heard(**bands):
    """An arbiter that has had these reports in this order, and whose news has been read."""
    arbiter = Arbiter()
    for name, band in bands.items():
        arbiter.report(name, band)
    arbiter.changed = False
    return arbiter


def news(arbiter):
    changed, arbiter.changed = arbiter.changed, False
    return changed


def wants(arbiter, name):
    source = arbiter.sources[name]
    return source.tx_want, source.rx_want, source.candidate


def rivals(arbiter):
    return [source.name for source in arbiter.rivals()]


def test_at_first_nobody_has_spoken():
    arbiter = Arbiter()
    assert (arbiter.ruling(), arbiter.radio(), arbiter.rivals()) == (None, None, [])
    assert (arbiter.keyed, arbiter.changed, arbiter.silent_in_transmit()) == (False, False, False)
    for name in BEST_FIRST:
        assert wants(arbiter, name) == (None, None, None)
        assert not arbiter.sources[name].live


def test_never_having_changed_is_report_zero_and_any_change_is_later():
    """Band data winds `changed_at` back to 0 to mean never, and the CAT input compares it."""
    arbiter = having_heard(bcd="20m")
    assert arbiter.sources["bcd"].changed_at > arbiter.sources["voltage"].changed_at == 0


@pytest.mark.parametrize(("better", "worse"), list(combinations(BEST_FIRST, 2)))
def test_among_live_sources_rank_decides_whoever_spoke_last(better, worse):
    for first, second in ((better, worse), (worse, better)):
        arbiter = having_heard(**{first: "20m", second: "40m"})
        assert arbiter.ruling().name == better
        assert arbiter.radio().name == (worse if better == "manual" else better)
        assert rivals(arbiter) == []


def test_receive_follows_transmit_unless_it_is_given():
    arbiter = having_heard(host=14_074_000)
    assert wants(arbiter, "host") == (14_074_000, 14_074_000, None)
    arbiter.report("host", 14_074_000, 7_074_000)
    assert (news(arbiter), wants(arbiter, "host")) == (True, (14_074_000, 7_074_000, None))
    arbiter.report("host", 21_074_000, 7_074_000)
    assert (news(arbiter), wants(arbiter, "host")) == (True, (21_074_000, 7_074_000, None))


@pytest.mark.parametrize("band", ["20m", None])
def test_a_repeat_or_a_report_without_a_band_is_no_news(band):
    arbiter = having_heard(host="20m", bcd="40m")
    arbiter.report("host", band)
    assert (news(arbiter), wants(arbiter, "host")) == (False, ("20m", "20m", None))


def test_keyed_until_every_source_has_taken_it_back():
    arbiter = having_heard(host="20m", cat="20m")
    assert not arbiter.keyed
    for name, transmitting, keyed in [
        ("host", True, True),
        ("cat", True, True),
        ("host", False, True),
        ("cat", False, False),
    ]:
        arbiter.report(name, "20m", transmitting=transmitting)
        assert (news(arbiter), arbiter.keyed, arbiter.silent_in_transmit()) == (True, keyed, False)


def test_a_silent_source_keeps_its_band_against_older_news():
    arbiter = having_heard(bcd="40m", host="20m")
    arbiter.silence("host")
    assert (news(arbiter), arbiter.sources["host"].live) == (True, False)
    arbiter.silence("host")
    arbiter.report("bcd", "40m")
    assert (news(arbiter), arbiter.ruling().tx_want, rivals(arbiter)) == (False, "20m", [])


def test_a_silent_source_gives_way_to_one_that_changes_afterwards():
    arbiter = having_heard(bcd="20m", host="20m")
    arbiter.silence("host")
    arbiter.report("bcd", "40m")
    assert (arbiter.ruling().name, rivals(arbiter)) == ("bcd", [])


def test_a_live_source_that_moved_before_the_silent_one_was_last_heard_is_a_rival():
    arbiter = having_heard(host="20m", cat="80m", bcd="40m", voltage="10m")
    arbiter.report("host", "20m")
    arbiter.silence("host")
    assert (arbiter.ruling().name, rivals(arbiter)) == ("host", ["cat", "bcd", "voltage"])
    arbiter.silence("cat")
    arbiter.forget("voltage")
    assert (arbiter.ruling().name, rivals(arbiter)) == ("host", ["bcd"])


@pytest.mark.parametrize("band", ["20m", None])
def test_a_source_that_comes_back_rules_again(band):
    arbiter = having_heard(bcd="40m", host="20m")
    arbiter.silence("host")
    news(arbiter)
    arbiter.report("host", band)
    assert (news(arbiter), arbiter.ruling().tx_want, arbiter.ruling().live) == (True, "20m", True)


def test_coming_back_without_a_band_does_not_revive_an_outdated_one():
    arbiter = having_heard(host="20m")
    arbiter.silence("host")
    arbiter.report("bcd", "40m")
    arbiter.report("host", None)
    assert arbiter.ruling().tx_want == "40m"


def test_coming_back_on_the_same_band_is_not_a_change_of_mind():
    arbiter = having_heard(bcd="40m", host="20m")
    arbiter.silence("host")
    arbiter.silence("bcd")
    arbiter.report("bcd", "40m")
    assert arbiter.ruling().tx_want == "20m"


def test_a_lease_runs_from_its_latest_renewal():
    arbiter = having_heard(host="20m", cat="20m", bcd="20m")
    arbiter.lease("host", 0, 3)
    arbiter.lease("cat", 0, 3)
    arbiter.lease("host", 2_000, 3)
    for now_us, live in [
        (3_000, ["host", "cat", "bcd"]),
        (3_001, ["host", "bcd"]),
        (5_000, ["host", "bcd"]),
        (5_001, ["bcd"]),
    ]:
        arbiter.expire(now_us)
        assert [name for name in BEST_FIRST if arbiter.sources[name].live] == live


def test_renewing_a_lease_adds_no_work():
    arbiter = having_heard(host="20m")
    for _ in range(3):
        arbiter.lease("host", 0, 3)
    checks = []
    arbiter.sources["host"].lease.running = lambda now_us: checks.append(now_us) or True
    arbiter.expire(1_000)
    assert checks == [1_000]


def test_silence_in_transmit_holds_until_the_operator_releases_it():
    arbiter = Arbiter()
    arbiter.report("host", "20m", transmitting=True)
    arbiter.release_silent_holds()
    assert arbiter.keyed  # the operator cannot overrule a live source
    arbiter.silence("host")
    assert (arbiter.keyed, arbiter.silent_in_transmit()) == (True, True)
    news(arbiter)
    arbiter.release_silent_holds()
    assert (news(arbiter), arbiter.keyed, arbiter.silent_in_transmit()) == (True, False, False)


def test_the_message_for_that_hold_gives_the_cause_and_then_the_remedy():
    assert SILENT_IN_TRANSMIT.startswith("a source went silent")
    assert SILENT_IN_TRANSMIT.endswith("run `nbpf clear`")


def test_forgetting_drops_the_band_but_not_the_transmit_report():
    arbiter = Arbiter()
    arbiter.report("cat", 14_074_000, 7_074_000, transmitting=True)
    arbiter.sources["cat"].candidate = 21_074_000
    news(arbiter)
    arbiter.forget("cat")
    assert (news(arbiter), wants(arbiter, "cat")) == (True, (None, None, None))
    arbiter.report("bcd", "40m")
    assert arbiter.keyed


def test_a_manual_choice_supersedes_silent_sources_only():
    arbiter = having_heard(bcd="40m", host="20m")
    arbiter.silence("host")
    arbiter.choose_manually("80m")
    assert (arbiter.ruling().name, arbiter.ruling().tx_want) == ("manual", "80m")
    arbiter.forget("manual")
    assert arbiter.ruling().tx_want == "40m"


def test_only_a_want_that_starts_with_a_question_mark_is_ambiguous():
    tried = ["?", "?5", "20m", 14_074_000, None]
    assert [want for want in tried if is_ambiguous(want)] == ["?", "?5"]


def test_a_silent_source_holds_the_key_but_says_nothing_of_the_radio_now():
    arbiter = Arbiter()
    assert (arbiter.live_keyed(), arbiter.lost_a_source()) == (False, False)
    arbiter.report("host", "20m", None, False)
    assert (arbiter.live_keyed(), arbiter.lost_a_source()) == (False, False)
    arbiter.report("host", "20m", None, True)
    assert arbiter.live_keyed() is True
    arbiter.silence("host")
    assert (arbiter.keyed, arbiter.live_keyed(), arbiter.lost_a_source()) == (True, False, True)

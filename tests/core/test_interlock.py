"""The interlock alone."""

from unittest.mock import Mock

import pytest

from nbpf_core.board import KEY, RF
from tests.core.bare_interlock import EVERY_WORD, PIN_A, PIN_B, A, B, Bare, settled_on

HOT_SWITCH = ("hot_switch", "RF was present while contacts moved")


def test_before_its_first_step_it_assumes_the_worst():
    bare = Bare()
    assert bare.shows("keyed", "at_rest", "tx_allowed", "fault") == (True, False, False, None)
    assert bare.shows("applied", "target", "lines") == (0, 0, 0)
    assert bare.shows("moving", "leading", "asked") == (False, False, False)
    counters = ("changes", "faults", "hot_switches", "keyed_changes", "gate_refusals")
    assert bare.shows(*counters) == (0, 0, 0, 0, 0)
    bare.run(20)
    assert (bare.history(), bare.lock.at_rest) == ([], True)


@pytest.mark.parametrize(("lead_ms", "write_ms"), [(2, 7), (9, 10)])
def test_the_first_write_waits_for_both_tail_and_lead(lead_ms, write_ms):
    bare = Bare(lead_ms=lead_ms)
    bare.go(A, 30)
    assert bare.history() == [(write_ms, A), (write_ms + 11, "allow")]


def test_a_change_reports_each_of_its_phases():
    bare = settled_on(A)
    phases = [bare.shows("tx_allowed", "leading", "moving", "at_rest")]
    for _ in range(15):
        bare.go(B, 1)
        phases.append(bare.shows("tx_allowed", "leading", "moving", "at_rest"))
    allowed = [(True, False, False, False)]
    leading, moving = [(False, True, False, False)], [(False, False, True, False)]
    assert phases == allowed + 3 * leading + 11 * moving + allowed
    assert bare.history() == [(101, "inhibit"), (104, B), (115, "allow")]
    assert bare.shows("applied", "changes") == (B, 2)


@pytest.mark.parametrize("line", [KEY, RF, 0], ids=["key", "rf", "reported"])
def test_any_sign_of_transmit_holds_a_change_without_cutting_the_transmission(line):
    bare = settled_on(A)
    bare.lock.request(B, EVERY_WORD)
    bare.board.lines = line
    bare.run(20, keyed=not line)
    bare.board.lines = 0
    bare.run(25)
    assert bare.history() == [(127, "inhibit"), (130, B), (141, "allow")]
    assert bare.shows("gate_refusals", "keyed_changes", "hot_switches") == (0, 0, 0)


def test_a_stall_before_sampling_does_not_shorten_the_tail():
    bare = settled_on(A)
    bare.run(1, keyed=True)

    def stall_then_sample():
        del bare.board.sample_lines
        bare.board.now_us += 8_000  # the key may have been down until now
        return 0

    bare.board.sample_lines = stall_then_sample
    bare.go(B, 10)
    assert bare.history() == [(116, "inhibit"), (119, B)]


def test_rf_that_starts_during_a_stall_after_sampling_is_still_caught():
    bare = settled_on(A)
    bare.go(B, 4)

    def sample_then_stall():
        del bare.board.sample_lines
        bare.board.now_us += 20_000  # past the end of the settle time
        bare.board.latched = RF
        return 0

    bare.board.sample_lines = sample_then_stall
    bare.run(2)
    assert (bare.history(), bare.lock.hot_switches) == ([(101, "inhibit"), (104, B)], 1)


def test_a_slow_write_does_not_shorten_the_settle_time():
    bare = settled_on(A)
    write = bare.board.write_outputs

    def stall_then_write(levels):
        bare.board.now_us += 8_000
        return write(levels)

    bare.board.write_outputs = stall_then_write
    bare.go(B, 20)
    assert bare.history() == [(101, "inhibit"), (112, B), (123, "allow")]


def test_flash_may_be_written_only_when_long_inhibited_unkeyed_and_still():
    bare = settled_on(A)

    def rest(ms, keyed=False):
        """The steps, of the next `ms`, after which it is at rest."""
        return [n for n in range(1, ms + 1) if bare.run(1, keyed) or bare.lock.at_rest]

    assert rest(2) == []
    bare.lock.request(A, ())
    assert rest(5) == [4, 5]
    assert rest(2, keyed=True) == []
    assert rest(8) == [7, 8]
    bare.lock.request(B, ())
    assert rest(13) == [12, 13]
    bare.lock.request(B, (B,))
    assert rest(1) == []


def test_due_in_gives_the_wait_that_ends_within_the_span():
    bare = settled_on(A)
    assert bare.lock.due_in(10**6) is None
    for ms, left_us in [(1, 2_000), (3, 10_000)]:  # into the lead, then into the settling
        bare.go(B, ms)
        assert bare.lock.due_in(left_us - 1) is bare.lock.due_in(left_us) is None
        assert bare.lock.due_in(left_us + 1).left_us(bare.board.now_us) == left_us


def test_a_trip_inhibits_at_once_and_freezes_until_cleared():
    bare = settled_on(A)
    bare.lock.trip("crash", "first")
    assert bare.history() == [(100, "inhibit")]
    bare.lock.trip("settings", "second")
    bare.run(5)
    bare.go(B, 15)
    assert (bare.history(), *bare.shows("fault", "faults")) == ([], ("crash", "first"), 1)
    bare.lock.clear()
    bare.run(12)
    assert bare.history() == [(121, B), (132, "allow")]
    bare.lock.trip("settings", "third")
    assert bare.shows("fault", "faults") == (("settings", "third"), 2)


@pytest.mark.parametrize(
    ("samples", "counts"),
    [
        ([KEY], (1, 0)),
        ([RF], (0, 1)),
        ([KEY, KEY, 0, KEY], (1, 0)),
        ([KEY, KEY | RF, 0, KEY | RF], (1, 1)),
    ],
)
def test_each_line_seen_while_contacts_move_counts_once_a_change(samples, counts):
    bare = Bare()
    for done, word in enumerate((A, B), start=1):
        bare.go(word, 8)
        for bare.board.latched in samples:
            bare.run(1)
        bare.run(20)
        assert bare.shows("keyed_changes", "hot_switches") == (done * counts[0], done * counts[1])
        assert bare.lock.fault == (HOT_SWITCH if counts[1] else None)
        bare.lock.clear()


def test_keying_counts_in_each_change_with_no_clear_between():
    bare = settled_on(A)
    for word in (B, A):
        bare.go(word, 4)
        bare.board.latched = KEY
        bare.run(100)
    assert bare.shows("keyed_changes", "fault") == (2, None)


def test_keying_that_returns_after_a_clear_counts_again_while_contacts_still_move():
    bare = settled_on(A)
    bare.go(B, 4)
    for _ in range(2):
        bare.board.latched = KEY | RF
        bare.run(2)
        assert bare.shows("moving", "fault") == (True, HOT_SWITCH)
        bare.lock.clear()
    assert bare.shows("faults", "hot_switches", "keyed_changes") == (2, 2, 2)


@pytest.mark.parametrize(
    ("before", "after", "settle_ms"),
    [(A | PIN_A, A | PIN_B, 1), (A | PIN_A, B | PIN_B, 10), (A | PIN_A, PIN_A, 10)],
)
def test_only_the_banks_that_moved_are_waited_for(before, after, settle_ms):
    bare = settled_on(before)
    bare.go(after, 20)
    assert bare.history() == [(101, "inhibit"), (104, after), (105 + settle_ms, "allow")]


def test_the_first_write_waits_only_for_its_own_bank():
    bare = Bare()
    bare.go(PIN_A, 10)
    assert bare.history() == [(7, PIN_A), (9, "allow")]


@pytest.mark.parametrize(
    ("before", "after", "events"),
    [
        (A | PIN_A, B | PIN_A, [(104, PIN_A), (106, B | PIN_A), (117, "allow")]),
        (A, PIN_A, [(104, 0), (106, PIN_A), (117, "allow")]),  # the relay is still opening
        (PIN_A, A | PIN_A, [(104, A | PIN_A), (115, "allow")]),
        (A | PIN_A, PIN_A, [(104, PIN_A), (115, "allow")]),
    ],
)
def test_a_break_is_made_only_between_an_opening_and_a_closing(before, after, events):
    bare = settled_on(before, break_ms=1)
    bare.go(after, 20)
    assert (bare.history(), bare.lock.changes) == ([(101, "inhibit"), *events], 2)


@pytest.mark.parametrize(("break_ms", "made_ms"), [(1, 115), (15, 120)])
def test_a_path_opened_by_request_still_gets_the_whole_break(break_ms, made_ms):
    bare = settled_on(A, break_ms=break_ms)
    bare.go(0, 4)
    bare.go(B, made_ms - 104)
    bare.go(0, 11)
    assert bare.history() == [(101, "inhibit"), (104, 0), (made_ms, B), (made_ms + 11, 0)]


def test_going_back_during_a_break_still_waits_for_the_relay():
    bare = settled_on(A, break_ms=1)
    bare.go(B, 4)
    bare.go(A, 20)
    assert bare.history() == [(101, "inhibit"), (104, 0), (106, A), (117, "allow")]


def test_a_second_change_waits_until_the_first_has_settled():
    bare = settled_on(A)
    bare.go(B, 4)
    bare.go(A, 25)
    assert bare.history() == [(101, "inhibit"), (104, B), (115, A), (126, "allow")]


def test_each_gate_refusal_counts_as_keying_and_leaves_the_old_path_trusted():
    bare = settled_on(A)
    bare.board.write_outputs = lambda levels: False
    bare.go(B, 14)
    assert bare.shows("gate_refusals", "keyed", "applied", "changes") == (2, True, A, 1)
    assert bare.history() == [(101, "inhibit"), (105, "allow"), (111, "inhibit")]


def test_after_a_failed_write_every_bank_is_written_again_and_waited_for():
    bare = settled_on(PIN_A)
    bare.board.write_outputs = Mock(side_effect=OSError("no answer"))
    with pytest.raises(OSError, match="no answer"):
        bare.go(A, 4)
    del bare.board.write_outputs
    bare.lock.request(PIN_A, EVERY_WORD)
    bare.run(1, keyed=True)
    bare.run(20)
    assert bare.history() == [(101, "inhibit"), (112, PIN_A), (123, "allow")]


@pytest.mark.parametrize(
    ("break_ms", "events"),
    [(0, [(31, A), (42, "allow")]), (1, [(31, 0), (33, A), (44, "allow")])],
)
def test_inherited_outputs_stay_for_the_start_wait_and_may_need_a_break(break_ms, events):
    bare = Bare(break_ms, latched=True)
    bare.go(A, 50)
    assert (bare.history(), bare.lock.inherited) == (events, False)


def test_inherited_outputs_stay_untrusted_until_a_band_or_an_opening_is_asked_for():
    bare = Bare(latched=True)
    bare.run(40)
    bare.lock.request(PIN_A, (0, PIN_A))
    bare.run(10)
    assert (bare.history(), bare.lock.at_rest) == ([], True)
    bare.lock.request(0, (), open_paths=True)
    bare.run(20)
    assert bare.history() == [(51, 0)]


def test_a_latch_that_has_been_written_can_be_opened_like_any_bank():
    bare = settled_on(A, latched=True)
    bare.go(0, 20)
    assert bare.history() == [(101, "inhibit"), (104, 0)]

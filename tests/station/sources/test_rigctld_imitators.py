"""The rigctld source, against programs that speak only part of rigctld's language."""

import pytest

from tests.station.sources.coroutines import in_event_loop
from tests.station.sources.imitators import (
    Gqrx,
    SdrPlusPlus,
    Wfview1,
    Wfview2,
    following_imitator,
)

M40, M20, M15 = 7_010_000, 14_074_000, 21_074_000


@pytest.mark.parametrize("kind", [Gqrx, SdrPlusPlus])
@in_event_loop
async def test_a_receiver_is_followed_with_plain_questions(kind):
    program = kind()
    async with following_imitator(program, "&cache_ms=50") as source:
        await source.reading(M20, M20, False)
        program.hz = M15
        reading = await source.reading(M15, M15, False)
    assert len(source.readings) == len(source.news)
    assert "cannot see PTT" in reading.limits[0]
    assert "cache_ms has no effect" in reading.limits[1]
    assert not reading.sees_ptt
    assert set(program.heard) == {"\\chk_vfo", "+f", "f", "v", "s", "t"}


@pytest.mark.parametrize("on_b", [0, 1])
@pytest.mark.parametrize("kind", [Wfview1, Wfview2])
@in_event_loop
async def test_wfview_gives_split_and_ptt(kind, on_b):
    program = kind()
    program.on_b, program.split = on_b, 0x10  # Icom's code for simplex
    async with following_imitator(program) as source:
        assert (await source.reading(M20, M20, False)).limits == ()
        program.split = 1
        await source.reading(M40, M20, False)
        program.ptt = 1
        await source.reading(M40, M20, True)
    assert len(source.readings) == len(source.news)

"""Running a source in a test, and waiting for what it tells."""

import asyncio
import contextlib
import itertools

from nbpf.station.sources import Outage, Reading, source_for
from tests.station.desk import PATIENCE_S
from tests.station.waiting import until


def distinct(readings):
    return [reading for reading, _ in itertools.groupby(readings)]


def _brief(news):
    return news.cause if isinstance(news, Outage) else (news.tx_hz, news.rx_hz, news.transmitting)


class Follower:
    """Everything that a running source has told.

    `replay` goes through the news in order, however old. The other waits take fresh news only.
    """

    def __init__(self, source):
        self.source = source
        self.news = []
        self.on_air = False
        self._replayed = 0

    def hear(self, news):
        self.news.append(news)

    @property
    def readings(self):
        """Each as (tx_hz, rx_hz, transmitting)."""
        return [_brief(news) for news in self.news if isinstance(news, Reading)]

    async def next(self, condition=lambda news: True):
        return self.news[await self._find(condition, len(self.news))]

    async def reading(self, *expected):
        return await self.next(lambda news: _brief(news) == expected)

    async def outage(self, cause):
        return await self.next(lambda news: _brief(news) == cause)

    async def several(self, count=5):
        for _ in range(count):
            await self.next()

    async def replay(self, expected):
        """Go on to this reading, or to an outage with this cause."""
        index = await self._find(lambda news: _brief(news) == expected, self._replayed)
        self._replayed = index + 1
        return self.news[index]

    async def _find(self, condition, index):
        async with asyncio.timeout(PATIENCE_S):
            while True:
                if index == len(self.news):
                    await asyncio.sleep(0.001)
                elif condition(self.news[index]):
                    return index
                else:
                    index += 1


@contextlib.asynccontextmanager
async def following(url, kind=Follower):
    follower = kind(source_for(url))
    task = asyncio.create_task(follower.source.follow(follower.hear, lambda: follower.on_air))
    try:
        yield follower
    finally:
        task.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await task


@contextlib.asynccontextmanager
async def started(url):
    """Yields once the source has had its first say, by when a UDP port is open."""
    async with following(url) as follower:
        await until(lambda: follower.news)
        yield follower

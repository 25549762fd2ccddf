"""Waiting for a condition inside an event loop. `desk.until` does the same outside one."""

import asyncio

from tests.station.desk import PATIENCE_S


async def until(condition):
    async with asyncio.timeout(PATIENCE_S):
        while not condition():
            await asyncio.sleep(0.001)

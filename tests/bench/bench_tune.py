"""How near one round of advice brings ngspice's builds to their best, and how long it takes."""

import statistics
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from nbpf.measure.advice import advise
from nbpf.measure.reading import read_sweep, write_touchstone
from tests.measure.spice_builds import WITHIN_DB, trials

TARGET_SHARE, TARGET_FIT_S, TARGET_FILE_S = 0.95, 0.5, 3.0
FILE_POINTS = 25_000


def one_round(coil_share, rounds):
    shortfalls_db, seconds, verdicts = [], [], Counter()
    for seed, (design, build) in enumerate(trials(2, rounds, coil_share)):
        sweep = build.sweep(seed=seed)
        start = time.perf_counter()
        advice = advise(design, sweep)
        seconds.append(time.perf_counter() - start)
        verdicts[advice.verdict if advice.designed == build.design else "wrong filter"] += 1
        shortfalls_db.append(build.shortfall_db(advice.adjust_percent))
    share = sum(each <= WITHIN_DB for each in shortfalls_db) / len(shortfalls_db)
    print(
        f"coils ±{coil_share:.0%}: {share:.1%} of {len(seconds)} builds within {WITHIN_DB} dB "
        f"(target {TARGET_SHARE:.0%}), worst {max(shortfalls_db):.2f} dB; {dict(verdicts)}\n"
        f"  one fit: median {statistics.median(seconds):.2f} s, "
        f"slowest {max(seconds):.2f} s (target {TARGET_FIT_S} s)"
    )
    return share >= TARGET_SHARE and max(seconds) <= TARGET_FIT_S


def large_file():
    design, build = next(trials(2, 1))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.s2p")
        write_touchstone(build.sweep((0.5, 2), FILE_POINTS), path, False)
        start = time.perf_counter()
        advice = advise(design, read_sweep(path))
        seconds = time.perf_counter() - start
    print(f"{FILE_POINTS:,} points read and fitted: {seconds:.2f} s (target {TARGET_FILE_S:g} s)")
    return seconds <= TARGET_FILE_S and build.shortfall_db(advice.adjust_percent) <= WITHIN_DB


def main():
    return 0 if all([large_file(), one_round(0.06, 8), one_round(0.15, 3)]) else 1


if __name__ == "__main__":
    sys.exit(main())

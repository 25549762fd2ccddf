"""Fuzz our parsers with atheris: `python -m tests.proof.fuzz [TARGET...] [--seconds N]`.

A parser must give a finite result in range, or raise NbpfError. Any other exception, a hang or too
much memory is a finding: its input is saved, and the exit status is 1. The corpus is kept, so each
run goes on from the last.
"""

import argparse
import importlib.util
import random
import re
import subprocess
import sys
import traceback
from pathlib import Path

import platformdirs

from tests.peers import REPO
from tests.proof.fuzz_mutator import Mutator

HANG_S = 5
MEMORY_MB = 1024
MAX_INPUT_BYTES = 5000  # past the longest line that the controller takes
_FINDINGS = ("fault-", "crash-", "timeout-", "oom-")  # ours, then libFuzzer's


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help="all, if none is named")
    parser.add_argument("--seconds", type=int, default=20, help="for each target")
    parser.add_argument("--folder", type=Path, default=platformdirs.user_cache_path("nbpf-fuzz"))
    parser.add_argument("--in-process", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if importlib.util.find_spec("atheris") is None:
        parser.error("atheris is missing: run `pip install atheris`")
    if options.seconds < 1:
        parser.error("--seconds must be 1 or more")
    if options.in_process:
        fuzz(options.targets[0], options.seconds, options.folder)

    from tests.proof.fuzz_targets import TARGETS

    if not set(options.targets) <= set(TARGETS):
        parser.error("choose targets from: " + ", ".join(TARGETS))
    passed = [
        report(name, options.seconds, options.folder.resolve() / name)
        for name in options.targets or TARGETS
    ]
    return 0 if all(passed) else 1


def report(name, seconds, folder):
    """One process to a target, because libFuzzer ends the one that it runs in."""
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    for old in findings(folder):  # tried again, so it comes back unless it has been mended
        old.replace(folder / "corpus" / old.name)
    command = [sys.executable, "-m", "tests.proof.fuzz", name, "--in-process"]
    command += [f"--seconds={seconds}", f"--folder={folder}"]
    log = folder / "log.txt"
    with log.open("wb") as output:
        status = subprocess.run(command, cwd=REPO, stdout=output, stderr=output).returncode
    text = log.read_text(errors="replace")
    stats = dict(re.findall(r"stat::(\w+): +(\d+)", text))
    edges = re.findall(r" cov: (\d+)", text) or ["0"]
    found = findings(folder)
    print(
        f"{name:<11}{int(stats.get('number_of_executed_units', 0)):>9,} executions"
        f"{edges[-1]:>6} edges{stats.get('peak_rss_mb', '?'):>5} MB{len(found):>3} findings",
        *found,
        *([f"see {log}"] if status or found else []),
        sep="\n  ",
        flush=True,
    )
    return not (status or found)


def findings(folder):
    return sorted(path for path in folder.iterdir() if path.name.startswith(_FINDINGS))


def fuzz(name, seconds, folder):
    """Does not return. It goes on past a fault, and keeps the shortest input for each place."""
    import atheris

    with atheris.instrument_imports(include=["nbpf", "nbpf_core"]):
        from tests.proof.fuzz_seeds import GAP
        from tests.proof.fuzz_targets import TARGETS

        target = TARGETS[name]
        for index, seed in enumerate(target.seeds):
            target.run(seed, folder)  # lazy imports happen now, and not against the clock
            (folder / "corpus" / f"seed-{index}").write_bytes(seed)
    words = ("".join(f"\\x{byte:02x}" for byte in word) for word in [GAP, *target.words])
    (folder / "words.txt").write_text("".join(f'"{word}"\n' for word in words))

    def run(data):
        try:
            target.run(data, folder)
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            saved = folder / f"fault-{Path(place.filename).stem}-{place.lineno}"
            if not saved.exists():
                traceback.print_exc()
            if not saved.exists() or len(data) < saved.stat().st_size:
                saved.write_bytes(data)

    mutator = Mutator(target)

    def mutate(data, max_bytes, seed):
        """One time in three, libFuzzer makes its own change."""
        if seed % 3 == 0:
            return atheris.Mutate(data, max_bytes)
        return mutator.change(data, random.Random(seed))[:max_bytes]

    flags = {
        "max_total_time": seconds,
        "timeout": HANG_S,
        "rss_limit_mb": MEMORY_MB,
        "max_len": MAX_INPUT_BYTES,
        "dict": folder / "words.txt",
        "artifact_prefix": f"{folder}/",
        "print_final_stats": 1,
    }
    arguments = [f"-{flag}={value}" for flag, value in flags.items()]
    atheris.Setup([sys.argv[0], *arguments, str(folder / "corpus")], run, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    sys.exit(main())

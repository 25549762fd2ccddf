"""Compares a release's record with what the probes see now.

A surface maps each name to a list of facts. Every recorded fact must still hold, and new ones
are welcome. Two kinds of fact have rules of their own: `requires ...` may go but not arrive, and
a signature, `(a, b=1)`, may change in any way that keeps every old call working.
"""

import ast
import tomllib
from pathlib import Path
from typing import NamedTuple

RECORDS = Path(__file__).with_name("records")


class Parameter(NamedTuple):
    name: str
    position: int | None
    by_keyword: bool
    default: str | None


def read_record(release, kind):
    """What `release` had of this kind; nothing, if the kind's probe is newer than the release."""
    path = RECORDS / release / f"{kind}.toml"
    return tomllib.loads(path.read_text("utf-8")) if path.exists() else {}


def breaks(released, present):
    """One line for each way in which `present` would break a user of `released`."""
    found = []
    for name, facts in released.items():
        problems = _broken_facts(facts, present[name]) if name in present else ["is gone"]
        found += [f"{name}: {problem}" for problem in problems]
    return found


def _broken_facts(released, present):
    signature = next((fact for fact in present if fact.startswith("(")), None)
    for fact in released:
        if fact.startswith("(") and signature:
            yield from _broken_calls(fact, signature)
        elif fact not in present and not fact.startswith("requires "):
            yield f"lost `{fact}`"
    for fact in present:
        if fact.startswith("requires ") and fact not in released:
            yield f"now {fact}"


def _broken_calls(released, present):
    old_parameters, old_stars = _parse(released)
    new_parameters, new_stars = _parse(present)
    for stars in old_stars.keys() - new_stars.keys():
        yield f"lost its {stars} parameter"
    if "*" in old_stars and "*" in new_stars and old_stars["*"] != new_stars["*"]:
        yield "its * parameter has moved"
    by_name = {each.name: each for each in new_parameters if each.by_keyword}
    by_position = {each.position: each for each in new_parameters}
    matched = set()
    for old in old_parameters:
        new = by_name.get(old.name) if old.by_keyword else by_position.get(old.position)
        matched.add(new)
        if new is None:
            yield f"lost the parameter `{old.name}`"
        elif old.position not in (None, new.position):
            yield f"`{old.name}` is no longer parameter {old.position + 1}"
        elif old.default not in (None, new.default):
            yield f"`{old.name}` no longer defaults to {old.default}"
    for new in new_parameters:
        if new not in matched and new.default is None:
            yield f"now requires `{new.name}`"


def _parse(signature):
    """The named parameters, and where any `*` and `**` parameters begin."""
    tree = ast.parse(f"def _{signature}: ...").body[0].args
    positional = tree.posonlyargs + tree.args
    defaults = [None] * (len(positional) - len(tree.defaults)) + tree.defaults + tree.kw_defaults
    parameters = [
        Parameter(
            each.arg,
            index if index < len(positional) else None,
            each not in tree.posonlyargs,
            default and ast.unparse(default),
        )
        for index, (each, default) in enumerate(
            zip(positional + tree.kwonlyargs, defaults, strict=True)
        )
    ]
    stars = {"*": tree.vararg, "**": tree.kwarg}
    return parameters, {mark: len(positional) for mark, taken in stars.items() if taken}

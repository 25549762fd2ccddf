"""Show that the tests of the safety code can fail: `python -m tests.proof.mutate`.

A mutant is the module with one small change. The tests are collected once; each mutant is patched
into a fork, in memory only, and must fail one of them or be listed in equivalent_mutants.toml.
"""

import ast
import copy
import gc
import importlib
import os
import signal
import sys
import tomllib
import traceback
import warnings
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

import pytest

EQUIVALENTS = Path(__file__).with_name("equivalent_mutants.toml")
CORE_TESTS = Path(__file__).parents[1] / "core"
# Each module, and the test files that must notice a change to it.
MODULES = {
    "interlock": ("test_interlock", "test_ptt"),
    "arbitration": ("test_arbitration",),
    "ptt": ("test_ptt",),
}
CPU_LIMIT_S = 10  # not wall time, so that a busy machine kills nothing
OUTCOMES = {10: "survived", 11: "killed", -signal.SIGPROF: "timed out"}  # by exit status

ORDERINGS = (ast.Lt, ast.LtE, ast.Gt, ast.GtE)
SWAPS = {
    **{old: [new for new in ORDERINGS if new is not old] for old in ORDERINGS},
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.FloorDiv],
    ast.BitAnd: [ast.BitOr, ast.BitXor],
    ast.BitOr: [ast.BitAnd, ast.BitXor],
    ast.BitXor: [ast.BitAnd, ast.BitOr],
}
DROPPABLE = (ast.Assign, ast.AnnAssign, ast.AugAssign, ast.Expr, ast.Return, ast.Continue)


@dataclass
class Mutant:
    module: ModuleType
    name: str  # by content, so that it outlasts edits elsewhere
    code: CodeType


def altered(node, **fields):
    node = copy.copy(node)
    vars(node).update(fields)
    return node


def other_constants(value):
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int):
        return [value + 1, value - 1]
    return [0] if value is None else [f"X{value}"]


def variants_of(node):
    """What may stand in a node's place."""
    match node:
        case ast.Constant(value):
            return [ast.Constant(other) for other in other_constants(value)]
        case ast.Compare(ops=[op]):
            return [altered(node, ops=[new()]) for new in SWAPS[type(op)]]
        case ast.BoolOp(op, values):
            shorter = [values[:n] + values[n + 1 :] for n in range(len(values))]
            dropped = [altered(node, values=rest) if rest[1:] else rest[0] for rest in shorter]
            return [altered(node, op=new()) for new in SWAPS[type(op)]] + dropped
        case ast.BinOp(left, op, right):
            return [altered(node, op=new()) for new in SWAPS[type(op)]] + [left, right]
        case ast.AugAssign(target, op, value):
            plain = ast.Assign([target], value, lineno=node.lineno)
            return [altered(node, op=new()) for new in SWAPS[type(op)]] + [plain]
        case ast.Assign(targets=[_, _, *_] as targets):
            return [altered(node, targets=[t for t in targets if t is not cut]) for cut in targets]
        case ast.UnaryOp(operand=operand):
            return [operand]
        case ast.If(test) | ast.IfExp(test):
            tests = [ast.Constant(True), ast.Constant(False), ast.UnaryOp(ast.Not(), test)]
            return [altered(node, test=other) for other in tests]
        case ast.Call(ast.Name("any")):
            return [altered(node, func=ast.Name("all", ast.Load()))]
    return []


def is_docstring(node):
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def children_of(node):
    """Each child that runs, with a function that gives a copy of `node` with another there."""
    for field, value in ast.iter_fields(node):
        if field in ("annotation", "returns"):
            continue
        if isinstance(value, ast.AST):
            yield value, lambda new, field=field: altered(node, **{field: new})
        elif isinstance(value, list):
            for n, child in enumerate(value):

                def put(new, field=field, value=value, n=n):
                    return altered(node, **{field: [*value[:n], new, *value[n + 1 :]]})

                if isinstance(child, ast.AST) and not is_docstring(child):
                    yield child, put


def first_line(statement):
    return ast.unparse(statement).splitlines()[0].removesuffix(":")


def mutations_of(node, scope):
    """Each changed copy of `node`, with the name of its change once a statement has named it."""
    if isinstance(node, ast.ClassDef | ast.FunctionDef):
        scope = f"{scope}.{node.name}"
    found = [(new, None) for new in variants_of(node)]
    if isinstance(node, DROPPABLE) and "." in scope:  # without a global, nothing would import
        found.append((ast.Pass(), None))
    for child, put in children_of(node):
        found += [(put(new), name) for new, name in mutations_of(child, scope)]
    if not isinstance(node, ast.stmt):
        return found
    return [
        (new, name or f"{scope}: {first_line(node)} => {first_line(new)}") for new, name in found
    ]


def tree_of(module):
    return ast.parse(Path(module.__file__).read_text(encoding="utf-8"))


def compiled(tree, module):
    with warnings.catch_warnings(action="ignore", category=SyntaxWarning):  # `is 0`
        return compile(ast.unparse(tree), f"<{module.__name__}>", "exec")


def mutants_of(module):
    seen = Counter()
    for tree, name in mutations_of(tree_of(module), module.__name__.rpartition(".")[2]):
        seen[name] += 1
        repeat = f" ({seen[name]})" if seen[name] > 1 else ""
        yield Mutant(module, name + repeat, compiled(tree, module))


def graft(old, new):
    """Change the old objects themselves, since other modules already hold them."""
    if isinstance(old, FunctionType):
        old.__code__, old.__defaults__ = new.__code__, new.__defaults__
    elif isinstance(old, type):
        for name, member in vars(old).items():
            graft(member, vars(new).get(name))


def install(mutant):
    fresh = {}
    exec(mutant.code, fresh)
    for name, new in fresh.items():
        old = vars(mutant.module).get(name, new)
        if name.isupper() and new != old:
            for module in list(sys.modules.values()):
                if getattr(module, "__dict__", {}).get(name) is old:
                    setattr(module, name, new)
        elif new is not old:
            graft(old, new)


def passes(session, items):
    for item, following in zip(items, [*items[1:], None], strict=True):
        item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
        if session.testsfailed:
            return False
    return True


def outcome_of(mutant, session, items):
    pid = os.fork()
    if pid == 0:
        try:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            signal.setitimer(signal.ITIMER_PROF, CPU_LIMIT_S)
            install(mutant)
            os._exit(10 if passes(session, items) else 11)
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(1)
    status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    if status not in OUTCOMES:
        pytest.exit(f"could not judge {mutant.name}: exit status {status}")
    return OUTCOMES[status]


class Trial:
    """A pytest plugin that runs a module's own tests once for each of its mutants."""

    def __init__(self):
        self.outcomes = {}

    def pytest_runtestloop(self, session):
        if session.testsfailed:
            return None  # pytest reports what it could not collect
        gc.freeze()  # or a collection in a fork would copy the whole heap
        for name, files in MODULES.items():
            module = importlib.import_module(f"nbpf_core.{name}")
            items = [item for item in session.items if item.path.stem in files]
            original = Mutant(module, name, compiled(tree_of(module), module))
            if outcome_of(original, session, items) != "survived":
                pytest.exit(f"the tests of {name} fail on the unmutated code: mend that first")
            self.outcomes[name] = {
                mutant.name: outcome_of(mutant, session, items) for mutant in mutants_of(module)
            }
        return True


def main():
    entries = tomllib.loads(EQUIVALENTS.read_text(encoding="utf-8"))["equivalent"]
    listed = {name for entry in entries if entry["reason"] for name in entry["mutants"]}
    trial = Trial()
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    options = ["-qq", "-s", "--tb=no", "--assert=plain", "--disable-warnings"]
    options += ["-p", "no:cacheprovider", "-p", "no:logging"]
    paths = [str(CORE_TESTS / f"test_{name}.py") for name in MODULES]
    if pytest.main(options + paths, plugins=[trial]) != pytest.ExitCode.OK:
        return 1

    survivors = set()
    for module, outcomes in trial.outcomes.items():
        counts = Counter(outcomes.values())
        alive = {name for name, outcome in outcomes.items() if outcome == "survived"}
        survivors |= alive
        print(
            f"{module}: {len(outcomes)} mutants, {counts['killed']} killed, "
            f"{counts['timed out']} timed out, {len(alive & listed)} equivalent, "
            f"{len(alive - listed)} unexplained"
        )
    for name in sorted(survivors - listed):
        print(f"survived, so write a test or list it in {EQUIVALENTS.name}: {name}")
    for name in sorted(listed - survivors):
        print(f"killed or gone, so take it out of {EQUIVALENTS.name}: {name}")
    return int(survivors != listed)


if __name__ == "__main__":
    sys.exit(main())

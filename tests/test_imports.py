"""Imports point one way, and what runs on the Pico uses only what a Pico has."""

import ast

import pytest

from tests.peers import REPO

# A layer, and the other layers that it may import.
LAYERS = {
    "shared/nbpf_core": set(),
    "firmware": {"nbpf_core", "nbpf_firmware"},
    "host/nbpf/boards": {"nbpf_core"},
    "host/nbpf/design": {"nbpf_core"},
    "host/nbpf/measure": {"nbpf_core", "nbpf.design"},
    "host/nbpf/station": {"nbpf_core"},
}
LAYER_NAMES = {
    "nbpf_core",
    "nbpf_firmware",
    *(f"nbpf.{path.parent.name}" for path in (REPO / "host/nbpf").glob("*/__init__.py")),
}
# Built into a stock Pico. The core does no I/O, so it gets none of the second set.
PURE_MODULES = {"binascii", "json"}
PICO_MODULES = {"errno", "gc", "machine", "micropython", "os", "rp2", "select", "sys", "time"}


def imports_in(folder, pattern="**/*.py"):
    """Each file and module that it imports, other than for type checking alone."""
    for path in sorted((REPO / folder).glob(pattern)):
        pending = [ast.parse(path.read_text("utf-8"))]
        while pending:
            node = pending.pop()
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((path.name, f"{node.module}.{alias.name}") for alias in node.names)
            elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
                pending.extend(ast.iter_child_nodes(node))


def within(module, packages):
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


@pytest.mark.parametrize("folder", LAYERS)
def test_imports_point_one_way(folder):
    own = folder.partition("/")[2].replace("/", ".")
    forbidden = LAYER_NAMES - LAYERS[folder] - {own}
    found = list(imports_in(folder))
    assert found
    assert [item for item in found if within(item[1], forbidden)] == []


def test_the_modules_that_every_layer_shares_import_no_layer():
    entry_points = ("__init__.py", "__main__.py")
    found = [item for item in imports_in("host/nbpf", "*.py") if item[0] not in entry_points]
    assert found
    assert [item for item in found if within(item[1], LAYER_NAMES - {"nbpf_core"})] == []


@pytest.mark.parametrize(
    ("folder", "allowed"),
    [
        ("shared", PURE_MODULES | {"nbpf_core"}),
        ("firmware", PURE_MODULES | PICO_MODULES | {"nbpf_core", "nbpf_firmware"}),
    ],
)
def test_pico_code_imports_only_what_a_pico_has(folder, allowed):
    assert [item for item in imports_in(folder) if not within(item[1], allowed)] == []

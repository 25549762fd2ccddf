"""The Python library, reached only by the import paths that the manual or an `__all__` gives."""

import dataclasses
import inspect
import pkgutil
import re
import typing
from collections.abc import Mapping

from tests.released.probes.running import run, source_files

PUBLIC_MODULES = (
    "nbpf",
    "nbpf.design",
    "nbpf.measure",
    "nbpf.station.sources",
    "nbpf.station.web",
    "nbpf_core.panel",
)

# What the manual names in modules that have no `__all__`.
DOCUMENTED = {
    "nbpf.boards.sim_server": "SimServer",
    "nbpf.boards.simulator": "Simulator",
    "nbpf.design.coils": "wind_coil",
    "nbpf.design.equations": """
        advice bandpass_q check_divider coil_volts coupling_coefficient divider exact_design
        external_ohms flux_ratio inductance_ratio intercept_dbm intermod_ratio_db loaded_q
        resonator shunt_coupling tone_level_dbm top_coupling voltage_ratio""",
    "nbpf.design.prototype": """
        prototype_bandwidth prototype_farads prototype_henries prototype_load_ohms
        three_responses""",
}

_SPECIAL_METHODS = ("__enter__", "__exit__", "__iter__", "__len__", "__getitem__", "__call__")
_MISSING = object()


def probe():
    names = {module: text.split() for module, text in DOCUMENTED.items()}
    for module in PUBLIC_MODULES:
        names[module] = getattr(_find(module), "__all__", [])
        yield f"{module}.__all__", names[module]
    for module in sorted(names):
        for name in names[module]:
            yield from _describe(f"{module}.{name}", _find(f"{module}:{name}"))
    yield from _objects_in_use()
    yield from _results()


def unlisted_modules():
    """Modules with an `__all__` that the probe would pass over."""
    declaring = [name for name, text in source_files() if re.search(r"(?m)^__all__\b", text)]
    return [name for name in declaring if name not in PUBLIC_MODULES]


def _find(path):
    try:
        return pkgutil.resolve_name(path)
    except (ImportError, AttributeError):
        return _MISSING


def _describe(path, value):
    if typing.get_origin(value):
        yield path, ["type alias"]
    elif inspect.isclass(value):
        yield from _describe_class(path, value)
    elif callable(value):
        yield path, [_signature(value), "async" if inspect.iscoroutinefunction(value) else "sync"]
    elif value is not _MISSING:
        yield path, [type(value).__name__]


def _describe_class(path, kind):
    members = {
        name: member
        for base in reversed(kind.__mro__)
        if base.__module__.startswith("nbpf")
        for name, member in vars(base).items()
        if not name.startswith("_") or name in _SPECIAL_METHODS
    }
    facts = ["class"]
    if issubclass(kind, Exception):
        facts.append("exception")
    if getattr(kind, "_is_protocol", False):  # users write these, so a new member breaks them
        facts += [f"requires {name}" for name in [*members, *inspect.get_annotations(kind)]]
    else:
        facts.append(_signature(kind))
    if dataclasses.is_dataclass(kind):
        facts.append("frozen dataclass" if kind.__dataclass_params__.frozen else "dataclass")
    facts += [f".{name}" for name in _field_names(kind)]
    methods = {}
    for name, member in members.items():
        if inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
            methods[name] = getattr(kind, name)
        else:
            facts.append(f".{name}")
    yield path, facts
    for name, method in methods.items():
        yield from _describe(f"{path}.{name}", method)


def _field_names(kind):
    is_dataclass = dataclasses.is_dataclass(kind)
    names = kind.__dataclass_fields__ if is_dataclass else getattr(kind, "_fields", ())
    return [name for name in names if not name.startswith("_")]


class _Shown(str):
    """Appears in a signature without quotes."""

    __repr__ = str.__str__


def _signature(function):
    """Without annotations, which name private modules, and without private parameters."""
    parameters = [
        each.replace(annotation=each.empty, default=_shown_default(each.default))
        for each in inspect.signature(function).parameters.values()
        if not each.name.startswith("_") or each.kind is each.VAR_POSITIONAL
    ]
    return str(inspect.Signature(parameters))


def _shown_default(value):
    """A plain value is shown whole. Another is `...`, since it may gain fields or be moved."""
    if isinstance(value, float):
        return _Shown(float(f"{value:.12g}"))  # the last digits differ between computers
    if isinstance(value, tuple):
        return tuple(map(_shown_default, value))
    plain = value is inspect.Parameter.empty or type(value) in (type(None), bool, int, str, bytes)
    return value if plain else _Shown("...")


def _objects_in_use():
    """Attributes that only an instance has."""
    from nbpf import NbpfError
    from nbpf.boards.sim_server import SimServer
    from nbpf.boards.simulator import Simulator

    counts = "monitor.writes monitor.transmissions monitor.hot_switches monitor.breaches"
    with SimServer() as server:
        for path, instance, attributes in [
            ("nbpf.NbpfError()", NbpfError("link", "it is down"), "code message"),
            ("nbpf.boards.sim_server.SimServer()", server, f"url {counts}"),
            ("nbpf.boards.simulator.Simulator()", Simulator(), f"radio.set_key {counts}"),
        ]:
            for attribute in attributes.split():
                value = instance
                for name in attribute.split("."):
                    value = getattr(value, name, _MISSING)
                yield from _describe(f"{path}.{attribute}", value)


def _results():
    """What functions return. Their classes have no public name, so the functions are called."""
    from nbpf import design, measure
    from nbpf.design.coils import wind_coil
    from nbpf.design.prototype import three_responses

    exact = design.exact_design(6.8e6, 7.5e6, c_pf=200, coil_q=180, topology="top")
    bank = design.Design((exact.filter,))
    design.save_design(bank, "design.json")
    run("sweep 5.5 9 -o filter.s2p --vna sim --design design.json")
    sweep = measure.read_sweep("filter.s2p")
    for path, result in {
        "design.coils.wind_coil": wind_coil(l_uh=2.0, freq_hz=14e6, volts_peak=100),
        "design.exact_design": exact,
        "design.measure": design.measure(exact.filter),
        "design.monte_carlo": design.monte_carlo(exact.filter, trials=10),
        "design.prototype.three_responses": three_responses(exact.filter, [7.1e6]),
        "design.respond": design.respond(exact.filter, [7.1e6]),
        "design.wind": design.wind(exact.filter, power_w=10),
        "measure.advise": measure.advise(bank, sweep),
        "measure.inspect": measure.inspect(sweep),
    }.items():
        yield f"nbpf.{path}()", _attributes_in(result)


def _attributes_in(value, path=""):
    kind = type(value)
    if fields := _field_names(kind):
        inside = [(f".{name}", getattr(value, name)) for name in fields]
        for name, _ in inspect.getmembers(kind, lambda member: isinstance(member, property)):
            if not name.startswith("_"):
                inside.append((f".{name}", None))
    elif isinstance(value, Mapping):
        inside = [(f"[{key!r}]", each) for key, each in value.items()]
    else:
        inside = [("[]", each) for each in value] if isinstance(value, list | tuple) else []
    for step, each in inside:
        if step != "[]":
            yield path + step
        yield from _attributes_in(each, path + step)

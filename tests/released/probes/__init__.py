"""Probes that use nbpf as its users do. Each yields names, with the facts that it saw of each."""

import contextlib
import os
import tempfile
from unittest import mock

from tests.released.probes import (
    codes,
    commands,
    environment,
    json_output,
    python,
    serial,
    settings,
    sources,
    web,
)

PROBES = {
    module.__name__.rpartition(".")[2]: module.probe
    for module in (
        codes,
        commands,
        environment,
        json_output,
        python,
        serial,
        settings,
        sources,
        web,
    )
}


def observe(kind):
    """The surface that one probe sees, from an empty folder and away from the user's station."""
    surface = {}
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        contextlib.chdir(folder),
        mock.patch.dict(os.environ),
    ):
        for each in ("RUNTIME", "CONFIG", "STATE"):
            os.environ[f"NBPF_{each}_DIR"] = os.path.join(folder, each.lower())
        os.environ.pop("NBPF_WEB_TOKEN", None)
        for name, facts in PROBES[kind]():
            surface.setdefault(name, set()).update(facts)
    return {name: sorted(facts) for name, facts in surface.items()}

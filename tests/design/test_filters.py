from dataclasses import replace

import pytest

from nbpf.design.files import load_design
from nbpf.design.filters import Band, Design, filter_named, name_meant
from nbpf_core.errors import NbpfError
from tests.design.test_files import SAMPLE


@pytest.fixture
def design():
    twenty, twelve, _ = load_design(SAMPLE).filters
    return Design((twenty, replace(twelve, band=Band("Beacon", 24_930_000, 24_931_000))))


@pytest.mark.parametrize(
    ("typed", "name"), [("20m", "20m"), ("20", "20m"), (" 20 M ", "20m"), (" beacon", "Beacon")]
)
def test_a_filter_is_found_however_its_name_is_typed(design, typed, name):
    assert filter_named(design, typed).band.name == name


def test_an_unknown_name_is_refused_with_the_choices(design):
    with pytest.raises(NbpfError, match="no filter named '40': it holds 20m, Beacon") as refusal:
        filter_named(design, "40")
    assert refusal.value.code == "no_filter"


def test_names_that_are_not_filters_are_matched_the_same_way():
    assert name_meant("BYPASS", ["20m", "bypass"]) == "bypass"
    assert name_meant("40", ["20m", "bypass"]) is None

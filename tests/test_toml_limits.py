"""The limits of settings files, station files and nbpf's own notes."""

import pytest

from nbpf.profiles import load_profile, with_value
from nbpf.station.share_files import read_shares, runtime_dir
from nbpf.station.station_file import load_station
from nbpf.textfiles import read_toml
from nbpf_core.errors import NbpfError

PAST_A_LIMIT = {
    "dotted key": ("a." * 2000 + "a = 1", "8 deep"),
    "quoted key": ("\"a\" . 'b' . " * 5 + "c = 1", "8 deep"),
    "heading": ("[" + "a." * 8 + "a]", "8 deep"),
    "after a string": ('x = """"#""""\n' + "a." * 8 + "a = 1", "8 deep"),
    "pasted": ("```toml\n" + "\u201ca\u201d." * 8 + "a = 1\n```", "8 deep"),
    "lists": ("a = " + "[" * 9 + "]" * 9, "8 deep"),
    "tables": ("a = " + "{a=" * 9 + "1" + "}" * 9, "8 deep"),
    "keys": ("".join(f"k{n} = 1\n" for n in range(10_001)), "10,000 keys"),
    "values": ("a = [" + "1," * 10_000 + "]", "10,000 keys"),
    "number": ("format = 0x" + "f" * 5000, "200 characters"),
    "size": ("#" * 1_000_001, "1,000,000 bytes"),
}


@pytest.mark.parametrize("read", [load_profile, load_station])
@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_the_refusal_names_the_limit(tmp_path, read, case):
    text, limit = PAST_A_LIMIT[case]
    (tmp_path / "a.toml").write_text(text, "utf-8")
    with pytest.raises(NbpfError, match=f"over the limit of {limit}"):
        read(tmp_path / "a.toml")


@pytest.mark.parametrize("quote", ['"', "'", '"""', "'''"])
def test_strings_and_comments_do_not_count(tmp_path, quote):
    junk = "a." * 20 + "[" * 20 + "," * 10_001 + "x" * 300
    (tmp_path / "a.toml").write_text(f"# it's {junk}\na = {quote}{junk}{quote}\n")
    assert read_toml(tmp_path / "a.toml") == {"a": junk}


def test_a_file_at_the_limits_is_read(tmp_path):
    (tmp_path / "a.toml").write_text("a." * 7 + "a = " + "[" * 8 + "]" * 8 + f"\n{'k' * 200} = 1")
    assert set(read_toml(tmp_path / "a.toml")) == {"a", "k" * 200}


def test_a_typed_value_has_them_too():
    with pytest.raises(NbpfError, match="format must be a whole number"):
        with_value(load_profile(), "format", "0x" + "f" * 5000)


def test_a_share_file_of_brackets_is_passed_over():
    runtime_dir().mkdir()
    (runtime_dir() / "share-1.json").write_text("[" * 50_000)
    assert read_shares() == {}

"""Every command and link in the manual is real."""

import re
from importlib.util import find_spec

import pytest
import typer.main

from nbpf.cli import build_app
from nbpf.profiles import load_profile, with_value
from nbpf.station.sources import source_for
from tests import command_reference
from tests.peers import REPO

PAGES = [REPO / "README.md", *sorted((REPO / "docs").rglob("*.md"))]
ROOT = typer.main.get_command(build_app())
FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)


def commands_in(text, program="nbpf"):
    lines = [
        line.removeprefix("$ ")
        for language, block in FENCED.findall(text)
        for line in block.replace("\\\n", " ").splitlines()
        if language == "sh" or line.startswith("$ ")
    ]
    spans = [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", FENCED.sub("", text))]
    commands = [each.removeprefix(".venv/bin/") for each in lines + spans]
    return [re.split(r" [#|>]", each)[0] for each in commands if each.startswith(f"{program} ")]


def shown(program, pattern):
    """What `pattern` picks out of each command of `program` in the whole manual."""
    commands = [each for page in PAGES for each in commands_in(page.read_text("utf-8"), program)]
    found = sorted({match for each in commands for match in re.findall(pattern, each)})
    assert found
    return found


def unknown_words(command_line):
    """The subcommands and options in it that nbpf does not have."""
    command, words = ROOT, [word.strip("[]") for word in command_line.split()[1:]]
    while words and hasattr(command, "commands") and not words[0].startswith("-"):
        name = words.pop(0)
        if name not in command.commands:
            return [name]
        command = command.commands[name]
    known = {"--help"} | {name for each in command.params for name in each.opts}
    options = [word.partition("=")[0] for word in words if re.match(r"--?[a-z]", word)]
    return [option for option in options if option not in known]


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links_in(page):
    for target in re.findall(r"\]\(([^)\s]+)\)", page.read_text("utf-8")):
        if "://" not in target:
            name, _, anchor = target.partition("#")
            yield (page.parent / name).resolve() if name else page, anchor


def test_the_check_notices_a_wrong_command_or_option():
    text = "Run `nbpf confg`.\n```sh\nnbpf config set a b --devcie sim  # --why\nnbpf demo\n```\n"
    assert list(map(unknown_words, commands_in(text))) == [["--devcie"], [], ["confg"]]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(REPO).as_posix())
def test_commands_and_links(page):
    commands = commands_in(page.read_text("utf-8"))
    assert {each: unknown_words(each) for each in commands if unknown_words(each)} == {}
    for path, anchor in links_in(page):
        assert path.exists()
        assert not anchor or anchor in anchors_in(path)


@pytest.mark.parametrize(("key", "value"), shown("nbpf", r"config set ([a-z]\S*) ([^-]+)"))
def test_each_setting_shown_is_taken(key, value):
    _, change = with_value(load_profile(), key, value)
    assert change.startswith(f"{key} = ")


@pytest.mark.parametrize("url", shown("nbpf", r'--follow "?(\w+://[^ "]+)'))
def test_each_follow_url_shown_is_taken(url):
    assert callable(source_for(url).follow)  # one that is not taken raises


def test_each_make_target_and_module_shown_exists():
    targets = re.findall(r"^(\w+):", (REPO / "Makefile").read_text("utf-8"), re.MULTILINE)
    assert set(shown("make", r"^make (\w+)")) <= set(targets)
    assert [name for name in shown("python", r"-m ([\w.]+)") if not find_spec(name)] == []


def test_the_command_reference_is_current():
    text = command_reference.PAGE.read_text("utf-8")
    assert text == command_reference.page_text(), "run python -m tests.command_reference"
    assert set(re.findall(r"^## `nbpf (\w+)", text, re.MULTILINE)) == set(ROOT.commands)


def test_a_first_station_takes_three_pages():
    """The start page leads to each radio, and every circuit in a radio's table is in Wiring."""
    radios = set((REPO / "docs/guides/radios").glob("*.md"))
    assert radios
    assert radios <= {path for path, _ in links_in(REPO / "docs/start.md")}
    for page in radios:
        circuits = re.findall(r"\]\(([^)#]+).*\|$", page.read_text("utf-8"), re.MULTILINE)
        assert set(circuits) == {"../wiring.md"}


def test_every_page_is_linked():
    assert set(PAGES[1:]) - {path for page in PAGES for path, _ in links_in(page)} == set()


def test_every_page_named_in_the_source_exists():
    folders = ("boardfiles", "firmware", "host", "shared", "tests")
    kinds = {".py", ".toml", ".ini", ".js", ".html", ".j2"}
    files = [path for name in folders for path in (REPO / name).rglob("*") if path.suffix in kinds]
    named = {
        page
        for path in [REPO / "Makefile", *PAGES, *files]
        if not {"samples", "released"} & set(path.relative_to(REPO).parts)  # as they were released
        for page in re.findall(r"\bdocs/[\w/-]+\.(?:md|png|svg)", path.read_text("utf-8"))
    }
    assert "docs/guides/wiring.md" in named
    assert [page for page in named if not (REPO / page).exists()] == []

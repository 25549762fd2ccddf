"""Touchstone 1 and 2. Lines are checked and mended here; scikit-rf converts the clean text."""

import io
import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nbpf.design.circuit import PORT_OHMS
from nbpf.design.solver import Complex
from nbpf.design.tolerance import Floats
from nbpf.measure.formats.report import Findings
from nbpf.measure.sweep import Sweep
from nbpf_core.bands import MAX_FREQ_HZ, quoted
from nbpf_core.errors import NbpfError

_OPTIONS = {
    **dict.fromkeys(("hz", "khz", "mhz", "ghz"), "unit"),
    **dict.fromkeys("syzgh", "parameter"),
    **dict.fromkeys(("ri", "ma", "db"), "format"),
}
_DEFAULTS = {"unit": "ghz", "parameter": "s", "format": "ma"}
_UNUSED_SECTIONS = {"begin information": "information", "noise data": "noise figures"}
_KEYWORDS = {
    *("version", "number of ports", "two-port data order", "number of frequencies", "reference"),
    *("matrix format", "network data", "end information", "end", *_UNUSED_SECTIONS),
}
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]*)?")
_MARK = re.compile(
    r'^[ \t"]*(?:\[version\]|#[ \t,;]*(?:[kmg]?hz[ \t,;]+)?[syz][ \t,;]+(?:ri|ma|db)\b)',
    re.I | re.M,
)
_SUFFIX = re.compile(r"\.(?:s([0-9]+)p|ts)", re.I)
_FIRST_NUMBERS = re.compile(r"^[ \t]*[0-9][^!\n]*", re.M)
_TYPOGRAPHY = {0x2212: "-", 0xFEFF: None, 0x200B: None, ord('"'): None, ord(";"): " "}
_ONE_PORT, _FORWARD, _TWO_PORT, _TRIANGLE, _NOISE = 3, 5, 9, 7, 5  # numbers to a frequency
_NOTHING_DB = -400.0
_LEAST_RATIO = 1e-9
_LARGEST_RATIO = 1000.0
_PLAIN_RATIO = 1.5  # above any passive ratio, and far below a sweep's angles


@dataclass
class _Content:
    path: Path
    findings: Findings
    options: dict[str, str] | None = None
    ohms: list[float] = field(default_factory=lambda: [PORT_OHMS])
    keywords: dict[str, str] = field(default_factory=dict)
    rows: list[list[float]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def error(self, line: int, message: str) -> NbpfError:
        return NbpfError("bad_file", f"{self.path}, line {line}: {message}")

    def refuse_rows(self, bad: NDArray[np.bool_] | np.bool_, message: str) -> None:
        if bad.any():
            raise self.error(self.lines[int(bad.argmax())], message)


def is_touchstone(path: Path, text: str) -> bool:
    if _MARK.search(text):
        return True
    first = _FIRST_NUMBERS.search(text)
    return bool(_SUFFIX.fullmatch(path.suffix) and first and len(first[0].split()) >= _ONE_PORT)


def parse(path: Path, text: str, findings: Findings) -> Sweep:
    content = _scan(_Content(path, findings), text.translate(_TYPOGRAPHY))
    table = _table(content)
    options = _guess_options(content, table) if content.options is None else content.options
    options = _DEFAULTS | options
    if options["format"] == "db":
        table[:, 1::2][np.isneginf(table[:, 1::2])] = _NOTHING_DB
    content.refuse_rows(~np.isfinite(table).all(axis=1), "a value is not a number: sweep again")
    freq_hz, matrix = _convert(content, table, options)
    _check(content, freq_hz, matrix)

    above_dc = freq_hz > 0
    s11, s21, s12, s22 = (None if s is None else s[above_dc] for s in _traces(table, matrix))
    if s21 is None and s12 is not None:
        s21, s12 = s12, None
        content.findings.notes.append(
            "S21 is empty, so S12 stands for it: a passive filter's are equal."
        )
    if s11 is None and s21 is None:
        raise content.error(content.lines[0], "S11 and S21 are zero throughout: sweep again")
    if (ohms := content.ohms[0]) != PORT_OHMS:
        content.findings.notes.append(
            f"The figures are for {ohms:g} ohm ports, as the file states."
        )
    lines = np.array(content.lines)
    findings.point_lines = lines[above_dc].tolist()
    findings.pass_over("the reading at 0 Hz", lines[~above_dc].tolist())
    names = [name for name, s in (("S11", s11), ("S21", s21), ("S22", s22)) if s is not None]
    form = "{parameter} parameters in {format} form".format_map(
        {key: word.upper() for key, word in options.items()}
    )
    findings.taken.append(f"{', '.join(names)} from Touchstone {form}")
    if s12 is not None:
        findings.pass_over_columns("S12, since S21 is used")
    return Sweep(freq_hz[above_dc], s21, s11, s22, port_ohms=ohms)


def _traces(table: Floats, matrix: Complex) -> list[Complex | None]:
    """S11, S21, S12 and S22, with None for each that was not measured."""
    traces: list[Complex | None] = [None] * 4
    for index, trace in enumerate(matrix.transpose(2, 1, 0).reshape(-1, len(table))):
        # Instruments fill what they did not measure with zeros, which in DB format would mean 1.
        as_written = table[:, 1 + 2 * index : 3 + 2 * index]
        if as_written.any() and np.abs(trace).max() >= _LEAST_RATIO:
            traces[index] = trace
    return traces


def _scan(content: _Content, text: str) -> _Content:
    section = ""
    for number, whole in enumerate(text.lower().split("\n"), 1):
        line = whole.partition("!")[0].strip().strip(",")
        if not line or line.startswith("```"):
            if line or "!" in whole:
                content.findings.pass_over("comments", [number])
            continue
        if line[0] == "[":
            name, _, value = line[1:].partition("]")
            section = " ".join(name.split())
            content.keywords[section] = value.strip()
            if section not in _KEYWORDS:
                content.findings.pass_over("other keywords", [number])
        elif section in _UNUSED_SECTIONS:
            content.findings.pass_over(_UNUSED_SECTIONS[section], [number])
        elif line[0] == "#":
            _read_options(content, number, line[1:])
        elif section == "reference" and _wants_references(content):
            content.keywords[section] += " " + line
        else:
            _add_numbers(content, number, _numbers(content, number, line))
    if content.rows and not text.endswith("\n") and _ends_short(text):
        content.findings.notes.append(
            "The last number looks cut short: check that the file is whole."
        )
    return content


def _wants_references(content: _Content) -> bool:
    ports = 1 if content.keywords.get("number of ports") == "1" else 2
    return len(content.keywords["reference"].split()) < ports


def _ends_short(text: str) -> bool:
    """Whether the last line's last number is clearly shorter than those of the lines above."""
    lines = text.rstrip().rsplit("\n", 6)
    *others, last = (len(line.split()[-1]) for line in lines[1:] or lines if line.split())
    return bool(others) and last < sum(others) / len(others) - 2


def _numbers(content: _Content, number: int, line: str) -> list[float]:
    words = line.split()
    if "," in line:
        separates = "." in line or len(words) == 1 or ", " in line
        if separates and len(words) > 1 and _GROUPED.fullmatch(words[0]):
            message = f"{quoted(words[0])} could be one number or several: write it without commas"
            raise content.error(number, message)
        words = line.replace(",", " " if separates else ".").split()
    values = []
    for word in words:
        try:
            values.append(float(word))
        except ValueError:
            message = f"{quoted(word)} is not a number: start a comment with !, or save it again"
            raise content.error(number, message) from None
    return values


def _add_numbers(content: _Content, number: int, values: list[float]) -> None:
    """A frequency and its pairs make an odd count, so a line of pairs alone is a wrapped one."""
    if content.rows and len(values) % 2 == 0 and len(content.rows[-1]) + len(values) <= _TWO_PORT:
        content.rows[-1] += values
    else:
        content.rows.append(values)
        content.lines.append(number)


def _read_options(content: _Content, number: int, line: str) -> None:
    options: dict[str, str] = {}
    ohms = []
    for word in re.sub(r"(?<![0-9]),|,(?![0-9])|\br(?=[0-9])", " ", line).split():
        if word in _OPTIONS and options.setdefault(_OPTIONS[word], word) == word:
            continue
        if word not in ("r", "ohm", "ohms"):
            ohms.append(_resistance(content, number, word))
    if options.get("parameter", "s") not in "sz":
        raise content.error(number, "only S and Z parameters are read: export S parameters")
    ohms = ohms or [PORT_OHMS]
    if content.options is not None and (options, ohms) != (content.options, content.ohms):
        raise content.error(number, "a second, different option line: keep one sweep to a file")
    content.options, content.ohms = options, ohms


def _resistance(content: _Content, number: int, word: str) -> float:
    if re.fullmatch(r"\+?[0-9]+([.,][0-9]*)?(e[+-]?[0-9]+)?", word):
        ohms = float(word.replace(",", "."))
        if 0.01 <= ohms <= 1e6:
            return ohms
    raise content.error(number, f"{quoted(word)} does not fit an option line like # Hz S RI R 50")


def _table(content: _Content) -> Floats:
    """One row to a frequency, in version 1's order: S11 alone, or S11, S21, S12, S22."""
    rows, keywords = content.rows, content.keywords
    if not rows:
        raise NbpfError("bad_file", f"{content.path} holds no readings: save the sweep again")
    suffix = _SUFFIX.fullmatch(content.path.suffix)
    named_ports = keywords.get("number of ports") or (suffix and suffix[1])
    width = len(rows[0])
    if width == _TWO_PORT:
        _drop_noise(content)
    is_triangle = keywords.get("matrix format") in ("lower", "upper")
    if width not in (_ONE_PORT, _FORWARD, _TRIANGLE if is_triangle else _TWO_PORT):
        message = f"{width} numbers, where a one-port has 3 and a two-port 9: save .s1p or .s2p"
        raise content.error(content.lines[0], message)
    content.refuse_rows(
        np.array([len(row) != width for row in rows]),
        f"not the {width} numbers of a one- or two-port row: the file is cut short or damaged, "
        "or has more ports; save it again as .s1p or .s2p",
    )
    _check_keywords(content)
    table = np.array(rows)
    if width == _ONE_PORT and named_ports not in (None, "1"):
        content.findings.notes.append(
            "The file holds one trace, not the four it names: it is read as S11."
        )
    if width == _FORWARD:
        content.findings.notes.append("The file holds two traces: they are read as S11 and S21.")
        return np.pad(table, ((0, 0), (0, _TWO_PORT - _FORWARD)))
    if width == _TRIANGLE:
        return table[:, [0, 1, 2, 3, 4, 3, 4, 5, 6]]
    if width == _TWO_PORT and keywords.get("two-port data order") == "12_21":
        return table[:, [0, 1, 2, 5, 6, 3, 4, 7, 8]]
    return table


def _drop_noise(content: _Content) -> None:
    """Version 1 marks noise figures only by shorter rows that start again at a low frequency."""
    rows = content.rows
    end = len(rows)
    while len(rows[end - 1]) == _NOISE:
        end -= 1
    # In a falling sweep, such a row is likelier one that was cut short.
    if end < len(rows) and max(rows[0][0], rows[end][0]) < rows[end - 1][0]:
        content.findings.pass_over(_UNUSED_SECTIONS["noise data"], content.lines[end:])
        del rows[end:], content.lines[end:]


def _check_keywords(content: _Content) -> None:
    keywords, found = content.keywords, len(content.rows)
    stated = keywords.get("number of frequencies", str(found))
    if stated.lstrip("0") != str(found):
        message = f"{found} frequencies, but the file states {quoted(stated)}: save it again"
        raise content.error(content.lines[-1], message)
    if "mixed-mode order" in keywords:
        raise content.error(1, "mixed-mode data is not read: export single-ended S parameters")
    if references := keywords.get("reference", "").split():
        content.ohms = [_resistance(content, content.lines[0], word) for word in references]
    if len(set(content.ohms)) > 1:
        raise content.error(1, "the ports' reference resistances differ: export both at 50 ohm")


def _guess_options(content: _Content, table: Floats) -> dict[str, str]:
    """With no option line the standard means GHz and MA, but a lost line is likelier."""
    first, second = table[:, 1::2], table[:, 2::2]
    if np.abs(second).max() > _PLAIN_RATIO:
        form = "ma" if first.min() >= 0 else "db"
    else:
        form = "ri" if np.abs(first).max() <= _PLAIN_RATIO else ""
    is_hertz = table[:, 0].max() >= 1e6
    unit = "Hz" if is_hertz else "GHz"
    if not form or not (is_hertz or form == "ma"):
        message = "no option line gives the unit and format: add one such as # MHz S RI R 50"
        raise content.error(content.lines[0], message)
    content.findings.notes.append(
        f"The file has no option line: it is read as # {unit} S {form.upper()} R 50."
    )
    return {"unit": unit.lower(), "format": form}


def _convert(content: _Content, table: Floats, options: dict[str, str]) -> tuple[Floats, Complex]:
    # Never skrf.Network(path), which tries to unpickle the file.
    from skrf.io.touchstone import Touchstone

    if options["format"] == "ma":
        negative = (table[:, 1::2] < 0).any(axis=1)
        content.refuse_rows(negative, "a negative magnitude: should the option line say RI or DB?")
    ports = 1 if table.shape[1] == _ONE_PORT else 2
    lines = ["# {unit} {parameter} {format} r ".format(**options) + repr(content.ohms[0])]
    if content.keywords.get("version", "").startswith("2"):  # its Z parameters are in ohms
        lines = ["[Version] 2.0", *lines, "[Two-Port Data Order] 21_12"]
    # Row numbers stand in for the frequencies: scikit-rf takes a falling one to start noise data.
    lines += [f"{n} " + " ".join(map(repr, row)) for n, row in enumerate(table[:, 1:].tolist())]
    file = io.StringIO("\n".join(lines))
    file.name = f"sweep.s{ports}p"
    with np.errstate(all="ignore"):
        try:
            parsed = Touchstone(file)
        except ValueError as error:
            raise content.error(content.lines[0], f"{error}: export S parameters") from error
        return np.round(table[:, 0] * parsed.frequency_mult, 3), parsed.s


def _check(content: _Content, freq_hz: Floats, matrix: Complex) -> None:
    content.refuse_rows(
        (freq_hz < 0) | (freq_hz > MAX_FREQ_HZ),
        "the frequency is impossible: check the unit in the option line",
    )
    content.refuse_rows(
        ~(np.abs(matrix) < _LARGEST_RATIO).all(axis=(1, 2)),
        "a value is impossibly large: check the format in the option line",
    )
    steps = np.diff(freq_hz, prepend=freq_hz[0])
    if (steps > 0).any():
        content.refuse_rows(steps < 0, "the frequency turns back: keep one sweep to a file")

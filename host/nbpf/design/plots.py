"""Response plots. `new_figure`, `band_axes` and `passband_axes` suit measured sweeps too."""

import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from nbpf.design import lowpass, prototype
from nbpf.design.filters import Band, Design, Filter, Limits
from nbpf.design.solver import decibels, respond
from nbpf.design.tolerance import Floats, Yield
from nbpf.textfiles import write_bytes
from nbpf_core.bands import BAND_EDGES_HZ
from nbpf_core.errors import NbpfError

# Paul Tol's "muted" scheme for colour-blind readers, with its two palest darkened for print.
COLOURS = (
    *("#332288", "#CC6677", "#117733", "#882255", "#44AA99"),
    *("#999933", "#AA4499", "#3F9BD0", "#C49A2C"),
)
WIDTH_INCHES = 7.3  # fits A4 and Letter
_BAND_SHADE = "#E4E4E4"
_OWN_BAND_SHADE = "#FBEFC4"
_FLOOR_DB = -80
_NAME_INCHES = 0.12  # a band's name is left out if it would be closer to the last than this
_LEGEND_ROWS = 17
_PNG_DPI = 150
_MAX_NAME_CHARS = 24
_STYLE = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "grid.color": "#CCCCCC",
    "grid.linewidth": 0.4,
    "lines.linewidth": 1.3,
    "legend.framealpha": 1,
    "legend.fontsize": 7,
    "text.parse_math": False,  # a band's name may hold a dollar sign
    "svg.fonttype": "none",
    "svg.hashsalt": "nbpf",  # the same ids on every run
}
_STYLE_LOCK = threading.RLock()  # Matplotlib's settings belong to the whole process


@contextmanager
def new_figure(height_inches: float) -> Iterator[Figure]:
    """A figure in the project's style, whatever the user's own. Render it inside the block."""
    with _STYLE_LOCK, matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield Figure((WIDTH_INCHES, height_inches))


def render(figure: Figure, image_format: str) -> bytes:
    image = io.BytesIO()
    metadata = dict.fromkeys(("Date", "Creator", "Type", "Format"))
    figure.savefig(image, format=image_format, dpi=_PNG_DPI, metadata=metadata)
    return image.getvalue()


def band_axes(axes: Axes, low_hz: float, high_hz: float) -> None:
    """Gain against MHz on a logarithmic scale, with the amateur bands shaded and named."""
    axes.set(xscale="log", xlim=(low_hz / 1e6, high_hz / 1e6), ylim=(_FLOOR_DB, 3))
    axes.set(xlabel="Frequency (MHz); amateur bands shaded", ylabel="Gain (dB)")
    decades = np.log10(high_hz / low_hz)
    inches_per_decade = axes.bbox.width / axes.figure.dpi / decades
    roomy = inches_per_decade > 1.9
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 3, 5, 7) if roomy else (1, 3)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda mhz, _: f"{mhz:g}"))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(axis="y")
    named_hz = low_hz / 10
    for name, (start_hz, stop_hz) in BAND_EDGES_HZ.items():
        band = Band(name, start_hz, stop_hz)
        if low_hz < band.centre_hz < high_hz:
            _shade(axes, band, _BAND_SHADE)
            if np.log10(band.centre_hz / named_hz) * inches_per_decade > _NAME_INCHES:
                named_hz = band.centre_hz
                _name_above(axes, named_hz, name.removesuffix("m"))
    axes.text(0, 1.012, "Band (m) ", transform=axes.transAxes, ha="right", va="bottom", size=6)


def passband_axes(axes: Axes, band: Band) -> None:
    """A close view of one band, in MHz."""
    freq_hz = passband_sweep_hz(band)
    axes.set_xlim(freq_hz[0] / 1e6, freq_hz[-1] / 1e6)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.grid()
    _shade(axes, band, _OWN_BAND_SHADE)


def passband_sweep_hz(band: Band) -> Floats:
    margin = max((band.high_hz / band.low_hz) ** 0.6, 1.035)
    return np.linspace(band.low_hz / margin, band.high_hz * margin, 141)


def draw_filter(
    figure: Figure, design: Filter, limits: Limits, spreads: Sequence[Yield] = ()
) -> None:
    """Each of `spreads` is shaded, and must have been run over `passband_sweep_hz`."""
    grid = figure.add_gridspec(2, 2, width_ratios=(1.9, 1), wspace=0.22, hspace=0.2)
    _margins(figure)
    wide, loss, match = (figure.add_subplot(at) for at in (grid[:, 0], grid[0, 1], grid[1, 1]))
    freq_hz = _wide_sweep_hz([design])
    band_axes(wide, freq_hz[0], freq_hz[-1])
    _shade(wide, design.band, _OWN_BAND_SHADE)
    wide.plot(freq_hz / 1e6, decibels(respond(design, freq_hz).s21), color=COLOURS[0])
    wide.set_title(f"{_printable(design.band.name)}: simulated response", pad=13)

    freq_hz = passband_sweep_hz(design.band)
    response = respond(design, freq_hz)
    loss.plot(freq_hz / 1e6, -decibels(response.s21), color=COLOURS[0])
    for spread in spreads:
        edges = (-np.asarray(spread.low_db), -np.asarray(spread.high_db))
        loss.fill_between(freq_hz / 1e6, *edges, color=COLOURS[0], alpha=0.16, lw=0, zorder=1.8)
    match.plot(freq_hz / 1e6, -decibels(response.s11), color=COLOURS[0])
    for axes, limit_db in ((loss, limits.loss_db), (match, limits.return_loss_db)):
        passband_axes(axes, design.band)
        edges_mhz = (design.band.low_hz / 1e6, design.band.high_hz / 1e6)
        axes.plot(edges_mhz, (limit_db, limit_db), color="#BB2200", lw=1, marker="|")
    loss.set_title("Passband, with limits in red", pad=13)
    loss.set(ylabel="Loss\n(dB)", ylim=(2 * limits.loss_db + 2, 0))
    loss.tick_params(labelbottom=False)
    match.set(xlabel="Frequency (MHz)", ylabel="Return loss\n(dB)")
    match.set_ylim(max(40, limits.return_loss_db + 10), 0)


def draw_overlay(figure: Figure, filters: Sequence[Filter], through_low_pass: bool = False) -> None:
    axes = figure.add_subplot()
    columns = 1 + len(filters) // _LEGEND_ROWS
    _margins(figure, right_inches=1.05 * columns)
    freq_hz = _wide_sweep_hz(filters, 120e6 if through_low_pass else 60e6)
    band_axes(axes, freq_hz[0], freq_hz[-1])
    names = [_printable(each.band.name, 10) for each in filters]
    for index, each in enumerate(filters):
        response = (lowpass.bank_response if through_low_pass else respond)(each, freq_hz)
        lap, colour = divmod(index, len(COLOURS))
        dashes = ("-", "--", "-.", ":")[lap % 4]
        axes.plot(freq_hz / 1e6, decibels(response.s21), color=COLOURS[colour], ls=dashes)
    if through_low_pass:
        alone = decibels(lowpass.low_pass(filters[0].losses).respond(freq_hz).s21)
        axes.plot(freq_hz / 1e6, alone, color="black", ls=":")
        names.append("low-pass")
    legend = axes.legend(
        axes.lines,
        [" "] * len(names),
        loc="upper left",
        bbox_to_anchor=(1, 1),
        frameon=False,
        ncols=columns,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)  # given as a label, a name that starts with "_" can be dropped
    title = "through the low-pass" if through_low_pass else "of each filter"
    axes.set_title(f"Simulated response {title}", pad=13)


def save_plot(design: Design, path: Path, replace: bool = False) -> None:
    """One filter in detail, or several overlaid. The suffix chooses PNG or SVG."""
    image_format = plot_format(path)
    with new_figure(3.8) as figure:
        if len(design.filters) == 1:
            draw_filter(figure, design.filters[0], design.limits)
        else:
            draw_overlay(figure, design.filters)
        write_bytes(path, render(figure, image_format), replace)


def save_three_responses(design: Filter, path: Path, replace: bool = False) -> None:
    """The article's Fig 1: symmetrical, low-side and high-side responses of one band."""
    image_format = plot_format(path)
    centre_hz = design.band.centre_hz
    freq_hz = centre_hz * np.geomspace(1 / 4, 4, 801)
    curves = prototype.three_responses(design, freq_hz)
    with new_figure(3.8) as figure:
        axes = figure.add_subplot()
        _margins(figure)
        band_axes(axes, freq_hz[0], freq_hz[-1])
        for (name, gain_db), colour, dashes in zip(
            curves.items(), COLOURS, ("-", "--", "-."), strict=False
        ):
            axes.plot(freq_hz / 1e6, gain_db, color=colour, ls=dashes, label=name)
        axes.legend(loc="upper right")
        axes.set_title(f"{_printable(design.band.name)}: three idealised responses", pad=13)
        write_bytes(path, render(figure, image_format), replace)


def plot_format(path: Path) -> str:
    suffix = path.suffix.lower()
    if suffix not in (".png", ".svg"):
        raise NbpfError("bad_file", f"cannot save a plot as {path}: end its name in .png or .svg")
    return suffix[1:]


def _wide_sweep_hz(filters: Sequence[Filter], high_hz: float = 60e6) -> Floats:
    """HF and whatever else the filters pass or reject, with more points near each peak."""
    bands = [band for each in filters for band in (each.band, *each.reject)]
    low_hz = min(1e6, *(band.low_hz / 1.5 for band in bands))
    high_hz = max(high_hz, *(band.high_hz * 1.5 for band in bands))
    near = [each.band.centre_hz * np.geomspace(0.85, 1 / 0.85, 121) for each in filters]
    return np.unique(np.concatenate([np.geomspace(low_hz, high_hz, 300), *near]))


def _margins(figure: Figure, right_inches: float = 0.15) -> None:
    """Fixed, because a layout engine would draw every figure twice."""
    width, height = figure.get_size_inches()
    right, top = 1 - right_inches / width, 1 - 0.38 / height
    figure.subplots_adjust(left=0.55 / width, bottom=0.42 / height, right=right, top=top)


def _shade(axes: Axes, band: Band, colour: str) -> None:
    # The outline keeps a band as narrow as 30 m visible.
    axes.axvspan(band.low_hz / 1e6, band.high_hz / 1e6, color=colour, lw=1.2, zorder=0)


def _name_above(axes: Axes, freq_hz: float, name: str) -> None:
    above = axes.get_xaxis_transform()
    axes.text(freq_hz / 1e6, 1.012, name, transform=above, ha="center", va="bottom", size=6)


def _printable(name: str, max_chars: int = _MAX_NAME_CHARS) -> str:
    """XML cannot hold control characters."""
    name = "".join(char if char.isprintable() else " " for char in name)
    return name if len(name) <= max_chars else name[: max_chars - 1] + "…"

"""The tones of a shaped pulse, and the loop that they lead each mode around."""

import math

import numpy as np

from ...plot_style import BLUE, DARK, LIGHT, ORANGE, Axes, Figure, new_figure
from ...trap.drives.drive import Drive, displacements
from ...trap.drives.store import by_pair
from ...trap.drives.tones import Tones

_WIDTH = 10
_NUM_TIMES = 2000


def plot_drive(drive: Drive) -> Figure:
    """The result of ``backend.drive``: its spectrum over the modes, and each mode's phase space.

    A loop is the displacement α_m(t) for ``Σ_i b_im σ_i = 1``, under the first beam. It starts and
    ends at the dot, and all loops have one scale. With a beam for each ion, the plot shows each
    ion's tones instead, beside the angles that they give.
    """
    if not isinstance(drive, Drive):
        raise TypeError(f"Pass backend.drive(step), not a {type(drive).__name__}.")
    title = (
        f"{len(drive.frequencies):,} tones for {drive.duration * 1e6:,.0f} µs, with a peak of "
        f"{drive.peak / 1e3:.3g} of {drive.modes.rabi_frequency / 1e3:g} kHz"
    )
    if drive.modes.individual_beams and drive.ions:
        return _plot_beams(drive, [*drive.ions], title)
    num_modes = len(drive.modes.frequencies)
    num_rows = math.ceil(num_modes / max(10, math.ceil(math.sqrt(2 * num_modes))))
    num_columns = math.ceil(num_modes / num_rows)
    height = 0.4 + num_rows * (min(_WIDTH / num_columns, 2.4) + 0.15)
    figure = new_figure(_WIDTH, 3.2 + height)
    spectrum, loops = figure.subplots(2, height_ratios=[2.8, height])
    _draw_spectrum(spectrum, drive)
    spectrum.set_title(title, loc="left", fontsize=10)
    _draw_loops(loops, drive, num_columns)
    return figure


def _plot_beams(drive: Drive, lit: list[int], title: str) -> Figure:
    figure, modes, size = new_figure(_WIDTH + 1, 4.2), drive.modes, len(drive.modes.vectors)
    left, right = figure.subplots(1, 2, width_ratios=[3, 2])
    tones, hertz = drive.frequencies, modes.frequencies
    harmonics = np.rint((tones - tones[0]) * drive.duration).astype(int)
    grid, angles = np.zeros((size, harmonics[-1] + 1)), np.zeros((size, size))
    grid[np.ix_(lit, harmonics)] = drive.amplitudes / 1e3
    forms = Tones(modes, drive.duration).weights * drive.duration**2
    angles[np.ix_(lit, lit)] = by_pair(modes.lit[lit], drive.amplitudes, forms)
    ends = (tones[[0, -1]] + np.array([-0.5, 0.5]) / drive.duration) / 1e6
    for axes, values, extent, label in (
        (left, grid, (*ends, size - 0.5, -0.5), "Rabi frequency of each sideband (kHz)"),
        (right, angles, None, "angle (rad)"),
    ):
        top = np.quantile(np.abs(values[values != 0]), 0.99)  # A few would bleach all the rest.
        image = axes.imshow(values, "RdBu", clim=(-top, top), extent=extent, interpolation="none")
        figure.colorbar(image, ax=axes, label=label, extend="both")
        axes.locator_params(axis="y" if extent else "both", integer=True)
    left.plot(hertz / 1e6, 0 * hertz - 0.5, "v", color=DARK, markersize=4, clip_on=False)
    left.set(xlabel="frequency (MHz), with ▼ at each mode", ylabel="ion", title=title)
    left.set_aspect("auto")
    right.set(xlabel="ion", ylabel="ion", title="The angles that they give")
    return figure


def _draw_spectrum(axes: Axes, drive: Drive) -> None:
    modes = drive.modes.frequencies / 1e6
    across = axes.get_xaxis_transform()
    axes.vlines(modes, 0, 1, ORANGE, "dashed", label="modes", alpha=0.6, lw=0.8, transform=across)
    width = float(np.clip(200 / (1 + len(drive.frequencies)), 0.7, 2.5))
    first = np.atleast_2d(drive.amplitudes)[0]
    label = f"tones on ion {drive.ions[0]}" if drive.ions else "tones"
    axes.vlines(drive.frequencies / 1e6, 0, first / 1e3, BLUE, label=label, lw=width)
    axes.axhline(0, color=DARK, linewidth=0.6)
    axes.set(xlabel="frequency (MHz)", ylabel="Rabi frequency of\neach sideband (kHz)")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2, frameon=False, fontsize=9)


def _draw_loops(axes: Axes, drive: Drive, num_columns: int) -> None:
    """All in one pair of axes, as a hundred of them would take seconds to lay out."""
    paths = displacements(drive, np.linspace(0, drive.duration, _NUM_TIMES))
    paths = paths[0] if drive.ions else paths
    radius = float(np.abs(paths).max())
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 60))
    for place, mode in enumerate(np.argsort(drive.modes.frequencies)):
        row, column = divmod(place, num_columns)
        centre = complex(2.2 * column, -2.6 * row)
        rim, path = centre + circle, centre + paths[mode] / (radius or 1)
        axes.fill(rim.real, rim.imag, color=LIGHT, linewidth=0)
        axes.plot(path.real, path.imag, color=BLUE, linewidth=0.8)
        axes.plot(centre.real, centre.imag, ".", color=ORANGE, markersize=4)
        axes.text(centre.real, centre.imag - 1.08, f"mode {mode}", ha="center", va="top", size=8)
    axes.set_aspect("equal")
    axes.set_ylim(centre.imag - 1.4, 1.1)
    axes.set_xlim(-1.1, 2.2 * num_columns - 1.1)
    axes.set_axis_off()
    axes.set_title(
        f"Phase space, lowest mode first. A disc has the radius |α| = {radius:.2g}", fontsize=10
    )

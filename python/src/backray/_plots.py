"""Pictures, by Matplotlib. Each function returns its new figure, for `savefig` or `plt.show()`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._errors import ArgumentError
from ._geometry import Geometry
from ._info import Info
from ._layout import Form
from ._operator import Operator, geometry_of
from ._values import Array, numbers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

VIEWS_DRAWN = 24


@dataclass(frozen=True)
class Axis:
    """Entry i of an array lies at first + i * step along it."""

    label: str
    first: float = 0
    step: float = 1

    def edges(self, length: int) -> tuple[float, float]:
        return self.first - self.step / 2, self.first + (length - 0.5) * self.step


def new_figure(columns: int) -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("Backray's pictures need Matplotlib: pip install matplotlib") from error
    return pyplot.subplots(1, columns, squeeze=False, layout="constrained", figsize=(1.5 + 4 * columns, 4.5))[0]


def show(x: ArrayLike | Geometry | Operator, g: Geometry | Operator | None = None) -> "Figure":
    """Show an image, a sinogram, the middle slices of a volume or of 3D data, or a geometry from above.

    g shapes a flat vector, tells an image from data, and supplies the units.
    """
    if isinstance(x, Geometry | Operator):
        return draw_geometry(geometry_of(x))
    array = numbers("x", x)
    if g is None:
        if array.ndim not in (2, 3) or array.size == 0:
            raise ArgumentError(f"x: has the shape {array.shape}, which is no image; give its geometry")
        return draw_array(array, [Axis("slice"), Axis("row"), Axis("column")][-array.ndim :])
    geometry = geometry_of(g)
    is_image = array.shape == geometry.image.shape or (array.ndim == 1 and array.size == geometry.image.size)
    layout = geometry.image if is_image else geometry.data
    array = layout._write(layout._read_one("x", array).end_to_end, Form(True))
    if is_image:
        return draw_array(array, axes_of_grid(geometry))
    return draw_array(array, [Axis("view"), *[Axis("detector row")] * (array.ndim - 2), Axis("bin")])


def axes_of_grid(g: Geometry) -> list[Axis]:
    def centred(label: str, centre: float, length: int, step: float) -> Axis:
        return Axis(label, centre - (length - 1) / 2 * step, step)

    plane = [centred("y", g.centre[1], g.grid[0], -g.pixel[0]), centred("x", g.centre[0], g.grid[1], g.pixel[1])]
    return plane if len(g.grid) == 2 else [centred("z", g.centre[2], g.grid[2], g.pixel[2]), *plane]


def draw_array(array: Array, axes: list[Axis]) -> "Figure":
    slices = [(array, axes)]
    if array.ndim == 3:
        slices = [(array.take(array.shape[cut] // 2, cut), axes[:cut] + axes[cut + 1 :]) for cut in range(3)]
    figure: Figure = new_figure(len(slices))
    limits: dict[str, Any] = {"vmin": np.nanmin(array), "vmax": np.nanmax(array)}
    for plot, (image, (down, across)) in zip(figure.axes, slices):
        top, bottom = down.edges(image.shape[0])
        aspect: Any = "auto" if down.label == "view" else "equal"
        extent = (*across.edges(image.shape[1]), bottom, top)
        drawn = plot.imshow(image, cmap="gray", extent=extent, aspect=aspect, **limits)
        plot.set(xlabel=across.label, ylabel=down.label)
        if down.label == "z":
            plot.invert_yaxis()
    figure.colorbar(drawn, ax=figure.axes)
    return figure


def draw_geometry(g: Geometry) -> "Figure":
    figure: Figure = new_figure(1)
    plot = figure.axes[0]
    *_, down, across = axes_of_grid(g)
    top, bottom = down.edges(g.grid[0])
    left, right = across.edges(g.grid[1])
    plot.fill([left, right, right, left], [top, top, bottom, bottom], color="0.8", label="grid")
    views = g.vectors.reshape(len(g.vectors), -1, len(g.grid))[:, :, :2]
    for number, (source, middle, step, *_) in enumerate(views[:: -(-len(views) // VIEWS_DRAWN)]):
        ends = middle + np.outer([-0.5, 0.5], g.bins[0] * step)
        is_first = number == 0
        plot.plot(*ends.T, color="C0", alpha=1 if is_first else 0.25, label="first detector" if is_first else None)
        if is_first and not g.kind.startswith("parallel"):
            plot.plot(*np.transpose([ends[0], source, ends[1]]), "C1:")
    if not g.kind.startswith("parallel"):
        plot.plot(*views[:, 0].T, "C1.", label="sources")
    plot.set(xlabel="x", ylabel="y", aspect="equal", title=f"{g.kind}, {len(views)} views")
    figure.legend(loc="outside right upper")
    return figure


def plot_history(info: Info) -> "Figure":
    """Plot a solver's histories, and where it stopped. The residual and the gauge are relative to their first values."""
    if not isinstance(info, Info) or info.resnorm.size == 0:
        raise ArgumentError("info: must be that of a solver that has taken a step, and kept its history")
    figure: Figure = new_figure(1)
    plot = figure.axes[0]
    for label, history in {"residual": info.resnorm, "error": info.error, "gauge": info.gauge}.items():
        if history is not None:
            scale = 1 if label == "error" else history[0] or 1
            plot.semilogy(np.arange(1, len(history) + 1), history / scale, label=label)
    plot.axvline(info.finaliter, color="k", linestyle="--", label="returned")
    plot.set(xlabel="iteration", title=info.reason.partition(":")[0])
    plot.legend()
    return figure

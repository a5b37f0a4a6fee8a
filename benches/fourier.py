"""The model `fourier` on a synchrotron's slice, beside our `joseph` and FINUFFT."""

import backray
import finufft
import numpy as np
from backray import Operator
from timing import Work, best_times, jittered, marked, product, random, row, table

SIZE, VIEWS, BINS = 2048, 1800, 2896
ANGLES = jittered(VIEWS, 180)
# Value, half axes and centre, in half widths of the grid.
ELLIPSES = [(1.0, 0.69, 0.92, 0.0, 0.0), (-0.8, 0.66, 0.87, 0.0, -0.02), (0.3, 0.2, 0.1, 0.25, 0.3)]


def pair(a: Operator, slices: int = 1) -> Work:
    works = [product(a, direction, slices=slices) for direction in ("forward", "back")]
    return lambda: [work() for work in works]


def finufft_pair(oversampling: float) -> Work:
    """The non-uniform FFTs alone, with plans made beforehand, on the half of each spoke that a real image needs."""
    radii = np.arange(BINS // 2 + 1) * 2 * np.pi / BINS
    points = [np.outer(part(np.radians(ANGLES)), radii).ravel().astype(np.float32) for part in (np.cos, np.sin)]
    options = {"eps": 1e-3, "dtype": "complex64", "nthreads": 2, "upsampfac": oversampling}
    forward, back = (finufft.Plan(kind, (SIZE, SIZE), **options) for kind in (2, 1))
    forward.setpts(*points)
    back.setpts(*points)
    image = random(SIZE * SIZE, np.complex64).reshape(SIZE, SIZE)
    return lambda: back.execute(forward.execute(image))


def error(a: Operator) -> float:
    """Of the projections of ellipses, sampled at the pixels' centres, from their analytic values."""
    x = np.arange(SIZE)[:, None] - (SIZE - 1) / 2
    y = -x.T
    cos, sin = np.cos(np.radians(ANGLES))[:, None], np.sin(np.radians(ANGLES))[:, None]
    u = np.arange(BINS) - (BINS - 1) / 2 + 3.3
    image, data = np.zeros((SIZE, SIZE)), np.zeros((VIEWS, BINS))
    for value, *shape in ELLIPSES:
        a_x, a_y, x_0, y_0 = np.array(shape) * SIZE / 2
        image += value * (((x - x_0) / a_x) ** 2 + ((y - y_0) / a_y) ** 2 <= 1)
        reach = (a_x * cos) ** 2 + (a_y * sin) ** 2
        data += 2 * value * a_x * a_y / reach * np.sqrt(np.maximum(reach - (u - x_0 * cos - y_0 * sin) ** 2, 0))
    got = a @ image.ravel().astype(np.float32)
    return float(np.linalg.norm(got - data.ravel()) / np.linalg.norm(data))


def compare() -> None:
    table("`fourier` at 2048², 1800 views, f32: a forward and a back product", "figure", "measured", "goal")
    g = backray.geometry("parallel", grid=[SIZE] * 2, bins=BINS, angles=ANGLES, offset=3.3)
    fourier = backray.projector(g, "fourier")
    joseph = backray.projector(g, "joseph")
    ours, plain, *theirs = best_times([pair(fourier), pair(joseph), finufft_pair(1.25), finufft_pair(2)], 3, 3)
    row("seconds, and GUPS", f"{ours:.2f}, {2 * SIZE**2 * VIEWS / ours / 1e9:.0f}", "")
    row("speed over `joseph`'s", marked(plain / ours, 5, unit="×"), "5×")
    ours_stacked, plain_stacked = best_times([pair(fourier, 16), pair(joseph, 16)], 0, 1)
    row("the same for 16 slices", marked(plain_stacked / ours_stacked, 2.5, unit="×"), "2.5×")
    row("speed over FINUFFT's, at its better oversampling", marked(min(theirs) / ours, 1, unit="×"), "1×")
    errors = [error(fourier), error(joseph)]
    row(
        f"error against analytic projections, over `joseph`'s {errors[1]:.1e}",
        marked(errors[0] / errors[1], 2, True),
        "≤ 2",
    )

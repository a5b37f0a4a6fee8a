"""scikit-image's radon and its unfiltered iradon are not transposes. This finds what that does, and cures it."""

import os
from pathlib import Path
from typing import Any

import backray
import numpy as np
from matplotlib import pyplot
from numpy.typing import NDArray
from skimage.transform import iradon, radon

Array = NDArray[Any]

SIZE = 17
ANGLES = np.arange(0, 180, 15.0)
ITERATIONS = 150_000


# scikit-image has a column for each view, and Backray a row.
def project(image: Array) -> Array:
    return np.transpose(radon(image, ANGLES, circle=False, preserve_range=True))


def backproject(data: Array) -> Array:
    image = iradon(data.T, ANGLES, output_size=SIZE, filter_name=None, circle=False)
    # iradon weighs each view by half its share of the half turn.
    return np.asarray(image * 2 * len(ANGLES) / np.pi)


def draw(plain: backray.Info, shifted: backray.Info, limit: float) -> None:
    figure, plot = pyplot.subplots(figsize=(6, 3.6), layout="constrained")
    for label, info in {"plain BA": plain, "shifted BA": shifted}.items():
        plot.loglog(np.arange(1, info.finaliter + 1), np.asarray(info.error), label=label)
    plot.axhline(limit, color="k", linestyle=":", label="its limit, by GMRES")
    plot.set(xlabel="iteration", ylabel="relative error")
    plot.legend()
    folder = Path(os.environ.get("BACKRAY_PICTURES", "build/pictures"))
    folder.mkdir(parents=True, exist_ok=True)
    figure.savefig(folder / "scikit_image_pair.png")
    print(f"Picture: {folder / 'scikit_image_pair.png'}")


def main() -> None:
    x_true = backray.phantomgallery("smooth", SIZE)
    b = backray.add_noise(project(x_true), 0.002, seed=1)
    A = backray.pair(project, backproject, shape=(b.shape, x_true.shape))

    # The leftmost eigenvalue lies close to the cluster at 0, so the search needs more room than usual.
    report = backray.diagnose(A, mindim=60, maxdim=120)

    # GMRES reaches the limit of the shifted iteration in few products.
    x, info = backray.ba_gmres(A, b, 300, shift=report)
    limit = float(np.linalg.norm(x - x_true) / np.linalg.norm(x_true))
    print(f"BA-GMRES with the shift: error {limit:.3f} after {info.finaliter} iterations ({info.reason})")

    # The divergence is slow. Stored as matrices, the pair is quick enough to show it.
    stored = backray.pair(A.tosparse(), A.T.tosparse())
    truth = A.domain.flat(x_true)
    _, plain = backray.shifted_ba(stored, b, ITERATIONS, shift=0, x_true=truth)
    _, shifted = backray.shifted_ba(stored, b, ITERATIONS, shift=report, x_true=truth)
    for name, run in {"Plain BA": plain, "Shifted BA": shifted}.items():
        print(f"{name}: error {np.asarray(run.error)[-1]:.3f} after {run.finaliter} iterations")
    draw(plain, shifted, limit)


if __name__ == "__main__":
    main()

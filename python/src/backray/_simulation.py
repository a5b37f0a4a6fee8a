"""Phantoms, noise, and a small dense pair. A seed is a number or a Generator; by default np.random draws one."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._errors import ArgumentError
from ._geometry import Geometry
from ._operator import Operator, geometry_of
from ._result import compute
from ._values import Array, Seed, contiguous, drawn, numbers, precision, text


class DenseProblem(NamedTuple):
    A: Array
    B: Array
    x: Array


def shepp_logan(
    g: Geometry | Operator,
    ellipsoids: ArrayLike | None = None,
    precision: Literal["double", "single"] = "double",
    *,
    project: bool = False,
) -> Array:
    """The Shepp-Logan head on a geometry's grid, in 2D or 3D; or with `project` its exact line integrals.

    ellipsoids  in place of the head, a row (value, a, b, c, x, y, z, degrees) for each: semi-axes, centre and the turn
                about z, on a grid that spans -1 to 1
    """
    geometry = geometry_of(g)
    if ellipsoids is not None and numbers("ellipsoids", ellipsoids).shape[-1:] != (8,):
        raise ArgumentError("ellipsoids: must have a row of 8 numbers for each")
    options = {"ellipsoids": ellipsoids, "precision": precision, "project": project}
    (values,) = compute("shepp_logan", geometry._handle, options=options).values()
    return (geometry.data if project else geometry.image).shaped(values)


def phantomgallery(
    name: str,
    N: int,
    *,
    count: int | None = None,
    variation: float | None = None,
    share: float | None = None,
    power: float | None = None,
    seed: Seed = None,
) -> Array:
    """One of AIR Tools' N x N test images, with values from 0 to 1.

    'shepplogan', 'tectonic', 'binary', 'fourphases'
    'smooth'             `count` Gaussian bumps (4)
    'grains'             `count` Voronoi cells (3 sqrt(N))
    'threephases'        `count` blobs of the values 0.5 and 1 (100)
    'threephasessmooth'  the same, with a `variation` inside (1.8)
    'ppower'             patches on a `share` of the image (0.3), whose spectrum falls with a `power` (2)
    """
    options = {"N": N, "count": count, "variation": variation, "share": share, "power": power, "seed": drawn(seed)}
    return square(compute("phantom", text("name", name), options=options)["x"])


def add_noise(b: ArrayLike, level: float | None = None, *, dose: float | None = None, seed: Seed = None) -> Array:
    """b with Gaussian noise of exactly the norm `level` |b|; or with the Poisson noise of a `dose`.

    The dose is the mean count of an unobstructed ray, and b holds line integrals before and after.
    """
    data = numbers("b", b)
    options = {"level": level, "dose": dose, "seed": drawn(seed)}
    noisy = compute("add_noise", contiguous(data, np.float64), options=options)["b"]
    return contiguous(noisy, precision(data.dtype)).reshape(data.shape)


def dense_problem(n: int = 64, smallest: float = 1e-4, mismatch: float = 0.05, *, seed: Seed = None) -> DenseProblem:
    """A small dense unmatched pair (Dong et al. 2019, section 5.1).

    A's singular values fall from 1 to `smallest`, and B is its transpose plus Gaussian noise of the norm `mismatch`.
    """
    options = {"n": n, "smallest": smallest, "mismatch": mismatch, "seed": drawn(seed)}
    fields = compute("dense_problem", options=options)
    return DenseProblem(square(fields["A"]), square(fields["B"]), fields["x"])


def square(columns: Array) -> Array:
    side = round(columns.size**0.5)
    return columns.reshape(side, side).T

import backray
import matplotlib
import numpy as np
import pytest

matplotlib.use("agg")


@pytest.fixture
def g():
    """No two of its sizes are equal."""
    return backray.geometry("parallel", grid=(10, 14), angles=np.arange(0, 180, 7.5), bins=19)


@pytest.fixture
def A(g):
    return backray.projector(g)


@pytest.fixture
def x(g):
    image = np.zeros(g.image.shape)
    image[2:-2, 2:-2] = np.random.default_rng(1).random((6, 10))
    return image


@pytest.fixture
def b(A, x):
    return A @ x

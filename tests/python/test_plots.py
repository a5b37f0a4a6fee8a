"""A picture has each value where its axes say."""

from types import SimpleNamespace

import backray
import numpy as np
import pytest
from matplotlib import pyplot


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def value_at(plot, across, up):
    x, y = plot.transData.transform((across, up))
    return plot.images[0].get_cursor_data(SimpleNamespace(x=x, y=y))


def test_an_image_and_its_data(g, x, b):
    g = g.replace(pixel=(1, 2), centre=(5, 0))
    plot = backray.show(g.image.flat(x), g).axes[0]
    assert value_at(plot, 5 - 13 + 2 * 3, 4.5 - 2) == x[2, 3] and not plot.yaxis_inverted()
    plot = backray.show(b, g).axes[0]
    assert value_at(plot, 9, 4) == b[4, 9] and plot.get_xlabel() == "bin"
    assert value_at(backray.show(x).axes[0], 3, 2) == x[2, 3]


def test_a_volume_and_a_geometry():
    g = backray.geometry(
        "cone", grid=(5, 7, 3), angles=range(0, 360, 5), bins=(9, 9), source_origin=20, source_detector=30
    )
    volume = np.random.default_rng(1).random(g.image.shape)
    across_z, across_y, across_x, _ = backray.show(volume, g).axes
    assert value_at(across_z, 3, 2) == volume[1, 0, 6]
    assert value_at(across_y, 3, 1) == volume[2, 2, 6] and not across_y.yaxis_inverted()
    assert value_at(across_x, 2, -1) == volume[0, 0, 3]
    sources = backray.show(g).axes[0].lines[-1]
    assert np.allclose(np.hypot(*sources.get_data()), 20)


def test_histories(A, x, b):
    _, info = backray.twin(A, backray.add_noise(b, 0.05, seed=1), 100, x_true=x)
    lines = {line.get_label(): line for line in backray.plot_history(info).axes[0].lines}
    assert list(lines) == ["residual", "error", "gauge", "returned"]
    assert np.array_equal(lines["error"].get_ydata(), info.error) and lines["returned"].get_xdata()[0] == info.finaliter

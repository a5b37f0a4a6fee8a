"""What every installation must be able to do."""

import sys

import backray
import numpy as np

assert backray.__file__.startswith(sys.prefix)
g = backray.geometry("parallel", grid=(32, 32), angles=np.arange(0, 180, 7.5), bins=20, pitch=1.6)
A = backray.projector(g, "joseph", "pixel")
b = A @ backray.phantomgallery("smooth", 32)
x, info = backray.shifted_ba(A, b, 200)
assert abs(info.shift - 2 * 0.1219932655) < 1e-4 and np.linalg.norm(b - A @ x) < 0.01 * np.linalg.norm(b)

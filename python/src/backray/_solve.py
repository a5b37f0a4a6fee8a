"""What every solver does."""

from typing import NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ._calls import in_precision_of
from ._info import Info, info_of
from ._keywords import SolverOptions
from ._layout import Form
from ._operator import Matrix, data_of, operand
from ._result import compute
from ._solver_options import solver_options
from ._values import Array, contiguous, counts, text


class Solution(NamedTuple):
    x: Array
    info: Info


def solve(
    method: str, A: Matrix, b: ArrayLike, K: ArrayLike, x0: ArrayLike | None = None, **options: Unpack[SolverOptions]
) -> Solution:
    """Run the solver of this name: `x, info = backray.solve('cgls', A, b, 20)` is `backray.cgls(A, b, 20)`.

    A   an operator, an array, a sparse matrix, or anything with `shape`, `matvec` and `rmatvec`
    b   the data. x is shaped if b is and A knows the shapes, and float32 if b is
    K   the limit. Or the iterations to save, of which 0 is x0 and the last the limit; x then has one for each that
        came before the final iteration, and that one
    x0  the start (0)

    The options of every solver:
      lbound, ubound  a number or an image
      ray_weights     a weight on each ray's squared residual. Where it is 0 the ray is as if absent, and b may be NaN
      margin          for an object that reaches outside a projector's grid: 'auto', or the pixels to add on each side
      stoprule        'GCV', 'NCP' or 'oracle'; or a dict with the type 'DP' or 'ME' and taudelta, or 'UPRE' or 'CDP'
                      and sigma. NCP needs res_dims, the data's shape backwards, unless A knows it
      x_true          gives info.error, and serves the oracle
      callback        callback(k, x) runs after each iteration, and stops the run by returning True
      progress        a function that gets a backray.Progress, without the cost of a copy of x
      verbose         prints every so many iterations
      skip_history    saves the products that only info.resnorm needs
      seed            of random choices: a number or a Generator
      version         1 runs a method of AIR Tools 1 as it was there, with its weights w

    One warning names the options that a method has no use for.
    """
    name = text("method", method)
    operator = operand("A", A)
    data = data_of(operator, "b", b)
    dtype = data.end_to_end.dtype
    is_shaped = data.form.is_shaped
    iterations = counts("K", K)
    # mutual_step resumes from two iterates.
    start = np.empty(0) if x0 is None else operator.domain._read("x0", x0).end_to_end

    def seen(x: Array) -> Array:
        return operator.domain._write(contiguous(x, dtype), Form(is_shaped))

    arguments = (name, operator._handle, data.end_to_end, iterations, contiguous(start, dtype))
    settings = solver_options(method, operator, options, seen)
    fields = compute(in_precision_of(data.end_to_end, "solve"), *arguments, options=settings)
    saved = None if np.ndim(K) == 0 else len(fields["itersaved"])
    x = operator.domain._write(fields.pop("x", np.empty(0, dtype)), Form(is_shaped, saved))
    return Solution(x, info_of(fields, operator.domain, is_shaped))

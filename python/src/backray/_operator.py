"""Operators, and formulas of them."""

from collections.abc import Iterable, Sequence
from typing import Any, Protocol, Self, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from ._calls import Handle, ask, call, in_precision_of, make
from ._errors import ArgumentError
from ._geometry import Geometry
from ._layout import Form, Layout, Vectors
from ._library import ffi, lib
from ._matrices import columns_of, is_sparse, of_matrix
from ._result import compute
from ._values import Array, contiguous, counts, number, numbers


class Products(Protocol):
    """Such as SciPy's LinearOperator and ASTRA's OpTomo. It also has `shape` and `rmatvec`."""

    def matvec(self, x: Any, /) -> Any: ...


class Sparse(Protocol):
    def tocsr(self) -> Any: ...


Matrix: TypeAlias = Products | Sparse | ArrayLike


class Operator:
    """An m x n forward matrix A with an n x m back matrix B, which `A.T` applies.

    `A @ x` takes a flat vector, columns of them, a shaped array or a stack of those, and answers in the same form and
    precision. `domain` and `range` are the layouts of x and of `A @ x`.

    `c * A`, `A + S`, `A @ S` for a sparse matrix or an operator S, `A[rows]` and `A[:, columns]` are operators again.
    """

    dtype = np.dtype(np.float64)
    ndim = 2
    # NumPy then leaves `y @ A` and `c * A` to us.
    __array_ufunc__ = None
    __iter__ = None

    def __init__(
        self,
        handle: Handle,
        range: Layout | None = None,
        domain: Layout | None = None,
        geometry: Geometry | None = None,
    ) -> None:
        """Not for users, who have `backray.projector`, `backray.pair` and `backray.as_operator`."""
        m, n = ask("operator_size", handle, outputs=("size_t", "size_t"))
        self._handle = handle
        self.shape: tuple[int, int] = (m, n)
        self.range = range or Layout((m,))
        self.domain = domain or Layout((n,))
        self.geometry = geometry

    def matvec(self, x: ArrayLike) -> Array:
        """A x."""
        return self._product("forward", self.domain._read("x", x), self.range)

    def rmatvec(self, y: ArrayLike) -> Array:
        """B y."""
        return self._product("back", self.range._read("y", y), self.domain)

    matmat = matvec
    rmatmat = rmatvec

    def _product(self, function: str, given: Vectors, layout: Layout) -> Array:
        vector_count = 1 if given.form.count is None else given.form.count
        result = np.empty(vector_count * layout.size, given.end_to_end.dtype)
        if vector_count > 0:
            call(in_precision_of(result, function), self._handle, given.end_to_end, result)
        return layout._write(result, given.form)

    @property
    def T(self) -> "Operator":
        """The operator that has B as its forward matrix, and A as its back matrix."""
        return Operator(formula("transposed", self._handle), self.domain, self.range)

    H = T

    def matched(self) -> "Operator":
        """The operator that has A, and its exact transpose in place of B."""
        return Operator(formula("matched", self._handle), self.range, self.domain, self.geometry)

    def norm(self, *, tol: float | None = None) -> float:
        """An estimate of A's 2-norm, to the relative tolerance `tol` (1e-6)."""
        return float(compute("norm", self._handle, options={"tol": tol})["norm"].item())

    def tosparse(self) -> Any:
        """The entries of A, as SciPy's csc_array. It multiplies flat vectors."""
        from scipy.sparse import csc_array

        columns = columns_of(self._handle, self.shape[1])
        return csc_array((columns.values, columns.rows, columns.starts), self.shape)

    def toarray(self) -> Array:
        """The entries of A."""
        dense = np.zeros(self.shape)
        columns = columns_of(self._handle, self.shape[1])
        dense[columns.rows, np.repeat(np.arange(self.shape[1]), np.diff(columns.starts))] = columns.values
        return dense

    @overload
    def __matmul__(self, other: ArrayLike) -> Array: ...
    @overload
    def __matmul__(self, other: Products | Sparse) -> "Operator": ...
    def __matmul__(self, other: Any) -> "Array | Operator":
        if not is_operator(other):
            return self.matvec(other)
        right = as_operator(other)
        return Operator(formula("product", self._handle, right._handle), self.range, right.domain)

    dot = __matmul__

    @overload
    def __rmatmul__(self, other: ArrayLike) -> Array: ...
    @overload
    def __rmatmul__(self, other: Products | Sparse) -> "Operator": ...
    def __rmatmul__(self, other: Any) -> "Array | Operator":
        if is_operator(other):
            return as_operator(other) @ self
        rows = numbers("y", other)
        return self._product("back", Layout((self.shape[0],))._read("y.T", rows.T), self.domain).T

    def __mul__(self, c: float) -> "Operator":
        if is_operator(c) or np.ndim(c) != 0:
            raise TypeError("An operator's * takes one number. The product with a vector or a matrix is @")
        return Operator(formula("multiple", self._handle, number("c", c)), self.range, self.domain)

    __rmul__ = __mul__

    def __truediv__(self, c: float) -> "Operator":
        return self * (1 / number("c", c))

    def __neg__(self) -> "Operator":
        return self * -1

    def __add__(self, other: Matrix) -> "Operator":
        parts = [self, as_operator(other)]
        return Operator(formula_of_parts("sum", parts), common_range(parts), common_domain(parts))

    __radd__ = __add__

    def __sub__(self, other: Matrix) -> "Operator":
        return self + -as_operator(other)

    def __rsub__(self, other: Matrix) -> "Operator":
        return -self + other

    def __getitem__(self, index: Any) -> "Operator":
        if not isinstance(index, tuple):
            index = (index, slice(None))
        if len(index) != 2 or all(np.ndim(lines) > 0 for lines in index):
            raise IndexError("An operator takes A[rows], A[:, columns], or one after the other")
        result = self
        if (rows := listed(index[0], self.range)) is not None:
            result = Operator(formula("selection", result._handle, lib.BACKRAY_ROWS, rows), None, result.domain)
        if (columns := listed(index[1], self.domain)) is not None:
            result = Operator(formula("selection", result._handle, lib.BACKRAY_COLUMNS, columns), result.range)
        return result

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> tuple[object, ...]:
        raise TypeError("Of Backray's operators only a projector can be pickled. Pickle the parts of this one")

    def __repr__(self) -> str:
        return f"<backray.Operator from {self.domain.shape} to {self.range.shape}>"


def as_operator(A: Matrix) -> Operator:
    """The operator of an array, a sparse matrix, or anything with `shape`, `matvec` and `rmatvec`.

    A solver does this by itself in each call. Here a matrix is copied once, and its set-up is kept between calls.
    """
    return operand("A", A, may_borrow=False)


def vstack(parts: Iterable[Matrix]) -> Operator:
    """Matrices and operators below each other."""
    operators = operators_of(parts)
    return Operator(formula_of_parts("stack", operators, lib.BACKRAY_ROWS), None, common_domain(operators))


def hstack(parts: Iterable[Matrix]) -> Operator:
    """Matrices and operators side by side."""
    operators = operators_of(parts)
    return Operator(formula_of_parts("stack", operators, lib.BACKRAY_COLUMNS), common_range(operators))


def operators_of(parts: Iterable[Matrix]) -> list[Operator]:
    if not np.iterable(parts):
        raise ArgumentError("parts: must be a list of matrices and operators")
    return [operand("parts", part, may_borrow=False) for part in parts]


def operand(name: str, A: object, may_borrow: bool = True, may_lack_transpose: bool = False) -> Operator:
    """What borrows must not outlive the call, after which the caller may change the matrix."""
    return A if isinstance(A, Operator) else Operator(of_matrix(name, A, may_borrow, may_lack_transpose))


def data_of(A: Operator, name: str, values: object) -> Vectors:
    """One data vector. For a plain matrix any shape will do, since flat data has NumPy's own order."""
    array = numbers(name, values)
    if not (A.range.is_shaped or A.domain.is_shaped) and array.size == A.range.size:
        return Vectors(contiguous(array), Form(False))
    return A.range._read_one(name, array)


def geometry_of(g: Geometry | Operator) -> Geometry:
    found = g.geometry if isinstance(g, Operator) else g
    if not isinstance(found, Geometry):
        raise ArgumentError("g: must be a geometry from backray.geometry, or a projector")
    return found


def is_operator(A: object) -> bool:
    return is_sparse(A) or hasattr(A, "matvec")


def formula(name: str, *arguments: object) -> Handle:
    parts = [argument for argument in arguments if isinstance(argument, Handle)]
    return make("operator", f"operator_{name}", *arguments, kept=parts)


def formula_of_parts(name: str, parts: Sequence[Operator], *before: object) -> Handle:
    handles = [part._handle for part in parts]
    pointers = ffi.new("const backray_operator *[]", [handle.pointer for handle in handles])
    return make("operator", f"operator_{name}", *before, pointers, len(handles), kept=handles)


def common(layouts: Iterable[Layout]) -> Layout | None:
    shaped = {layout for layout in layouts if layout.is_shaped}
    return shaped.pop() if len(shaped) == 1 else None


def common_range(parts: Sequence[Operator]) -> Layout | None:
    return common(part.range for part in parts)


def common_domain(parts: Sequence[Operator]) -> Layout | None:
    return common(part.domain for part in parts)


def listed(index: Any, layout: Layout) -> Array | None:
    """The lines that NumPy's index picks, or None for all of them. A mask may be shaped."""
    if isinstance(index, slice) and index == slice(None):
        return None
    if np.ndim(index) > 1 and np.asarray(index).dtype == bool:
        index = layout._read_one("the mask", index).end_to_end != 0
    return counts("the index", np.arange(layout.size)[index])

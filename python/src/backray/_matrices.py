"""The library's operators of the caller's matrices and functions, and its matrices on their way back."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ._callbacks import BACK, FORWARD, Function, Functions
from ._calls import Handle, ask, call, in_precision_of, make, start_of
from ._errors import ArgumentError
from ._library import ffi, lib
from ._values import Array, contiguous, count, numbers, precision


@dataclass(frozen=True)
class Columns:
    """A sparse matrix, compressed by columns."""

    starts: Array
    rows: Array
    values: Array


def is_sparse(A: object) -> bool:
    return hasattr(A, "tocsr")


def shape_of(name: str, A: object) -> tuple[int, int]:
    shape: Any = getattr(A, "shape", ())
    if len(shape) != 2:
        raise ArgumentError(f"{name}: must have the shape (m, n), but has {shape or 'none'}")
    return count(f"{name}.shape", shape[0]), count(f"{name}.shape", shape[1])


def storage(may_borrow: bool) -> Any:
    return lib.BACKRAY_BORROW if may_borrow else lib.BACKRAY_COPY


def of_dense(name: str, A: object, may_borrow: bool) -> Handle:
    array = numbers(name, A)
    m, n = shape_of(name, array)
    if array.flags.c_contiguous and not array.flags.f_contiguous:
        # Its rows are the columns of its transpose, so they need not move.
        transpose = of_dense(name, array.T, may_borrow)
        return make("operator", "operator_transposed", transpose, kept=transpose)
    values = contiguous(array.T, np.float64)
    return make("operator", "operator_dense", m, n, values, storage(may_borrow), kept=values if may_borrow else None)


def of_sparse(name: str, A: Any, may_borrow: bool) -> Handle:
    m, n = shape_of(name, A)
    matrix = A if A.format in ("csr", "csc") else A.tocsr()
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    layout = lib.BACKRAY_BY_ROWS if matrix.format == "csr" else lib.BACKRAY_BY_COLUMNS
    starts = contiguous(matrix.indptr, np.int64)
    indices = contiguous(matrix.indices[: matrix.nnz], np.int64)
    values = contiguous(numbers(name, matrix.data)[: matrix.nnz], np.float64)
    if indices.size != values.size:
        raise ArgumentError(f"{name}: has {indices.size} indices for {values.size} entries")
    arguments = (m, n, layout, starts, start_of(indices), values, storage(may_borrow))
    return make("operator", "operator_sparse", *arguments, kept=values if may_borrow else None)


def of_functions(shape: tuple[int, int], functions: Functions, dtype: np.dtype[Any]) -> Handle:
    scalar = precision(dtype)
    back = BACK[scalar] if functions.back else ffi.NULL
    user = ffi.new_handle(functions)
    function = in_precision_of(np.empty(0, scalar), "operator_functions")
    return make("operator", function, *shape, FORWARD[scalar], back, user, lib.BACKRAY_PAIRING_UNKNOWN, kept=user)


def of_products(name: str, A: Any, may_lack_transpose: bool) -> Handle:
    """Of an object with matvec and rmatvec."""
    m, n = shape_of(name, A)
    dtype = np.dtype(getattr(A, "dtype", None))
    if dtype.kind == "c":
        raise ArgumentError(f"{name}: must be real, but is {dtype}")

    def product(method: str, length: int) -> Function:
        def apply(vector: Array) -> Array:
            result = numbers(f"{name}.{method}", getattr(A, method)(vector))
            if result.size != length:
                raise ArgumentError(f"{name}.{method}: returned {result.size} numbers, but must return {length}")
            return result.reshape(-1)

        return apply

    has_back = hasattr(A, "rmatvec")
    if has_back and may_lack_transpose:
        # Every LinearOperator has the method, whether or not it was given the function.
        try:
            A.rmatvec(np.zeros(m, precision(dtype)))
        except NotImplementedError:
            has_back = False
    if not has_back and not may_lack_transpose:
        raise ArgumentError(f"{name}: has no rmatvec. Give its back product with backray.pair")
    return of_functions((m, n), Functions(product("matvec", m), product("rmatvec", n) if has_back else None), dtype)


def of_matrix(name: str, A: object, may_borrow: bool, may_lack_transpose: bool) -> Handle:
    if is_sparse(A):
        return of_sparse(name, A, may_borrow)
    if hasattr(A, "matvec"):
        return of_products(name, A, may_lack_transpose)
    if callable(A):
        raise ArgumentError(f"{name}: is a function. Give it with its back product to backray.pair")
    return of_dense(name, A, may_borrow)


def columns_of(A: Handle, n: int) -> Columns:
    stored = make("operator", "operator_store", A, lib.BACKRAY_FORWARD)
    (entries,) = ask("sparse_entries", stored, outputs=("size_t",))
    columns = Columns(np.empty(n + 1, np.int64), np.empty(entries, np.int64), np.empty(entries))
    call("sparse_columns", stored, columns.starts, start_of(columns.rows), columns.values)
    return columns

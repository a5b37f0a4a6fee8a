"""The library that is loaded."""

from ._calls import call, string
from ._library import lib
from ._values import count


def version() -> str:
    """The library's version, as 'major.minor.patch'."""
    return string(lib.backray_version())


def simd() -> str:
    """The instructions that new projectors use: 'avx512', 'avx2', 'neon' or 'portable'."""
    return string(lib.backray_simd())


def threads(threads: int | None = None) -> int:
    """Read or set the number of threads. By default it is BACKRAY_NUM_THREADS, OMP_NUM_THREADS, or the cores."""
    if threads is not None:
        call("set_threads", count("threads", threads))
    return int(lib.backray_threads())

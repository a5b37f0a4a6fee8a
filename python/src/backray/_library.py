"""The shared library, with the declarations of its own header."""

import ctypes
import re
import sys
from pathlib import Path
from typing import Any

from cffi import FFI

FOLDER = Path(__file__).parent
FILE = FOLDER / {"win32": "backray.dll", "darwin": "libbackray.dylib"}.get(sys.platform, "libbackray.so")


def declarations() -> str:
    """Of the preprocessor's lines, cffi takes only the definitions of numbers."""
    header = (FOLDER / "backray.h").read_text(encoding="utf-8")
    header = re.sub(r"#ifdef __cplusplus.*?#endif", "", header, flags=re.DOTALL)
    return re.sub(r"^#(?!define \w+ \d).*", "", header, flags=re.MULTILINE)


if not FILE.is_file():
    raise ImportError(f"{FILE} is missing. Install the package with pip, which builds it.", name=__package__)
ffi: Any = FFI()
ffi.cdef(declarations())
lib: Any = ffi.dlopen(str(FILE))
# cffi unloads a library at exit, from under the threads of its pool. ctypes never lets go of one.
ctypes.CDLL(str(FILE))

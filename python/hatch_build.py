"""Puts the library and its header into the wheel. Cargo builds it, unless BACKRAY_BUILT names its folder."""

import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags

NAMES = ("libbackray.so", "libbackray.dylib", "backray.dll")


def library(crate: Path) -> Path:
    built = os.environ.get("BACKRAY_BUILT")
    files = Path(built).iterdir() if built else build(crate)
    found = [file for file in files if file.name in NAMES]
    if not found:
        raise RuntimeError(f"There is no shared library in {built or 'what cargo has built'}.")
    return found[0]


def build(crate: Path) -> list[Path]:
    cargo = shutil.which("cargo")
    if cargo is None:
        raise RuntimeError("Building Backray needs Rust, and cargo is not on the PATH. Install it, or use a wheel.")
    command = [cargo, "build", "--release", "--locked", "--message-format=json-render-diagnostics"]
    messages = [json.loads(line) for line in subprocess.check_output(command, cwd=crate).splitlines()]
    return [Path(name) for message in messages for name in message.get("filenames", [])]


def this_platform() -> str:
    """Without a promise about other Linux systems, which only auditwheel can make."""
    return next(tag for tag in platform_tags() if not tag.startswith(("manylinux", "musllinux")))


class LibraryHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        project = Path(self.root)
        # A source distribution holds the crate, and a checkout is the crate.
        crate = project / "crate" if (project / "crate").is_dir() else project.parent
        for file in (library(crate), crate / "include" / "backray.h"):
            if version == "editable":
                copy = project / "src" / "backray" / file.name
                # A process that has the old library loaded would crash if it were written over.
                copy.unlink(missing_ok=True)
                shutil.copy(file, copy)
            else:
                build_data["force_include"][str(file)] = f"backray/{file.name}"
        build_data["extra_metadata"][str(crate / "LICENSE")] = "LICENSE"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{this_platform()}"

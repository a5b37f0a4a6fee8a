"""The memory, speed and traffic of the MPI example."""

import os
import re
import subprocess
import tempfile
from pathlib import Path

from timing import marked, random, row, table

ROOT = Path(__file__).resolve().parents[1]


def compare(built: str) -> None:
    program = ROOT / "build" / "mpi" / "reconstruct_mpi"
    subprocess.run(["scripts/build-mpi", built, program.parent, "release"], cwd=ROOT, check=True)
    with tempfile.TemporaryDirectory() as folder:
        random(256 * 256 * 180).tofile(Path(folder) / "b")

        def run(ranks: int, threads: int) -> list[float]:
            command = [ROOT / "scripts" / "mpirun", ranks, program, "b", "x", "sart", 2, 256, 180, 256, 2.25, 512, 768]
            environment = os.environ | {"BACKRAY_NUM_THREADS": str(threads)}
            said = subprocess.check_output(list(map(str, command)), cwd=folder, env=environment, text=True)
            return [float(figure) for figure in re.findall(r"[\d.]+", said)]

        turns = [(run(1, 2), run(2, 1)) for _ in range(3)]
        one, two = (min(runs) for runs in zip(*turns))
        four = run(4, 1)
    table("MPI: two `sart` iterations at 256³, 180 views of 256², f32", "figure", "measured", "goal")
    row("speed of 2 ranks of one thread over one process with 2", marked(one[0] / two[0], 0.8), "0.8")
    row(
        f"peak memory of one of 4 ranks over that of one process ({one[1]:.0f} MB)",
        marked(four[1] / one[1], 0.4, True),
        "≤ 0.4",
    )
    row("the most that a rank sends in an iteration, of 2 and of 4", f"{two[2]} MB, {four[2]} MB", "")

"""Ctrl-C stops long calls, and leaves Octave usable. Prints each call with its delay, for `make bench` to judge."""

import os
import select
import signal
import subprocess
import time
from pathlib import Path

SET_UP = """
g = backray.geometry('parallel', 'grid', [512 512], 'angles', 0:0.5:179.5, 'bins', 724);
P = backray.projector(g, 'back', 'pixel'); y = ones(size(P, 1), 1); [A, b] = paralleltomo(48);
c = backray.geometry('cone', 'grid', [200 200 200], 'angles', 0:359, 'bins', [300 300], 'pitch', 1.5, ...
                     'source_origin', 400, 'source_detector', 600);
C = backray.projector(c, 'model', 'line'); v = ones(200^3, 1, 'single');
"""
LONG_CALLS = [
    "sart(P, y, 1e9)",
    "kaczmarz(A, b, 1e9)",
    "columnaction(P, y, 1e9)",
    "backray.twin(P, y, 1e9)",
    "backray.leftmost_eig(P)",
    "C * v",
    "sart(@(x, flag) afun_matrix(x, flag, A), b, 1e9)",
]

# Seconds of Octave's processor time, which a busy machine does not stretch. Each call needs several times
# PATIENCE to finish, so one that heeds Ctrl-C only at its end fails too.
HEAD_START = 0.5
PATIENCE = 10
# Seconds on the clock, for an Octave that hangs without working.
DEADLINE = 600


class Octave:
    """An interactive session on two threads."""

    def __init__(self) -> None:
        folder = Path(__file__).resolve().parents[2] / "matlab"
        flags = ["--no-init-file", "--no-history", "--quiet", "--interactive", "--no-line-editing"]
        self.process = subprocess.Popen(
            ["octave-cli", *flags, "--path", folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            bufsize=0,
            env=os.environ | {"BACKRAY_NUM_THREADS": "2"},
        )
        self.said = ""

    def send(self, code: str) -> None:
        assert self.process.stdin
        self.said = ""
        self.process.stdin.write(f"{code}\n".encode())

    def processor_seconds(self) -> float:
        after_name = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        user, system = after_name[11:13]
        return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")

    def work(self, seconds: float, until: str | None = None) -> bool:
        """Lets Octave work for `seconds` of processor time at most. Returns whether it printed `until`."""
        assert self.process.stdout
        enough = self.processor_seconds() + seconds
        deadline = time.monotonic() + DEADLINE
        while self.processor_seconds() < enough:
            assert time.monotonic() < deadline, f"Octave hangs: {self.said}"
            readable, _, _ = select.select([self.process.stdout], [], [], 0.02)
            if readable:
                output = self.process.stdout.read(4096)
                assert output, f"Octave ended: {self.said}"
                self.said += output.decode()
            assert "error" not in self.said and "finished" not in self.said, self.said
            if until and until in self.said:
                return True
        return False


def seconds_to_stop(octave: Octave, call: str) -> float:
    octave.send(f"disp('started'); fflush(stdout); {call}; disp('finished')")
    assert octave.work(PATIENCE, until="started"), f"{call} does not start"
    octave.work(HEAD_START)
    pressed = time.monotonic()
    octave.process.send_signal(signal.SIGINT)
    octave.send("disp(['usable ', num2str(numel(sart(eye(3), [1; 2; 3], 1)))]); fflush(stdout);")
    assert octave.work(PATIENCE, until="usable 3"), f"{call} does not stop"
    return time.monotonic() - pressed


def main() -> None:
    octave = Octave()
    try:
        octave.send(SET_UP)
        for call in LONG_CALLS:
            print(f"{call}\t{seconds_to_stop(octave, call):.3f}")
    finally:
        octave.process.kill()


if __name__ == "__main__":
    main()

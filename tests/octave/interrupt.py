"""Ctrl-C stops long calls within half a second, and leaves Octave usable."""

import signal
import subprocess
import threading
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


def main():
    folder = Path(__file__).resolve().parents[2] / "matlab"
    command = ["octave-cli", "--no-init-file", "--no-history", "--quiet", "--interactive", "--no-line-editing"]
    octave = subprocess.Popen(
        [*command, "--path", folder], stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    watchdog = threading.Timer(120, octave.kill)
    watchdog.start()

    def send(code):
        octave.stdin.write(code + "\n")
        octave.stdin.flush()

    def wait_for(word):
        for line in octave.stdout:
            assert "error" not in line and "finished" not in line, line
            if word in line:
                return
        raise AssertionError(f"Octave ended before it printed {word}")

    try:
        send(SET_UP)
        for call in LONG_CALLS:
            send(f"disp('started'); fflush(stdout); {call}; disp('finished')")
            wait_for("started")
            time.sleep(0.5)
            pressed = time.monotonic()
            octave.send_signal(signal.SIGINT)
            send("disp(['usable ', num2str(numel(sart(eye(3), [1; 2; 3], 1)))]); fflush(stdout);")
            wait_for("usable 3")
            delay = time.monotonic() - pressed
            print(f"{call}: {delay:.3f} s")
            assert delay < 0.5
    finally:
        watchdog.cancel()
        octave.kill()


if __name__ == "__main__":
    main()

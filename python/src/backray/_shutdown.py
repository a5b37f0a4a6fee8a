"""Getting daemon threads out of the library before the interpreter ends.

From then on Python kills a thread that asks for the GIL. With Rust's frames on its stack, that aborts the process.
"""

import atexit
import threading
import time

# Far longer than the library takes to cancel a call. A thread that needs more is stuck in the caller's own function.
PATIENCE = 2.0

has_begun = threading.Event()
# A thread is listed once for each call that it has in progress.
calling: list[threading.Thread] = []


def leave_if_begun() -> None:
    if has_begun.is_set() and threading.current_thread().daemon:
        raise SystemExit


@atexit.register
def wait_for_calls() -> None:
    has_begun.set()
    deadline = time.monotonic() + PATIENCE
    while any(thread.daemon and thread.is_alive() for thread in calling.copy()) and time.monotonic() < deadline:
        time.sleep(0.005)

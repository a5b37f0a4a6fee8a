"""Living in a Python process: threads, signals, exceptions, warnings and exits."""

import os
import pickle
import signal
import threading
import traceback
import warnings
from concurrent.futures import ThreadPoolExecutor

import backray
import numpy as np
import pytest
from support import assert_close, in_new_python

ENDLESS = 10**7
SCAN = """
        import backray, numpy as np, threading
        A = backray.projector(backray.geometry("parallel", grid=(64, 64), angles=range(180), bins=92))
        b = A @ backray.shepp_logan(A)
"""


class Mine(Exception):
    pass


@pytest.mark.parametrize("raised", [Mine("lost"), KeyboardInterrupt(), SystemExit(3)], ids=repr)
def test_an_exception_in_any_function_arrives_as_itself(A, b, raised):
    def fail(*_):
        raise raised

    nested = backray.pair(lambda x: backray.sart(A, b, 1, callback=fail), A.T)
    for call in [
        lambda: backray.sart(A, b, 3, callback=fail),
        lambda: backray.sart(A, b, 3, progress=fail),
        lambda: backray.kaczmarz(A, b, 3, relaxpar=fail),
        lambda: backray.ba_gmres(backray.pair(A, fail), b, 3),
        lambda: backray.diagnose(backray.pair(fail, A.T, dtype=np.float32)),
        lambda: backray.ba_gmres(nested, b, 3),
    ]:
        with pytest.raises(type(raised)) as caught:
            call()
        assert caught.value is raised and traceback.extract_tb(caught.tb)[-1].name == "fail"
        raised.__traceback__ = None
        assert backray.sart(A, b, 3).info.finaliter == 3


def test_a_function_may_catch_the_error_of_its_own_call(A, b):
    def callback(k, x):
        with pytest.raises(ZeroDivisionError):
            backray.sart(A, b, 1, callback=lambda *_: 1 / 0)

    assert backray.sart(A, b, 3, callback=callback).info.finaliter == 3


@pytest.fixture
def heeding_ctrl_c():
    """A shell starts its background jobs with that signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("has_functions", [False, True])
def test_ctrl_c_from_a_thread_that_needs_the_gil(A, b, has_functions, heeding_ctrl_c):
    operator = backray.pair(A.matvec, A.rmatvec, A.shape) if has_functions else A
    # Each delay meets the run at another place.
    for delay in np.linspace(0.03, 0.06, 10):
        timer = threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT))
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            backray.landweber(operator, b, ENDLESS)
        timer.join()


def test_a_signals_own_handler_runs_and_decides(A, b):
    calls = []

    def handler(*_):
        calls.append(1)
        if len(calls) == 3:
            raise Mine

    before = signal.signal(signal.SIGALRM, handler)
    try:
        with pytest.raises(Mine):
            signal.setitimer(signal.ITIMER_REAL, 0.03, 0.03)
            backray.landweber(A, b, ENDLESS)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


def test_python_runs_while_another_thread_is_in_the_library():
    said = in_new_python(f"""{SCAN}
        import time
        run = threading.Thread(target=backray.landweber, args=(A, b, {ENDLESS}), daemon=True)
        run.start()
        for _ in range(20):
            time.sleep(0.01)
        print(run.is_alive())
    """)
    assert said == "True\n"


def test_leaving_while_a_daemon_thread_is_in_a_callback():
    for _ in range(3):
        in_new_python(f"""{SCAN}
        started = threading.Event()
        options = dict(callback=lambda *_: started.set())
        threading.Thread(target=backray.landweber, args=(A, b, {ENDLESS}), kwargs=options, daemon=True).start()
        started.wait()
        """)


def test_threads_share_an_operator_and_keep_their_own_errors(A, b):
    def run(scale):
        def callback(k, x):
            if scale % 2 and k == 20:
                raise Mine(scale)

        try:
            return backray.sart(A, scale * b, 30, callback=callback).x
        except Mine as error:
            return error.args[0]

    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(run, range(1, 17)))
    assert results[::2] == list(range(1, 17, 2))
    assert_close(results[1::2], np.multiply.outer(range(2, 17, 2), backray.sart(A, b, 30).x))


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_other_processes(start):
    said = in_new_python(f"""{SCAN}
        import multiprocessing
        with multiprocessing.get_context("{start}").Pool(1) as pool:
            print(np.array_equal(pool.apply(backray.cgls, (A, b, 3)).x, backray.cgls(A, b, 3).x))
    """)
    assert said == "True\n"


def test_a_warning_is_pythons_and_blames_the_caller(A, b):
    with pytest.warns(UserWarning, match="cgls ignores mu") as caught:
        backray.cgls(A, b, 2, mu=2)
    assert (caught[0].filename, caught[0].message.id) == (__file__, "backray:solver:options")
    assert pickle.loads(pickle.dumps(caught[0].message)).id == "backray:solver:options"
    with warnings.catch_warnings(action="error"), pytest.raises(backray.BackrayWarning, match="radians"):
        backray.geometry("parallel", grid=(4, 4), angles=np.linspace(0, np.pi, 90), bins=6)


def test_each_kind_of_error(A, b, tmp_path):
    with pytest.raises(backray.ArgumentError, match="is not an option") as caught:
        backray.cgls(A, b, 2, dampp=1)
    assert pickle.loads(pickle.dumps(caught.value)).argument == "dampp"
    with pytest.raises(MemoryError, match="GB"):
        backray.shepp_logan(backray.geometry("parallel3d", grid=(10**5,) * 3, angles=[0], bins=(1, 1)))
    with pytest.raises(OSError, match="nothing.tif"):
        backray.read_images(tmp_path / "nothing.tif")
    with pytest.raises(ArithmeticError):
        backray.leftmost_eig(1e200 * A)


def test_it_needs_only_numpy_and_cffi():
    said = in_new_python("""
        import sys, numpy.random
        before = set(sys.modules)
        import backray
        backray.selftest()
        print(*{name.split(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)
    """)
    assert {name for name in said.splitlines()[-1].split() if name[0] != "_"} <= {
        "backray",
        "numpy",
        "cffi",
        "pycparser",
    }


def test_threads_can_be_set():
    before = backray.threads()
    assert (backray.threads(3), backray.threads(before)) == (3, before)

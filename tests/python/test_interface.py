"""Nothing of the C interface is missing. The library itself says which methods and options it has."""

import inspect
import re
import typing
from pathlib import Path

import backray
import numpy as np
import pytest
from backray import _keywords, _options, _result
from support import ROOT

G = backray.geometry("parallel", grid=(4, 4), angles=[0, 90], bins=4)
A = backray.projector(G)
B = np.ones((2, 4))
X = np.ones((4, 4))
G3 = backray.geometry("parallel3d", grid=(4, 4, 1), angles=[0, 90], bins=(4, 1))
SCAN = backray.Scan(np.ones((2, 1, 4)), G3)
# Some options are read only beside others.
CALLS = [
    (backray.geometry, ("parallel",), {}),
    (backray.projector, (G,), {"tol": 1e-3}),
    (backray.solve, ("sart", A, B, 1), {"version": 1}),
    (backray.leftmost_eig, (A,), {}),
    (backray.diagnose, (A,), {}),
    (A.norm, (), {}),
    (backray.fixed_point, (A, B), {}),
    (backray.perturbation_bound, ("tikhonov", A, B), {}),
    (backray.regularization_bound, (A, 1, 1), {}),
    (backray.noise_bound, ("general", A, B, 1), {}),
    (backray.split_error, ("sart", A, B, B, X, 1), {}),
    (backray.train_relaxpar, (A, B, X, "sart", 1), {}),
    (backray.train_dpme, (A, B, X, "sart", "DP", 1, 1, 1), {}),
    (backray.purge_rows, (A, B), {}),
    (backray.shepp_logan, (G,), {}),
    (backray.phantomgallery, ("grains", 4), {}),
    (backray.add_noise, (B, 1), {}),
    (backray.dense_problem, (), {}),
    (backray.normalize, (B, 1), {}),
    (backray.remove_stripes, (B,), {}),
    (backray.find_offset, (G, B), {}),
    (backray.calibrate, (G, B), {}),
    (backray.fbp, (A, B), {}),
    (backray.fbp, (A, B), {"views": 2}),
    (backray.read_images, ("path",), {}),
    (backray.read_scan, ("path",), {}),
    (backray.write_volume, ("path", X, G), {}),
    (backray.reconstruct, ("path",), {}),
    (backray.reconstruct, (SCAN,), {"method": "sart"}),
]
# The package makes these from other arguments.
DERIVED = {"white_size", "dark_size", "blocks.indices", "shift.lambda", "known_views"}
# NumPy's generators give a seed instead.
DERIVED |= {"draw"}
# The solver of these is an argument, as is its x_true; and a callback has no prefix in C.
ELSEWHERE = {"train_relaxpar": {"x_true"}, "train_dpme": {"x_true"}, "reconstruct": {"callback"}}


def names_in(declared):
    if typing.is_typeddict(declared):
        return set().union(*(with_inner_names(*entry) for entry in declared.__annotations__.items()))
    return set().union(*map(names_in, typing.get_args(declared)))


def with_inner_names(name, declared):
    return {name} | {f"{name}.{inner}" for inner in names_in(declared)}


def keywords_of(function):
    names = set()
    for name, parameter in inspect.signature(function).parameters.items():
        is_open = parameter.kind is parameter.VAR_KEYWORD
        names |= names_in(parameter.annotation) if is_open else with_inner_names(name, parameter.annotation)
    return names


@pytest.mark.parametrize("function, arguments, options", CALLS, ids=lambda value: getattr(value, "__name__", ""))
def test_every_option_is_a_typed_keyword(function, arguments, options, monkeypatch):
    passed = set()
    dotted = _options.dotted

    def with_a_question(settings, prefix=""):
        entries = list(dotted(settings, prefix))
        passed.update(name for name, _ in entries)
        return entries if prefix else [*entries, ("?", 1)]

    monkeypatch.setattr(_options, "dotted", with_a_question)
    with pytest.raises(backray.ArgumentError, match=r"^\?: the options are:") as caught:
        function(*arguments, **options)
    known = set(str(caught.value).split(":")[-1].split())
    derived = DERIVED | {f"options.{name}" for name in DERIVED} | ELSEWHERE.get(function.__name__, set())
    assert known - keywords_of(function) - passed - derived == set()
    if function is backray.solve:
        assert names_in(_keywords.SolverOptions) - known == {"verbose", "eig", "stoprule"}


def offered(call):
    with pytest.raises(backray.ArgumentError, match="use one of") as caught:
        call("nonesuch")
    return re.findall(r"'(\w+)'", str(caught.value))[1:]


def test_every_method_and_test_problem_is_a_function():
    methods = offered(lambda name: backray.solve(name, A, B, 1))
    problems = offered(lambda name: _result.compute("test_problem_describe", name.encode(), options={}))
    assert len(methods) >= 23 and len(problems) >= 6
    for name in methods + problems:
        assert getattr(backray, name).__name__ == name and name in backray.__all__


def test_every_kind_and_model_is_in_its_type():
    assert set(offered(backray.geometry)) == set(typing.get_args(backray.Kind))
    assert set(offered(lambda name: backray.projector(G, name))) == set(typing.get_args(backray.Model))


def test_every_function_of_the_header_is_used():
    functions = set(re.findall(r"\bbackray_(\w+?)(?:_f32)?\((?!\*)", (ROOT / "include" / "backray.h").read_text()))
    source = "".join(file.read_text() for file in Path(backray.__file__).parent.glob("*.py"))
    words = set(re.findall(r'(?:"|backray_)(\w+)', source))
    words |= {f"operator_{word}" for word in words} | {f"{word}_free" for word in words}
    # Each of these has a more general sibling, which is used.
    spare = {"last_error_argument", "options_set_estimate", "options_set_number", "result_number"}
    # The package holds a scan's geometry and its arrays in objects of its own.
    spare |= {"geometry_from_result", "normalize_scan"}
    assert functions - words == spare


def test_every_name_of_octaves_package_is_here_and_in_the_manual():
    assert {file.stem for file in (ROOT / "matlab" / "+backray").glob("*.m")} <= set(backray.__all__)
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    for name in backray.__all__:
        if inspect.isfunction(function := getattr(backray, name)):
            assert function.__doc__ and re.search(rf"`(backray\.)?{name}\b", manual), name

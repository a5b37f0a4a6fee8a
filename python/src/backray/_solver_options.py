"""A solver's keywords as the library takes them."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ._callbacks import Functions
from ._errors import ArgumentError
from ._estimate import Estimate, as_options
from ._info import Info
from ._keywords import Progress
from ._layout import Layout
from ._operator import Operator, data_of, is_operator, operand
from ._options import Callback
from ._values import Array, count, counts, drawn, number, numbers

# Makes the flat vector of the option with this name.
Flatten = Callable[[str, object], Array]


def image_of(A: Operator, name: str, values: object) -> Array:
    return A.domain._read_one(name, values).end_to_end


def with_arrays(keywords: Mapping[str, Any], of_data: Flatten, of_image: Flatten) -> dict[str, Any]:
    """With flat vectors for the options that have an entry for each ray or each pixel."""
    options = {name: value for name, value in keywords.items() if value is not None}
    per_ray = dict.fromkeys(("ray_weights", "w", "M"), of_data)
    per_pixel = dict.fromkeys(("lbound", "ubound", "x_true", "D"), of_image)
    for name, flatten in (per_ray | per_pixel).items():
        if name in options and not is_operator(options[name]) and numbers(name, options[name]).ndim > 1:
            options[name] = flatten(name, options[name])
    for name in ("M", "D"):
        if is_operator(options.get(name)):
            options[name] = operand(name, options[name])._handle
    if isinstance(options.get("stoprule"), str):
        options["stoprule"] = {"type": options["stoprule"]}
    elif isinstance(options.get("stoprule"), Mapping):
        options["stoprule"] = with_arrays(options["stoprule"], of_data, of_image)
    return options


def with_arrays_of(A: Operator, keywords: Mapping[str, Any]) -> dict[str, Any]:
    options = dict(keywords)
    for name, side in zip(("M", "D"), A.shape):
        if options.get(name) is not None and not is_operator(options[name]):
            weight = numbers(name, options[name])
            if weight.shape == (side, side):
                options[name] = operand(name, weight)
            elif weight.ndim == 0:
                options[name] = np.full(side, weight)
    return with_arrays(
        options,
        lambda name, values: data_of(A, name, values).end_to_end,
        lambda name, values: image_of(A, name, values),
    )


def solver_options(
    method: str, A: Operator, keywords: Mapping[str, Any], seen: Callable[[Array], Array] = np.asarray
) -> dict[str, Any]:
    """`seen` makes of an iterate what the callback gets."""
    options = with_choices(method, with_arrays_of(A, keywords), seen)
    if A.range.is_shaped and not A.range.is_image:
        check_res_dims(options.get("stoprule"), A.range)
        if A.geometry is None:
            options["known_views"] = A.range.shape[0]
    if method.lower() == "tv" and A.geometry is None and A.domain.is_image:
        options.setdefault("grid", A.domain.grid)
    return options


def with_choices(method: str, options: dict[str, Any], seen: Callable[[Array], Array]) -> dict[str, Any]:
    """With what does not depend on the operator."""
    if isinstance(options.get("shift"), Info):
        info = options["shift"]
        if info.estimate is None and info.shift is None:
            raise ArgumentError("shift: is the info of a run that had none")
        options["shift"] = info.estimate or info.shift
    if isinstance(options.get("shift"), Estimate):
        options["shift"] = as_options(options["shift"])
    if np.iterable(options.get("blocks")) and not isinstance(options["blocks"], str):
        options["blocks"] = listed_blocks(options["blocks"])
    if "order" in options and not isinstance(options["order"], str):
        options["order"] = counts("order", options["order"])
    if "seed" in options or method.lower() == "randkaczmarz":
        options["seed"] = drawn(options.get("seed"))
    if callable(relaxpar := options.get("relaxpar")):
        options["relaxpar"] = Functions(lambda step: np.array([number("relaxpar", relaxpar(int(step[0])))]))
    if "callback" in options:
        callback = function_of("callback", options["callback"])
        options["callback"] = Callback(lambda k, x: is_true(callback(k, seen(x))))
    watchers = [function_of("progress", options["progress"])] if "progress" in options else []
    if every := count("verbose", options.pop("verbose", 0)):
        watchers.append(lambda now: report(method, every, now))
    if watchers:
        options["progress"] = Functions(lambda state: watch(watchers, state))
    return options


def function_of(name: str, value: object) -> Callable[..., object]:
    if not callable(value):
        raise ArgumentError(f"{name}: must be a function, but is {type(value).__name__}")
    return value


def is_true(answer: object) -> bool:
    """Not whatever is truthy: a callback that plots or writes returns all sorts of things."""
    return isinstance(answer, bool | np.bool_) and bool(answer)


def watch(watchers: list[Callable[..., object]], state: Array) -> Array:
    iteration, limit, resnorm, relaxpar = state.tolist()
    for watcher in watchers:
        watcher(Progress(int(iteration), int(limit), resnorm, relaxpar))
    return np.empty(0)


def report(method: str, every: int, now: Progress) -> None:
    if now.iteration % every == 0 or now.iteration in (1, now.limit):
        print(f"{method}: iteration {now.iteration} of {now.limit}, residual norm {now.resnorm:.4e}", flush=True)


def listed_blocks(blocks: Any) -> dict[str, object]:
    given = [numbers("blocks", block) for block in blocks]
    if not given or any(block.ndim == 0 for block in given):
        raise ArgumentError("blocks: must be their number, or a list of indices for each")
    lists = [counts("blocks", block) for block in given]
    return {"indices": np.concatenate(lists), "sizes": [len(block) for block in lists]}


def check_res_dims(rule: object, data: Layout) -> None:
    """NCP's sizes start with the one that runs fastest, so they are the data's shape backwards."""
    if not isinstance(rule, dict) or str(rule.get("type")).upper() != "NCP":
        return
    sizes = tuple(counts("stoprule.res_dims", rule.setdefault("res_dims", data.shape[::-1])))
    if sizes == data.shape != data.shape[::-1]:
        raise ArgumentError(f"stoprule.res_dims: starts with the bins. Give {data.shape[::-1]}, or leave it out")

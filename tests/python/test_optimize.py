import numpy as np
import pytest

import fluxmap

BOX = {"x": (0, 2), "y": (0, 2, 1.5)}


def fine(v):
    """Under g >= 1, f is least at x = 2/3 and y = 1/3."""
    return {"f": v["x"] ** 2 + 2 * v["y"] ** 2, "g": v["x"] + v["y"]}


def coarse(v):
    return {"f": v["x"] ** 2 + 1.5 * v["y"] ** 2, "g": 1.1 * v["x"] + v["y"]}


def solve(levels, **options):
    return fluxmap.optimize(BOX, levels, minimize="f", subject_to=["g >= 1"], **options)


def counted(function, calls):
    return lambda design: calls.append(design) or function(design)


@pytest.mark.parametrize("functions", [[fine], [fine, coarse]])
def test_functions_reach_the_optimum_and_every_call_is_counted(functions):
    calls = [[] for _ in functions]
    best = solve([counted(*pair) for pair in zip(functions, calls, strict=True)])
    assert best.status == "converged"
    assert best.design == pytest.approx({"x": 2 / 3, "y": 1 / 3}, abs=2e-3)
    assert list(best.evaluations.values()) == [len(made) for made in calls]


def test_a_function_that_raises_has_failed_there():
    def partly(v):
        if v["y"] > 1.2:
            raise ZeroDivisionError("no mesh")
        return fine(v)

    assert solve([partly, coarse]).cost == pytest.approx(2 / 3, rel=1e-4)
    assert solve([partly]).cost == pytest.approx(2 / 3, rel=1e-4)
    for levels in ([lambda v: 1 / 0], [lambda v: 1 / 0, coarse]):
        failed = solve(levels)
        assert (failed.status, "ZeroDivisionError" in failed.reason) == ("failed", True)


def test_ctrl_c_in_a_function_stops_the_run():
    calls = []

    def stopped(v):
        if len(calls) == 4:
            raise KeyboardInterrupt
        return fine(v)

    with pytest.raises(KeyboardInterrupt) as caught:
        solve([counted(stopped, calls)])
    assert (len(calls), caught.value.result.interrupted) == (4, True)
    assert solve([fine]).status == "converged"


def test_lists_and_whole_numbers():
    times = np.arange(4)
    best = fluxmap.optimize(
        {"a": (0, 5), "n": {"min": 1, "max": 6, "integer": True}},
        lambda v: {"y": v["a"] * times + len(range(v["n"]))},
        match={"y": 1.5 * times + 2},
    )
    assert best.design == pytest.approx({"a": 1.5, "n": 2})
    assert best.outputs["y"].shape == (4,)


def test_a_function_guides_a_case_and_a_case_a_function():
    tables = {name: {"min": 0, "max": 2} for name in "yx"}
    model = {"kind": "formula", "outputs": {"f": "x^2 + 2*y^2", "g": "x + y"}}
    goal = {"minimize": "f", "subject_to": ["g >= 1"]}
    case = fluxmap.Case({"variables": tables, "models": {"fine": model}, "goal": goal})
    for best in (solve([case, coarse]), case.run(levels=["fine", coarse])):
        assert best.design == pytest.approx({"x": 2 / 3, "y": 1 / 3}, abs=2e-3)
    # The least of x^2 + 1.5 y^2 on 1.1 x + y = 1.
    assert solve([coarse, case]).cost == pytest.approx(1 / (1.21 + 1 / 1.5), rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "key"),
    [
        ({"variables": {"x": (2, 0)}}, "variables.x"),
        ({"variables": {"x": 1}}, "variables.x"),
        ({"levels": []}, "levels"),
        ({"levels": [3]}, "levels"),
        ({"levels": [lambda v: 1.0]}, "levels[0]"),
        ({"levels": [lambda v: {"f": 1, "x": 7}]}, "levels[0]"),
        ({"minimize": "h"}, "goal.minimize"),
        ({"minimize": None}, "goal"),
        ({"method": "best"}, "solve.method"),
    ],
)
def test_a_bad_argument_is_named(arguments, key):
    with pytest.raises(fluxmap.InputError) as caught:
        fluxmap.optimize(**{"variables": BOX, "levels": [fine], "minimize": "f"} | arguments)
    assert caught.value.key == key

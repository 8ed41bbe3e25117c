import doctest
import re
from pathlib import Path

import pytest

import fluxmap

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        # GetDP's optimum is 80.06 g.
        ("optimise_with_scipy", r"successfully: 80\.[01]\d g"),
        # By Fabry's formula and brute force, 22.50 by 13.17 mm.
        ("own_coarse_model", r"converged: radius 22\.[3-6]\d, half length 13\.[0-3]"),
        ("sweep_and_field", r"error\(force\)(\n.*){5}\nB_r in the coil runs from 0\."),
    ],
)
def test_an_example_finds_its_reference(script, name, expected):
    assert re.search(expected, script((ROOT / f"examples/python/{name}.py").read_text()))


def test_the_code_of_the_manual_runs(script):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/library.md").read_text(), re.DOTALL)
    assert "converged" in script("\n".join(blocks))


def test_the_docstring_holds():
    assert doctest.testmod(fluxmap) == (0, 4)

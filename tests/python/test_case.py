import math
import pickle

import numpy as np
import pytest

import fluxmap

MU0 = 4e-7 * math.pi


def wire(**model):
    """A round wire of 100 A. Outside it B = mu0 I / (2 pi r), and inside B grows with r."""
    region = {"name": "wire", "circle": np.array([0, 0, 2]), "current_density": 100e6 / 4 / math.pi}
    fine = {"kind": "fem", "symmetry": "planar", "depth": 1000, "regions": [region]}
    return fluxmap.Case(
        {
            "length_unit": "mm",
            "variables": {"r": {"min": 3, "max": 9, "start": 4}},
            "parameters": {"factor": 1},
            "models": {"fine": fine | {"outputs": {"B": "factor * By(r, 0)"}} | model},
        }
    )


def outside(radius):
    return MU0 * 100 / (2e-3 * math.pi * radius)


def test_a_dict_gives_the_closed_form_and_its_derivative():
    result = wire().eval({"r": np.float32(5)}, gradient=True)
    assert result.outputs["B"] == pytest.approx(outside(5), rel=1e-3)
    assert 0 < result.errors["B"] < 1e-3 * outside(5)
    assert result.gradient["B"]["r"] == pytest.approx(-outside(5) / 5, rel=2e-2)


def test_values_hold_for_one_call_and_set_for_all():
    case = wire()
    assert case.eval({"factor": "1 + 1"}).outputs["B"] == pytest.approx(2 * outside(4), rel=1e-3)
    assert case.eval().outputs["B"] == pytest.approx(outside(4), rel=1e-3)
    case.set({"factor": 3, "r": 6})
    with pytest.raises(fluxmap.InputError, match="factor"):
        case.set({"r": 8, "facter": 1})
    copy = pickle.loads(pickle.dumps(case))
    assert copy.eval().outputs["B"] == pytest.approx(3 * outside(6), rel=1e-3)


def test_lists_are_arrays():
    case = wire(sweep={"d": {"values": [0, 1, 2]}}, outputs={"B": "By(r + d, 0)"})
    result = case.eval(gradient=True)
    np.testing.assert_allclose(result.outputs["B"], outside(np.array([4, 5, 6])), rtol=1e-3)
    assert result.errors["B"].shape == result.gradient["B"]["r"].shape == (3,)
    assert list(case.sweep({"r": [4]}))[:4] == ["r", "B[1]", "B[2]", "B[3]"]
    assert len(result.fields) == 3


def test_the_field_arrays_hold_the_closed_form():
    result = wire().eval(field=True)
    field = result.field
    inside = field["region"] == 1
    x, y = field.points[inside].T
    exact = outside(2) / 2 * np.column_stack([-y, x])
    np.testing.assert_allclose(field["B"][inside], exact, atol=2e-2 * outside(2))
    a, b, c = field.points[field.cells[inside[field.cells[:, 0]], :3]].transpose(1, 0, 2)
    areas = np.abs(np.linalg.det(np.stack([b - a, c - a], axis=1))) / 2
    assert areas.sum() == pytest.approx(4 * math.pi, rel=3e-2)
    assert "<svg" in result._repr_html_()


def test_a_sweep_keeps_its_order_its_failures_and_its_journal(tmp_path):
    case = wire(outputs={"B": "By(r, 0) / factor"})
    table = case.sweep({"factor": [2, 0], "r": np.array([7, 4.5, 7])}, out=tmp_path)
    np.testing.assert_allclose(table["B"][:3], outside(np.array([7, 4.5, 7])) / 2, rtol=1e-3)
    assert table["B"][3:].isna().all()
    assert table["failure"].str.contains("finite").tolist() == [False] * 3 + [True] * 3
    assert (table["error(B)"][:3] > 0).all()
    assert len((tmp_path / "sweep.csv").read_text().splitlines()) == 7


def test_a_run_is_that_of_the_command_line_whatever_came_before(command_line, tmp_path):
    case = fluxmap.load("epe3b")
    case.eval({"x1": 6, "x4": 4})
    steps = []
    best = case.run(out=tmp_path, method="mm", on_step=steps.append)
    assert best.cost == pytest.approx(80.06, rel=3e-3)
    assert steps == best.history
    assert "<svg" in best._repr_html_()
    resumed = command_line("run", "epe3b", "--method", "mm", "--out", tmp_path)
    assert list(best) == list(resumed)
    assert (resumed["design"], resumed["recalled"] > 0) == (best.design, True)


def test_a_result_without_a_folder_still_has_its_report():
    best = fluxmap.load("epe1").run()
    assert "Final design" in best.report()
    assert pickle.loads(pickle.dumps(best)).design == best.design


def test_bad_input_names_file_line_and_key(tmp_path):
    (tmp_path / "case.toml").write_text('format = 1\n[models.fine]\nkind = "formula"\noutput = 1\n')
    with pytest.raises(fluxmap.InputError, match="outputs") as caught:
        fluxmap.load(tmp_path)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, error.key) == (f"{tmp_path}/case.toml", 4, "models.fine.output")


@pytest.mark.parametrize(
    ("call", "key"),
    [
        (lambda case: case.eval({"R": 1}), "R"),
        (lambda case: case.eval({"r": math.nan}), "r"),
        (lambda case: case.eval({"r": None}), "r"),
        (lambda case: case.eval([4]), "values"),
        (lambda case: case.eval(model="best"), "model"),
        (lambda case: case.sweep({"r": []}), "r"),
        (lambda case: case.sweep({"r": ["4"]}), "r"),
        (lambda case: case.run(max_fine=0), "max_fine"),
        (lambda case: case.run(metod="mm"), "metod"),
        (lambda case: wire(depth=-1).eval(), "models.fine.depth"),
    ],
)
def test_a_bad_argument_is_named(call, key):
    with pytest.raises(fluxmap.InputError) as caught:
        call(wire())
    assert (caught.value.key, caught.value.line) == (key, 0)


def test_text_stays_text():
    title = 'a "b"\n[goal]\\ \x7f <script> \N{GREEK SMALL LETTER MU}'
    models = {"fine": {"kind": "formula", "outputs": {"f": 1}}}
    assert fluxmap.Case({"title": title, "models": models}).title == title


def test_a_circuit_gives_its_waveforms():
    tables = fluxmap.load("asco1").eval().waveforms
    assert all(len(table) > 1 for table in tables.values())
    assert tables

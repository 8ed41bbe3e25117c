"""fluxmap in a process that is not its own."""

import json
import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import fluxmap

RING = f"""
import fluxmap
ring = fluxmap.Case({{
    "length_unit": "mm",
    "materials": {{"magnet": {{"remanence": 1.2}}}},
    "models": {{"fine": {{
        "kind": "fem", "symmetry": "3d", "accuracy": 0.2, "outputs": {{"B": "Bz(0, 0, 0)"}},
        "geometry": "{Path(__file__).parents[1] / "data/ring.step"}",
        "regions": [
            {{"name": "a", "material": "magnet", "magnetization": [0, 0, 1], "inside": [3, 0, 0]}}
        ],
    }}}},
}})
"""


def outputs_of(case):
    return case.eval().outputs


def test_the_process_stays_as_it_was_and_nothing_is_printed(script):
    before = """
import ctypes, locale, os, resource, subprocess
import numpy

blas, omp = ctypes.CDLL("libopenblas.so.0"), ctypes.CDLL("libgomp.so.1")
blas.openblas_set_num_threads(2)

def settings():
    return [
        sorted(subprocess.check_output("env").splitlines()),
        [line for line in open("/proc/self/status") if line.startswith(("SigCgt", "SigIgn"))],
        resource.getrlimit(resource.RLIMIT_STACK),
        locale.setlocale(locale.LC_ALL),
        os.getcwd(),
        blas.openblas_get_num_threads(),
        omp.omp_get_max_threads(),
        omp.omp_get_max_active_levels(),
    ]

before = settings()
"""
    after = """
ring.eval()
fluxmap.load("epe1").run()
fluxmap.load("asco1").eval()
assert settings() == before, (settings(), before)
from mpi4py import MPI
assert MPI.COMM_WORLD.allreduce(2) == 2
"""
    assert script(before + RING + after) == ""


def test_the_users_gmsh_and_ours_do_not_meet(script, command_line):
    start = """
import json, gmsh, fluxmap

def square():
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("Mesh.ElementOrder", 2)
    gmsh.option.setNumber("Mesh.MeshSizeMax", 0.1)
    gmsh.model.add("mine")
    gmsh.model.occ.addRectangle(0, 0, 0, 1, 1)
    gmsh.model.occ.synchronize()

def nodes():
    gmsh.model.mesh.generate(2)
    count = len(gmsh.model.mesh.getNodes()[0])
    gmsh.finalize()
    return count

square()
alone = nodes()
first = fluxmap.load("epe3b").eval().outputs
square()
during = fluxmap.load("epe3b").eval().outputs
"""
    end = """
assert ring.eval().outputs["B"] < 0
assert (gmsh.model.getCurrent(), nodes()) == ("mine", alone)
print(json.dumps([first, during, fluxmap.load("epe3b").eval().outputs]))
"""
    assert json.loads(script(start + RING + end)) == [command_line("eval", "epe3b")["outputs"]] * 3


def test_each_rank_of_mpi4py_solves_for_itself(script):
    end = """
values = MPI.COMM_WORLD.allgather(ring.eval().outputs["B"] if MPI.COMM_WORLD.rank else None)
assert values[1] < 0
"""
    mpirun = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader"]
    script("from mpi4py import MPI" + RING + end, [*mpirun, "-n", "2"])


def test_threads_and_processes_give_what_one_thread_gives():
    cases = [fluxmap.load(name) for name in ("epe3b", "asco1", "epe1")]
    alone = [str(outputs_of(case)) for case in cases]
    with ThreadPoolExecutor(3) as pool:
        names = ("epe3b", "asco1", "epe1")
        assert list(pool.map(lambda name: str(outputs_of(fluxmap.load(name))), names)) == alone
    for method in ("fork", "spawn"):
        with multiprocessing.get_context(method).Pool(2) as pool:
            assert list(map(str, pool.map(outputs_of, cases))) == alone


def test_a_forked_child_leaves_the_parents_ngspice_alone():
    case = fluxmap.load("asco1")
    before = str(outputs_of(case))
    if (child := os.fork()) == 0:
        os._exit(str(outputs_of(case)) != before)
    assert (os.waitpid(child, 0)[1], str(outputs_of(case))) == (0, before)


def waiting_case(folder):
    """Its third and later evaluations wait until a file `go` is there."""
    (folder / "model.sh").write_text(
        """x=$(tr -dc 0-9.e-)
        echo >>calls
        while [ "$(wc -l <calls)" -ge 3 ] && [ ! -e go ]; do touch waits; sleep 0.02; done
        awk "BEGIN { printf \\"{\\\\\\"f\\\\\\": %.17g}\\", ($x - 0.3)^2 + 1 }"
        """
    )
    model = {"kind": "command", "command": ["sh", "model.sh"], "outputs": ["f"], "parallel": False}
    tables = {"variables": {"x": {"min": 0, "max": 1}}, "goal": {"minimize": "f"}}
    return fluxmap.Case(tables | {"models": {"fine": model}}, folder)


def test_ctrl_c_stops_a_run_and_keeps_its_journal(tmp_path):
    # This thread can only send the signal if the run has released the interpreter's lock.
    def press_ctrl_c():
        while not (tmp_path / "waits").exists():
            time.sleep(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    case = waiting_case(tmp_path)
    threading.Thread(target=press_ctrl_c).start()
    with pytest.raises(KeyboardInterrupt):
        case.run(out=tmp_path / "run")
    assert json.loads((tmp_path / "run/result.json").read_text())["interrupted"]
    (tmp_path / "go").touch()
    best = case.run(out=tmp_path / "run")
    assert (best.status, best.recalled) == ("converged", 2)
    assert best.design["x"] == pytest.approx(0.3, abs=1e-3)

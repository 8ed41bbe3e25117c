"""Times a sweep of a motor's rotor angle beside Gmsh and GetDP, at equal accuracy in the torque.

Usage: motor.py PROGRAM FILE.fem INNER OUTER LAST. The FEMM file holds a whole machine in mm, with
current densities in its materials. Its air gap lies between the radii INNER and OUTER, and the
part within that turns from 0 to LAST degrees. The peer reads the file for itself.
"""

import json
import math
import os
import re
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import gmsh
import numpy as np
from scipy.interpolate import PchipInterpolator

MU0 = 4e-7 * math.pi
ANGLES = 90
CHECKED = (7, 30, 52, 81)  # the angles at which the errors are taken
GOAL = 3e-3  # of the largest torque
# These spare Open MPI its daemon and its networks.
QUIET = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self", "OMPI_MCA_ess_singleton_isolated": "1"}


@dataclass
class Machine:
    text: str
    inner: float
    outer: float

    def rows(self, name: str) -> list[list[float]]:
        count, *lines = self.text.split(f"[{name}] =")[1].splitlines()
        return [[float(word) for word in line.split()[:7]] for line in lines[: int(count)]]

    def turns(self, x: float, y: float) -> bool:
        return math.hypot(x, y) < (self.inner + self.outer) / 2

    def place(self, x: float, y: float, degrees: float) -> complex:
        return complex(x, y) * complex(np.exp(1j * math.radians(degrees) * self.turns(x, y)))


def number_in(text: str, key: str) -> float:
    return float(re.findall(rf"[<[]{key}[>\]]\s*=\s*(\S+)", text)[0])


def law_of(material: str, region: int, degrees: float) -> str:
    """GetDP's functions for one region. It interpolates linearly, so it gets many points."""
    angle = math.radians(degrees)
    text = (
        f"js[Region[{region}]] = Vector[0, 0, {1e6 * number_in(material, 'J_re')}];\n"
        f"hc[Region[{region}]] = {number_in(material, 'H_c')} * "
        f"Vector[{math.cos(angle)}, {math.sin(angle)}, 0];\n"
    )
    if number_in(material, "BHPoints") == 0:
        return text + f"nu[Region[{region}]] = {1 / (MU0 * number_in(material, 'Mu_x'))};\n"
    flux, field = np.loadtxt(material.split("<BHPoints>")[1].splitlines()[1:-1]).T
    fill = number_in(material, "LamFill")
    flux = fill * flux + (1 - fill) * MU0 * field
    samples = np.linspace(1e-6, flux[-1], 400)
    fields = PchipInterpolator(flux, field)(samples)
    beyond = flux[-1] * np.geomspace(1.01, 5, 60)
    slope = (field[-1] - field[-2]) / (flux[-1] - flux[-2])
    samples, fields = np.r_[samples, beyond], np.r_[fields, field[-1] + slope * (beyond - flux[-1])]
    table = ", ".join(map(str, np.c_[np.r_[0, samples[1:] ** 2], fields / samples].ravel()))
    return text + (
        f"table{region} = {{{table}}};\n"
        f"nu[Region[{region}]] = InterpolationLinear[SquNorm[$1]]{{List[table{region}]}};\n"
        f"tangent[Region[{region}]] = 2 * SquDyadicProduct[$1] * "
        f"dInterpolationLinear[SquNorm[$1]]{{List[table{region}]}};\n"
    )


def draw(machine: Machine, degrees: float) -> None:
    occ = gmsh.model.occ
    places = [machine.place(x, y, degrees) for x, y, *_ in machine.rows("NumPoints")]
    points = [occ.addPoint(place.real, place.imag, 0) for place in places]
    curves = [
        occ.addLine(*(points[int(end)] for end in row[:2])) for row in machine.rows("NumSegments")
    ]
    for first, last, sweep, *_ in machine.rows("NumArcSegments"):
        start, end = places[int(first)], places[int(last)]
        centre = (start + end) / 2 + 0.5j * (end - start) / math.tan(math.radians(sweep) / 2)
        # Gmsh's arcs turn by less than half a circle.
        middle = centre + (start - centre) * complex(np.exp(0.5j * math.radians(sweep)))
        hub, halfway = (occ.addPoint(place.real, place.imag, 0) for place in (centre, middle))
        curves += [occ.addCircleArc(points[int(tip)], hub, halfway) for tip in (first, last)]
        occ.remove([(0, hub)])
    radius = max(abs(place) for place in places)
    gmsh.option.setNumber("Geometry.ToleranceBoolean", 1e-6 * radius)
    occ.fragment([(2, occ.addDisk(0, 0, 0, radius, radius))], [(1, curve) for curve in curves])
    occ.synchronize()


def surface_at(place: complex) -> int:
    element = gmsh.model.mesh.getElementByCoordinates(place.real, place.imag, 0, 2, True)[0]
    for _, surface in gmsh.model.getEntities(2):
        if element in gmsh.model.mesh.getElements(2, surface)[1][0]:
            return int(surface)
    raise ValueError(f"no surface has the label at {place}")


def write_model(machine: Machine, degrees: float, size: float, folder: Path) -> None:
    """`size` is that of the cells in the gap, in widths of the gap."""
    gmsh.initialize([], False)
    for name, value in [
        ("General.Terminal", 0),
        ("Mesh.MeshSizeExtendFromBoundary", 0),
        ("Mesh.ElementOrder", 2),
        ("Mesh.MshFileVersion", 2.2),
        ("Mesh.ScalingFactor", 1e-3),
    ]:
        gmsh.option.setNumber(name, value)
    draw(machine, degrees)
    middle, width = (machine.inner + machine.outer) / 2, machine.outer - machine.inner
    field = gmsh.model.mesh.field
    formula = f"{size} * ({width} + 0.35 * abs(sqrt(x^2 + y^2) - {middle}))"
    field.setString(field.add("MathEval", 1), "F", formula)
    field.setAsBackgroundMesh(1)
    gmsh.model.mesh.generate(2)
    materials = machine.text.split("<BeginBlock>")[1:]
    laws, steels, labelled = "", [], {}
    for region, (x, y, block, _, _, direction, _) in enumerate(machine.rows("NumBlockLabels"), 1):
        surface = surface_at(machine.place(x, y, degrees))
        labelled[surface] = gmsh.model.addPhysicalGroup(2, [surface], region)
        material = materials[int(block) - 1].split("<EndBlock>")[0]
        laws += law_of(material, region, direction + degrees * machine.turns(x, y))
        steels += [region] if number_in(material, "BHPoints") > 0 else []
    if len(labelled) != region:
        raise ValueError("two labels lie in one area")
    gap = labelled[surface_at(complex(middle))]
    rim = gmsh.model.getBoundary(gmsh.model.getEntities(2), oriented=False)
    gmsh.model.addPhysicalGroup(1, [curve for _, curve in rim], 10000)
    gmsh.write(str(folder / "motor.msh"))
    gmsh.finalize()
    (folder / "machine.pro").write_text(
        f"inner = {1e-3 * machine.inner}; outer = {1e-3 * machine.outer};\n"
        f"depth = {1e-3 * number_in(machine.text, 'Depth')};\n"
        f"Group {{ Domain = Region[{{1:{region}}}]; Steel = Region[{{{str(steels)[1:-1]}}}]; }}\n"
        f"Group {{ Gap = Region[{gap}]; }}\nFunction {{\n{laws}}}\n"
    )


def peer_torque(machine: Machine, size: float, degrees: float) -> float:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_model(machine, degrees, size, folder)
        shutil.copy(Path(__file__).parent / "getdp/motor.pro", folder)
        command = ["getdp", "motor.pro", "-solve", "Solve", "-v", "2"]
        ending = subprocess.run(
            command, cwd=folder, env=os.environ | QUIET, check=True, capture_output=True
        )
        if b"NOT converge" in ending.stdout + ending.stderr:
            return math.nan
        return float((folder / "outputs.txt").read_text().split()[-1])


def peer_sweep(machine: Machine, size: float, angles: Iterable[float]) -> list[float]:
    with ProcessPoolExecutor() as pool:
        return list(pool.map(partial(peer_torque, machine, size), angles))


def keep_torque_alone(case: Path) -> None:
    """The import also asks for forces, which the peer does not give."""
    device, outputs = case.read_text().split("[models.fine.outputs]\n")
    torque = next(line for line in outputs.splitlines() if line.startswith("torque_rotor"))
    case.write_text(f"{device}[models.fine.outputs]\n{torque}\n")


def own_sweep(program: str, case: str, last: float, accuracy: float) -> list[float]:
    command = [program, "sweep", case, "--vary", f"angle=0:{last}:{ANGLES}", "--json"]
    command += ["--set", f"models.fine.accuracy={accuracy}"]
    points = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)["points"]
    return [point["outputs"]["torque_rotor"] for point in points]


def timed(work: Callable[[], object], rounds: int) -> list[list[float]]:
    """The seconds of each round on the clock, and on all processors."""

    def clocks() -> tuple[float, float]:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.perf_counter(), children.ru_utime + children.ru_stime

    seconds: list[list[float]] = [[], []]
    for _ in range(rounds):
        started = clocks()
        work()
        for own, first, last in zip(seconds, started, clocks(), strict=True):
            own.append(last - first)
    return seconds


def main(program: str, file: str, inner: str, outer: str, last: str, rounds: str = "3") -> None:
    machine = Machine(Path(file).read_text(encoding="latin-1"), float(inner), float(outer))
    angles = np.linspace(0, float(last), ANGLES)
    truth = np.array(peer_sweep(machine, 0.25, angles[list(CHECKED)]))

    def error_of(torques: Iterable[float]) -> float:
        return float(max(abs(list(torques) - truth)) / max(abs(truth)))

    for size in 4 * 0.75 ** np.arange(9):
        if (peer_error := error_of(peer_sweep(machine, size, angles[list(CHECKED)]))) <= GOAL:
            break
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [program, "import", file, "--out", folder + "/case"], check=True, capture_output=True
        )
        keep_torque_alone(Path(folder) / "case/case.toml")
        sweep = partial(own_sweep, program, folder + "/case", float(last))
        for accuracy in (0.3, 0.1, 0.03, 0.01, 0.003):
            if (own_error := error_of(np.array(sweep(accuracy))[list(CHECKED)])) <= GOAL:
                break
        ours = timed(partial(sweep, accuracy), 5)
    theirs = timed(partial(peer_sweep, machine, size, angles), int(rounds))
    print(f"fluxmap at accuracy {accuracy} has the error {own_error:.1e}, GetDP {peer_error:.1e}")
    for name, *sides in zip(("on the clock", "processor time"), ours, theirs, strict=True):
        cells = [f"{statistics.median(s):.2f} s ({min(s):.2f} to {max(s):.2f})" for s in sides]
        ratio = statistics.median(sides[1]) / statistics.median(sides[0])
        print(f"| {ANGLES} angles, {name} | {' | '.join(cells)} | {ratio:.1f} times faster |")


if __name__ == "__main__":
    main(*sys.argv[1:])

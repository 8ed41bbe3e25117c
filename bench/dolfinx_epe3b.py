"""epe3b's force with DOLFINx, on a tensor grid of quadrilaterals that is graded to the corners.

`dolfinx_epe3b.py TABLE` finds the quickest setting that meets 1e-3, and prints its timings as JSON.
`dolfinx_epe3b.py TABLE DEGREE LAYERS FAR` solves once, as one process of a script would.
"""

import itertools
import json
import sys
import time
from dataclasses import dataclass
from typing import Any

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from petsc4py import PETSc
from scipy import sparse
from scipy.interpolate import PchipInterpolator

Array = Any
MU0 = 4e-7 * np.pi
REMANENCE = 1.12  # T
CURRENT_DENSITY = -11.43e6  # A/m^2
PUBLISHED = (8.5, 9.784, 11.452, 1.883, 3.86, 3.202, 2.515)  # mm
OTHERS = ((10, 10, 12, 2, 3, 3, 3), (12, 8, 14, 3, 4, 2.5, 2))
ACCURACY = 1e-3
AIR, STEEL, MAGNET, COIL = range(4)


def graded(edges: list[float], corners: list[float], layers: int, far: int) -> Array:
    """The grid lines along one axis in m: the edges, layers beside the corners, and open space."""
    lines = set(edges)
    for low, high in itertools.pairwise(sorted(edges)):
        widths = [width for width in 0.8 / 4 ** np.arange(layers) if width < 0.4 * (high - low)]
        lines.update(low + width for width in widths if low in corners)
        lines.update(high - width for width in widths if high in corners)
    for distance in np.geomspace(2, 250, far):
        lines.add(max(edges) + distance)
        if min(edges) < 0:
            lines.add(min(edges) - distance)
    return 1e-3 * np.array(sorted(lines))


class Forms:
    """The compiled forms of one degree, which serve every design."""

    def __init__(self, degree: int) -> None:
        self.geometry = basix.ufl.element("Lagrange", "quadrilateral", 1, shape=(2,))
        self.element = basix.ufl.element("Lagrange", "quadrilateral", degree)
        # At each quadrature point: H, and the three entries of dH/dB.
        self.law_element = basix.ufl.quadrature_element("quadrilateral", (5,), degree=2 * degree)
        self.points = self.law_element.custom_quadrature()[0]
        self.shapes = self.element.tabulate(1, self.points)
        domain = ufl.Mesh(self.geometry)
        space = ufl.FunctionSpace(domain, self.element)
        self.law = law = ufl.Coefficient(ufl.FunctionSpace(domain, self.law_element))
        radius = ufl.SpatialCoordinate(domain)[0]
        trial, test = ufl.TrialFunction(space), ufl.TestFunction(space)
        change, curl = (ufl.as_vector([-a.dx(1), a.dx(0) + a / radius]) for a in (trial, test))
        dx = ufl.Measure("dx", domain, metadata={"quadrature_degree": 2 * degree})
        slope = ufl.as_matrix([[law[2], law[3]], [law[3], law[4]]])
        forms = {
            "air": ufl.dot(change, curl) / MU0 * radius * dx(AIR),
            "tangent": ufl.dot(slope * change, curl) * radius * dx(STEEL),
            "steel": (law[0] * curl[0] + law[1] * curl[1]) * radius * dx(STEEL),
            "load": REMANENCE / MU0 * curl[1] * radius * dx(MAGNET)
            + CURRENT_DENSITY * test * radius * dx(COIL),
            "force": -2 * np.pi * CURRENT_DENSITY * curl[0] * radius * dx(COIL),
        }
        self.compiled = {name: fem.compile_form(MPI.COMM_SELF, f) for name, f in forms.items()}


class Actuator:
    """One design, meshed."""

    def __init__(self, forms: Forms, layers: int, far: int, design: tuple[float, ...]) -> None:
        height, radius, coil_height, coil_width, base, pole, wall = design
        top, bore = height + pole, radius + coil_width + 1.6
        coil = [radius + 0.8, bore - 0.8, top + 4.25 - coil_height, top + 4.25]
        radial_corners, axial_corners = [radius, bore, bore + wall], [0, height, top]
        radii = graded([0, *coil[:2], *radial_corners], radial_corners, layers, far)
        levels = graded([-base, *coil[2:], *axial_corners], axial_corners, layers, far)
        numbers = np.arange(radii.size * levels.size).reshape(radii.size, levels.size)
        cells = np.dstack([numbers[:-1, :-1], numbers[1:, :-1], numbers[:-1, 1:], numbers[1:, 1:]])
        nodes = np.dstack(np.meshgrid(radii, levels, indexing="ij")).reshape(-1, 2)
        self.mesh = mesh.create_mesh(
            MPI.COMM_SELF, cells.reshape(-1, 4), ufl.Mesh(forms.geometry), nodes
        )
        corners = self.mesh.geometry.x[self.mesh.geometry.dofmaps[0]]
        r, z = 1e3 * corners.mean(axis=1)[:, :2].T

        def within(inner: float, outer: float, low: float, high: float) -> Array:
            return (inner < r) & (r < outer) & (low < z) & (z < high)

        steel = within(0, radius, height, top) | within(0, bore + wall, -base, 0)
        steel |= within(bore, bore + wall, 0, top)
        masks = (~steel, steel, within(0, radius, 0, height), within(*coil))
        self.cells = [np.flatnonzero(mask).astype(np.int32) for mask in masks]
        self.forms = forms
        self.space = fem.functionspace(self.mesh, forms.element)
        self.law = fem.Function(fem.functionspace(self.mesh, forms.law_element))
        self.steel_dofs = self.space.dofmap.list[steel]
        self.steel_points = self.law.function_space.dofmap.list[steel]
        self.sizes = (corners[steel, 3] - corners[steel, 0]).T[:2, :, None]
        self.radii = corners[steel, 0, :1] + self.sizes[0] * forms.points[:, 0]
        r, z = self.space.tabulate_dof_coordinates()[:, :2].T
        held = ~within(1e-9, radii[-1] - 1e-9, levels[0] + 1e-9, levels[-1] - 1e-9)
        self.held = np.flatnonzero(held)

    def form(self, name: str, rank: int, parts: list[int]) -> Any:
        domains = {fem.IntegralType.cell: [(part, self.cells[part]) for part in parts]}
        laws = {self.forms.law: self.law} if parts == [STEEL] else {}
        spaces = [self.space] * rank
        return fem.create_form(self.forms.compiled[name], spaces, self.mesh, domains, laws, {})

    def update_law(self, potential: Array, curve: Any) -> None:
        values, by_r, by_z = (potential[self.steel_dofs] @ shape.T for shape in self.forms.shapes)
        radial, axial = -by_z / self.sizes[1], by_r / self.sizes[0] + values / self.radii
        size = np.hypot(radial, axial) + 1e-9
        secant = curve(size) / size
        extra = (curve(size, 1) - secant) / size**2
        slopes = [secant + extra * radial**2, extra * radial * axial, secant + extra * axial**2]
        law = np.dstack([secant * radial, secant * axial, *slopes])
        self.law.x.array.reshape(-1, 5)[self.steel_points] = law

    def force(self, curve: Any, tolerance: float) -> float:
        """Newton's method with a line search. The air is assembled once."""
        air = fem.assemble_matrix(self.form("air", 2, [AIR])).to_scipy()
        load = fem.assemble_vector(self.form("load", 1, [MAGNET, COIL])).array.copy()
        steel, tangent = self.form("steel", 1, [STEEL]), self.form("tangent", 2, [STEEL])
        penalty = np.zeros_like(load)
        penalty[self.held] = 1e25
        air = air + sparse.diags(penalty)
        steel_matrix = fem.create_matrix(tangent)

        def residual_at(potential: Array) -> Array:
            self.update_law(potential, curve)
            return air @ potential + fem.assemble_vector(steel).array - load

        potential = np.zeros_like(load)
        residual = residual_at(potential)
        solver = None
        for _ in range(50):
            steel_matrix.set_value(0.0)
            fem.assemble_matrix(steel_matrix, tangent)
            jacobian = (air + steel_matrix.to_scipy()).tocsr()
            solver = solver or Cholesky(jacobian)
            step = solver.solve(jacobian, -residual)
            slope, length = residual @ step, 1.0
            while (residual := residual_at(potential + length * step)) @ step > -slope / 2:
                if (length := 0.6 * length) < 1e-3:
                    break
            potential += length * step
            if -slope < tolerance * abs(load @ potential):
                return float(fem.assemble_vector(self.form("force", 1, [COIL])).array @ potential)
        raise RuntimeError("Newton's method has not converged")


class Cholesky:
    """CHOLMOD through PETSc, which analyses the pattern once."""

    def __init__(self, matrix: Any) -> None:
        rows = (matrix.indptr, matrix.indices, matrix.data)
        self.matrix = PETSc.Mat().createAIJ(matrix.shape, csr=rows, comm=MPI.COMM_SELF)
        self.matrix.setOption(PETSc.Mat.Option.NEW_NONZERO_ALLOCATION_ERR, False)
        self.solver = PETSc.KSP().create(MPI.COMM_SELF)
        self.solver.setType("preonly")
        self.solver.pc.setType("cholesky")
        self.solver.pc.setFactorSolverType("cholmod")
        self.solver.setOperators(self.matrix)

    def solve(self, matrix: Any, right_side: Array) -> Array:
        self.matrix.setValuesCSR(matrix.indptr, matrix.indices, matrix.data)
        self.matrix.assemble()
        solution, given = self.matrix.createVecs()
        given.array[:] = right_side
        self.solver.solve(given, solution)
        return solution.array.copy()


@dataclass
class Setting:
    forms: Forms
    degree: int
    layers: int
    far: int

    def force(self, curve: Any, design: tuple[float, ...], tolerance: float = 1e-5) -> float:
        return Actuator(self.forms, self.layers, self.far, design).force(curve, tolerance)

    def seconds(self, curve: Any) -> float:
        started = time.perf_counter()
        self.force(curve, PUBLISHED)
        return time.perf_counter() - started


def find_quickest(curve: Any) -> dict[str, Any]:
    """A setting has to hold at three designs, as it must in an optimisation."""
    finest = Setting(Forms(5), 5, 3, 6)
    truths = {design: finest.force(curve, design, 1e-12) for design in (PUBLISHED, *OTHERS)}
    accurate = []
    for degree in (2, 3, 4):
        forms = Forms(degree)
        for layers, far in itertools.product(range(3), range(3, 6)):
            setting = Setting(forms, degree, layers, far)
            errors = [abs(setting.force(curve, at) / truth - 1) for at, truth in truths.items()]
            if max(errors) <= ACCURACY:
                accurate.append(setting)
    best = min(accurate, key=lambda setting: min(setting.seconds(curve) for _ in range(5)))
    return {
        "setting": [best.degree, best.layers, best.far],
        "seconds": [best.seconds(curve) for _ in range(21)],
        "force": best.force(curve, PUBLISHED),
        "truth": truths[PUBLISHED],
    }


def main(table: str, *setting: str) -> None:
    field, flux_density = np.loadtxt(table, delimiter=",", skiprows=1).T
    curve = PchipInterpolator(
        [*flux_density, flux_density[-1] + 50], [*field, field[-1] + 50 / MU0]
    )
    if setting:
        degree, layers, far = map(int, setting)
        print(Setting(Forms(degree), degree, layers, far).force(curve, PUBLISHED))
    else:
        print(json.dumps(find_quickest(curve)))


if __name__ == "__main__":
    main(*sys.argv[1:])

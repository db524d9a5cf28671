"""Example 4 in FEniCSx: Crank-Nicolson, the true error and the majorant with the averaged flux.

    mpirun -n 2 python fenicsx_example4.py CELLS STEPS

u = S(x)·g(t), so S and its gradient are tabulated once at the Gauss points, and the load is one
vector. MUMPS factorises once. The time leaves out start-up and the compilation of the forms.
"""
import json
import math
import sys
import time
from typing import Any

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem, mesh
from dolfinx.fem import petsc
from mpi4py import MPI
from petsc4py import PETSc

WORLD = MPI.COMM_WORLD
FRIEDRICHS = 1 / (math.pi * math.sqrt(2))
# Three Gauss points in time, and along each axis.
INSTANTS = [(0.5 - math.sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + math.sqrt(0.15), 5 / 18)]
DEGREE = 5
COMPILER = {"cffi_extra_compile_args": ["-O3", "-march=native", "-ffast-math"]}
compiling: list[float] = []


def shape(x: Any, y: Any) -> Any:
    return np.sin(np.pi * x) * np.sin(3 * np.pi * y) + np.sin(3 * np.pi * x) * np.sin(np.pi * y)


def slope(x: Any, y: Any) -> Any:
    low, high = np.pi, 3 * np.pi
    return low * np.cos(low * x) * np.sin(high * y) + high * np.cos(high * x) * np.sin(low * y)


def amplitude(t: float) -> float:
    return t**3 + math.sin(t) + 1


def strength(t: float) -> float:
    """f is S times this."""
    return 3 * t * t + math.cos(t) + 10 * math.pi**2 * amplitude(t)


def compiled(form: Any) -> Any:
    start = time.perf_counter()
    result = fem.form(form, jit_options=COMPILER)
    compiling.append(time.perf_counter() - start)
    return result


def matrix(form: Any, *conditions: Any) -> Any:
    result = petsc.assemble_matrix(compiled(form), bcs=list(conditions))
    result.assemble()
    return result


def vector(form: Any) -> Any:
    result = petsc.assemble_vector(compiled(form))
    result.ghostUpdate(PETSc.InsertMode.ADD, PETSc.ScatterMode.REVERSE)
    return result


def total(form: Any) -> float:
    return float(WORLD.allreduce(fem.assemble_scalar(form)))


def tabulated(square: Any, components: tuple[int, ...], values: Any) -> Any:
    element = basix.ufl.quadrature_element("quadrilateral", components, degree=DEGREE)
    function = fem.Function(fem.functionspace(square, element))
    function.interpolate(values)
    return function


class Run:
    def __init__(self, cells: int, steps: int) -> None:
        self.tau = 1 / steps
        square = mesh.create_unit_square(WORLD, cells, cells, mesh.CellType.quadrilateral)
        scalars = fem.functionspace(square, ("Lagrange", 1))
        vectors = fem.functionspace(square, ("Lagrange", 1, (2,)))
        self.dx = ufl.dx(square, metadata={"quadrature_degree": DEGREE})
        self.shape = tabulated(square, (), lambda x: shape(x[0], x[1]))
        self.slopes = tabulated(
            square, (2,), lambda x: np.array([slope(x[0], x[1]), slope(x[1], x[0])])
        )
        # v and y at both ends of a step, and the factors of u and of f at its instants.
        self.v = [fem.Function(scalars) for _ in range(2)]
        self.y = [fem.Function(vectors) for _ in range(2)]
        self.factors = fem.Constant(square, np.zeros(6))
        square.topology.create_connectivity(1, 2)
        facets = mesh.exterior_facet_indices(square.topology)
        self.fixed = fem.dirichletbc(0.0, fem.locate_dofs_topological(scalars, 1, facets), scalars)
        self.assemble(ufl.TrialFunction(scalars), ufl.TestFunction(scalars), vectors)
        self.norms = self.squared_norms()
        self.gap = compiled((self.factors[0] * self.shape - self.v[1]) ** 2 * self.dx)

    def assemble(self, trial: Any, test: Any, vectors: Any) -> None:
        mass, half = trial * test / self.tau, ufl.inner(ufl.grad(trial), ufl.grad(test)) / 2
        self.solver = PETSc.KSP().create(WORLD)
        self.solver.setOperators(matrix((mass + half) * self.dx, self.fixed))
        self.solver.setType("preonly")
        self.solver.getPC().setType("cholesky")
        self.solver.getPC().setFactorSolverType("mumps")
        self.explicit = matrix((mass - half) * self.dx)
        self.load = vector(self.shape * test * self.dx)
        self.right = self.load.copy()
        field = ufl.TestFunction(vectors)
        self.gradient = matrix(ufl.inner(ufl.grad(trial), field) * self.dx)
        self.lumped = vector((field[0] + field[1]) * self.dx)

    def squared_norms(self) -> list[Any]:
        """Of the error's gradient, of R_d and of R_f over a step."""
        sums = [0, 0, 0]
        rate = (self.v[1] - self.v[0]) / self.tau
        for n, (share, weight) in enumerate(INSTANTS):
            v, y = ((1 - share) * start + share * end for start, end in (self.v, self.y))
            error = self.factors[n] * self.slopes - ufl.grad(v)
            balance = self.factors[3 + n] * self.shape - rate + ufl.div(y)
            for k, term in enumerate((error, y - ufl.grad(v), balance)):
                sums[k] += weight * self.tau * ufl.inner(term, term)
        return [compiled(integrand * self.dx) for integrand in sums]

    def average(self) -> None:
        flux = self.y[1].x
        self.gradient.mult(self.v[1].x.petsc_vec, flux.petsc_vec)
        flux.petsc_vec.pointwiseDivide(flux.petsc_vec, self.lumped)
        flux.scatter_forward()

    def squared_error_at(self, t: float) -> float:
        self.factors.value[0] = amplitude(t)
        return total(self.gap)

    def advance(self, t: float) -> list[float]:
        for start, end in (self.v, self.y):
            start.x.array[:] = end.x.array
        self.explicit.mult(self.v[0].x.petsc_vec, self.right)
        self.right.axpy((strength(t) + strength(t + self.tau)) / 2, self.load)
        petsc.set_bc(self.right, [self.fixed])
        self.solver.solve(self.right, self.v[1].x.petsc_vec)
        self.v[1].x.scatter_forward()
        self.average()
        times = [t + share * self.tau for share, _ in INSTANTS]
        self.factors.value[:] = [*map(amplitude, times), *map(strength, times)]
        return [total(norm) for norm in self.norms]


def main(cells: int, steps: int) -> None:
    start = time.perf_counter()
    run = Run(cells, steps)
    run.v[1].interpolate(lambda x: shape(x[0], x[1]))
    run.average()
    error, majorant = 0.0, run.squared_error_at(0)
    for step in range(steps):
        of_error, of_flux, of_balance = run.advance(step / steps)
        error += of_error
        majorant += (math.sqrt(of_flux) + FRIEDRICHS * math.sqrt(of_balance)) ** 2
    error += run.squared_error_at(1)
    seconds = time.perf_counter() - start - sum(compiling)
    if WORLD.rank == 0:
        efficiency = math.sqrt(majorant / error)
        print(json.dumps({"error_squared": error, "efficiency": efficiency, "seconds": seconds}))


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))

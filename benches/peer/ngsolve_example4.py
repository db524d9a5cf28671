"""The peer: Example 4 with NGSolve (pip install ngsolve).

Q1 elements on CELLS x CELLS squares, STEPS Crank-Nicolson steps, then the true error and the
majorant (delta = 1, best beta on each slab) on every slab: 3 x 3 Gauss points in space, 3 in time.
FLUX is `averaged` (nodal averages of grad v) or `optimal` (Raviart-Thomas of order 1, minimised
at each time level with beta = 0.1). Prints one line of JSON. `seconds` leaves out start-up and
the C++ compiler, as heatproof's time leaves out its build.

These changes to the plain formulation make it faster, and leave its figures the same to rounding:
- the mesh is made from arrays, not cell by cell in Python;
- the load and the integrands are compiled to machine code, if there is a C++ compiler;
- a slab takes one pass over the mesh and not three, so its instants share the sines in space and
  the values of v and y;
- the averaged flux at the end of a slab is kept for the start of the next;
- the optimal flux's inner unknowns are condensed out.

usage: python3 ngsolve_example4.py CELLS STEPS FLUX [THREADS]
"""
import json
import math
import shutil
import sys
import time

import numpy as np
from netgen import meshing
from ngsolve import (
    CF,
    H1,
    QUAD,
    BilinearForm,
    GridFunction,
    HDiv,
    IdentityMatrix,
    Integrate,
    IntegrationRule,
    LinearForm,
    Mesh,
    Parameter,
    SetNumThreads,
    TaskManager,
    VectorH1,
    cos,
    div,
    dx,
    grad,
    pi,
    sin,
    x,
    y,
)

cells, steps, flux = int(sys.argv[1]), int(sys.argv[2]), sys.argv[3]
SetNumThreads(int(sys.argv[4]) if len(sys.argv) > 4 else 2)
FRIEDRICHS, BETA, tau = 1 / (pi * math.sqrt(2)), 0.1, 1 / steps
GAUSS = [(0.5 - math.sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + math.sqrt(0.15), 5 / 18)]
dq = dx(intrules={QUAD: IntegrationRule(QUAD, 5)})
compile_seconds = 0.0


def compiled(function):
    """Machine code for a coefficient function, off the clock."""
    global compile_seconds
    before = time.perf_counter()
    function = function.Compile(realcompile=bool(shutil.which("c++")), wait=True, maxderiv=0)
    compile_seconds += time.perf_counter() - before
    return function


def unit_square():
    ticks = np.linspace(0, 1, cells + 1)
    nodes = np.arange((cells + 1) ** 2, dtype=np.int32).reshape(cells + 1, -1)
    quads = np.stack([nodes[:-1, :-1], nodes[:-1, 1:], nodes[1:, 1:], nodes[1:, :-1]], -1)
    rim = np.concatenate([nodes[0, :-1], nodes[:-1, -1], nodes[-1, :0:-1], nodes[:0:-1, 0]])
    mesh = meshing.Mesh(dim=2)
    mesh.AddPoints(np.stack(np.meshgrid(ticks, ticks, [0.0]), -1).reshape(-1, 3))
    mesh.AddElements(2, mesh.AddRegion("square", dim=2), quads.reshape(-1, 4))
    mesh.AddElements(1, mesh.AddRegion("rim", dim=1), np.stack([rim, np.roll(rim, -1)], -1))
    return Mesh(mesh)


shape = sin(pi * x) * sin(3 * pi * y) + sin(pi * y) * sin(3 * pi * x)
slope = CF((shape.Diff(x), shape.Diff(y)))


def data(t):
    """u, grad u and f."""
    amplitude = t * t * t + sin(t) + 1
    forcing = cos(t) + 3 * t * t + 10 * pi**2 * amplitude
    return shape * amplitude, slope * amplitude, shape * forcing


start = time.perf_counter()
with TaskManager():
    mesh = unit_square()
    t = Parameter(0)
    u, _, f = data(t)
    f = compiled(f)

    V = H1(mesh, order=1, dirichlet=".*")
    a, b = V.TnT()
    left = BilinearForm((a * b / tau + grad(a) * grad(b) / 2) * dx, symmetric=True).Assemble()
    right = BilinearForm((a * b / tau - grad(a) * grad(b) / 2) * dx).Assemble()
    inverse = left.mat.Inverse(V.FreeDofs(), inverse="sparsecholesky")
    load = LinearForm(f * b * dq).Assemble()
    v0, v1 = GridFunction(V), GridFunction(V)
    v0.Set(u, dual=True)

    Y = VectorH1(mesh, order=1) if flux == "averaged" else HDiv(mesh, order=1, RT=True)
    y0, y1 = GridFunction(Y), GridFunction(Y)
    p, q = Y.TnT()
    if flux == "averaged":
        corners = dx(intrules={QUAD: IntegrationRule([(0, 0), (1, 0), (1, 1), (0, 1)], [0.25] * 4)})
        lumped = BilinearForm(p * q * corners, diagonal=True).Assemble()
        moments = BilinearForm(grad(a) * q * corners).Assemble()
        average = lumped.mat.Inverse() @ moments.mat
        y1.vec.data = average * v0.vec
    else:
        weight = FRIEDRICHS**2 / BETA
        form = (p * q + weight * div(p) * div(q)) * dx
        gram = BilinearForm(form, symmetric=True, condense=True).Assemble()
        skeleton = gram.mat.Inverse(Y.FreeDofs(coupling=True), inverse="sparsecholesky")
        extend = IdentityMatrix() + gram.harmonic_extension
        restrict = IdentityMatrix() + gram.harmonic_extension_trans
        minimise = extend @ skeleton @ restrict + gram.inner_solve
        moments = BilinearForm(grad(a) * q * dx).Assemble()
        rate_moments = BilinearForm(weight * a * div(q) * dx).Assemble()
        source = LinearForm(-weight * f * div(q) * dq).Assemble()
        old_source, work = source.vec.CreateVector(), source.vec.CreateVector()

    # Each finite element function is one node of the expression, and so is evaluated once.
    rate = GridFunction(V)
    g0, g1, d0, d1 = grad(v0), grad(v1), div(y0), div(y1)
    terms = CF((0, 0, 0))
    for s, w in GAUSS:
        _, grad_u, f_s = data(t - (1 - s) * tau)
        grad_v = (1 - s) * g0 + s * g1
        r_e, r_d = grad_u - grad_v, (1 - s) * y0 + s * y1 - grad_v
        r_f = f_s - rate + (1 - s) * d0 + s * d1
        terms += w * tau * CF((r_e * r_e, r_d * r_d, r_f * r_f))
    terms = compiled(terms)

    error, majorant = 0.0, Integrate((u - v0) ** 2, mesh, order=5)
    rhs = v0.vec.CreateVector()
    for k in range(steps):
        rhs.data = right.mat * v0.vec + 0.5 * load.vec
        t.Set((k + 1) * tau)
        rhs.data += 0.5 * load.Assemble().vec
        v1.vec.data = inverse * rhs
        rate.vec.data = (1 / tau) * v1.vec - (1 / tau) * v0.vec
        if flux == "averaged":
            y0.vec.data = y1.vec
            y1.vec.data = average * v1.vec
        else:
            old_source.data = source.vec
            source.Assemble()
            for level, v, part in ((y0, v0, old_source), (y1, v1, source.vec)):
                work.data = part + moments.mat * v.vec + rate_moments.mat * rate.vec
                level.vec.data = minimise * work
        slab = Integrate(terms, mesh, order=5)
        error += slab[0]
        majorant += (math.sqrt(slab[1]) + FRIEDRICHS * math.sqrt(slab[2])) ** 2
        v0.vec.data = v1.vec
    error += Integrate((u - v0) ** 2, mesh, order=5)

print(json.dumps({
    "error_squared": error,
    "majorant_squared": majorant,
    "efficiency": math.sqrt(majorant / error),
    "seconds": time.perf_counter() - start - compile_seconds,
    "compile_seconds": compile_seconds,
}))

"""The peer before tuning: Example 4 with NGSolve, as one would first write it (pip install ngsolve).

Q1 elements on CELLS x CELLS squares, STEPS Crank-Nicolson steps, then the true error and the
majorant (delta = 1, best beta on each slab) on every slab: 3 x 3 Gauss points in space, 3 in time.
FLUX is `averaged` (nodal averages of grad v) or `optimal` (Raviart-Thomas of order 1, minimised
at each time level with beta = 0.1). Prints one line of JSON; `seconds` leaves out start-up.

usage: python3 ngsolve_example4_plain.py CELLS STEPS FLUX [THREADS]
"""
import json
import math
import sys
import time

from ngsolve import (
    CF,
    H1,
    QUAD,
    BilinearForm,
    GridFunction,
    HDiv,
    Integrate,
    IntegrationRule,
    LinearForm,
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
from ngsolve.meshes import MakeStructured2DMesh

cells, steps, flux = int(sys.argv[1]), int(sys.argv[2]), sys.argv[3]
SetNumThreads(int(sys.argv[4]) if len(sys.argv) > 4 else 2)
FRIEDRICHS, BETA, tau = 1 / (pi * math.sqrt(2)), 0.1, 1 / steps
GAUSS = [(0.5 - math.sqrt(0.15), 5 / 18), (0.5, 8 / 18), (0.5 + math.sqrt(0.15), 5 / 18)]
dq = dx(intrules={QUAD: IntegrationRule(QUAD, 5)})

start = time.perf_counter()
with TaskManager():
    mesh = MakeStructured2DMesh(quads=True, nx=cells, ny=cells)
    t, s = Parameter(0), Parameter(0)
    shape = sin(pi * x) * sin(3 * pi * y) + sin(pi * y) * sin(3 * pi * x)
    u = shape * (t**3 + sin(t) + 1)
    f = shape * (cos(t) + 3 * t**2 + 10 * pi**2 * (t**3 + sin(t) + 1))
    grad_u = CF((u.Diff(x), u.Diff(y)))

    V = H1(mesh, order=1, dirichlet=".*")
    a, b = V.TnT()
    left = BilinearForm((a * b / tau + grad(a) * grad(b) / 2) * dx, symmetric=True).Assemble()
    right = BilinearForm((a * b / tau - grad(a) * grad(b) / 2) * dx).Assemble()
    inverse = left.mat.Inverse(V.FreeDofs(), inverse="sparsecholesky")
    load = LinearForm(f.Compile() * b * dq).Assemble()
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
    else:
        weight = FRIEDRICHS**2 / BETA
        gram = BilinearForm((p * q + weight * div(p) * div(q)) * dx, symmetric=True).Assemble()
        minimise = gram.mat.Inverse(inverse="sparsecholesky")
        moments = BilinearForm(grad(a) * q * dx).Assemble()
        rate_moments = BilinearForm(weight * a * div(q) * dx).Assemble()
        source = LinearForm((-weight * f).Compile() * div(q) * dq).Assemble()
        old_source, work = source.vec.CreateVector(), source.vec.CreateVector()

    grad_v = (1 - s) * grad(v0) + s * grad(v1)
    r_e, r_d = grad_u - grad_v, (1 - s) * y0 + s * y1 - grad_v
    r_f = f - (v1 - v0) / tau + (1 - s) * div(y0) + s * div(y1)
    terms = CF((r_e * r_e, r_d * r_d, r_f * r_f)).Compile()

    error, majorant = 0.0, Integrate((u - v0) ** 2, mesh, order=5)
    rhs, rate = v0.vec.CreateVector(), v0.vec.CreateVector()
    for k in range(steps):
        rhs.data = right.mat * v0.vec + 0.5 * load.vec
        t.Set((k + 1) * tau)
        rhs.data += 0.5 * load.Assemble().vec
        v1.vec.data = inverse * rhs
        if flux == "averaged":
            y0.vec.data, y1.vec.data = average * v0.vec, average * v1.vec
        else:
            old_source.data = source.vec
            source.Assemble()
            rate.data = (1 / tau) * v1.vec - (1 / tau) * v0.vec
            for level, v, data in ((y0, v0, old_source), (y1, v1, source.vec)):
                work.data = data + moments.mat * v.vec + rate_moments.mat * rate
                level.vec.data = minimise * work
        slab = [0.0, 0.0, 0.0]
        for node, w in GAUSS:
            s.Set(node)
            t.Set((k + node) * tau)
            slab = [z + w * tau * i for z, i in zip(slab, Integrate(terms, mesh, order=5))]
        error += slab[0]
        majorant += (math.sqrt(slab[1]) + FRIEDRICHS * math.sqrt(slab[2])) ** 2
        v0.vec.data = v1.vec
    t.Set(1)
    error += Integrate((u - v0) ** 2, mesh, order=5)

print(json.dumps({
    "error_squared": error,
    "majorant_squared": majorant,
    "efficiency": math.sqrt(majorant / error),
    "seconds": time.perf_counter() - start,
}))

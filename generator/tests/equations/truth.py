"""The data of the cases beside this file, derived by SymPy from equations that are written out here.

Usage: truth.py CASE CALLS, where each line of CALLS has a function, x y z t nx ny nz, and NAME=VALUE pairs.
"""

import sys
from functools import cache

from sympy import (
    Rational,
    cos,
    diff,
    exp,
    lambdify,
    limit,
    pi,
    sin,
    sqrt,
    symbols,
    tanh,
)

x, y, z, t, nx, ny, nz = VARIABLES = symbols("x y z t nx ny nz")
half = Rational(1, 2)


def plane(a):
    return diff(a, x, 2) + diff(a, y, 2)


def radiation(kappa_0, epsilon, T_inf):
    u = exp(-t) * sin(pi * x) * cos(y) + x * y / 2
    k, across = kappa_0 * (1 + u**2), diff(u, x) * nx + diff(u, y) * ny
    return {"": u}, {
        "source": diff(u, t) - diff(k * diff(u, x), x) - diff(k * diff(u, y), y) + u**3,
        "boundary_xmax": k * diff(u, x) + epsilon * (u**4 - T_inf**4),
        "boundary_strip": across * sqrt(1 + across**2) + epsilon * u**4,
    }


def burgers(nu):
    u = (1 - tanh(3 * (x - t / 2))) / 2 + x * exp(-t)
    return {"": u}, {
        "source": diff(u, t) + u * diff(u, x) - nu * diff(u, x, 2),
        "boundary_xmin": nu * diff(u, x) - half * u**2,
    }


def wave(c, omega):
    u = cos(2 * x) * exp(-(x**2) * t) * sin(y + 1) * cos(omega * t)
    return {"": u}, {
        "source": diff(u, t, 2) - c**2 * (diff(x * diff(u, x), x) / x + diff(u, y, 2)),
        "rate": diff(u, t),
        "boundary_xmax": diff(u, t) + c * diff(u, x),
    }


def plate(D):
    u = sin(2 * x) * exp(x * y) / (2 + y)
    bending = diff(u, x, 4) + 2 * diff(u, x, 2, y, 2) + diff(u, y, 4)
    diffusion = diff(2 * diff(u, x) + x * diff(u, y), x) + diff(x * diff(u, x) + diff(u, y), y)
    return {"": u}, {
        "source": D * bending - diffusion + diff(u, x, x, y),
        "boundary_ymax_slope": diff(u, y),
        "boundary_ymax_shear": diff(plane(u), y),
    }


def species(k1):
    a, b = 1 + exp(-t) * cos(pi * x) / 2, sqrt(2 + x**2 * t)
    return {"_A": a, "_b": b}, {
        "source_A": diff(a, t) - diff(x**2 * diff(a, x), x) / x**2 + k1 * a * b**2,
        "source_b": diff(b, t) - diff(x**2 * a * diff(b, x), x) / x**2 - k1 * a * b**2 / (1 + b),
        "boundary_xmax": a * diff(b, x),
    }


def flow(rho, mu):
    u = exp(-t) * sin(pi * x) ** 2 * sin(2 * pi * y)
    v = -exp(-t) * sin(2 * pi * x) * sin(pi * y) ** 2
    p = cos(t) * cos(pi * x) * y**3

    def momentum(w, axis):
        return rho * (diff(w, t) + u * diff(w, x) + v * diff(w, y)) - mu * plane(w) + diff(p, axis)

    return {"_u": u, "_v": v, "_p": p}, {
        "source_x_momentum": momentum(u, x),
        "source_y_momentum": momentum(v, y),
        "source_mass": diff(u, x) + diff(v, y),
        "boundary_xmax": mu * diff(u, x) - p,
    }


@cache
def functions(case, assignments):
    pairs = (assignment.split("=") for assignment in assignments)
    unknowns, data = globals()[case](**{name: Rational(value) for name, value in pairs})
    data = {name: [formula] for name, formula in data.items()}
    axes = [x] if case in ("burgers", "species") else [x, y]
    for suffix, u in unknowns.items():
        data["exact" + suffix] = data["dirichlet" + suffix] = [u]
        data["initial" + suffix] = [u.subs(t, 0)]
        data["gradient" + suffix] = [diff(u, axis) for axis in axes]
    return data


@cache
def compiled(formula):
    return lambdify(VARIABLES, formula, "math")


def value(formula, numbers):
    try:
        return compiled(formula)(*map(float, numbers))
    except ZeroDivisionError:
        return float(limit(formula.subs(zip(VARIABLES[1:], map(Rational, numbers[1:]))), x, 0))


with open(sys.argv[2]) as calls:
    for name, *words in map(str.split, calls):
        print(*(value(formula, words[:7]) for formula in functions(sys.argv[1], tuple(words[7:]))[name]))

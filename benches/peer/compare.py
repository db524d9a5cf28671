"""Runs heatproof and the peers side by side, and prints each speed target as a row of Markdown.

Exits 1 if a target is missed or the figures disagree, and 2 if a run fails. Needs Linux or macOS.
"""
import argparse
import functools
import json
import math
import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
FLUXES = ("averaged", "optimal")
FOUR_DIGITS = 1e-4
# A run is not repeated once it has had so many seconds.
PATIENCE = 20
# Cases whose data does not separate in x and t. The last has no true error to pay for.
WAVES = {
    "wave-3d": (3, 'exact = "sin(pi*x) * sin(pi*y) * sin(pi*z) * cos(x*t + y - z*t)"'),
    "wave-source": (2, 'source = "cos(2*x*t + y - t)"\ninitial = "sin(pi*x) * sin(pi*y)"'),
}


class Run(NamedTuple):
    seconds: float
    megabytes: float
    result: dict[str, Any]


class Row(NamedTuple):
    subject: str
    measured: str
    target: str = ""
    met: bool | None = None


Rows = Iterator[Row]


def fail(cause: str) -> NoReturn:
    print(f"error: {cause}", file=sys.stderr)
    sys.exit(2)


def run(*words: object) -> Run:
    """The wall-clock time, the peak memory and the JSON of a whole process."""
    command = [str(word) for word in words]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        printed = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status != 0:
        fail(f"`{' '.join(command)}` ended with status {os.waitstatus_to_exitcode(status)}")
    # A child's peak is never below this script's own, which shows at a small --scale.
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return Run(seconds, megabytes, json.loads(printed[printed.index("{"):]))


@functools.cache
def heatproof(*arguments: object, threads: int = 2, turn: int | None = None) -> Run:
    """The least time and the most memory of several runs, or one fresh run for each `turn`."""
    runs: list[Run] = []
    wanted = options.best_of if turn is None else 1
    while len(runs) < wanted and sum(each.seconds for each in runs) < PATIENCE:
        runs.append(run(options.binary, *arguments, "--threads", threads, "--json"))
    best = min(runs, key=lambda each: each.seconds)
    if best.result.get("guaranteed") is False and "none" not in arguments:
        fail(f"the bounds of {arguments} are not guaranteed: {best.result['caveats']}")
    return best._replace(megabytes=max(each.megabytes for each in runs))


def scaled(size: int) -> int:
    return max(2, round(size * float(options.scale)))


def majorant(
    flux: str, *flags: str, case: object = "example-4", cells: int = 0, steps: int = 0, **how: Any
) -> Run:
    """The main run, or a variant of it."""
    sizes = ("--cells", cells or scaled(256), "--steps", steps or scaled(100))
    bound = ("--bounds", "majorant", "--flux", flux)
    return heatproof("verify", case, *sizes, *bound, *flags, **how)


def ratio(top: float, bottom: float, unit: str = "s") -> str:
    digits = 2 if unit == "s" else 0
    return f"{top:.{digits}f} {unit} / {bottom:.{digits}f} {unit} = {top / bottom:.2f}"


def at_most(subject: str, top: float, bottom: float, limit: float, unit: str = "s") -> Row:
    return Row(subject, ratio(top, bottom, unit), f"≤ {limit}", top <= limit * bottom)


def at_least(subject: str, top: float, bottom: float, limit: float) -> Row:
    return Row(subject, ratio(top, bottom), f"≥ {limit}", top >= limit * bottom)


def quicker(subject: str, ours: Run, limit: float) -> Row:
    return Row(subject, f"{ours.seconds:.2f} s", f"< {limit} s", ours.seconds < limit)


def smaller(subject: str, ours: Run, limit: float) -> Row:
    return Row(subject, f"{ours.megabytes:.0f} MB", f"< {limit} MB", ours.megabytes < limit)


def peer() -> Rows:
    for flux, limit in zip(FLUXES, (20, 10)):
        ours = majorant(flux)
        theirs = run(sys.executable, options.peer, scaled(256), scaled(100), flux, 2).result
        yield at_least(f"NGSolve / heatproof, {flux}", theirs["seconds"], ours.seconds, limit)
        a, b = ours.result["error"], math.sqrt(theirs["error_squared"])
        same = math.isclose(a, b, rel_tol=FOUR_DIGITS)
        yield Row(f"Error, {flux}", f"{a:.6g}, peer {b:.6g}", "equal to four digits", same)
        a, b = ours.result["indices"]["majorant"], theirs["efficiency"]
        sharp = 1 <= a <= b * (1 + FOUR_DIGITS)
        yield Row(f"Index, {flux}", f"{a:.5f}, peer {b:.5f}", "no worse, to four digits", sharp)


def fenicsx() -> Rows:
    command = (*shlex.split(options.ranks), HERE / "fenicsx_example4.py", scaled(256), scaled(100))
    pairs = [(run(*command).result, majorant("averaged", turn=n)) for n in range(options.best_of)]
    theirs, ours = min(a["seconds"] for a, _ in pairs), min(b.seconds for _, b in pairs)
    row = at_least("FEniCSx / heatproof, averaged", theirs, ours, 8)
    errors = math.sqrt(pairs[0][0]["error_squared"]), pairs[0][1].result["error"]
    yield row._replace(met=row.met and math.isclose(*errors, rel_tol=FOUR_DIGITS))


def loaded() -> Rows:
    for flux in FLUXES:
        ours = majorant(flux, case=ROOT / "problems/cases/example-4.toml")
        yield at_most(f"Loaded / compiled, {flux}", ours.seconds, majorant(flux).seconds, 2)


def threads() -> Rows:
    for flux in FLUXES:
        # Taking turns lets a change in the machine's speed hit both alike.
        turns = range(options.best_of)
        pairs = [[majorant(flux, threads=count, turn=turn) for count in (1, 2)] for turn in turns]
        one, two = (min(runs, key=lambda each: each.seconds) for runs in zip(*pairs))
        yield at_least(f"1 thread / 2 threads, {flux}", one.seconds, two.seconds, 1.6)
        same = {**one.result, "timings": None} == {**two.result, "timings": None}
        measured = "identical" if same else "different"
        yield Row(f"Figures on 1 and 2 threads, {flux}", measured, "identical", same)


def memory() -> Rows:
    for flux, limit in zip(FLUXES, (400, 1500)):
        yield smaller(f"Peak memory, {flux}", majorant(flux), limit)


def steps() -> Rows:
    for flux in FLUXES:
        long, main = majorant(flux, steps=10 * scaled(100)), majorant(flux)
        yield at_most(f"10 × the steps, {flux}: time", long.seconds, main.seconds, 11)
        yield at_most(f"10 × the steps, {flux}: memory", long.megabytes, main.megabytes, 1.2, "MB")


def cells() -> Rows:
    for flux in FLUXES:
        fine = majorant(flux, cells=math.ceil(math.sqrt(10) * scaled(256)))
        yield at_most(f"10 × the cells, {flux}: time", fine.seconds, majorant(flux).seconds, 20)


def cube() -> Rows:
    side, count = scaled(32), scaled(50)
    ours = majorant("averaged", case="cube", cells=side, steps=count)
    yield quicker(f"`cube`, {side}³ cells, {count} steps, averaged", ours, 10)
    side, count = scaled(16), scaled(20)
    ours = heatproof("verify", "cube", "--cells", side, "--steps", count)
    subject = f"`cube`, {side}³ cells, {count} steps, every bound"
    yield quicker(f"{subject}: time", ours, 60)
    yield smaller(f"{subject}: memory", ours, 4000)


def variants() -> Rows:
    for flux in FLUXES:
        triangles, front = majorant(flux, "--shape", "simplex"), majorant(flux, case="moving-front")
        for subject, ours in (("Triangles", triangles), ("`moving-front`", front)):
            index = ours.result["indices"]["majorant"]
            measured = f"{ours.seconds:.2f} s, {ours.megabytes:.0f} MB, index {index:.3f}"
            yield Row(f"{subject}, {flux}", measured)


def paper() -> Rows:
    yield quicker("`tables`", heatproof("tables"), 5)
    ours = heatproof("verify", "example-4", "--cells", 49, "--steps", 99)
    yield quicker("Example 4, 49² cells, 99 steps, every bound", ours, 3)


def case_of(name: str) -> object:
    if name not in WAVES:
        return name
    dimension, data = WAVES[name]
    path = Path(folder.name, f"{name}.toml")
    path.write_text(f"domain = {[[0, 1]] * dimension}\nfinal_time = 1\n{data}\n")
    return path


def in_solves(name: str, side: int, count: int, limits: dict[str, float]) -> Rows:
    """Each selection of bounds against none, taking turns."""
    command = ("verify", case_of(name), "--cells", scaled(side), "--steps", scaled(count))
    turns = [
        [heatproof(*command, "--bounds", bounds, turn=turn) for bounds in ("none", *limits)]
        for turn in range(min(3, options.best_of))
    ]
    alone, *bounded = (min(runs, key=lambda each: each.seconds) for runs in zip(*turns))
    for (bounds, limit), ours in zip(limits.items(), bounded):
        subject = f"`{name}`, {'bracket' if bounds == 'bracket' else 'every bound'} / none"
        row = at_most(subject, ours.seconds, alone.seconds, limit)
        measured = f"{row.measured}, {ours.megabytes:.0f} MB"
        yield row._replace(measured=measured, met=row.met and ours.result["bracket"]["tolerance_met"])


def solves() -> Rows:
    for name in ("example-4", "moving-front", "wave-source"):
        yield from in_solves(name, 256, 100, {"bracket": 3, "majorant,minorant,bracket": 10})
    for name in ("cube", "wave-3d"):
        yield from in_solves(name, 32, 20, {"bracket": 6})


def measure() -> Rows:
    def bracket(side: int, count: int) -> Run:
        sizes = ("--cells", side, "--steps", count, "--scheme", "interpolant")
        ours = heatproof("verify", "example-4", *sizes, "--bounds", "bracket", threads=1)
        # On one thread no other stage shares its time.
        return ours._replace(seconds=ours.result["timings"]["bracket"])

    side, count = scaled(256), scaled(100)
    main, long = bracket(side, count), bracket(side, 10 * count)
    fine = bracket(math.ceil(math.sqrt(10) * side), count)
    yield at_most("10 × the steps, bracket: time", long.seconds, main.seconds, 11)
    yield at_most("10 × the steps, bracket: memory", long.megabytes, main.megabytes, 1.2, "MB")
    yield at_most("10 × the cells, bracket: time", fine.seconds, main.seconds, 11)


def certify() -> Rows:
    side, count, series = scaled(100), scaled(10), Path(folder.name, "v.pvd")
    for name in ("cube", "wave-3d"):
        sizes = ("--cells", side, "--steps", count, "--scheme", "interpolant")
        heatproof("verify", case_of(name), *sizes, "--bounds", "none", "--vtu", series, turn=0)
        ours = heatproof("certify", case_of(name), series, "--field", "u", "--bounds", "bracket")
        subject = f"`certify {name}`, {side}³ cells, {count} steps, bracket"
        row = quicker(f"{subject}: time", ours, 60)
        yield row._replace(met=row.met and ours.result["bracket"]["tolerance_met"])
        yield smaller(f"{subject}: memory", ours, 4000)


def rough() -> Rows:
    for case in sorted((ROOT / "verifier/tests/data/rough").iterdir()):
        expected = json.loads((case / "expected.json").read_text())
        flags = (*expected["flags"], "--bounds", "bracket")
        ours, most = heatproof("verify", case / "case.toml", *flags, turn=0), expected["spread"]
        spread, target = ours.result["indices"]["spread"], f"≤ {most} in 20 s" if most else "20 s"
        met = ours.seconds < 20 and spread <= (most or math.inf)
        yield Row(f"`{case.name}`", f"{spread:.3f} in {ours.seconds:.1f} s", target, met)


def positive(kind: Callable[[str], float]) -> Callable[[str], float]:
    def number(text: str) -> float:
        if not 0 < kind(text) < math.inf:
            raise argparse.ArgumentTypeError(f"{text} is not a positive number")
        return kind(text)

    return number


PARTS = {
    part.__name__: part
    for part in (
        peer, fenicsx, loaded, threads, memory, steps, cells, cube, variants, paper,
        solves, measure, certify, rough,
    )
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="the parts to run")
parser.add_argument(
    "--scale", type=positive(float), default=1,
    help="multiplies the cells per side and the steps, except in `paper` and `rough`",
)
parser.add_argument(
    "--best-of", type=positive(int), default=5, metavar="N",
    help=f"repeats each run of heatproof N times, or for {PATIENCE} seconds (default: 5)",
)
parser.add_argument(
    "--binary", type=Path, default=ROOT / "target/release/heatproof", help="the heatproof to time"
)
parser.add_argument(
    "--peer", type=Path, default=HERE / "ngsolve_example4.py",
    help="another script with the peer's arguments and output",
)
parser.add_argument(
    "--ranks", default="mpirun -n 2 python3", metavar="COMMAND",
    help="starts Python with FEniCSx on two ranks (default: %(default)s)",
)
options = parser.parse_args()
options.binary = options.binary.resolve()
if not options.binary.is_file():
    fail(f"there is no {options.binary}; run `cargo build --release` first")

folder = tempfile.TemporaryDirectory()
print(f"| {scaled(256)}² cells, {scaled(100)} steps, unless stated | Measured | Target | |")
print("|---|---|---|---|", flush=True)
missed = False
for name in options.only:
    for row in PARTS[name]():
        verdict = {True: "met", False: "**missed**", None: ""}[row.met]
        print(f"| {row.subject} | {row.measured} | {row.target} | {verdict} |", flush=True)
        missed |= row.met is False
sys.exit(int(missed))

"""Writes the VTK and CSV samples again, and lists them in vtk.txt. Needs vtk, meshio and pyevtk.

Each holds u = 1 + x + 2y + 3z + t on the unit box, at the times 0 and 1. The files that list a
series, and the tables' headers, are written here and not by a library.
"""

import itertools
import json
from pathlib import Path

import meshio
import numpy as np
import vtk
from pyevtk import hl
from vtk.util.numpy_support import numpy_to_vtk

TIMES = [0, 1]
LINES = [[0, 0.25, 0.5, 1], [0, 0.75, 1], [0, 1]]
listed = []


def u(points, t):
    points = np.asarray(points, float)
    return 1 + points @ [1, 2, 3][: points.shape[-1]] + t


def array(values, name=None):
    own = numpy_to_vtk(np.ascontiguousarray(values), deep=True)
    own.SetName(name)
    return own


def with_points(data, points):
    data.SetPoints(vtk.vtkPoints())
    data.GetPoints().SetData(array(np.array(points, float), "Points"))
    return data


def lines(d):
    return [np.array(LINES[i] if i < d else [0], float) for i in range(3)]


def product(axes):
    return [point[::-1] for point in itertools.product(*axes[::-1])]


def image(d, origin=(0, 0, 0), direction=(1, 0, 0, 0, 1, 0, 0, 0, 1), first=0):
    data = vtk.vtkImageData()
    data.SetExtent(first, first + 3, 0, 2 * (d > 1), 0, 1 * (d > 2))
    data.SetSpacing(1 / 3, 1 / 2, 1)
    data.SetOrigin(origin)
    data.SetDirectionMatrix(direction)
    return data


def rectilinear(d, falling=False):
    data, (x, y, z) = vtk.vtkRectilinearGrid(), lines(d)
    data.SetDimensions(len(x), len(y), len(z))
    data.SetXCoordinates(array(x))
    data.SetYCoordinates(array(y[::-1] if falling else y))
    data.SetZCoordinates(array(z))
    return data


def structured(d):
    data = vtk.vtkStructuredGrid()
    data.SetDimensions([len(line) for line in lines(d)])
    return with_points(data, product(lines(d)))


def listed_cells(data, points, cells):
    with_points(data, points).Allocate()
    for code, nodes in cells:
        data.InsertNextCell(code, len(nodes), nodes)
    return data


def polyline():
    return listed_cells(vtk.vtkPolyData(), product(lines(1)), [(4, [0, 1, 2]), (3, [2, 3])])


def polygons():
    cells = [(3, [0, 1]), (9, [0, 1, 5, 4]), (5, [1, 2, 6]), (5, [1, 6, 5]), (9, [2, 3, 7, 6])]
    cells.append((6, [8, 4, 9, 5, 10, 6, 11, 7]))
    return listed_cells(vtk.vtkPolyData(), product(lines(2)), cells)


def point_sets():
    corners = np.array([5, 0, 13, 4, 16, 1, 17, 12])
    cells = [(41, list(corners + first)) for first in (0, 1, 2, 4, 5, 6)]
    return listed_cells(vtk.vtkUnstructuredGrid(), product(lines(3)), cells)


def blocks(code, order=1):
    """The unit box in cells of one type, as VTK itself numbers their nodes."""
    source = vtk.vtkCellTypeSource()
    source.SetCellType(code)
    source.SetCellOrder(order)
    source.SetBlocksDimensions(1, 1, 1)
    source.SetOutputPrecision(vtk.vtkAlgorithm.DOUBLE_PRECISION)
    source.Update()
    data = vtk.vtkUnstructuredGrid()
    data.CopyStructure(source.GetOutput())
    return data


def filled(data, t, time_name=None):
    points = [data.GetPoint(n) for n in range(data.GetNumberOfPoints())]
    data.GetPointData().AddArray(array(np.arange(len(points), dtype="i4"), "GlobalNodeId"))
    data.GetPointData().SetScalars(array(u(points, t), "u"))
    if time_name:
        data.GetFieldData().AddArray(array([float(t)], time_name))
    return data


def sample(name, d, cells, write, listing="pvd"):
    """`write` takes a path without its ending and a time, and gives the path that it wrote."""
    Path(name).mkdir(exist_ok=True)
    files = [Path(write(f"{name}/u{t}", t)).name for t in TIMES]
    entries = list(zip(TIMES, files))
    if listing == "pvd":
        rows = "".join(f'<DataSet timestep="{t}" file="{file}"/>\n' for t, file in entries)
        text = f'<VTKFile type="Collection"><Collection>\n{rows}</Collection></VTKFile>'
    elif listing == "series":
        rows = [{"name": file, "time": t} for t, file in entries]
        text = json.dumps({"file-series-version": "1.0", "files": rows})
    elif listing == "visit":
        text = "\n".join([f"!TIME {t}" for t in TIMES] + ["!NBLOCKS 1"] + files)
    if listing:
        files = [f"u.{listing}"]
        Path(name, files[0]).write_text(text + "\n")
    listed.append(" ".join([str(d), str(cells)] + [f"{name}/{file}" for file in files]))


def xml(make, compressor="ZLib", mode="Appended", time_name=None):
    def write(stem, t):
        data = filled(make(), t, time_name)
        writer = vtk.vtkXMLDataObjectWriter.NewWriter(data.GetDataObjectType())
        writer.SetInputData(data)
        writer.SetFileName(f"{stem}.{writer.GetDefaultFileExtension()}")
        getattr(writer, f"SetCompressorTypeTo{compressor}")()
        getattr(writer, f"SetDataModeTo{mode}")()
        writer.SetBlockSize(64 if compressor in ("LZ4", "LZMA") else 32768)
        writer.Write()
        return writer.GetFileName()

    return write


def legacy(make, binary, version):
    def write(stem, t):
        data, writer = filled(make(), t, "TIME"), vtk.vtkDataSetWriter()
        title, flux = vtk.vtkStringArray(), array(np.ones((data.GetNumberOfPoints(), 3), "f4"), "heat flux")
        title.SetName("title")
        title.InsertNextValue("a rod")
        data.GetFieldData().AddArray(title)
        flux.SetComponentName(1, "across")
        flux.GetRange(-1)
        data.GetPointData().SetVectors(flux)
        writer.SetInputData(data)
        writer.SetFileName(f"{stem}.vtk")
        writer.SetFileType(vtk.VTK_BINARY if binary else vtk.VTK_ASCII)
        writer.SetFileVersion(version)
        writer.Write()
        return writer.GetFileName()

    return write


def parallel(make, kind):
    def write(stem, t):
        source = vtk.vtkTrivialProducer()
        source.SetOutput(filled(make(), t))
        writer = getattr(vtk, f"vtkXMLP{kind}Writer")()
        if kind in ("UnstructuredGrid", "PolyData"):
            whole, source = source, getattr(vtk, f"vtkExtract{kind}Piece")()
            source.SetInputConnection(whole.GetOutputPort())
            writer.SetGhostLevel(1)
        writer.SetInputConnection(source.GetOutputPort())
        writer.SetFileName(f"{stem}.{writer.GetDefaultFileExtension()}")
        writer.SetNumberOfPieces(2)
        writer.SetEndPiece(1)
        writer.Write()
        return writer.GetFileName()

    return write


def halves(t):
    for first, last in [(0, 1), (1, 3)]:
        data = image(2)
        data.SetExtent(first, last, 0, 2, 0, 0)
        yield filled(data, t)


def multiblock(stem, t):
    data, writer = vtk.vtkMultiBlockDataSet(), vtk.vtkXMLMultiBlockDataWriter()
    for n, half in enumerate(halves(t)):
        data.SetBlock(2 * n, half)
    writer.SetInputData(data)
    writer.SetFileName(f"{stem}.vtm")
    writer.Write()
    return writer.GetFileName()


def by_meshio(ending, **options):
    def write(stem, t):
        points = np.array(product([[0, 0.5, 1], [0, 0.5, 1], [0]]), float)
        cells = [("triangle6", [[0, 2, 8, 1, 5, 4], [0, 8, 6, 4, 7, 3]])]
        data = {"error": np.zeros(9), "u": u(points, t)}
        meshio.write_points_cells(f"{stem}.{ending}", points, cells, point_data=data, **options)
        return f"{stem}.{ending}"

    return write


def evtk_grid(stem, t, x=slice(None), curved=False):
    axes = lines(3)
    axes[0] = axes[0][x]
    places = np.meshgrid(*axes, indexing="ij")
    data = {"exact": np.zeros(places[0].shape), "T": u(np.stack(places, -1), t)}
    return hl.gridToVTK(stem, *(places if curved else axes), pointData=data, start=(x.start or 0, 0, 0))


def evtk_parallel(kind, curved):
    def write(stem, t):
        spans = [slice(0, 2), slice(1, 4)]
        files = [Path(evtk_grid(f"{stem}_{n}", t, x, curved)).name for n, x in enumerate(spans)]
        starts, ends, f8 = [(0, 0, 0), (1, 0, 0)], [(1, 2, 1), (3, 2, 1)], np.dtype("f8")
        hl.writeParallelVTKGrid(stem, ((4, 3, 2), f8), starts, ends, files, pointData={"T": (f8, 1)})
        return f"{stem}.{kind}"

    return write


def parallel_image(stem, t):
    source, scaled = vtk.vtkRTAnalyticSource(), vtk.vtkImageChangeInformation()
    source.SetWholeExtent(0, 4, 0, 2, 0, 0)
    scaled.SetInputConnection(source.GetOutputPort())
    scaled.SetOutputSpacing(0.25, 0.5, 1)
    calculator = vtk.vtkArrayCalculator()
    calculator.SetInputConnection(scaled.GetOutputPort())
    calculator.AddCoordinateScalarVariable("x", 0)
    calculator.AddCoordinateScalarVariable("y", 1)
    calculator.SetFunction(f"1 + x + 2 * y + {t}")
    calculator.SetResultArrayName("RTData")
    writer = vtk.vtkXMLPImageDataWriter()
    writer.SetInputConnection(calculator.GetOutputPort())
    writer.SetFileName(f"{stem}.pvti")
    writer.SetNumberOfPieces(2)
    writer.SetEndPiece(1)
    writer.Write()
    return writer.GetFileName()


def table(name, d, header, rows, comments="", delimiter=","):
    Path(name).mkdir(exist_ok=True)
    np.savetxt(f"{name}/u.csv", rows, "%g", delimiter, header=header, comments=comments)
    listed.append(f"{d} {[3, 6, 6][d - 1]} {name}/u.csv")


def by_column(d):
    return [[*point, *(u(point, t) for t in TIMES)] for point in product(LINES[:d])]


def untimed(d, header):
    def write(stem, t):
        rows = [[*point, u(point, t)] for point in product(LINES[:d])]
        np.savetxt(f"{stem}.csv", rows, "%g", ",", header=header, comments="")
        return f"{stem}.csv"

    return write


def quads():
    cells = [(9, [n, n + 1, n + 5, n + 4]) for n in (0, 1, 2, 4, 5, 6)]
    return listed_cells(vtk.vtkUnstructuredGrid(), product(lines(2)), cells)


sample("vtu-lz4", 2, 6, xml(quads, "LZ4"))
sample("vtu-lzma", 2, 6, xml(quads, "LZMA", "Binary"), "series")
sample("vtu-time-value", 2, 6, xml(quads, time_name="TimeValue"), None)
sample("vtu-point-sets", 3, 6, xml(point_sets), "visit")
for name, code, order in [
    ("quadratic-edge", 21, 2), ("cubic-line", 35, 3), ("quadratic-triangle", 22, 2),
    ("quadratic-quad", 23, 2), ("biquadratic-quad", 28, 2), ("quadratic-tetra", 24, 2),
    ("quadratic-hexahedron", 25, 2), ("triquadratic-hexahedron", 29, 2), ("wedge", 13, 1),
    ("pyramid", 14, 1), ("quadratic-wedge", 26, 2), ("lagrange-curve", 68, 4),
    ("lagrange-triangle", 69, 3), ("lagrange-quad", 70, 3), ("lagrange-tetra", 71, 3),
    ("lagrange-hexahedron", 72, 3), ("lagrange-wedge", 73, 2), ("bezier-quad", 77, 1),
]:
    data = blocks(code, order)
    dimension, count = data.GetCell(0).GetCellDimension(), data.GetNumberOfCells()
    sample(f"vtu-{name}", dimension, count, xml(lambda code=code, order=order: blocks(code, order)))
sample("vti-offset", 1, 3, xml(lambda: image(1, origin=(-1, 0, 0), first=3), mode="Ascii"))
sample("vti-mirrored", 3, 6, xml(lambda: image(3, (0, 1, 0), (1, 0, 0, 0, -1, 0, 0, 0, 1))))
sample("vti-turned", 2, 6, xml(lambda: image(2, (1, 0, 0), (0, -1, 0, 1, 0, 0, 0, 0, 1))))
sample("vtr-falling", 2, 6, xml(lambda: rectilinear(2, falling=True)))
sample("vts", 3, 6, xml(lambda: structured(3)))
sample("vtp-lines", 1, 3, xml(polyline))
sample("vtp-polygons", 2, 10, xml(polygons))
sample("pvtu-ghosts", 2, 6, parallel(quads, "UnstructuredGrid"))
sample("pvtp-lines", 1, 3, parallel(polyline, "PolyData"))
sample("pvti", 2, 8, parallel_image)
sample("pvtr-pyevtk", 3, 6, evtk_parallel("pvtr", False))
sample("pvts-pyevtk", 3, 6, evtk_parallel("pvts", True))
sample("vtr-pyevtk", 3, 6, evtk_grid)
sample("vtm", 2, 6, multiblock)
sample("vtu-meshio-lzma", 2, 2, by_meshio("vtu", compression="lzma"))
sample("legacy-meshio-5", 2, 2, by_meshio("vtk"), None)
sample("legacy-meshio-4", 2, 2, by_meshio("vtk", file_format="vtk42", binary=False))
for name, d, cells, make, forms in [
    ("cells", 2, 6, quads, [(0, 42), (1, 42), (0, 51), (1, 51)]),
    ("polygons", 2, 10, polygons, [(1, 42), (0, 51)]),
    ("image", 2, 6, lambda: image(2), [(0, 42), (1, 51)]),
    ("rectilinear", 3, 6, lambda: rectilinear(3), [(1, 51)]),
    ("structured", 2, 6, lambda: structured(2), [(0, 51)]),
]:
    for binary, version in forms:
        form = f"{'binary' if binary else 'text'}-{version // 10}"
        sample(f"legacy-{name}-{form}", d, cells, legacy(make, binary, version), None)

by_row = [[t, *(u([x], t) for x in LINES[0])] for t in TIMES]
table("csv-time-rows", 1, "t,0,0.25,0.5,1", by_row)
table("csv-time-rows-numpy", 1, "t x=0 x=0.25 x=0.5 x=1", by_row, "# ", " ")
table("csv-empty-corner", 1, ",x=0,x=0.25,x=0.5,x=1", by_row)
table("csv-time-columns", 1, "x,0,1", by_column(1))
table("csv-named-columns", 3, "x,y,z,u(t=0),u(t=1)", by_column(3))
table("csv-comsol", 2, "Dimension: 2\nx  y  T (K) @ t=0  T (K) @ t=1", by_column(2), "% ", "  ")
sample("csv-untimed", 2, 6, untimed(2, "x,y,T"), None)
sample("csv-paraview", 3, 6, untimed(3, '"Points:0","Points:1","Points:2","u"'), None)
Path("vtk.txt").write_text("\n".join(listed) + "\n")

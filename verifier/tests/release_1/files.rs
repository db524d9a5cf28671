//! Solution files, and solutions made in memory.

use std::f64::consts::PI;

use heatproof::problems::Point;
use heatproof::{Error, Mesh, Options, Shape, VtuSeries, certify};

use super::*;

/// The files of least precision have six digits.
const SIX_DIGITS: f64 = 1e-5;

fn volume(mesh: &Mesh) -> f64 {
    (0..mesh.cell_count()).map(|cell| mesh.cell_volume(cell)).sum()
}

#[track_caller]
fn assert_holds(solution: &Solution, function: fn(Point, f64) -> f64) {
    for level in solution.levels() {
        for (&vertex, value) in level.mesh().vertices().iter().zip(level.vertex_values()) {
            assert!((value - function(vertex, level.time())).abs() < SIX_DIGITS, "at {vertex:?}");
        }
    }
}

fn linear([x, y, z]: Point, t: f64) -> f64 {
    1.0 + x + 2.0 * y + 3.0 * z + t
}

#[test]
fn tables_are_read_and_certified() {
    let case = load("parabola");
    for name in ["full", "six-digits", "fortran", "spreadsheet"] {
        let solution = read(&format!("tables/{name}-3.csv"), &case);
        assert_holds(&solution, |[x, _, _], t| x * x * (1.0 + t));
        let result = certify(&case, &solution, &Options::default()).unwrap();
        assert_encloses(&result, parabola_error(3));
    }
}

#[test]
fn rounded_ends_still_fit_the_case() {
    let text = "domain = [[0, 'pi'], [0, 1]]\nfinal_time = '2/3'\nexact = 'x'\nneumann = ['xmax']";
    let solution = read("tables/rounded-ends.csv", &Case::parse("own", text).unwrap());
    assert_holds(&solution, linear);
    assert_near(volume(solution.mesh()), PI);
}

#[test]
fn the_series_of_every_writer_is_read() {
    let samples = [
        ("vtk-ascii-lines", 1, 3),
        ("vtk-appended-base64-pixels", 2, 9),
        ("vtk-zlib-blocks-voxels", 3, 27),
        ("vtk-big-endian-lagrange-triangles", 2, 18),
        ("vtk-inline-quads", 2, 9),
        ("meshio-ascii-quads", 2, 9),
        ("meshio-inline-triangles", 2, 18),
        ("pyevtk-raw-hexahedra", 3, 27),
        ("ngsolve-single-tetrahedra", 3, 6),
        ("ngsolve-subdivided-quads", 2, 12),
    ];
    for (name, dimension, cells) in samples {
        let text = format!("domain = {:?}\nfinal_time = 1\nexact = 'x'", vec![[0, 1]; dimension]);
        let solution = read(&format!("writers/{name}.pvd"), &Case::parse("own", &text).unwrap());
        let mesh = solution.mesh();
        assert_eq!((mesh.dimension(), mesh.cell_count()), (dimension, cells), "{name}");
        assert_holds(&solution, linear);
        assert_near(volume(mesh), 1.0);
    }
}

#[test]
fn the_answers_of_other_solvers_are_certified() {
    // The errors were computed with NumPy and with NGSolve.
    for (name, format, error) in
        [("finite-differences", "csv", 1.025693), ("unstructured", "pvd", 0.1676535)]
    {
        let case = Case::load(data(&format!("{name}/case.toml"))).unwrap();
        let solution = read(&format!("{name}/solution.{format}"), &case);
        assert_encloses(&certify(&case, &solution, &Options::default()).unwrap(), error);
    }
}

#[test]
fn a_solution_is_made_changed_written_and_read_back() {
    let case = load("parabola");
    let vertices: Vec<Point> = vec![[0.0; 3], [0.5, 0.0, 0.0], [1.0, 0.0, 0.0]];
    let mesh = Mesh::new(1, Shape::Box, vertices, &[0, 1, 1, 2]).unwrap();
    let zero = Solution::new(mesh, vec![0.0, 1.0, 2.0], vec![vec![0.0; 3]; 3]).unwrap();
    let solution = zero.truncated(1).unwrap().map(|[x, _, _], t, v| v + x * x * (1.0 + t)).unwrap();
    assert_eq!((solution.times(), solution.degree()), (&[0.0, 1.0][..], 1));
    assert_eq!((solution.levels().len(), solution.mesh().cell(0).clone().len()), (2, 2));

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("v.pvd");
    let mut series = VtuSeries::create(&path).unwrap();
    solution.levels().for_each(|level| series.push(&level, &[("size", &[0.5, 0.5])]).unwrap());
    series.finish().unwrap();
    let mut options = ReadOptions::default();
    options.field = Some(String::from("u"));
    let back = Solution::read(&path, case.problem(), &options).unwrap();
    assert_encloses(&certify(&case, &back, &Options::default()).unwrap(), parabola_error(2));

    let path = folder.path().join("own.txt");
    heatproof::check_writable(&path).unwrap();
    heatproof::write_whole(&path, "text").unwrap();
    assert_eq!(std::fs::read(&path).unwrap(), b"text");
}

#[test]
fn refusals_keep_their_variants() {
    let square = Mesh::structured(&[[0.0, 1.0]; 2], 2, Shape::Simplex).unwrap();
    assert_eq!((square.shape(), square.cell_count()), (Shape::Simplex, 8));
    assert!(matches!(Solution::new(square, vec![], vec![]), Err(Error::Solution(_))));
    assert!(matches!(Mesh::new(1, Shape::Box, vec![[0.0; 3]], &[0, 0]), Err(Error::Mesh(_))));
    let absent =
        Solution::read(data("absent.csv"), load("parabola").problem(), &ReadOptions::default());
    assert!(matches!(absent, Err(Error::File { path, cause: _ }) if path == data("absent.csv")));
}

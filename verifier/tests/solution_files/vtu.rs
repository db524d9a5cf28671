//! What is mended in a series of VTU files, and what is refused.

use std::f64::consts::PI;
use std::fs;

use base64::prelude::{BASE64_STANDARD, Engine};
use heatproof::{Mesh, Shape};
use tempfile::TempDir;

use super::*;

/// A piece in which every cell has its own copy of its points.
fn piece(kind: u8, cells: &[Vec<Point>], t: f64) -> String {
    let points = cells.concat();
    let array = |attributes: &str, numbers: Vec<f64>| {
        let numbers: Vec<String> = numbers.iter().map(f64::to_string).collect();
        format!("<DataArray {attributes} format='ascii'>{}</DataArray>", numbers.join(" "))
    };
    format!(
        "<Piece NumberOfPoints='{}' NumberOfCells='{}'><Points>{}</Points><Cells>{}{}{}</Cells>\
         <PointData>{}</PointData></Piece>",
        points.len(),
        cells.len(),
        array("NumberOfComponents='3'", points.as_flattened().to_vec()),
        array("Name='connectivity'", (0..points.len()).map(|n| n as f64).collect()),
        array("Name='offsets'", (1..=cells.len()).map(|n| (n * cells[0].len()) as f64).collect()),
        array("Name='types'", vec![kind.into(); cells.len()]),
        array("Name='u'", points.iter().map(|&point| linear(point, t)).collect()),
    )
}

fn document(kind: &str, body: &str) -> String {
    format!("<VTKFile type='{kind}'><{kind}>{body}</{kind}></VTKFile>")
}

/// `v.pvd`, with `0.vtu` and `1.vtu`.
struct Series(TempDir);

impl Series {
    fn new(pieces: impl Fn(f64) -> String) -> Self {
        let entries = "<DataSet timestep='1' file='1.vtu'/><DataSet timestep='0' file='0.vtu'/>";
        Self(tempfile::tempdir().unwrap())
            .with("v.pvd", document("Collection", entries))
            .with("0.vtu", document("UnstructuredGrid", &pieces(0.0)))
            .with("1.vtu", document("UnstructuredGrid", &pieces(1.0)))
    }

    fn of(kind: u8, cells: &[Vec<Point>]) -> Self {
        Self::new(|t| piece(kind, cells, t))
    }

    fn with(self, file: &str, text: String) -> Self {
        fs::write(self.0.path().join(file), text).unwrap();
        self
    }

    fn edit(self, file: &str, old: &str, new: &str) -> Self {
        let text = fs::read_to_string(self.0.path().join(file)).unwrap();
        assert!(text.contains(old), "{old} is not in {text}");
        self.with(file, text.replace(old, new))
    }

    fn read(&self, case: &Case) -> Result<Solution> {
        read(self.0.path().join("v.pvd"), case)
    }
}

/// The cells of the unit box, with `change` applied to every copy of a point.
fn cells(
    d: usize,
    n: usize,
    shape: Shape,
    mut change: impl FnMut(Point) -> Point,
) -> Vec<Vec<Point>> {
    let mesh = Mesh::structured(&vec![[0.0, 1.0]; d], n, shape).unwrap();
    let cells = 0..mesh.cell_count();
    cells.map(|cell| mesh.cell(cell).map(|v| change(mesh.vertices()[v])).collect()).collect()
}

fn triangles() -> Vec<Vec<Point>> {
    cells(2, 1, Shape::Simplex, |point| point)
}

fn six_digits(x: f64) -> f64 {
    format!("{x:.5e}").parse().unwrap()
}

fn six_decimals(x: f64) -> f64 {
    format!("{x:.6}").parse().unwrap()
}

#[test]
fn noisy_copies_are_merged_and_put_on_the_faces() {
    let case = case(r#"[[0, "pi"], [0, 1]]"#, r#"neumann = ["xmax", "ymin"]"#);
    for (kind, shape) in [(5, Shape::Simplex), (8, Shape::Box)] {
        let mut count = 0.0_f64;
        let noisy = cells(2, 7, shape, |[x, y, z]| {
            count += 1.0;
            [six_decimals(PI * x * x + 1e-7 * count.sin()), six_decimals(y + 1e-7 * count.cos()), z]
        });
        let ys = noisy.iter().flatten().map(|point| point[1]);
        assert!([0.428571, 0.428572].iter().all(|copy| ys.clone().any(|y| y == *copy)));
        // The values of the linear function would differ between the copies.
        let renamed = |t| piece(kind, &noisy, t).replace("Name='u'", "Name='p'");
        let points = noisy.concat().len();
        let ones = format!("<DataArray Name='u'>{}</DataArray></PointData>", "1 ".repeat(points));
        let series = Series::new(|t| renamed(t).replace("</PointData>", &ones));
        let solution = series.read(&case).unwrap();
        assert_eq!(solution.mesh().vertices().len(), 64);
        assert!((volume(&solution) - PI).abs() < 1e-12);
    }
}

#[test]
fn rounded_parallelograms_are_straightened_and_bent_ones_are_not() {
    let turn = |[x, y, z]: Point| [(x + y * y / 3.0 + z / 7.0) / 2.0, (1.0 + y - x / PI) / 2.0, z];
    for (d, kind) in [(2, 9), (3, 12)] {
        let rounded = cells(d, 6, Shape::Box, |point| turn(point).map(six_digits));
        let solution = Series::of(kind, &rounded).read(&unit_box(d)).unwrap();
        assert!(distance(&solution, linear) < 1e-5);
    }
    let bent = cells(2, 6, Shape::Box, |[x, y, z]| [x + 0.01 * y * x * (1.0 - x), y, z]);
    assert_refused(Series::of(8, &bent).read(&unit_box(2)), "v.pvd", "not affine");
}

#[test]
fn a_thin_layer_is_not_taken_for_rounding() {
    let graded = cells(2, 4, Shape::Simplex, |[x, y, z]| [x.powi(14), y, z]);
    let solution = Series::of(5, &graded).read(&unit_box(2)).unwrap();
    assert_eq!((solution.mesh().vertices().len(), distance(&solution, linear)), (25, 0.0));
}

#[test]
fn pieces_parts_and_parallel_files_make_one_mesh() {
    let (all, case) = (triangles(), unit_box(2));
    let whole = Series::of(5, &all).read(&case).unwrap();
    let pieces =
        Series::new(|t| piece(5, &all[..1], t) + &piece(5, &[], t) + &piece(5, &all[1..], t));
    assert_same(&pieces.read(&case).unwrap(), &whole);

    let ghost = "<CellData><DataArray Name='vtkGhostType'>1 0</DataArray></CellData></Piece>";
    let rest = |t| document("UnstructuredGrid", &piece(5, &all, t).replace("</Piece>", ghost));
    let both = document("PUnstructuredGrid", "<Piece Source='1.vtu'/><Piece Source='1b.vtu'/>");
    let parallel = Series::of(5, &all[..1])
        .with("0b.vtu", rest(0.0))
        .with("1b.vtu", rest(1.0))
        .with("1.pvtu", both)
        .edit("v.pvd", "'1.vtu'/>", "'1.pvtu'/><DataSet timestep='0' part='1' file='0b.vtu'/>");
    assert_same(&parallel.read(&case).unwrap(), &whole);
}

#[test]
fn only_dirichlet_data_allows_a_part_of_the_box() {
    let half = Series::of(5, &triangles()[..1]);
    assert_eq!(volume(&half.read(&unit_box(2)).unwrap()), 0.5);
    let neumann = case("[[0, 1], [0, 1]]", r#"neumann = ["ymin"]"#);
    assert_refused(half.read(&neumann), "0.vtu", "does not fill");
    assert_refused(half.read(&case("[[0, 0.99], [0, 1]]", "")), "0.vtu", "outside the box");
    assert_refused(half.read(&unit_box(3)), "0.vtu", "2D, but the case is 3D");
}

#[test]
fn times_are_snapped_and_the_field_is_found() {
    let series = Series::of(5, &triangles()).edit("v.pvd", "'1'", "'0.9999999'");
    let series = series.edit("0.vtu", "'u'", "'heat'").edit("1.vtu", "'u'", "'heat'");
    assert_eq!(series.read(&unit_box(2)).unwrap().times(), [0.0, 1.0]);
    let missing = read_field(series.0.path().join("v.pvd"), &unit_box(2), "p");
    assert_refused(missing, "0.vtu", "present: `heat`");
}

#[test]
fn faults_name_their_file_and_cause() {
    let faults = [
        ("1.vtu", "</VTKFile>", "", "truncated"),
        ("1.vtu", "Name='u'", "Name='p'", "no point field `u`"),
        ("1.vtu", "PointData", "CellData", "there should be 2"),
        ("1.vtu", "Name='u'", "Name='u' NumberOfComponents='3'", "3 components"),
        ("1.vtu", ">2 3 5 ", ">2 nan 5 ", "at (1, 0), t = 1.0 is NaN"),
        ("1.vtu", ">2 3 5 ", ">2 3 ", "5 numbers, and there should be 6"),
        ("1.vtu", ">0 1 2 ", ">0 1 4 ", "overlap"),
        ("0.vtu", ">0 1 2 ", ">0 1 6 ", "point 6"),
        ("0.vtu", ">0 1 2 ", ">0 1 -1 ", "not an index"),
        ("0.vtu", ">0 0 0 1 0 0", ">0 0 0 1 0 1", "plane"),
        ("0.vtu", ">0 0 0 1 0 0", ">0 0 0 inf 0 0", "not finite"),
        ("0.vtu", ">3 6<", ">6 3<", "do not rise"),
        ("0.vtu", ">5 5<", ">22 22<", "another number of points"),
        ("0.vtu", ">5 5<", ">13 13<", "wedge"),
        ("0.vtu", "Cells='2'", "Cells='99999999999'", "limit"),
        ("0.vtu", "Points='6'", "Points='99999999999'", "limit"),
        ("v.pvd", "timestep='1'", "timestep='2'", "after the case's final time"),
        ("v.pvd", "timestep='0'", "timestep='1'", "listed twice"),
        ("v.pvd", "timestep='0'", "timestep='nan'", "not a finite number"),
    ];
    let case = unit_box(2);
    for (file, old, new, words) in faults {
        assert_refused(Series::of(5, &triangles()).edit(file, old, new).read(&case), file, words);
    }
    let jumping = Series::of(5, &triangles()).edit("1.vtu", ">2 3 5 ", ">2.001 3 5 ");
    assert_refused(jumping.read(&case), "v.pvd", "not continuous");
    let shrunk = Series::of(5, &triangles()).edit("1.vtu", ">0 0 0 1 0 0", ">0 0 0 0.9 0 0");
    assert_refused(shrunk.read(&case), "v.pvd", "does not fill");
    assert_refused(read(shrunk.0.path().join("0.vtu"), &case), "0.vtu", "give the PVD file");
    let lost = Series::of(5, &triangles()).edit("v.pvd", "1.vtu", "lost.vtu");
    assert_refused(lost.read(&case), "lost.vtu", "no such file");
    let endless = document("PUnstructuredGrid", "<Piece Source='1.vtu'/>");
    let endless = Series::of(5, &triangles()).with("1.vtu", endless);
    assert_refused(endless.read(&case), "1.vtu", "not an unstructured grid");

    let mut squares = cells(2, 2, Shape::Box, |[x, y, z]| [x / 2.0, y, z]);
    squares.extend(cells(2, 1, Shape::Box, |[x, y, z]| [0.5 + x / 2.0, y, z]));
    assert_refused(
        Series::of(8, &squares).read(&case),
        "v.pvd",
        "hanging nodes, so this is no `Solution`",
    );
    let mixed = Series::new(|t| piece(8, &squares, t) + &piece(5, &triangles(), t));
    assert_refused(mixed.read(&case), "0.vtu", "2 times");
}

#[test]
fn compressed_data_may_not_outgrow_its_array() {
    let mut zeros = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut zeros, &[0; 1 << 20]).unwrap();
    let zeros = zeros.finish().unwrap();
    let cases = [("ZLib", 48, "stated size"), ("ZLib", u32::MAX, "limit"), ("LZ4", 48, "damaged")];
    for (compressor, stated, words) in cases {
        let header = [1, stated, stated, zeros.len() as u32].map(u32::to_le_bytes);
        let data = BASE64_STANDARD.encode([header.as_flattened(), &zeros].concat());
        let series = Series::of(5, &triangles())
            .edit(
                "1.vtu",
                "<VTKFile",
                &format!("<VTKFile compressor='vtk{compressor}DataCompressor'"),
            )
            .edit("1.vtu", "'ascii'>2 3 5 2 4 5", &format!("'binary' type='Float64'>{data}"));
        assert_refused(series.read(&unit_box(2)), "1.vtu", words);
    }
}

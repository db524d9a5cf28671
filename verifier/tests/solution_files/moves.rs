//! Points and times move only as far as a file's digits explain, and a note says how far.

use std::collections::BTreeSet;
use std::f64::consts::PI;
use std::fs;

use base64::prelude::{BASE64_STANDARD, Engine};
use heatproof::{Mesh, Options, Sequence, Shape, certify, converge};

use super::*;

type Show = fn(f64) -> String;

const FULL: Show = |x| format!("{x:?}");
const SIX_DIGITS: Show = |x| format!("{x:.5e}");
const SIX_DECIMALS: Show = |x| format!("{x:.6}");
const SINGLE: Show = |x| format!("{:?}", x as f32);
const WIDENED: Show = |x| format!("{:?}", single(x));

const THIRDS: [f64; 4] = [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0];

#[derive(Debug, Clone, Copy)]
enum Format {
    Csv(Show),
    Ascii(Show),
    Float32,
    Float64,
    /// Singles in an array of doubles.
    Widened,
}

const EXACT: [Format; 3] = [Format::Csv(FULL), Format::Ascii(FULL), Format::Float64];

fn single(x: f64) -> f64 {
    f64::from(x as f32)
}

impl Format {
    fn show(self, x: f64) -> String {
        match self {
            Self::Csv(show) | Self::Ascii(show) => show(x),
            Self::Float32 | Self::Widened => WIDENED(x),
            Self::Float64 => FULL(x),
        }
    }

    /// The number that the file holds for `x`.
    fn stored(self, x: f64) -> f64 {
        number(&self.show(x))
    }

    fn points(self, points: &[Point]) -> String {
        let all = points.as_flattened().iter().map(|&x| self.stored(x));
        let (kind, bytes): (_, Vec<u8>) = match self {
            Self::Csv(show) | Self::Ascii(show) => {
                let words: Vec<String> = points.as_flattened().iter().map(|&x| show(x)).collect();
                return format!("format='ascii'>{}", words.join(" "));
            }
            Self::Float32 => ("Float32", all.flat_map(|x| (x as f32).to_le_bytes()).collect()),
            _ => ("Float64", all.flat_map(f64::to_le_bytes).collect()),
        };
        let data = [&(bytes.len() as u32).to_le_bytes()[..], &bytes].concat();
        format!("type='{kind}' format='binary'>{}", BASE64_STANDARD.encode(data))
    }
}

fn number(text: &str) -> f64 {
    text.replace('D', "e").parse().unwrap()
}

/// Boxes between the same lines along every axis. Each cell has its own copies of its points.
fn grid(dimension: usize, line: &[f64]) -> Vec<Point> {
    let steps = line.len() - 1;
    let mesh = Mesh::structured(&vec![[0.0, steps as f64]; dimension], steps, Shape::Box).unwrap();
    let place = |vertex: usize| {
        let along = |i: usize| line[mesh.vertices()[vertex][i].round() as usize];
        std::array::from_fn(|i| if i < dimension { along(i) } else { 0.0 })
    };
    (0..mesh.cell_count()).flat_map(|cell| mesh.cell(cell)).map(place).collect()
}

/// The cube on `side`, with a Neumann face, so that a mesh must fill it.
fn cube(dimension: usize, side: [f64; 2]) -> Case {
    case(&format!("{:?}", vec![side; dimension]), "neumann = ['xmax']")
}

fn table(show: Show, points: impl Fn(f64) -> Vec<Point>, times: &[f64]) -> String {
    let row = |t, [x, y, z]: Point| [t, x, y, z].map(show).join(",") + ",1\n";
    let rows = times.iter().flat_map(|&t| points(t).into_iter().map(move |point| row(t, point)));
    let distinct: BTreeSet<String> = rows.collect();
    String::from("t,x,y,z,u\n") + &distinct.into_iter().collect::<String>()
}

fn level(format: Format, dimension: usize, points: &[Point]) -> String {
    let (count, cells) = (points.len(), points.len() >> dimension);
    let array = |name: &str, count: usize, entry: &dyn Fn(usize) -> usize| {
        let words: Vec<String> = (0..count).map(|n| entry(n).to_string()).collect();
        format!("<DataArray Name='{name}'>{}</DataArray>", words.join(" "))
    };
    format!(
        "<VTKFile type='UnstructuredGrid'><UnstructuredGrid>\
         <Piece NumberOfPoints='{count}' NumberOfCells='{cells}'>\
         <Points><DataArray NumberOfComponents='3' {}</DataArray></Points>\
         <Cells>{}{}{}</Cells><PointData>{}</PointData></Piece></UnstructuredGrid></VTKFile>",
        format.points(points),
        array("connectivity", count, &|n| n),
        array("offsets", cells, &|n| (n + 1) << dimension),
        array("types", cells, &|_| [3, 8, 11][dimension - 1]),
        array("u", count, &|_| 1),
    )
}

/// Writes v = 1 on the points of each time, and reads it back.
fn reread(
    format: Format,
    case: &Case,
    points: impl Fn(f64) -> Vec<Point>,
    times: &[f64],
) -> Result<Solution> {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: String| fs::write(folder.path().join(name), text).unwrap();
    if let Format::Csv(show) = format {
        write("v", table(show, points, times));
    } else {
        let mut entries = String::new();
        for (n, &t) in times.iter().enumerate() {
            write(&n.to_string(), level(format, case.problem().dimension(), &points(t)));
            entries += &format!("<DataSet timestep='{}' file='{n}'/>", format.show(t));
        }
        write(
            "v",
            format!("<VTKFile type='Collection'><Collection>{entries}</Collection></VTKFile>"),
        );
    }
    read(folder.path().join("v"), case)
}

fn with_line(format: Format, case: &Case, line: &[f64]) -> Result<Solution> {
    reread(format, case, |_| grid(case.problem().dimension(), line), &[0.0, 1.0])
}

fn with_times(format: Format, times: &[f64]) -> Result<Solution> {
    reread(format, &unit_box(1), |_| grid(1, &[0.0, 1.0]), times)
}

fn line_of(solution: &Solution) -> Vec<f64> {
    let mut line: Vec<f64> = solution.mesh().vertices().iter().map(|vertex| vertex[0]).collect();
    line.sort_by(f64::total_cmp);
    line.dedup();
    line
}

/// The distance in the note on the points or the times, if there is one.
fn noted(notes: &[String], kind: &str) -> Option<f64> {
    let (_, rest) =
        notes.iter().find_map(|n| n.split_once(&format!("{kind} were moved by up to ")))?;
    Some(number(rest.split(' ').next()?))
}

fn moved(case: &Case, solution: &Solution) -> [Option<f64>; 2] {
    let notes = certify(case, solution, &Options::no_bounds()).unwrap().notes;
    ["points", "times"].map(|kind| noted(&notes, kind))
}

/// A note has three digits.
#[track_caller]
fn assert_noted(found: Option<f64>, distance: f64) {
    assert!((found.unwrap() / distance - 1.0).abs() <= 5e-3, "{found:?} is not {distance:e}");
}

#[test]
fn a_file_that_holds_u_on_a_nearly_even_grid_has_no_error() {
    let text = "domain = [[1000, 1001]]\nfinal_time = 1\nexact = 'x - 1000'";
    let case = Case::parse("offset", text).unwrap();
    let line = [1000.0, 1000.2509, 1000.4991, 1000.7509, 1001.0];
    let rows = |t: f64| line.map(|x| format!("{t:?},{x:?},{:?}\n", x - 1000.0)).concat();
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, format!("t,x,u\n{}{}", rows(0.0), rows(1.0))).unwrap();
    let solution = read(&file, &case).unwrap();
    let result = certify(&case, &solution, &Options::default()).unwrap();
    assert!(result.guaranteed && result.zero_to_rounding, "{:?}", result.error);
    assert_eq!((line_of(&solution), moved(&case, &solution)), (line.to_vec(), [None; 2]));
}

#[test]
fn lines_that_are_no_rounding_of_even_ones_stay() {
    let lines: [&[f64]; 9] = [
        &[1000.0, 1000.2509, 1000.4991, 1000.7509, 1001.0],
        &[-2001.0, -2000.7501, -2000.5, -2000.25, -2000.0],
        &[1e5, 100000.5001, 100001.0],
        &[0.0, 0.26, 0.5, 0.75, 1.0],
        &[0.0, 0.33, 0.67, 1.0],
        &[0.0, 0.250001, 0.5, 0.75, 1.0],
        &[0.0, 0.5 + 1e-11, 1.0],
        &[0.0, 0.1, 0.2, 0.1 + 0.2, 0.4],
        &[0.0, 0.3, 0.6, 0.9],
    ];
    for (line, dimension) in lines.into_iter().flat_map(|line| [1, 2, 3].map(|d| (line, d))) {
        let case = cube(dimension, [line[0], line[line.len() - 1]]);
        for format in EXACT {
            let solution = with_line(format, &case, line).unwrap();
            assert_eq!(line_of(&solution), line, "{format:?}");
            assert_eq!(moved(&case, &solution), [None; 2], "{line:?}");
        }
    }
}

#[test]
fn trailing_zeros_show_that_nothing_was_rounded() {
    let (case, line) = (unit_box(1), [0.0, 0.333333, 0.666667, 1.0]);
    for format in [Format::Csv, Format::Ascii] {
        assert_eq!(line_of(&with_line(format(FULL), &case, &line).unwrap()), THIRDS);
        let padded = format(|x| format!("{x:.12}"));
        assert_eq!(line_of(&with_line(padded, &case, &line).unwrap()), line);
    }
    assert_eq!(line_of(&with_line(Format::Float64, &case, &line).unwrap()), line);
}

fn rounding_formats() -> Vec<Format> {
    let fortran: Show = |x| format!("{x:.7E}").replace('E', "D");
    let shows = [SIX_DIGITS, SIX_DECIMALS, SINGLE, WIDENED, fortran];
    let texts = shows.into_iter().flat_map(|show| [Format::Csv(show), Format::Ascii(show)]);
    texts.chain([Format::Float32, Format::Widened]).collect()
}

#[test]
fn rounded_lines_are_restored_with_a_note() {
    for (offset, dimension) in [(0.0, 1), (0.0, 2), (-7.0, 3), (20.0, 2)] {
        let line = THIRDS.map(|x| offset + PI * x);
        let case = cube(dimension, [line[0], line[3]]);
        for format in rounding_formats() {
            let solution = with_line(format, &case, &line).unwrap();
            let gaps = line_of(&solution).into_iter().zip(line).map(|(a, b)| (a - b).abs());
            assert!(gaps.fold(0.0, f64::max) < 1e-14, "{}", format.show(line[1]));
            let most = line.iter().map(|&x| (format.stored(x) - x).abs()).fold(0.0, f64::max);
            let [points, times] = moved(&case, &solution);
            assert_noted(points, most * (dimension as f64).sqrt());
            assert_eq!(times, None);
        }
    }
}

#[test]
fn a_single_that_is_one_place_off_is_not_evened() {
    let line = [0.0, f64::from((1.0_f32 / 3.0).next_up()), single(2.0 / 3.0), 1.0];
    for format in [Format::Float32, Format::Widened, Format::Csv(WIDENED)] {
        assert_eq!(line_of(&with_line(format, &unit_box(1), &line).unwrap()), line);
    }
}

#[test]
fn an_end_in_full_precision_is_not_moved_onto_its_face() {
    let case = cube(2, [0.0, 1.0]);
    for format in EXACT {
        for end in [1.0 - 1e-13, 1.0 + f64::EPSILON] {
            let solution = with_line(format, &case, &[0.0, 0.3, end]).unwrap();
            assert_eq!(line_of(&solution), [0.0, 0.3, end]);
        }
        let refusal = |line: &[f64]| with_line(format, &case, line).unwrap_err().to_string();
        assert!(refusal(&[0.0, 0.3, 1.0 - 1e-9]).contains("does not fill"));
        assert!(refusal(&[0.0, 0.3, 1.000002]).contains("outside the box"));
        assert!(refusal(&[2e-6, 0.3, 1.0]).contains("does not fill"));
        let short = with_line(format, &cube(1, [0.0, 0.300001]), &[0.0, 0.3]);
        assert!(short.unwrap_err().to_string().contains("does not fill"));
    }
}

#[test]
fn times_stay_unless_they_were_rounded() {
    let case = unit_box(1);
    for format in EXACT {
        for times in [&[0.0, 0.250001, 0.5, 0.75, 1.0][..], &[0.0, 0.5 + 1e-11, 1.0], &THIRDS] {
            let solution = with_times(format, times).unwrap();
            assert_eq!((solution.times(), moved(&case, &solution)), (times, [None; 2]));
        }
        assert!(with_times(format, &[0.0, 0.5, 1.0 - 1e-9]).unwrap().source().unwrap().stops_early);
        assert_eq!(with_times(format, &[1e-9, 0.5, 1.0]).unwrap().times(), [0.0, 1e-9, 0.5, 1.0]);
    }
    for format in rounding_formats() {
        let solution = with_times(format, &THIRDS).unwrap();
        assert_eq!(solution.times(), THIRDS);
        let most = THIRDS.iter().map(|&t| (format.stored(t) - t).abs()).fold(0.0, f64::max);
        let [points, times] = moved(&case, &solution);
        assert_noted(times, most);
        assert_eq!(points, None);
    }
}

#[test]
fn a_sum_of_steps_ends_at_the_final_time() {
    let sums = |steps: usize, round: fn(f64) -> f64| -> Vec<f64> {
        let add = |t: &f64| Some(round(t + round(1.0 / steps as f64)));
        std::iter::successors(Some(0.0), add).take(steps + 1).collect()
    };
    let sparse = sums(100_000, |t| t).into_iter().step_by(50_000).collect();
    for (times, show) in [(sums(10, |t| t), FULL), (sparse, FULL), (sums(100, single), SINGLE)] {
        let solution = with_times(Format::Csv(show), &times).unwrap();
        let last = times.len() - 1;
        assert_eq!(solution.times()[last], 1.0);
        assert_eq!(solution.times()[1], number(&show(times[1])));
        assert_noted(moved(&unit_box(1), &solution)[1], (1.0 - number(&show(times[last]))).abs());
    }
}

#[test]
fn copies_are_merged_only_within_their_rounding() {
    let case = unit_box(1);
    let halves = |a: f64, b: f64| [0.0, a, b, 1.0].map(|x| [x, 0.0, 0.0]).to_vec();
    for format in [Format::Csv, Format::Ascii] {
        // The copies lie in two cells, or at two times.
        let at_two_times = |show, a, b| {
            let points = |t: f64| if t == 0.0 { halves(a, a) } else { halves(b, b) };
            reread(format(show), &case, points, &[0.0, 1.0])
        };
        let merged = at_two_times(SIX_DIGITS, 0.412345, 0.412346).unwrap();
        assert_noted(moved(&case, &merged)[0], 1e-6);
        assert!(at_two_times(SIX_DIGITS, 0.412345, 0.412348).is_err());
        assert!(at_two_times(FULL, 1.0 / 3.0, 1.0 / 3.0 + 1e-10).is_err());
    }
    let in_two_cells = |format, a, b| reread(format, &case, |_| halves(a, b), &[0.0, 1.0]);
    let merged = in_two_cells(Format::Float64, 0.3, 0.1 + 0.2).unwrap();
    assert_noted(moved(&case, &merged)[0], 0.1 + 0.2 - 0.3);
    assert_refused(in_two_cells(Format::Float64, 0.3, 0.3 + 1e-6), "0", "crack");
    // These are not merged. But a hanging node is as doubtful as the far ends of its facet, so
    // this gap passes for the rounding of one.
    assert_refused(in_two_cells(Format::Ascii(SIX_DIGITS), 0.412345, 0.412348), "v", "hanging");
}

#[test]
fn boxes_are_straightened_only_within_their_rounding() {
    let shear = |[x, y, z]: Point| [(x + y * y / 3.0 + z / 7.0) / 2.0, (1.0 + y - x / PI) / 2.0, z];
    for (dimension, steps) in [(2, 3), (2, 41), (3, 7)] {
        let case = unit_box(dimension);
        let line: Vec<f64> = (0..=steps).map(|n| f64::from(n) / f64::from(steps)).collect();
        let points: Vec<Point> = grid(dimension, &line).into_iter().map(shear).collect();
        let units = [
            (Format::Ascii(SIX_DECIMALS), 1e-6),
            (Format::Ascii(|x| format!("{x:.12}")), 1e-12),
            (Format::Float32, f64::from(f32::EPSILON)),
        ];
        for (format, unit) in units {
            let solution = reread(format, &case, |_| points.clone(), &[0.0, 1.0]).unwrap();
            let distance = moved(&case, &solution)[0];
            // Twelve decimals leave the cells affine enough as they are.
            assert!(
                distance.map_or(unit == 1e-12, |distance| distance < 4.0 * unit),
                "{distance:?}"
            );
        }
        let bend = |&[x, y, z]: &Point| [x * (1.0 - 1e-6 * y), y, z];
        let bent = |_| grid(dimension, &line).iter().map(bend).collect();
        // Its side at x = 1 is bent too.
        assert_refused(
            reread(Format::Float64, &case, bent, &[0.0, 1.0]),
            "0",
            "nor on the boundary",
        );
    }
}

#[test]
fn the_notes_follow_a_solution_into_every_study() {
    let case = unit_box(1);
    let rounded =
        |line: &[f64]| reread(Format::Csv(SIX_DECIMALS), &case, |_| grid(1, line), &THIRDS);
    let fine = rounded(&THIRDS).unwrap();
    let changed = fine.map(|_, _, v| 2.0 * v).unwrap().truncated(2).unwrap();
    moved(&case, &changed).into_iter().for_each(|found| assert_noted(found, 1e-6 / 3.0));

    let both = [rounded(&[0.0, 0.5, 1.0]).unwrap(), fine];
    let study = converge(&case, Sequence::Given(&both), &Options::no_bounds()).unwrap();
    assert_eq!(noted(&study.levels[0].verification.notes, "points"), None);
    assert_noted(noted(&study.levels[1].verification.notes, "points"), 1e-6 / 3.0);
}

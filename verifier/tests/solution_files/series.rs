//! Lists of files, their times, and values at the centres of cells.

use std::fs;

use heatproof::{Options, Sequence, Times, certify_series, converge};
use tempfile::TempDir;

use super::*;

/// Tables without times. Each holds a constant: its number in the list of names.
fn files(names: &[&str]) -> (TempDir, Vec<PathBuf>) {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<PathBuf> =
        names.iter().map(|name| folder.path().join(format!("u{name}.csv"))).collect();
    paths
        .iter()
        .zip(1..)
        .for_each(|(path, value)| fs::write(path, format!("x,u\n0,{value}\n1,{value}\n")).unwrap());
    (folder, paths)
}

/// Each level's time and constant. That of `initial` is 0.
fn timeline(paths: &[PathBuf], times: Times) -> Result<Vec<(f64, f64)>> {
    let mut options = ReadOptions::default();
    options.times = times;
    let solution = Series::open(paths, unit_box(1).problem(), &options)?.to_solution()?;
    Ok(solution.levels().map(|level| (level.time(), level.vertex_values()[0])).collect())
}

#[test]
fn files_get_their_times_by_their_numbers() {
    let by_step = |names: &[&str], step| timeline(&files(names).1, Times::Step(step));
    assert_eq!(by_step(&["0", "10", "5"], 0.5).unwrap(), [(0.0, 1.0), (0.5, 3.0), (1.0, 2.0)]);
    assert_eq!(by_step(&["2", "1"], 0.5).unwrap(), [(0.0, 0.0), (0.5, 2.0), (1.0, 1.0)]);
    assert_eq!(by_step(&["0", "1"], 0.5).unwrap(), [(0.0, 1.0), (0.5, 2.0)]);
    assert_eq!(by_step(&["1", "2", "3", "4"], 0.333333).unwrap()[3], (1.0, 4.0));
    assert_refused(by_step(&["0", "1", "3"], 0.25), "u0.csv", "one may be missing");
    assert_refused(
        by_step(&["0", "1", "10", "2", "last"], 0.25),
        "u0.csv",
        "do not tell their order",
    );
    assert_refused(by_step(&["0", "1"], 0.0), "u0.csv", "positive");

    let listed =
        |names: &[&str], times: &[f64]| timeline(&files(names).1, Times::Listed(times.into()));
    assert_eq!(listed(&["0.5", "0.25"], &[0.0, 1.0]).unwrap(), [(0.0, 2.0), (1.0, 1.0)]);
    assert_eq!(listed(&["0", "1"], &[1.0, 0.0]).unwrap(), [(0.0, 2.0), (1.0, 1.0)]);
    assert_eq!(listed(&["b", "a"], &[0.0, 1.0]).unwrap(), [(0.0, 1.0), (1.0, 2.0)]);
    assert_refused(listed(&["0", "1"], &[0.0]), "u0.csv", "2 levels");
    assert_refused(listed(&["0", "1", "2"], &[0.0, 1.0, 1.0]), "u0.csv", "listed twice");
    assert_refused(timeline(&files(&["0", "1"]).1, Times::Stated), "u0.csv", "--times or --dt");
}

#[test]
fn a_folder_or_a_pattern_stands_for_its_files_and_a_repeat_is_dropped() {
    let (folder, paths) = files(&["0", "1"]);
    for path in [folder.path().into(), folder.path().join("u*.csv")] {
        assert_eq!(timeline(&[path], Times::Step(1.0)).unwrap(), [(0.0, 1.0), (1.0, 2.0)]);
    }
    assert_refused(
        timeline(&[files(&["first", "half"]).0.path().into()], Times::Step(1.0)),
        "ufirst.csv",
        "their order",
    );
    assert_refused(timeline(&[folder.path().join("v*")], Times::Stated), "v*", "no file");
    let twice = [&paths[..], &paths[..1]].concat();
    assert_eq!(timeline(&twice, Times::Step(1.0)).unwrap().len(), 2);
    assert_eq!(timeline(&twice, Times::Listed(vec![0.0, 1.0, 0.0])).unwrap().len(), 2);
}

/// The values of a function at the centres of a graded grid of the unit square, at some times.
fn at_centres(
    case: &Case,
    count: u32,
    times: &[f64],
    value: impl Fn(f64, f64, f64) -> f64,
) -> Series {
    let edge =
        |n: u32| (f64::from(n) / f64::from(count)) * (1.0 + f64::from(n) / f64::from(count)) / 2.0;
    let centres = Vec::from_iter((0..count).map(|n| edge(n).midpoint(edge(n + 1))));
    let mut text = String::from("t,x,y,u\n");
    for (&t, &x) in times.iter().flat_map(|t| centres.iter().map(move |x| (t, x))) {
        text.extend(centres.iter().map(|&y| format!("{t},{x},{y},{}\n", value(x, y, t))));
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, text).unwrap();
    open(&[file.path()], case).unwrap()
}

fn every_condition(exact: &str) -> Case {
    let parts = "neumann = ['ymin']\n[boundary.xmax]\ntype = 'robin'\ntransfer = '2 + y'\n[boundary.ymax]\ntype = 'robin'\ntransfer = 3";
    Case::parse("test", &format!("domain = [[0, 1], [0, 1]]\nfinal_time = 1\nexact = '{exact}'\ndiffusion = [[2, 1], [1, 5]]\n{parts}")).unwrap()
}

#[test]
fn joined_centres_hold_a_linear_function_on_every_kind_of_face() {
    let case = every_condition("(1 + x - 2*y)*(1 + t)");
    for count in [2, 5] {
        let series =
            at_centres(&case, count, &[0.0, 1.0], |x, y, t| (1.0 + x - 2.0 * y) * (1.0 + t));
        let solution = series.to_solution().unwrap();
        assert!(distance(&solution, |[x, y, _], t| (1.0 + x - 2.0 * y) * (1.0 + t)) < 1e-13);
        assert!(series.source().on_cells && (volume(&solution) - 1.0).abs() < 1e-14);
    }
}

#[test]
fn joined_centres_converge_as_an_interpolant_does() {
    let case = every_condition("sin(2*x + y)*(1 + t)");
    let all = [8, 16, 32].map(|count| {
        at_centres(&case, count, &[0.0, 1.0], |x, y, t| (2.0 * x + y).sin() * (1.0 + t))
    });
    let study = converge(&case, Sequence::Read(&all), &Options::no_bounds()).unwrap();
    assert!(study.energy.reaches(1.0, 0.1) && study.l2.unwrap().reaches(2.0, 0.1));
}

/// It is too long to stay in memory.
#[test]
fn a_long_series_comes_back_from_its_temporary_file() {
    let (case, times) =
        (case("[[0, 1], [0, 1]]", ""), Vec::from_iter((0..=600).map(|n| f64::from(n) / 600.0)));
    let series = at_centres(&case, 29, &times, |x, _, t| x * t);
    assert!(certify_series(&case, &series, &Options::no_bounds()).unwrap().error.unwrap() < 1e-12);
}

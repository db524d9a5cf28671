//! The output of real solvers, with errors that were computed without heatproof.

use std::fs;

use heatproof::{Options, Times, Verification, certify_series};
use serde_json::Value;

use super::*;

/// The stored errors are good to 0.01%.
const ACCURACY: f64 = 1e-4;

fn judge(folder: &Path, options: &Options) -> (Verification, Value) {
    let expected: Value =
        serde_json::from_slice(&fs::read(folder.join("expected.json")).unwrap()).unwrap();
    let words = |value: &Value| -> Vec<String> {
        let all = value.as_array().cloned().unwrap_or_else(|| vec![value.clone()]);
        all.iter().filter_map(|own| Some(own.as_str()?.into())).collect()
    };
    let mut reading = ReadOptions::default();
    for flag in words(&expected["flags"]).chunks(2) {
        let numbers = || flag[1].split(',').map(|own| own.parse().unwrap());
        reading.times = match &flag[0][..] {
            "--times" => Times::Listed(numbers().collect()),
            "--dt" => Times::Step(numbers().sum()),
            other => panic!("unknown flag {other}"),
        };
    }
    let case = Case::load(folder.join("case.toml")).unwrap();
    let files: Vec<PathBuf> =
        words(&expected["solution"]).iter().map(|file| folder.join(file)).collect();
    let series = Series::open(&files, case.problem(), &reading).unwrap();
    (certify_series(&case, &series, options).unwrap(), expected)
}

/// Every set whose name starts in this way.
fn check(group: &str, start: &str) {
    let folders = data(group).read_dir().unwrap().map(|entry| entry.unwrap().path());
    let folders = Vec::from_iter(
        folders.filter(|own| own.file_name().unwrap().to_str().unwrap().starts_with(start)),
    );
    assert!(!folders.is_empty());
    for folder in folders {
        let (result, expected) = judge(&folder, &Options::default());
        let context = format!(
            "{}: {:?}, {:?}, {:?}",
            folder.display(),
            result.error,
            result.bracket,
            result.notes
        );
        let is_accused = result.advice.as_ref().is_some_and(|own| own.cause.is_some());
        assert!(
            result.location.is_some() && is_accused == folder.ends_with("wrong-source"),
            "{context}"
        );
        let is_near = |found: Option<f64>, key: &str| {
            expected[key]
                .as_f64()
                .is_none_or(|own| (found.unwrap() / own - 1.0).abs() < 2.0 * ACCURACY)
        };
        assert!(
            is_near(result.error, "error")
                && is_near(result.error, "broken_error")
                && is_near(result.l2_error, "l2_error"),
            "{context}"
        );
        let source = result.source.as_ref().unwrap();
        assert!(expected["field"].as_str().is_none_or(|field| field == source.field), "{context}");
        assert!(
            source.on_cells
                || expected["degree"].as_u64().is_none_or(|own| own == source.degree as u64),
            "{context}"
        );
        assert!(
            expected["broken_error"].is_null()
                || !result.guaranteed && result.caveats[0].contains("not continuous"),
            "{context}"
        );
        if let Some(error) = expected["error"].as_f64() {
            let (lower, upper) = result.lower.zip(result.upper).unwrap();
            assert!(
                lower <= error * (1.0 + ACCURACY) && error * (1.0 - ACCURACY) <= upper,
                "{context}"
            );
            assert!(result.guaranteed && upper <= 1.02 * lower, "{context}");
        }
    }
}

#[test]
fn a_sample_of_each_kind() {
    check("foreign", "");
}

#[test]
fn dealii() {
    check("solvers", "dealii");
}

#[test]
fn fenicsx() {
    check("solvers", "fenicsx");
}

#[test]
fn meshio_and_mfem() {
    check("solvers", "m");
}

#[test]
fn the_others() {
    ["fipy", "freefem", "ngsolve", "pypde"].into_iter().for_each(|start| check("solvers", start));
}

fn has_note(result: &Verification, words: &str) -> bool {
    result.notes.iter().any(|note| note.contains(words))
}

#[test]
fn only_the_vertex_values_of_a_better_solution_are_called_an_interpolant() {
    let noted = |name: &str| {
        has_note(
            &judge(&data("foreign").join(name), &Options::no_bounds()).0,
            "that interpolant is what was judged",
        )
    };
    assert!(noted("ngsolve-p3-on-linear-cells"));
    assert!(
        !["triangles", "unstructured", "fenicsx-p1-pvd", "mfem-q2-lagrange", "fipy-cells"]
            .into_iter()
            .any(noted)
    );

    // The data of u = sin 3x cos 2y e⁻ᵗ, which leave the reference to tell.
    let blind = "domain = [[0, 1], [0, 1]]\nfinal_time = 0.2\ninitial = 'sin(3*x)*cos(2*y)'\n\
        source = '12*sin(3*x)*cos(2*y)*exp(-t)'\ndirichlet = 'sin(3*x)*cos(2*y)*exp(-t)'";
    let case = Case::parse("blind", blind).unwrap();
    for (name, is_noted) in [("ngsolve-p3-on-linear-cells", true), ("freefem-vtk", false)] {
        let series = open(&[data(&format!("foreign/{name}/heat.pvd"))], &case).unwrap();
        assert_eq!(
            has_note(&certify_series(&case, &series, &Options::default()).unwrap(), "interpolant"),
            is_noted
        );
    }
}

#[test]
fn a_cell_field_is_taken_before_an_id() {
    let (result, _) = judge(&data("foreign/vtk-cell-field-and-ids"), &Options::default());
    assert!(
        result.source.as_ref().is_some_and(|own| own.field == "T" && own.on_cells)
            && has_note(&result, "joined up")
    );
}

#[test]
fn constants_on_triangles_have_no_energy_norm() {
    let (result, _) = judge(&data("solvers/fipy-vtk-triangles"), &Options::default());
    assert!(has_note(&result, "no energy norm") && result.l2_error.is_some() && !result.guaranteed);
    assert_eq!([result.error, result.lower, result.upper, result.history[0].error], [None; 4]);
}

#[test]
fn the_theorems_are_kept_where_only_the_order_of_the_cells_changes() {
    let [reordered, changed] = ["vtk-cells-reordered", "mesh-changes"]
        .map(|name| judge(&data("foreign").join(name), &Options::default()).0);
    assert!(reordered.majorant.is_some() && reordered.minorant.is_some());
    assert!(changed.majorant.is_none() && has_note(&changed, "left out, since the mesh changes"));
}

#[test]
fn a_wrong_source_is_named() {
    let advice = judge(&data("foreign/wrong-source"), &Options::default()).0.advice.unwrap();
    assert_eq!((advice.refine, advice.cause), (None, Some(heatproof::Cause::Source)));
}

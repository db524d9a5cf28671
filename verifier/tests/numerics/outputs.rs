//! The bounds of outputs, against series and closed forms.

use std::f64::consts::{E, PI};

use heatproof::{OutputBounds, verify};

use super::*;

fn first_output(case: &Case, options: &Options) -> OutputBounds {
    let cells = if case.problem().dimension() == 3 { 1 } else { 2 };
    verify(case, &Discretisation::new(cells, 2), options).unwrap().outputs.remove(0)
}

/// The bounds hold after the first round, and by default they are within 0.1%.
#[track_caller]
fn assert_encloses(case: &Case, truth: f64) {
    let hasty = with(bracket_only(), |options| options.budget = 1e-9);
    for (options, width) in [(hasty, f64::INFINITY), (bracket_only(), 1e-3 * truth.abs())] {
        let output = first_output(case, &options);
        let (lower, upper) = output.lower.zip(output.upper).unwrap();
        let holds = [lower, truth, upper, lower + width].is_sorted();
        assert!(
            holds && (output.tolerance_met || width.is_infinite()),
            "{output:?} for {truth}\n{}",
            case.text()
        );
    }
}

#[test]
fn the_nafems_benchmarks_are_enclosed_to_a_thousandth() {
    let options = with(bracket_only(), |options| options.output_tolerance = Some(2e-5));
    for (name, series) in [("nafems-t3", 36.603172), ("nafems-t4", 18.253857)] {
        let output = first_output(&named(name), &options);
        let (lower, upper) = output.lower.zip(output.upper).unwrap();
        assert!([lower, series, upper, lower + 1e-3].is_sorted(), "{output:?}");
    }
}

/// u = eˣ(1 + y)cos t. The flow converges, and crosses a Robin and a Neumann face.
#[test]
fn every_kind_of_region_with_dirichlet_data_robin_parts_and_advection() {
    let problem = "exact = 'exp(x)*(1 + y)*cos(t)'\ncapacity = '2 + x'\nadvection = ['3 - x', 'y/2']\nreaction = 't'
        [material.right]\nwhere = 'x > 0.5'\ncapacity = 7
        [boundary.xmax]\ntype = 'robin'\ntransfer = '1 + y'\n[boundary.ymax]\ntype = 'neumann'\n[output.mean]\n";
    let (last, mean) = (1_f64.cos(), 1_f64.sin());
    for (output, truth) in [
        ("", (E - 1.0) * 1.5 * last),
        ("weight = 'x*t'", 1.5 * last),
        ("time = 'mean'\nweight = 't'", (E - 1.0) * 1.5 * (last + mean - 1.0)),
        ("over = [[0.2, 0.3], [0.9, 1]]", 10.0 * (0.3_f64.exp() - 0.2_f64.exp()) * 1.95 * last),
        ("over = 'right'\ntime = 'mean'", 2.0 * (E - E.sqrt()) * 1.5 * mean),
        ("over = 'xmax'\ntime = 'mean'\nweight = '-y'", -E * 5.0 / 6.0 * mean),
        ("over = [[0.5, 1], [1, 1]]\ntime = 'mean'", 4.0 * (E - E.sqrt()) * mean),
        ("over = 'xmin'\ntime = 'mean'", 1.5 * mean),
    ] {
        assert_encloses(&unit_case(2, &format!("{problem}{output}")), truth);
    }
}

/// The ends are cooled at once, and u is a Fourier series.
#[test]
fn a_start_that_does_not_fit_the_boundary() {
    let text = "domain = [[0, 1]]\nfinal_time = 0.05\nsource = 0\ninitial = 1\n[output.middle]\nover = [0.49, 0.51]";
    let term =
        |k: f64| 200.0 / (k * k) * ((0.49 * k).cos() - (0.51 * k).cos()) * (-0.05 * k * k).exp();
    assert_encloses(&parse(text), (0..20).map(|n| term(f64::from(2 * n + 1) * PI)).sum());
}

#[test]
fn an_insulated_body_keeps_its_heat() {
    let problem = "source = 'x*t'\ninitial = 'if(x < 0.3, 1, 0)'\nneumann = ['xmin', 'xmax']\nflux = { xmin = 0, xmax = 2 }";
    for (time, truth) in [("final", 0.3 + 0.25 + 2.0), ("mean", 0.3 + 0.25 / 3.0 + 1.0)] {
        assert_encloses(
            &unit_case(1, &format!("{problem}\n[output.heat]\ntime = '{time}'")),
            truth,
        );
    }
}

/// The integral of the torsion function of this L is 0.2140758.
#[test]
fn a_reentrant_corner() {
    assert_encloses(&physics("l-shape", "[output.mean]"), 0.214_075_8 / 3.0);
}

/// u = sin(x + 2y)·exp(z − t), up to T = 0.5.
#[test]
fn boxes_that_cut_the_cells_of_a_mesh() {
    let across = (1.1_f64.sin() + 1.3_f64.sin() - 0.9_f64.sin() - 1.5_f64.sin()) / (2.0 * 0.04);
    let (rise, decay) = ((0.4_f64.exp() - 0.2_f64.exp()) / 0.2, (-0.5_f64).exp());
    let options = with(bracket_only(), |options| options.budget = 1e-9);
    for (output, truth) in [
        ("[0.2, 0.4]]", across * rise * decay),
        ("[0, 0]]\ntime = 'mean'", across * 2.0 * (1.0 - decay)),
    ] {
        let case =
            physics("block", &format!("[output.probe]\nover = [[0.5, 0.7], [0.2, 0.4], {output}"));
        let output = first_output(&case, &options);
        assert!([output.lower, Some(truth), output.upper].is_sorted(), "{output:?} for {truth}");
        assert_close(output.value, truth, 0.02);
    }
}

#[test]
fn the_value_is_that_of_the_solution_itself() {
    let outputs = "[output.a]\nover = [[0.1, 0.4], [0.2, 0.3]]\n[output.b]\nover = [[1, 1], [0.15, 0.6]]\ntime = 'mean'\nweight = 't'";
    let case = unit_case(2, &format!("source = 0\ninitial = 0\n{outputs}"));
    for shape in SHAPES {
        let v = zero(&case, 3, 2, shape).map(|[x, y, _], t, _| x + 2.0 * y + t).unwrap();
        let result = heatproof::certify(&case, &v, &Options::no_bounds()).unwrap();
        assert_close(result.outputs[0].value, 1.75, 1e-12);
        assert_close(result.outputs[1].value, 1.75 / 2.0 + 1.0 / 3.0, 1e-12);
        assert_eq!((result.outputs[0].lower, result.outputs[0].upper), (None, None));
    }
    let v = zero(&case, 1, 1, Shape::Box);
    let mesh = heatproof::Mesh::structured(case.problem().domain(), 1, Shape::Box).unwrap();
    let early = Solution::new(
        mesh,
        vec![0.0, 0.5],
        v.levels().map(|own| own.vertex_values().to_vec()).collect(),
    );
    assert_eq!(
        heatproof::certify(&case, &early.unwrap(), &Options::no_bounds()).unwrap().outputs[0].value,
        None
    );
}

#[test]
fn rounding_does_not_take_a_known_value_out_of_its_bounds() {
    for end in [0.7, 1.1, 2.7, 2.9] {
        let text = format!(
            "domain = [[0, 1]]\nfinal_time = {end}\nexact = 1\n[output.a]\nover = 'xmin'\ntime = 'mean'"
        );
        assert_encloses(&parse(&text), 1.0);
    }
}

#[test]
fn what_is_not_proven_has_no_bounds() {
    for text in [
        "source = 1\ninitial = 0\nadvection = 1\n[boundary.xmin]\ntype = 'neumann'\n[output.a]",
        "source = '1/abs(x - 1/pi)'\ninitial = 0\n[output.a]",
    ] {
        let result = verify(&unit_case(1, text), &Discretisation::new(4, 2), &thrifty()).unwrap();
        let is_told = result.notes.iter().any(|note| note.contains("`a` has no bounds"));
        assert!(is_told && result.outputs[0].upper.is_none(), "{:?}", result.notes);
    }
}

/// Strips of the faces beside a short one, or the rounding of a far point, would show in such narrow bounds.
#[test]
fn the_narrowest_bounds_are_of_the_region_as_stated() {
    let options = with(bracket_only(), |options| options.output_tolerance = Some(1e-10));
    let far = "over = [[1e5, 1e5], [100000.125, 100000.875]]\nweight = '(y - 100000.25)^2'";
    let part = "over = 'p'\nweight = '(1000*(y - 1000.1))^2'\n[boundary.p]\ntype = 'dirichlet'
where = 'x == 0 and 1000.1 < y < 1000.101'";
    for (domain, exact, output, truth) in [
        ("[0, 100], [0, 1]", "y^2", "over = 'xmin'", 1.0 / 3.0),
        ("[0, 1000], [0, 1e-3]", "1e6*y^2", "over = 'xmin'", 1.0 / 3.0),
        ("[0, 1], [0, 1]", "y", "over = [[0, 0], [0, 1e-5]]", 5e-6),
        (
            "[0, 100], [0, 1]",
            "y^2",
            "over = [[0, 0], [0, 1]]\n[boundary.xmin]\ntype = 'neumann'\n[boundary.ymax]\ntype = 'neumann'",
            1.0 / 3.0,
        ),
        ("[1e5, 100001], [1e5, 100001]", "1", far, 0.109375),
        ("[0, 1], [1000, 1001]", "1", part, (1000.0_f64 * (1000.101 - 1000.1)).powi(2) / 3.0),
        ("[1e5, 100001], [0, 1]", "1", "over = 'ymin'\nweight = '100*exp(100*(1e5 - x))'", 1.0),
        ("[1e5, 100001], [1e5, 100000.05]", "x - 99999", "over = 'xmin'", 1.0),
    ] {
        let text =
            format!("domain = [{domain}]\nsteady = true\nexact = '{exact}'\n[output.a]\n{output}");
        let found = first_output(&Case::parse("test", &text).unwrap(), &options);
        let (lower, upper) = found.lower.zip(found.upper).unwrap();
        assert!([lower, truth, upper, lower + 1e-4 * truth].is_sorted(), "{found:?}\n{text}");
    }
}

/// One enclosure of these weights, over a whole cell and all time, is far too large or infinite.
#[test]
fn the_allowance_for_rounding_follows_the_weight_itself() {
    let ramp = (0.5 + 0.5 * 40_f64.exp()).ln() / 40.0;
    for (output, truth) in [
        ("time = 'mean'\nweight = 'exp(40*t)/(1 + exp(40*t))'", ramp),
        ("over = [[0.3, 1], [0, 1]]\nweight = '1/x'", -(0.3_f64.ln()) / 0.7),
    ] {
        let text =
            format!("domain = [[0, 1], [0, 1]]\nfinal_time = 1\nexact = 1\n[output.a]\n{output}");
        let found = first_output(&Case::parse("test", &text).unwrap(), &bracket_only());
        let (lower, upper) = found.lower.zip(found.upper).unwrap();
        assert!([lower, truth, upper, lower + 1e-3 * truth].is_sorted(), "{found:?}\n{text}");
    }
}

//! Meshes that change between levels.

use super::*;

#[test]
fn a_warped_mesh_may_change_to_one_that_is_nested_or_has_plane_faces() {
    let (mut dice, line) = (Dice::new(3), [0.0, 0.5, 1.0]);
    let [first, other] = [3, 2].map(|count| boxes(2, count, 0.25, &mut dice));
    for next in [refined(first.clone()), other] {
        let levels = [&first, &next].map(|own| lagrange(own, &line, &mut dice));
        assert_encloses(
            &judge(
                &quadratic_case(2),
                [&levels[0], &levels[1]],
                |[x, y, _], t| x * y - y + t,
                &Options::default(),
            ),
            SQUARES[0],
        );
    }
    let (case, levels) =
        (quadratic_case(3), [2, 3].map(|count| cut(&boxes(3, count, 0.2, &mut dice), |_| 12)));
    let twisted = series(&case, [&levels[0], &levels[1]], |_, _, _| 0.0).unwrap();
    assert!(
        certify_series(&case, &twisted, &Options::default())
            .unwrap_err()
            .to_string()
            .contains("not nested")
    );
}

/// Three pyramids with one apex fill a cube, and have only its corners.
#[test]
fn a_pyramid_is_not_nested_in_a_hexahedron() {
    let case = Case::parse(
        "test",
        "domain = [[0, 1], [0, 1], [0, 1]]\nfinal_time = 1\nexact = 'x*y*z*(1 - t)'",
    )
    .unwrap();
    let cube = boxes(3, 1, 0.0, &mut Dice::new(0));
    let pyramids = [[1, 3, 7, 5, 0], [2, 3, 7, 6, 0], [4, 5, 7, 6, 0]]
        .map(|own| (14, own.map(|n: usize| cube[0][n]).to_vec()));
    let result = judge(
        &case,
        [&cut(&cube, |_| 12), &pyramids],
        |[x, y, z], t| x * y * z * (1.0 - t),
        &Options::no_bounds(),
    );
    assert!(result.error.unwrap() < 1e-12);
}

/// The hat of a vertex between small cells has much energy in little volume.
#[test]
fn small_cells_that_are_not_nested_are_measured_whichever_level_has_them() {
    let case = Case::parse("test", "domain = [[0, 1], [0, 1]]\nfinal_time = 1\nexact = 0").unwrap();
    let (line, peak) = ([0.0, 0.499, 0.5, 0.501, 1.0], [0.5002, 0.5001, 0.0]);
    let vertex = |i: usize, j: usize| if [i, j] == [2; 2] { peak } else { [line[i], line[j], 0.0] };
    let fine = Vec::from_iter(
        (0..16).map(|n| (0..4).map(|bits| vertex(n % 4 + bits % 2, n / 4 + bits / 2)).collect()),
    );
    let [coarse, fine] = [boxes(2, 1, 0.0, &mut Dice::new(0)), fine].map(|own| cut(&own, |_| 9));
    let energy = |levels: [&[Cell]; 2]| {
        let result =
            judge(&case, levels, |point, _| f64::from(point == peak), &Options::no_bounds());
        result.history[0].error_terms.unwrap().slab.gradient_squared
    };
    // The mean of s² is a third.
    for levels in [[&coarse[..], &fine], [&fine, &coarse]] {
        assert!((3.0 * energy(levels) / energy([&fine; 2]) - 1.0).abs() < 1e-3);
    }
}

#[test]
fn a_thin_strip_between_cells_that_are_almost_nested_is_measured() {
    let (width, strip) = (7e-5, 3.0 / 8192.0);
    let exact = format!("t*exp(-((x - {:?})/{width:?})^2)", 0.5 + strip / 2.0);
    let text = format!(
        "domain = [[0, 1], [0, 1]]\nfinal_time = 1\nexact = '{exact}'\nneumann = ['ymin', 'ymax']"
    );
    let case = Case::parse("test", &text).unwrap();
    // One very thin cell must not excuse a gap in the others.
    let thin = 0.5_f64.powi(29);
    let [first, last] =
        [[0.0, thin, 0.5 + strip, 0.75, 1.0], [0.0, thin, 0.25, 0.5, 1.0]].map(|line| {
            let vertex = |i: usize, j: usize| [line[i], [0.0, 0.375 + 0.25 * line[i], 1.0][j], 0.0];
            let cell =
                |n: usize| (0..4).map(|bits| vertex(n % 4 + bits % 2, n / 4 + bits / 2)).collect();
            cut(&Vec::from_iter((0..8).map(cell)), |_| 9)
        });
    // The bump has ‖u′‖² = √(π/2)/width and ‖u‖² = √(π/2)·width at t = 1.
    let truth = (std::f64::consts::FRAC_PI_2.sqrt() * (1.0 / (3.0 * width) + width)).sqrt();
    let error = judge(&case, [&first, &last], |_, _| 0.0, &Options::no_bounds()).error.unwrap();
    assert!((error / truth - 1.0).abs() < 1e-3, "{error} against {truth}");
}

#[test]
fn a_small_corner_between_two_grids_is_measured() {
    let offset = 0.5_f64.powi(16);
    let (centre, width) = (0.5 + offset / 2.0, offset / 8.0);
    let exact = format!("t*exp(-((x - {centre:?})^2 + (y - {centre:?})^2)/{width:?}^2)");
    let text = format!("domain = [[0, 1], [0, 1]]\nfinal_time = 1\nexact = '{exact}'");
    let case = Case::parse("test", &text).unwrap();
    let [first, last] = [[0.0, 0.5, 1.0], [0.0, 0.5 + offset, 1.0]].map(|line| {
        let cell = |n: usize| {
            (0..4).map(|bits| [line[n % 2 + bits % 2], line[n / 2 + bits / 2], 0.0]).collect()
        };
        cut(&Vec::from_iter((0..4).map(cell)), |_| 9)
    });
    // The bump has ‖∇u‖² = π at t = 1.
    let truth = (std::f64::consts::PI / 3.0).sqrt();
    let error = judge(&case, [&first, &last], |_, _| 0.0, &Options::no_bounds()).error.unwrap();
    assert!((error / truth - 1.0).abs() < 1e-3, "{error} against {truth}");
}

/// v = 0, so the cells' parts are those of u = tx², and the outputs' values are those of v = t + y.
#[test]
fn the_error_is_located_and_the_outputs_are_taken_on_any_cells() {
    let text = "domain = [[0, 1], [0, 1]]\nfinal_time = 1\nexact = 't*x^2'\n[output.a]\nover = [[0.1, 0.6], [0.2, 0.5]]\ntime = 'mean'";
    let (case, mut dice) = (Case::parse("test", text).unwrap(), Dice::new(4));
    let [first, last] = [(5, 0.0), (6, 0.2)]
        .map(|(count, warp)| cut(&boxes(2, count, warp, &mut dice), |n| [5, 9][n % 2]));
    for levels in [[&first[..], &last], [&last, &first], [&last, &last]] {
        let location = judge(&case, levels, |_, _| 0.0, &Options::default()).location.unwrap();
        let square = location.cells.iter().sum::<f64>() / (4.0 / 9.0 + 1.0 / 5.0);
        assert!(
            location.peak[0] > 0.8
                && (0.1..0.3).contains(&location.share)
                && (square - 1.0).abs() < 0.05,
            "{location:?}"
        );
        let value = judge(&case, levels, |[_, y, _], t| t + y, &Options::no_bounds()).outputs[0]
            .value
            .unwrap();
        assert!((value - 0.85).abs() < 1e-3, "{value}");
    }
}

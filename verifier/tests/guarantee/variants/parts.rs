//! Meshes that cover only a part of the box, or of the boxes around their cells.

use heatproof::{Mesh, Options, Shape, certify};

use super::{bars, even};
use crate::truth::{Load, Profile};
use crate::{grid, nodal, parse, prove, thrifty, with};

const HOMOGENEOUS: &str = "final_time = 1\nsource = 0";

#[test]
fn a_switch_that_turns_on_the_boundary_inside_the_box_is_read_there() {
    let bar = bars([0.1, 0.75])[0];
    let course = Profile::polygon(&[0.0, 0.39, 0.4, 0.41, 1.0], &[0.0, 0.0, 1.0, 0.0, 0.0]);
    let truth =
        bar.norm([false; 2], Load { course, source: Profile::constant(0.0), ends: [1.0, 0.0] });
    for test in ["x <= 0.1", "x >= 0.75", "1 - x >= 0.9", "x + 1e6 >= 1e6 + 0.75"] {
        let dirichlet = format!("if({test}, max(0, 1 - abs(t - 0.4)/0.01), 0)");
        let text =
            format!("domain = [[0, 1]]\n{HOMOGENEOUS}\ninitial = 0\ndirichlet = '{dirichlet}'");
        prove(&text, &bar.v(&even(2), &even(1), |_, _| 0.0), truth);
    }
}

fn majorant_of_zero(keys: &str, mesh: Mesh) -> heatproof::Verification {
    let case = parse(&format!("domain = [[0, 1], [0, 1]]\n{HOMOGENEOUS}\n{keys}"));
    let options =
        with(Options::no_bounds(), |own| (own.majorant, own.budget) = (true, thrifty().budget));
    certify(&case, &nodal(mesh, &even(1), |_, _| 0.0), &options).unwrap()
}

#[test]
fn a_singularity_along_a_sliver_is_not_spread_over_its_box() {
    let half = 0.5_f64.powi(16);
    let corners = [[0.0, 0.0], [1.0, 1.0], [0.5 + half, 0.5 - half], [0.5 - half, 0.5 + half]];
    let vertices = corners.map(|[x, y]| [x, y, 0.0]).to_vec();
    let mesh = Mesh::new(2, Shape::Simplex, vertices, &[0, 2, 1, 0, 1, 3]).unwrap();
    let result = majorant_of_zero("initial = 'if(x - y > 0, (x - y)^(-0.499), 0)'", mesh);
    // ‖φ‖² is ∫ s^(−0.998)·(1 − s/width) ds over s = x − y, and [u]² is at least half of that.
    let squared = (2.0 * half).powf(0.002) / (0.002 * 1.002);
    assert!(
        !result.guaranteed || result.upper >= Some((0.5 * squared).sqrt()),
        "{:?}",
        result.upper
    );
}

#[test]
fn a_gradient_must_be_square_integrable_along_the_boundary_itself() {
    let keys = "initial = 0\ndirichlet = '(x^2 + y^2)^0.1'";
    let wedge = vec![[0.0; 3], [1.0, 0.5, 0.0], [0.5, 1.0, 0.0]];
    let meshes = [
        Mesh::new(2, Shape::Simplex, wedge, &[0, 1, 2]).unwrap(),
        grid(&[even(1), even(1)], Shape::Box),
    ];
    for mesh in meshes {
        let caveats = majorant_of_zero(keys, mesh).caveats;
        assert!(
            caveats.iter().any(|cause| cause.contains("derivative of `dirichlet`")),
            "{caveats:?}"
        );
    }
}

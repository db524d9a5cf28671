//! Meshes whose cells barely cross those of the reference, or the box.

use heatproof::{Options, certify};

use crate::truth::Truth;
use crate::{SHAPES, assert_proven, grid, nodal, parse, prove, with};

#[test]
fn a_vertex_next_to_a_cut_of_the_reference() {
    // u = t, and the reference has cuts at 0 and 100.
    for (dimension, gap) in (1..=3).flat_map(|d| [1e-15, 1e-300].map(|gap| (d, gap))) {
        let domain = vec![[-100, if dimension == 3 { 100 } else { 200 }]; dimension];
        let end = f64::from(domain[0][1]);
        let text = format!("domain = {domain:?}\nfinal_time = 1\nexact = 't'");
        let volume = (end + 100.0).powi(dimension as i32);
        for shape in SHAPES {
            let mesh = grid(&vec![vec![-100.0, -70.0, gap, 90.0, end]; dimension], shape);
            prove(
                &text,
                &nodal(mesh, &[0.0, 1.0], |_, _| 0.0),
                Truth::within(volume.sqrt(), 1e-12),
            );
        }
    }
}

#[test]
fn a_thin_cell_that_leaves_the_box() {
    let text = "domain = [[0, 1]]\nfinal_time = 1\nsource = 0\ninitial = 0\ndiffusion = 1e-16
        neumann = ['xmin', 'xmax']\n[flux]\nxmin = 0\nxmax = 0";
    let (first, second) = (-9e-13, 1e-11);
    let mesh = grid(&[vec![first, second, 0.5, 1.0]], SHAPES[0]);
    let hat = nodal(mesh, &[0.0, 1.0], |[x, ..], _| f64::from(x < 0.0));
    let options = with(Options::no_bounds(), |own| (own.bracket, own.delta) = (true, 2.0));
    let truth = Truth::within(((second - first) / 3.0).sqrt(), 1e-9);
    assert_proven(&certify(&parse(text), &hat, &options).unwrap(), truth, text);
}

//! A switch that lies on a face is read on that face.

use heatproof::{Discretisation, Verification, solve};

use super::{Bar, bars, even, steady};
use crate::truth::Profile;
use crate::{parse, prove, with};

/// The case with `datum` at one end, and the other end held at 0 or insulated.
fn text(bar: Bar, end: usize, is_flux: bool, datum: &str) -> String {
    let (dirichlet, own, other) =
        if is_flux { ("0", Some(datum), None) } else { (datum, None, Some("0")) };
    let keys = format!("source = 0\ninitial = 0\ndirichlet = '{dirichlet}'");
    bar.text(&keys, with([other; 2], |flux| flux[end] = own))
}

fn agrees_with_the_constant(is_flux: bool) {
    let counts: [&[usize]; 3] = [&[1, 2, 3, 5, 6, 7, 9, 10, 11, 13, 20, 39], &[1, 3, 7], &[3]];
    for (side, end) in [([0.0, 0.3], 1), ([0.3, 1.0], 0), ([-0.7, 0.1], 1), ([100.1, 100.7], 0)] {
        let (face, [outside, inside]) = (side[end], [["<", ">"], [">", "<"]][end]);
        let switches =
            [format!("if(X {outside}= {face}, 1, 0)"), format!("if(X {inside} {face}, 0, 1)")];
        for bar in bars(side) {
            let load = steady(Profile::constant(0.0), with([0.0; 2], |ends| ends[end] = 1.0));
            let truth = bar.norm([0, 1].map(|own| (own == end) == is_flux), load);
            for (index, &cells) in counts[bar.dimension - 1].iter().enumerate() {
                let switch = &switches[(index + bar.axis) % 2];
                let texts = ["1", switch].map(|datum| text(bar, end, is_flux, datum));
                let context = format!("{cells} cells, {bar:?}\n{}", texts[1]);

                let method = with(Discretisation::new(cells, 1), |method| method.shape = bar.shape);
                let [plain, switched] = texts.each_ref().map(|text| {
                    let v = solve(&parse(text), &method).unwrap();
                    v.levels().last().unwrap().vertex_values().to_vec()
                });
                assert!(plain.iter().zip(switched).all(|(a, b)| (a - b).abs() < 1e-9), "{context}");

                let zero = bar.v(&even(cells), &even(1), |_, _| 0.0);
                let [plain, switched] = texts.each_ref().map(|text| prove(text, &zero, truth));
                let bounds = |r: &Verification| {
                    [r.minorant, r.majorant, r.lower, r.upper].map(Option::unwrap)
                };
                for (a, b) in bounds(&plain).into_iter().zip(bounds(&switched)) {
                    assert!(
                        (a - b).abs() <= 0.02 * a.max(truth.value),
                        "{b} is not {a}\n{context}"
                    );
                }
            }
        }
    }
}

#[test]
fn as_a_flux() {
    agrees_with_the_constant(true);
}

#[test]
fn as_dirichlet_data() {
    agrees_with_the_constant(false);
}

//! The series against errors that were computed in other ways.

use heatproof::solve;

use super::{Load, Nodal, Profile, Rod, gauss};
use crate::inputs::Input;
use crate::parse;

#[test]
fn the_series_gives_the_stored_errors() {
    let roots = Vec::from_iter([3, 6].into_iter().flat_map(gauss::rule).map(|[x, _]| x));
    let aliased = Profile::with_roots(&roots, 0.5, [0.0, 1.0]).scaled(5.0 * 231.0);
    let (sine, zero) =
        (Profile::wave(1.0, 6.0, -std::f64::consts::FRAC_PI_2), Profile::constant(0.0));
    let rows = [
        ("aliasing", 1.0, aliased, false, 0.0),
        ("graded-cells", 1.0, sine, false, 0.0),
        ("flux-on-its-face", 0.3, zero.clone(), true, 1.0 / 0.3),
        ("dirichlet-on-its-face", 3.0_f64, zero, false, 100.0),
    ];
    for (name, length, source, is_flux, datum) in rows {
        let input = Input::open("false-guarantees", name);
        let case = parse(&input.text);
        let v = input.solution(&case).unwrap_or_else(|| solve(&case, &input.method())).unwrap();
        let v = Nodal {
            nodes: v.mesh().vertices().iter().map(|vertex| vertex[0] / length).collect(),
            times: v.times().to_vec(),
            levels: v.levels().map(|level| level.vertex_values().to_vec()).collect(),
        };
        let load = Load { course: Profile::constant(1.0), source, ends: [0.0, datum] };
        let rod = Rod::loaded(length.powi(-2), [false, is_flux], load);
        let (found, stored) = (rod.error(&v, [1.0; 2]).scaled(length.sqrt()), input.truth());
        assert!((found.value - stored.value).abs() < stored.bar, "{name}: {found:?}, {stored:?}");
    }
}

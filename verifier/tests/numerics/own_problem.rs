//! A `Problem` of one's own, whose formulas give no enclosures.

use std::f64::consts::PI;

use heatproof::problems::{Face, Field, Formula, Point, Problem, Region, Roughness, Stage};
use heatproof::{Mesh, Shape, Solution, Verification, certify_problem};

use crate::{assert_close, assert_encloses, thrifty};

/// `height`·sin(πx) if it is a wave, and else that height, in each component.
struct Own {
    height: f64,
    is_wave: bool,
    components: usize,
}

fn constant(height: f64, components: usize) -> Own {
    Own { height, is_wave: false, components }
}

impl Formula for Own {
    fn components(&self) -> usize {
        self.components
    }

    fn varies_in_space(&self) -> bool {
        self.is_wave
    }

    fn varies_in_time(&self) -> bool {
        false
    }

    fn stage_space(&self, points: &[Point]) -> Stage {
        let value = |x: &Point| self.height * if self.is_wave { (PI * x[0]).sin() } else { 1.0 };
        Stage(points.iter().map(value).collect())
    }

    fn stage_time(&self, _: f64) -> Stage {
        Stage::default()
    }

    fn combine(&self, space: &Stage, _: &Stage, values: &mut [f64]) {
        values.copy_from_slice(&space.0.repeat(self.components));
    }

    fn roughness(&self, _: &Region) -> Roughness {
        crate::with(Roughness::default(), |roughness| roughness.size = self.height)
    }
}

/// u_t = u_xx on the unit interval up to t = 1, with u = 0 at both ends.
struct Rod {
    initial: Own,
    zeros: [Own; 2],
    one: Own,
}

impl Problem for Rod {
    fn domain(&self) -> &[[f64; 2]] {
        &[[0.0, 1.0]]
    }

    fn final_time(&self) -> f64 {
        1.0
    }

    fn neumann_faces(&self) -> &[Face] {
        &[]
    }

    fn field(&self, field: Field) -> &dyn Formula {
        match field {
            Field::Initial => &self.initial,
            Field::Diffusion => &self.one,
            _ => &self.zeros[usize::from(field == Field::DirichletDerivatives)],
        }
    }

    fn ellipticity(&self) -> f64 {
        1.0
    }

    fn max_diffusion(&self, _: &Region) -> f64 {
        1.0
    }

    fn max_reaction(&self, _: &Region) -> f64 {
        0.0
    }
}

fn bounds_of_zero(initial: Own) -> Verification {
    let rod = Rod { initial, zeros: [constant(0.0, 1), constant(0.0, 3)], one: constant(1.0, 1) };
    let mesh = Mesh::structured(rod.domain(), 4, Shape::Box).unwrap();
    let v = Solution::new(mesh, vec![0.0, 1.0], vec![vec![0.0; 5]; 2]).unwrap();
    let result = certify_problem(&rod, &v, &thrifty()).unwrap();
    assert!(result.guaranteed, "{:?}", result.caveats);
    let says = |note: &String| note.contains("`initial`") && note.contains("`Roughness`");
    assert!(result.notes.iter().any(says), "{:?}", result.notes);
    result
}

#[test]
fn constants_need_no_enclosure() {
    // By the time 1 nearly all of ‖φ‖²/2 has gone into ∫‖∇u‖².
    let result = bounds_of_zero(constant(1.0, 1));
    assert_encloses(&result, 0.5_f64.sqrt(), "a quench");
    assert_close(result.majorant, 1.0, 1e-9);
}

#[test]
fn of_other_data_only_the_size_is_trusted() {
    let result = bounds_of_zero(Own { height: 1.0, is_wave: true, components: 1 });
    assert_encloses(&result, 0.5, "one mode");
    // The interpolant has the norm of φ, and may be off by twice the size.
    assert_close(result.majorant, 0.5_f64.sqrt() + 2.0, 1e-3);
}

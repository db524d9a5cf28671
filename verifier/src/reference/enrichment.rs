//! Which w to try next. Cuts go onto seams and are graded into layers. Where the rest of the error
//! is spread out the degree rises, and where it is concentrated cells or steps are cut.

use super::layout::FINEST;
use super::line::Aim;
use super::plan::{Allowance, Plan};
use super::round::Diagnosis;
use crate::algebra::arrays::largest;
use crate::quadrature::TIME;

/// The highest degree in 1D, 2D and 3D. Beyond it evenly spaced nodes lose too many digits, or
/// the cell matrices grow too large.
const MOST_DEGREES: [usize; 3] = [8, 6, 5];
const MOST_TIME_DEGREE: usize = 6;
/// A round aims to cut M(w) by the first of these factors that the budget allows. Beyond the
/// first, the errors of this w tell little about those of the next.
const GAINS: [f64; 4] = [100.0, 10.0, 3.0, 1.5];
/// Space and time each get this share of the aim. Their squares add up, and leave room to spare.
const OF_EACH: f64 = 0.5;
/// The rules get this share for each of the data, whose remainders add up.
const OF_RULES: f64 = 0.03;
/// No part is worth pushing below this share of one that stays as it is.
const WORTHWHILE: f64 = 0.3;
/// Parts with less than this share of the largest squared error wait for a later round.
const MARKED: f64 = 3e-3;
/// Error that lies in more than this share of the parts is spread out.
const SPREAD: f64 = 0.4;
/// One more degree is expected to cut a smooth error by the first factor. If it gave less than the
/// second, the cells are too large for it.
const DEGREE_GAINS: [f64; 2] = [5.0, 1.6];
/// The relative accuracy of a rule, once it has an absolute one.
const UNUSED: f64 = 1e-12;

impl Plan {
    /// Richer plans that mend what `found` shows to be lacking, from the boldest to the cheapest.
    pub fn enrichments<'a>(
        &'a self,
        found: &'a Diagnosis,
        target: f64,
        effort: f64,
    ) -> impl Iterator<Item = Self> + 'a {
        // An error that a seam causes says nothing about the rest.
        let seamed = self.with_seams(found).with_allowance(
            found,
            target.max(found.bound / GAINS[1]),
            effort,
        );
        let seamed = Some(seamed).filter(|plan| plan.anchors() != self.anchors());
        let aims = GAINS.into_iter().map(move |gain| target.max(found.bound / gain));
        let richer = aims.map(move |aim| self.aiming_at(found, aim, effort));
        seamed.into_iter().chain(richer.filter(|plan| plan.sizes() != self.sizes()))
    }

    fn anchors(&self) -> impl PartialEq {
        (self.layout.anchor_count(), self.steps.anchor_count())
    }

    fn sizes(&self) -> impl PartialEq {
        (self.degree, self.time_degree, self.layout.cell_count(), self.steps.len(), self.allowance)
    }

    fn with_seams(&self, found: &Diagnosis) -> Self {
        let mut plan = self.clone();
        for &seam in &found.seams {
            match seam.axis {
                TIME => plan.steps = plan.steps.with_seam(seam.place, FINEST),
                _ => plan.layout = plan.layout.with_seam(seam),
            }
        }
        plan
    }

    fn with_allowance(self, found: &Diagnosis, aim: f64, effort: f64) -> Self {
        let absolute = OF_RULES * aim;
        let share = (absolute / found.norm).min(self.allowance.share);
        Self { allowance: Allowance { relative: UNUSED, absolute, share, effort }, ..self }
    }

    fn aiming_at(&self, found: &Diagnosis, aim: f64, effort: f64) -> Self {
        let [space, time] = [found.space_squared, found.time_squared.iter().sum()].map(f64::sqrt);
        let was_tried = found.is_unresolved && self.allowance.effort == effort;
        let each = (OF_EACH * aim).max(if was_tried { WORTHWHILE * found.remainder } else { 0.0 });
        let mut plan = Self { before_raising: None, ..self.clone() };
        if space > each {
            plan.refine_space(self, found, space / each);
        }
        if time > each {
            plan.refine_time(found, time / each);
        }
        if plan.sizes() == self.sizes() && (was_tried || found.remainder < OF_EACH * aim) {
            return plan;
        }
        plan.with_allowance(found, aim, effort)
    }

    fn refine_space(&mut self, old: &Self, found: &Diagnosis, excess: f64) {
        let squares = self.layout.squares(&found.guides);
        let all = squares.concat();
        let aim = aim(&all, excess, self.degree as f64);
        let smooth = self.layout.smooth_count(&squares, aim.marked);
        let error = found.space_squared.sqrt();
        let has_helped = old
            .before_raising
            .is_none_or(|(before, rise)| before > error * DEGREE_GAINS[1].powi(rise as i32));
        let room = MOST_DEGREES[self.layout.dimension() - 1].saturating_sub(self.degree);
        let needed = excess.log(DEGREE_GAINS[0]).ceil() as usize;
        if smooth as f64 > SPREAD * all.len() as f64 && has_helped && room > 0 && !found.is_rough {
            let rise = needed.clamp(1, room);
            let left = excess / DEGREE_GAINS[0].powi(rise as i32);
            self.degree += rise;
            self.before_raising = Some((error, rise));
            let order = (left > DEGREE_GAINS[1]).then_some(self.degree as f64);
            self.layout = self.layout.refined(&found.guides, Aim { order, ..aim });
        } else {
            self.layout = self.layout.refined(&found.guides, aim);
        }
    }

    fn refine_time(&mut self, found: &Diagnosis, excess: f64) {
        let squares = &found.time_squared;
        let mut aim = aim(squares, excess, self.time_degree as f64);
        let smooth = self.steps.smooth(squares, aim.marked).count();
        let is_spread = smooth as f64 > SPREAD * squares.len() as f64;
        if is_spread
            && self.time_degree < MOST_TIME_DEGREE
            && excess > DEGREE_GAINS[0]
            && !found.is_rough
        {
            // Radau's degrees are even.
            self.time_degree += 2;
            aim.order = (excess > DEGREE_GAINS[0].powi(2)).then_some(self.time_degree as f64);
        }
        self.steps = self.steps.refined(squares, aim);
    }
}

/// The aim that cuts the root of the sum of `squares` by `excess`, with an equal share for each.
fn aim(squares: &[f64], excess: f64, order: f64) -> Aim {
    let allowed = squares.iter().sum::<f64>() / (squares.len() as f64 * excess * excess);
    Aim {
        allowed,
        marked: allowed.max(MARKED * largest(squares)),
        order: Some(order),
        finest: FINEST,
    }
}

//! Which w to try next. Cuts go onto seams and are graded into layers. Where the rest of the error
//! is spread out the degree rises, and where it is concentrated cells or steps are cut.

use super::Layout;
use super::line::Aim;
use super::plan::{Allowance, Plan};
use super::round::Diagnosis;
use crate::algebra::arrays::largest;
use crate::mesh::Shape;
use crate::quadrature::{Effort, TIME};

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
const DEGREE_GAINS: [f64; 2] = [7.0, 1.6];
/// A grid that is scaled gets at least so many times the cells along each axis.
const LEAST_SCALING: f64 = 1.25;
/// Cutting cells is cheaper than cutting them into pieces, so the rules' effort starts low. It
/// rises by this factor in each round whose remainders count.
const MORE_EFFORT: f64 = 5.0;
/// The same mesh is tried again only with more effort, or with an allowance so many times smaller.
const STRICTER: f64 = 2.0;
/// The relative accuracy of a rule, once it has an absolute one.
const UNUSED: f64 = 1e-12;

impl Plan {
    /// Richer plans that mend what `found` shows to be lacking, from the boldest to the cheapest.
    pub fn enrichments<'a>(
        &'a self,
        found: &'a Diagnosis,
        target: f64,
        effort: Effort,
    ) -> impl Iterator<Item = Self> + 'a {
        let aim = move |gain: f64| target.max(found.computed / gain);
        // An error that a seam causes says nothing about the rest.
        let seamed = Self {
            allowance: self.allowance(found, aim(GAINS[1]), effort),
            ..self.with_seams(found)
        };
        let seamed = Some(seamed).filter(|plan| plan.anchors() != self.anchors());
        seamed.into_iter().chain(
            GAINS.into_iter().filter_map(move |gain| self.aiming_at(found, aim(gain), effort)),
        )
    }

    fn anchors(&self) -> impl PartialEq {
        (self.layout.anchor_count(), self.steps.anchor_count())
    }

    fn sizes(&self) -> impl PartialEq {
        (self.degree, self.time_degree, self.layout.cell_count(), self.steps.len())
    }

    fn with_seams(&self, found: &Diagnosis) -> Self {
        let mut plan = self.clone();
        for &seam in &found.seams {
            match seam.axis {
                TIME => plan.steps = plan.steps.with_seam(seam.place),
                _ => plan.layout = plan.layout.with_seam(seam),
            }
        }
        plan
    }

    /// What the rules may miss for M(w) to reach `aim`, with at most the effort `most`.
    fn allowance(&self, found: &Diagnosis, aim: f64, most: Effort) -> Allowance {
        let (absolute, old) = (OF_RULES * aim, self.allowance);
        let counts = found.remainder > WORTHWHILE * found.computed.max(aim);
        let effort = if counts { old.effort.times(MORE_EFFORT, most) } else { old.effort };
        Allowance {
            relative: UNUSED,
            absolute,
            share: (absolute / found.norm).min(old.share),
            effort,
        }
    }

    fn aiming_at(&self, found: &Diagnosis, aim: f64, most: Effort) -> Option<Self> {
        let [space, time] = [found.space_squared, found.time_squared.iter().sum()].map(f64::sqrt);
        // Rules that missed more than the whole of their last aim, with every effort, can do no better.
        let is_spent =
            self.allowance.effort == most && OF_RULES * found.remainder > self.allowance.absolute;
        let each = (OF_EACH * aim).max(if is_spent { WORTHWHILE * found.remainder } else { 0.0 });
        let mut plan = Self {
            before_raising: None,
            allowance: self.allowance(found, aim, most),
            ..self.clone()
        };
        if space > each {
            plan.refine_space(self, found, space / each);
        }
        // Along a curve the remainders fall with the cells' size, which is then the better buy.
        if self.time_degree > 0
            && time > each.max(if found.has_curves { WORTHWHILE * found.remainder } else { 0.0 })
        {
            plan.refine_time(found, time / each);
        }
        let is_stricter = plan.allowance.effort != self.allowance.effort
            || !is_spent
                && STRICTER * plan.allowance.absolute
                    < self.allowance.absolute.min(OF_RULES * found.remainder);
        (is_stricter || plan.sizes() != self.sizes()).then_some(plan)
    }

    fn refine_space(&mut self, old: &Self, found: &Diagnosis, excess: f64) {
        let squares = self.layout.squares(&found.guides);
        let all = squares.concat();
        let mut aim = aim(&all, excess, self.degree as f64);
        let smooth = self.layout.smooth_count(&squares, aim.marked);
        let error = found.space_squared.sqrt();
        let has_helped = old
            .before_raising
            .is_none_or(|(before, rise)| before > error * DEGREE_GAINS[1].powi(rise as i32));
        let room = MOST_DEGREES[self.layout.dimension() - 1].saturating_sub(self.degree);
        let needed = excess.log(DEGREE_GAINS[0]).ceil() as usize;
        let is_smooth =
            smooth as f64 > SPREAD * all.len() as f64 && has_helped && !found.has_curves;
        if is_smooth && room > 0 {
            let rise = needed.clamp(1, room);
            self.degree += rise;
            self.before_raising = Some((error, rise));
            (aim.order, aim.gain) = (self.degree as f64, DEGREE_GAINS[0].powi(rise as i32));
            // Bisecting a few tetrahedra spreads to many, so that waits until the degree has shown its gain.
            if self.layout.dimension() == 3 && self.layout.shape() == Shape::Simplex {
                return;
            }
        }
        let refined = self.layout.refined(&found.guides, aim);
        // In 3D halving every cell costs eight times as much, and less may do.
        let is_dear = is_smooth && room == 0 && self.layout.dimension() == 3;
        let scaled = self
            .layout
            .scaled(excess.powf(aim.order.recip()).max(LEAST_SCALING))
            .filter(|_| is_dear);
        let is_between = |own: &Layout| {
            (self.layout.cell_count() + 1..refined.cell_count()).contains(&own.cell_count())
        };
        self.layout = scaled.filter(is_between).unwrap_or(refined);
    }

    fn refine_time(&mut self, found: &Diagnosis, excess: f64) {
        let squares = &found.time_squared;
        let mut aim = aim(squares, excess, self.time_degree as f64);
        let smooth = self.steps.smooth(squares, aim.marked).count();
        let is_spread = smooth as f64 > SPREAD * squares.len() as f64;
        if is_spread
            && self.time_degree < MOST_TIME_DEGREE
            && excess > DEGREE_GAINS[0]
            && !found.has_curves
        {
            // Radau's degrees are even.
            self.time_degree += 2;
            (aim.order, aim.gain) = (self.time_degree as f64, DEGREE_GAINS[0].powi(2));
        }
        self.steps = self.steps.refined(squares, aim);
    }
}

/// The aim that cuts the root of the sum of `squares` by `excess`, with an equal share for each.
fn aim(squares: &[f64], excess: f64, order: f64) -> Aim {
    let allowed = squares.iter().sum::<f64>() / (squares.len() as f64 * excess * excess);
    Aim { allowed, marked: allowed.max(MARKED * largest(squares)), order, gain: 1.0 }
}

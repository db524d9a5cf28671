//! Which w to try next. Where its error is spread out, the degree rises. Where it is
//! concentrated, as at a layer or a corner, cells or steps are cut.

use std::sync::Arc;

use heatproof_problems::Point;

use super::Goal;
use super::plan::Plan;
use crate::algebra::arrays::largest;
use crate::estimate::cellwise::Guide;
use crate::mesh::{Shape, divide};
use crate::model::Data;

/// The highest degree in 1D, 2D and 3D. Beyond it evenly spaced nodes lose too many digits, or
/// the cell matrices grow too large.
const MOST_DEGREES: [usize; 3] = [8, 6, 5];
const MOST_TIME_DEGREE: usize = 6;
/// A step is cut into at most so many parts in one round.
const MOST_PARTS: f64 = 16.0;
/// Error that lies in no more than this share of the cells or steps is concentrated.
const CONCENTRATED: f64 = 0.5;
/// No cell is cut below this part of the largest coordinate, whose rounding would then show.
const FINEST: f64 = 1e-7;

/// Where the width of a bracket comes from.
pub(super) struct Diagnosis {
    /// \[w − v\].
    pub distance: f64,
    pub margin: f64,
    /// The part of M̄(w)² that is due to the error of w in space, and where it lies.
    pub space_squared: f64,
    pub guides: Vec<Guide>,
    /// The part that is due to its error in time, on each step.
    pub time_squared: Vec<f64>,
}

impl Plan {
    /// A richer plan that mends what `found` shows to be lacking, if the budget allows one.
    pub fn enriched(
        &self,
        data: &Data,
        found: &Diagnosis,
        goal: Goal,
        budget: f64,
    ) -> Option<Self> {
        let half_width = found.distance * goal.tolerance / (2.0 + goal.tolerance);
        let (space, time) =
            (found.space_squared.sqrt(), found.time_squared.iter().sum::<f64>().sqrt());
        let mut base = self.clone();
        if found.margin > 0.2 * half_width.max(space.hypot(time)) {
            base.accuracy = (0.03 * self.accuracy).max(1e-10);
        }
        // Neither part is worth pushing far below what the other stays at.
        let target = (0.55 * half_width).max(0.3 * found.margin);
        let in_space = if space > target.max(0.1 * time) {
            base.finer_in_space(&found.guides, space / target)
        } else {
            Vec::new()
        };
        let options = in_space.into_iter().map(|plan| (plan, 0.1)).chain([(base, 0.5)]);
        let mut plans = options.flat_map(|(plan, share)| {
            let target = target.max(share * space);
            let in_time = [MOST_PARTS, 2.0].into_iter().filter(|_| time > target);
            let mut plans: Vec<Self> =
                in_time.map(|parts| plan.clone().finer_in_time(found, target, parts)).collect();
            plans.push(plan);
            plans
        });
        let sizes = |plan: &Self| {
            (plan.degree, plan.time_degree, plan.parents.len(), plan.times.len(), plan.accuracy)
        };
        plans.find(|plan| sizes(plan) != sizes(self) && plan.fits(data, budget))
    }

    /// Plans that cut the error in space, by about `excess` if they can. The likeliest is first.
    fn finer_in_space(&self, guides: &[Guide], excess: f64) -> Vec<Self> {
        let dimension = self.mesh.dimension();
        let most = if excess > 10.0 && dimension < 3 { 2 } else { 1 };
        let degrees = (1..=most)
            .rev()
            .map(|rise| self.degree + rise)
            .filter(|&degree| degree <= MOST_DEGREES[dimension - 1]);
        let higher: Vec<Self> = degrees.map(|degree| Self { degree, ..self.clone() }).collect();

        let squares: Vec<f64> = guides.iter().map(|guide| guide.iter().sum()).collect();
        let allowed = squares.iter().sum::<f64>() / (squares.len() as f64 * excess * excess);
        let least = allowed.max(0.02 * largest(&squares));
        let marked: Vec<Option<Guide>> = guides
            .iter()
            .zip(&squares)
            .map(|(guide, &square)| (square >= least).then_some(*guide))
            .collect();
        let is_concentrated =
            (marked.iter().flatten().count() as f64) <= CONCENTRATED * squares.len() as f64;
        // A simplex takes a bisection for each dimension to halve its size.
        let passes = if self.mesh.shape() == Shape::Box { 1 } else { dimension };
        let finer = (1..=if is_concentrated { most } else { 1 })
            .rev()
            .map(|levels| self.clone().cut(marked.clone(), levels * passes));
        let finer: Vec<Self> =
            finer.filter(|plan| plan.parents.len() > self.parents.len()).collect();
        if is_concentrated { [finer, higher] } else { [higher, finer] }.concat()
    }

    fn cut(mut self, mut marked: Vec<Option<Guide>>, passes: usize) -> Self {
        let shortest = FINEST * largest(self.mesh.extent().as_flattened());
        for _ in 0..passes {
            let is_box = self.mesh.shape() == Shape::Box;
            // A layer needs cuts across it only.
            let (mesh, parents) = self.mesh.refined(|cell, edge: Point| {
                let square: f64 = edge.iter().map(|x| x * x).sum();
                let matters = |guide: Guide| {
                    (0..3).map(|i| guide[i] * edge[i] * edge[i]).sum::<f64>()
                        >= 0.1 * square * largest(&guide[..3])
                };
                square.sqrt() > shortest
                    && marked[cell].is_some_and(|guide| !is_box || matters(guide))
            });
            marked = parents.iter().map(|&parent| marked[parent as usize]).collect();
            self.parents = parents.iter().map(|&parent| self.parents[parent as usize]).collect();
            self.mesh = Arc::new(mesh);
        }
        self
    }

    fn finer_in_time(mut self, found: &Diagnosis, target: f64, most_parts: f64) -> Self {
        let (squares, time) = (&found.time_squared, found.time_squared.iter().sum::<f64>().sqrt());
        let allowed = target * target / squares.len() as f64;
        let excessive =
            squares.iter().filter(|&&square| square > allowed.max(1e-3 * largest(squares))).count();
        // A higher degree helps only once the steps resolve the solution roughly.
        let is_smooth =
            excessive as f64 > CONCENTRATED * squares.len() as f64 && time < found.distance;
        if is_smooth
            && self.time_degree < MOST_TIME_DEGREE
            && time > 3.0 * target
            && most_parts > 2.0
        {
            self.time_degree += 2;
            return self;
        }
        let order = if is_smooth { self.time_degree } else { 2 };
        let parts = |square: f64| {
            (square / allowed).powf(0.5 / order as f64).clamp(1.0, most_parts).ceil() as usize
        };
        // A few lengths of step mean few factorisations.
        let cut = |(ends, &square): (&[f64], &f64)| {
            divide([ends[0], ends[1]], parts(square).next_power_of_two())
        };
        let mut times: Vec<f64> = self.times.windows(2).zip(squares).flat_map(cut).collect();
        times.dedup();
        Self { times, ..self }
    }
}

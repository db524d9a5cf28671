//! One round: w for a plan, its majorant, and where that comes from.

use std::sync::Arc;

use super::cost::RuleSize;
use super::plan::Plan;
use super::{Ranked, Report};
use crate::algebra::arrays::{add, largest};
use crate::approximation::{Integrator, Trajectory};
use crate::element::{Slab, Space};
use crate::estimate::{Detail, Flux, Guide, Mu, Progress, Rounding, Tuning, UpperBound};
use crate::forms::{ErrorTerms, Norm, norm};
use crate::measure::Smoothness;
use crate::model::{Accuracy, Constants, Data, Demand, Model, Placement};
use crate::quadrature::{Audit, Seam};
use crate::{Error, Result};

/// The rules judge the data by what this degree misses of it.
const SAMPLED_DEGREE: usize = 3;
/// M(w) is a small part of the bounds, so a roughly fitted flux will do.
const REFIT_FACTOR: f64 = 10.0;
/// A flux that nearly balances the source leaves little in the means on the cells.
const FIRST_BETA: f64 = 1e-3;

/// A w, and what is proven of it.
pub(crate) struct Proof {
    pub w: Arc<Trajectory>,
    pub norm: Norm,
    pub placement: Arc<Placement>,
    /// M(w) up to the end of each step, and up to any time within it.
    bounds: Vec<[f64; 2]>,
    /// A bound of ‖u − w‖, if the problem is steady.
    steady_l2: Option<f64>,
    /// What the remainders of the rules add to the last.
    pub remainder: f64,
    /// About \[w\], without its term on the boundary.
    pub size: f64,
    /// A norm below this is rounding in w.
    pub noise: f64,
    pub rounding: Rounding,
    pub audit: Audit,
}

impl Proof {
    /// M(w).
    pub fn bound(&self) -> f64 {
        self.bound_until(self.w.end())
    }

    /// A bound of \[u − w\] from the start to `time`.
    pub fn bound_until(&self, time: f64) -> f64 {
        let step = self.w.step_before(time);
        self.bounds[step][usize::from(time < self.w.times[step + 1])]
    }

    /// w, ready to be measured against.
    pub fn smoothness(&self, model: &Model) -> Arc<Smoothness> {
        Arc::new(Smoothness::new(model, self.norm, &self.w, &self.placement))
    }

    /// The largest bound up to any time.
    pub(super) fn peak(&self) -> f64 {
        largest(self.bounds.as_flattened())
    }

    /// A bound of ‖u − w‖ at a time.
    pub fn l2_bound_at(&self, time: f64, constants: &Constants) -> f64 {
        self.steady_l2.unwrap_or_else(|| self.bound_until(time) / constants.value_weight().sqrt())
    }
}

impl Ranked for Proof {
    fn rank(&self) -> (bool, f64) {
        (!self.audit.caveats.is_empty(), self.bound())
    }
}

/// Where M(w) comes from.
pub(super) struct Diagnosis {
    /// M(w) without the remainders.
    pub computed: f64,
    /// \[w\].
    pub norm: f64,
    /// The part of M(w)² that is due to the error of w in space, and where it lies.
    pub space_squared: f64,
    pub guides: Vec<Guide>,
    /// The part that is due to its error in time, on each step.
    pub time_squared: Vec<f64>,
    pub remainder: f64,
    /// Whether data jumps or kinks off the seams.
    pub has_curves: bool,
    pub seams: Vec<Seam>,
    pub rule: RuleSize,
}

/// `then` may use the data on w's rules, before that is dropped.
pub(super) fn run<T>(
    model: &Model,
    norm: Norm,
    plan: &Plan,
    report: Report,
    then: impl FnOnce(&Data, &Proof) -> Result<T>,
) -> Result<(Proof, Diagnosis, T)> {
    let mesh = plan.layout.mesh()?;
    let placement = Arc::new(Placement::new(&mesh, &model.cylinder)?);
    if placement.split.is_some() {
        return Err(Error::Precision(
            "the boundary parts end too near each other for the reference's mesh",
        ));
    }
    let data = Data::new(demand(model, plan), &mesh, &placement, &plan.steps.cuts)?.staged()?;
    let space = Space::lagrange(&mesh, plan.degree);
    let flux_degrees = [plan.flux_order(), plan.time_degree];
    let tuning = Tuning {
        norm,
        mu: Mu::Optimal,
        flux: Flux::Optimal,
        flux_degrees,
        refit_factor: REFIT_FACTOR,
        beta: FIRST_BETA,
        accuracy: plan.allowance.share,
    };
    let (solver, upper) = rayon::join(
        || Integrator::new(&data, &space, plan.time_degree),
        || UpperBound::new(&data, &space, plan.time_degree, tuning),
    );
    let (mut solver, mut upper) = (solver?, upper?);
    let (steps, mut tally) = (plan.steps.len(), Tally::new(model, &space));
    let mut coming = Some(solver.next(0)?);
    while let Some(slab) = coming {
        let estimate = || -> Result<_> {
            let progress = upper.add(&slab, Detail::Cellwise(plan.time_degree.max(2) - 1))?;
            Ok((
                progress,
                norm::of_slab(&upper.bases.cells, &data.medium, None, &slab, false)?.error,
            ))
        };
        let (estimate, next) =
            rayon::join(estimate, || (slab.step + 1 < steps).then(|| solver.next(slab.step + 1)));
        let (progress, terms) = estimate?;
        report(slab.step + 1, steps);
        tally.add(data.times()[slab.step + 1], slab, progress, &terms);
        coming = next.transpose()?;
    }
    let (proof, found) = tally.finish(&data, (space, placement.clone()), norm, upper.audit())?;
    drop((solver, upper));
    let more = then(&data, &proof)?;
    Ok((proof, found, more))
}

fn demand<'a>(model: &'a Model<'a>, plan: &Plan) -> Demand<'a> {
    Demand {
        model,
        degree: SAMPLED_DEGREE,
        residual_degrees: [plan.degree, plan.time_degree],
        degrees: [plan.flux_order() + 1, plan.time_degree],
        reaction_shift: model.reaction_shift(),
        accuracy: Accuracy::of_reference(plan.allowance.relative, plan.allowance.share),
        negligible: plan.allowance.absolute,
        effort: plan.allowance.effort,
    }
}

/// What the slabs so far have given.
struct Tally {
    rounding: Rounding,
    slabs: Vec<Slab>,
    bounds: Vec<[f64; 2]>,
    terms: ErrorTerms,
    /// The largest nodal value.
    height: f64,
    /// The last bound as the rules compute it, and what their remainders add.
    computed: f64,
    remainder: f64,
    /// The last bound of ‖u − w‖ over space and time, and what of M(w) that leaves out.
    values: [f64; 2],
    guides: Vec<Guide>,
    fast_squared: Vec<f64>,
    drifts: Vec<f64>,
}

impl Tally {
    fn new(model: &Model, space: &Space) -> Self {
        let (slabs, bounds, terms, height, computed, remainder, fast_squared, drifts) =
            Default::default();
        let (rounding, guides) =
            (Rounding::new(model, [space]), vec![Guide::default(); space.mesh.cell_count()]);
        Self {
            rounding,
            slabs,
            bounds,
            terms,
            height,
            computed,
            remainder,
            values: [0.0; 2],
            guides,
            fast_squared,
            drifts,
        }
    }

    fn add(&mut self, time: f64, slab: Slab, progress: Progress, terms: &ErrorTerms) {
        self.height = slab.modes.iter().fold(self.height, |height, mode| largest(mode).max(height));
        (self.computed, self.remainder) = (progress.bound, progress.remainder);
        let rounding = self.rounding.of(time, self.height);
        let bound = progress.bound + progress.remainder + rounding;
        self.values = [progress.values, progress.deficit + rounding];
        self.bounds.push([bound, bound + progress.within]);
        self.terms = self.terms.followed_by(terms);
        self.guides.iter_mut().zip(&progress.guides).for_each(|(sum, guide)| sum.add(guide));
        self.fast_squared.push(progress.fast_squared);
        self.drifts.push(progress.drift);
        self.slabs.push(slab);
    }

    fn finish(
        self,
        data: &Data,
        (space, placement): (Arc<Space>, Arc<Placement>),
        norm: Norm,
        mut audit: Audit,
    ) -> Result<(Proof, Diagnosis)> {
        let Self {
            rounding, slabs, bounds, remainder, guides, fast_squared: mut time_squared, ..
        } = self;
        if !bounds.as_flattened().iter().all(|bound| bound.is_finite()) {
            return Err(Error::Precision("the bracket overflows"));
        }
        // w conserves its mean over each step, so the drift is error in time.
        let drift: f64 = self.drifts.iter().sum();
        let space_squared =
            ((self.computed - drift).powi(2) - time_squared.iter().sum::<f64>()).max(0.0);
        add(&mut time_squared, drift, &self.drifts);
        add(&mut time_squared, 1.0, &of_moving_fronts(data));
        let w = Arc::new(Trajectory { space, times: data.times().to_vec(), slabs });
        let found = Diagnosis {
            computed: self.computed,
            norm: norm.of(&self.terms),
            space_squared,
            guides,
            time_squared,
            remainder,
            has_curves: audit.has_curves,
            seams: std::mem::take(&mut audit.seams),
            rule: RuleSize::of(data),
        };
        let noise = rounding.noise(w.end(), self.height);
        let ([values, rest], constants) = (self.values, data.constants());
        let steady_l2 = constants.is_steady().then(|| values + rest / constants.damping.sqrt());
        Ok((
            Proof {
                w,
                norm,
                placement,
                bounds,
                steady_l2,
                size: found.norm,
                remainder,
                noise,
                rounding,
                audit,
            },
            found,
        ))
    }
}

/// On each step, about the part of the squared remainder that shorter steps would save the stand-ins.
fn of_moving_fronts(data: &Data) -> Vec<f64> {
    let (rule, steps) = (data.quadrature(), data.defects.len());
    let (mut squares, mut whole) = (vec![0.0; steps], f64::MIN_POSITIVE);
    for leaf in &data.leaves {
        let Some(stand_in) = &leaf.proven.stand_in else { continue };
        for span in leaf.spans.clone() {
            let measure = leaf.site.volume * rule.span_duration(span);
            squares[rule.step_of(span)] += measure * stand_in.missed.mean_of_duration.powi(2);
            whole += measure * stand_in.missed.mean.powi(2);
        }
    }
    squares.iter().map(|square| square / whole * data.defects[steps - 1].powi(2)).collect()
}

//! A [`Formula`] made of a kernel for its values, a gauge for its roughness and a tape for its enclosures.

use super::{Kernel, cancellation::Cancellation, limit::limit};
use crate::enclosure::{Extent, Gauge, Interval, enclosures, is_continuous, range};
use crate::graph::{Operation, Place, TIME, Tape, Variables};
use crate::{Enclosure, Formula, Point, Region, Roughness, Stage};

pub struct Staged {
    kernel: Box<dyn Kernel>,
    pub gauge: Gauge,
    /// The components, with no derivative left to dual numbers.
    tape: Tape,
    /// Whether the kernel computes with a wider exponent.
    pub is_wide: bool,
    /// The box of the case, from inside which limits are taken.
    whole: Extent,
    components: usize,
    variables: Variables,
    /// Whether it may meet a singularity. If so each stage ends with its own input, so that
    /// `combine` can take limits.
    singular: bool,
    cancellation: Option<Cancellation>,
}

impl Staged {
    pub fn new(
        kernel: Box<dyn Kernel>,
        gauge: Gauge,
        tape: Tape,
        whole: Extent,
        variables: Variables,
    ) -> Self {
        // Digits may cancel where it may divide by zero.
        let divides = |operation| matches!(operation, Operation::Power(..0.0));
        let may_cancel = gauge.singular_operations().any(divides);
        Self {
            singular: gauge.has_singularities(),
            is_wide: false,
            cancellation: may_cancel.then(|| Cancellation::new(tape.clone(), &whole)),
            components: tape.roots.len(),
            kernel,
            gauge,
            tape,
            whole,
            variables,
        }
    }

    fn extent(&self, region: &Region) -> Extent {
        let extent = Extent::from(region);
        if self.is_initial() { extent.start() } else { extent }
    }

    /// Whether it has a meaning at t = 0 only.
    fn is_initial(&self) -> bool {
        self.gauge.whole().width(TIME) == 0.0
    }

    /// The components at one place.
    pub fn at(&self, [x, y, z, time]: Place) -> Vec<f64> {
        self.evaluate(&[[x, y, z]], time)
    }

    fn without_limits(&self, [x, y, z, time]: Place) -> Vec<f64> {
        let (space, time) = (self.kernel.stage_space(&[[x, y, z]]), self.kernel.stage_time(time));
        let mut values = vec![0.0; self.components];
        self.kernel.combine(&space, &time, &mut values);
        values
    }

    /// 1 if digits cancel at `point` at a typical time, else 0.
    fn mark(&self, [x, y, z]: Point) -> f64 {
        let place = [x, y, z, self.gauge.whole().scattered(0)[TIME]];
        let mut losses = self.cancellation.iter().flat_map(|watch| watch.losses(place));
        f64::from(losses.next().is_some())
    }

    /// Replaces what is not finite, or has lost its digits, by its limit where it has one.
    fn mend(&self, points: &[[f64; 4]], time: f64, values: &mut [f64]) {
        for (index, &[x, y, z, mark]) in points.iter().enumerate() {
            let place = [x, y, z, time];
            let limit = |component: usize| {
                limit(&self.gauge, &self.whole, place, |place| {
                    self.without_limits(place)[component]
                })
            };
            let watch = self.cancellation.iter().filter(|_| mark != 0.0);
            for (component, enclosure) in watch.flat_map(|watch| watch.losses(place)) {
                let value = &mut values[component * points.len() + index];
                *value = limit(component)
                    .map_or(*value, |limit| limit.clamp(enclosure.lower, enclosure.upper));
            }
            for (component, value) in values[index..].iter_mut().step_by(points.len()).enumerate() {
                if !value.is_finite() {
                    *value = limit(component).unwrap_or(*value);
                }
            }
        }
    }
}

impl Formula for Staged {
    fn components(&self) -> usize {
        self.components
    }

    fn varies_in_space(&self) -> bool {
        self.variables.has_space()
    }

    fn varies_in_time(&self) -> bool {
        self.variables.has(TIME) && !self.is_initial()
    }

    fn stage_space(&self, points: &[Point]) -> Stage {
        let mut stage = self.kernel.stage_space(points);
        if self.singular {
            stage.reserve_exact(4 * points.len());
            stage.extend(points.iter().flat_map(|&[x, y, z]| [x, y, z, self.mark([x, y, z])]));
        }
        Stage(stage)
    }

    fn stage_time(&self, time: f64) -> Stage {
        let time = if self.is_initial() { 0.0 } else { time };
        let mut stage = self.kernel.stage_time(time);
        stage.extend(self.singular.then_some(time));
        Stage(stage)
    }

    fn combine(&self, Stage(space): &Stage, Stage(time): &Stage, values: &mut [f64]) {
        if !self.singular {
            return self.kernel.combine(space, time, values);
        }
        let (space, points) = space.split_at(space.len() - 4 * (values.len() / self.components));
        let (time, instant) = time.split_at(time.len() - 1);
        self.kernel.combine(space, time, values);
        self.mend(points.as_chunks().0, instant[0], values);
    }

    fn roughness(&self, region: &Region) -> Roughness {
        let extent = self.extent(region);
        let sizes = range(&self.tape, &extent).into_iter().map(Interval::largest);
        Roughness { size: sizes.fold(0.0, f64::max), ..self.gauge.roughness(&extent) }
    }

    fn enclose(
        &self,
        region: &Region,
        directions: &[Region],
        order: usize,
    ) -> Option<Vec<Enclosure>> {
        let directions: Vec<Extent> = directions.iter().map(|own| self.extent(own)).collect();
        Some(enclosures(&self.tape, &self.extent(region), &self.whole, &directions, order))
    }

    fn is_continuous(&self, region: &Region) -> bool {
        is_continuous(&self.tape, &self.extent(region), &self.whole)
    }
}

//! A quantity on all zones: one formula for each, and their union for a caller who knows only places.

use std::sync::Arc;

use super::{Kernel, equation::Equation, recipe::Recipe, staged::Staged};
use crate::enclosure::Extent;
use crate::layout::Support;
use crate::{Enclosure, Formula, Point, Region, Roughness, Stage};

pub struct Patchwork(Vec<(Arc<Staged>, Support)>);

impl Patchwork {
    /// From the recipe in each zone. A `kernel` serves the first.
    pub fn of<'a>(
        equation: &mut Equation<'a>,
        recipe: impl Fn(&mut Equation<'a>, usize) -> Recipe,
        mut kernel: Option<Box<dyn Kernel>>,
    ) -> Self {
        let (mut roots, mut zones): (Vec<_>, Vec<(Arc<Staged>, Support)>) = Default::default();
        for (zone, own) in equation.layout.zones.iter().enumerate() {
            let components = recipe(equation, zone).components;
            let formula = match roots.iter().position(|known| *known == components) {
                Some(known) => zones[known].0.clone(),
                None => Arc::new(equation.formula(|own| recipe(own, zone), kernel.take())),
            };
            roots.push(components);
            zones.push((formula, own.support.clone()));
        }
        if zones.iter().all(|zone| Arc::ptr_eq(&zone.0, &zones[0].0)) {
            zones.truncate(1);
        }
        Self(zones)
    }

    pub fn in_zone(&self, zone: usize) -> &Staged {
        &self.0[zone % self.0.len()].0
    }

    pub fn anywhere(&self) -> &dyn Formula {
        if self.0.len() == 1 { self.in_zone(0) } else { self }
    }

    pub fn on(&self, zone: Option<usize>) -> &dyn Formula {
        zone.map_or(self.anywhere(), |zone| self.in_zone(zone))
    }

    pub fn formulas(&self) -> impl Iterator<Item = &Staged> {
        self.0.iter().map(|zone| &*zone.0)
    }

    /// The zone of a point. One that rounding has left outside Ω takes the nearest.
    fn zone_of(&self, [x, y, z]: Point) -> usize {
        let size = (0..3).map(|axis| self.0[0].0.gauge.whole().width(axis)).fold(0.0, f64::max);
        let within = |share: f64| {
            let around = Extent::point([x, y, z, 0.0]).inset(|_| -share * size);
            self.0.iter().position(|zone| zone.1.meets(&around))
        };
        [0.0, 1e-12, 1e-9, 1e-6, 1e-3].into_iter().find_map(within).unwrap_or(0)
    }

    /// The formulas that may count in a region.
    fn meeting(&self, region: &Region) -> Vec<&Staged> {
        let near: Vec<_> = self
            .0
            .iter()
            .filter(|zone| zone.1.meets(&region.into()))
            .map(|zone| &*zone.0)
            .collect();
        if near.is_empty() { self.formulas().collect() } else { near }
    }
}

/// Several stages as one, each after its length.
fn join(stages: impl Iterator<Item = Stage>) -> Vec<f64> {
    stages.flat_map(|Stage(own)| [own.len() as f64].into_iter().chain(own)).collect()
}

fn take(rest: &mut &[f64]) -> Stage {
    let own;
    (own, *rest) = rest[1..].split_at(rest[0] as usize);
    Stage(own.to_vec())
}

impl Formula for Patchwork {
    fn components(&self) -> usize {
        self.in_zone(0).components()
    }

    fn varies_in_space(&self) -> bool {
        true
    }

    fn varies_in_time(&self) -> bool {
        self.formulas().any(Formula::varies_in_time)
    }

    /// Each point's zone, then each zone's stage of its own points.
    fn stage_space(&self, points: &[Point]) -> Stage {
        let zones: Vec<f64> = points.iter().map(|&point| self.zone_of(point) as f64).collect();
        let own = |zone: usize| {
            Vec::from_iter(
                points.iter().zip(&zones).filter(|own| *own.1 == zone as f64).map(|own| *own.0),
            )
        };
        let stages = join(
            self.formulas().enumerate().map(|(zone, formula)| formula.stage_space(&own(zone))),
        );
        Stage([zones, stages].concat())
    }

    fn stage_time(&self, time: f64) -> Stage {
        Stage(join(self.formulas().map(|formula| formula.stage_time(time))))
    }

    fn combine(&self, Stage(space): &Stage, Stage(time): &Stage, values: &mut [f64]) {
        let count = values.len() / self.components();
        let ((zones, mut space), mut time) = (space.split_at(count), &time[..]);
        for (zone, formula) in self.formulas().enumerate() {
            let (space, time) = (take(&mut space), take(&mut time));
            let places = (0..values.len()).filter(|entry| zones[entry % count] == zone as f64);
            let mut own = vec![0.0; places.clone().count()];
            if !own.is_empty() {
                formula.combine(&space, &time, &mut own);
            }
            places.zip(own).for_each(|(place, value)| values[place] = value);
        }
    }

    fn roughness(&self, region: &Region) -> Roughness {
        let each = self.meeting(region).into_iter().map(|formula| formula.roughness(region));
        let joined = each.reduce(|a, b| Roughness {
            steepness: a.steepness.max(b.steepness),
            breaks: a.breaks + b.breaks + 1,
            jumps: a.jumps + b.jumps + 1,
            singularities: a.singularities + b.singularities,
            size: a.size.max(b.size),
        });
        joined.unwrap_or_default()
    }

    fn is_continuous(&self, region: &Region) -> bool {
        matches!(self.meeting(region)[..], [only] if only.is_continuous(region))
    }

    fn enclose(
        &self,
        region: &Region,
        directions: &[Region],
        order: usize,
    ) -> Option<Vec<Enclosure>> {
        let hull = |(a, b): (Enclosure, Enclosure)| Enclosure {
            range: [a.range[0].min(b.range[0]), a.range[1].max(b.range[1])],
            root_mean_square: a.root_mean_square.hypot(b.root_mean_square),
            // Along time alone no line leaves its zone.
            coefficients: Vec::from_iter(
                a.coefficients.iter().zip(&b.coefficients).zip(directions).map(
                    |((a, b), direction)| {
                        let stays = direction.space == [[0.0; 2]; 3];
                        a.iter()
                            .zip(b)
                            .map(|(a, b)| if stays { a.max(*b) } else { f64::INFINITY })
                            .collect()
                    },
                ),
            ),
            may_switch: true,
        };
        let each = self
            .meeting(region)
            .into_iter()
            .filter_map(|formula| formula.enclose(region, directions, order));
        each.reduce(|a, b| a.into_iter().zip(b).map(hull).collect())
    }
}

//! The rules of a measure over one epoch of v: on its cells, and on each boundary part with a σ̃.

use std::sync::Arc;

use heatproof_problems::Natural;
use nalgebra::Vector3;

use super::continuation::Continuation;
use super::degrees::{Choice, Remainder};
use super::pieces::{Pieces, Place};
use super::{Precision, Smoothness, split_facet};
use crate::element::{Mosaic, Restriction, Slab, Space};
use crate::forms::Norm;
use crate::mesh::{Contact, Layer, Multilinear, Overlay, Patch, Shape, Surface};
use crate::model::{Demand, Model};
use crate::{Error, Result};

/// The share of a boundary part that rounding may leave without a piece.
const MOST_UNCOVERED: f64 = 1e-8;

#[derive(Default)]
pub(super) struct Rules<'a> {
    pub cells: Vec<Pieces<'a>>,
    pub sides: Vec<Pieces<'a>>,
    pub remainder: Remainder,
    /// The share of a cell that rounding has left uncovered.
    pub misfit: f64,
    /// The largest σ̃.
    pub transfer: f64,
    /// For each of v's spaces that is warped, that of its shards.
    restrictions: Vec<Option<Restriction>>,
}

/// What they are made for.
pub(super) struct Task<'a, 't> {
    pub model: &'a Model<'a>,
    pub norm: Norm,
    pub smoothness: &'t Smoothness,
    pub continuation: Continuation<'t>,
    pub precision: Precision,
    /// The ends of the spans.
    pub times: &'t [f64],
}

impl<'a> Rules<'a> {
    pub fn new(task: &Task<'a, '_>, v: &Mosaic) -> Result<Self> {
        let mut rules = Self { misfit: v.misfit, ..Self::default() };
        let choice = Choice::new((task.model, task.smoothness), task.precision, v.volume());
        let mut shards = Vec::new();
        for (number, space) in v.spaces.iter().enumerate() {
            let layers = rules.layers_of(task, space);
            let own = rules.restrictions[number].as_ref().map_or(space, |own| &own.space).clone();
            layers
                .iter()
                .try_for_each(|layer| rules.add_cells(task, &choice, layer, (number, &own)))?;
            shards.push((own, layers.into_iter().find(|layer| !layer.shards.is_empty())));
        }
        let robin =
            task.model.cylinder.natural_parts().filter(|own| own.1.effective_transfer.is_some());
        robin.into_iter().try_for_each(|part| rules.add_side(task, part, &shards))?;
        Ok(rules)
    }

    /// Those in which they evaluate a function of `v`.
    pub fn spaces<'s>(&'s self, v: &'s Mosaic) -> impl Iterator<Item = &'s Space> {
        v.iter()
            .zip(&self.restrictions)
            .map(|(space, own)| own.as_ref().map_or(space, |own| &own.space))
    }

    /// A slab on each of v's spaces, as the rules take it.
    pub fn slabs(&self, slabs: &[Slab]) -> Vec<Slab> {
        let each = slabs.iter().zip(&self.restrictions);
        each.map(|(slab, own)| own.as_ref().map_or_else(|| slab.clone(), |own| own.of_slab(slab)))
            .collect()
    }

    fn layers_of(&mut self, task: &Task, space: &Space) -> Vec<Arc<Layer>> {
        if space.mesh.is_affine() {
            let Overlay { layers, misfit } =
                Overlay::new(&space.mesh, &task.smoothness.w.space.mesh);
            self.misfit += misfit;
            self.restrictions.push(None);
            return layers.into_iter().map(Arc::new).collect();
        }
        let (layer, gap_squared) = task.continuation.shards_of(&space.mesh, task.precision.gap);
        self.remainder.gap_squared += gap_squared;
        self.restrictions.push(Some(Restriction::onto(&layer, space)));
        vec![Arc::new(layer)]
    }

    fn add_cells(
        &mut self,
        task: &Task<'a, '_>,
        choice: &Choice,
        layer: &Arc<Layer>,
        v: (usize, &Arc<Space>),
    ) -> Result<()> {
        let zones = task.smoothness.placement.zones_on(layer);
        for ((degree, is_astride), cells) in
            choice.groups(task.smoothness, layer, v.1, &mut self.remainder)
        {
            let patches: Vec<Patch> =
                cells.into_iter().map(|cell| layer.mesh.whole(cell)).collect();
            let place =
                Place { layer, patches: &patches, zones: &zones, times: task.times, is_astride };
            self.cells.push(Pieces::new(task.demand(degree), place, None, v)?);
        }
        Ok(())
    }

    /// The pieces of a part are few, so their rules have w's full degree.
    fn add_side(
        &mut self,
        task: &Task<'a, '_>,
        (part, natural): (usize, Natural),
        v: &[(Arc<Space>, Option<Arc<Layer>>)],
    ) -> Result<()> {
        let w = &task.smoothness.w.space;
        let surface = Surface::new(&w.mesh, task.smoothness.placement.parts[part].clone());
        let transfers = surface.facets.iter().map(|&facet| task.transfer(&natural, facet));
        self.transfer = transfers.fold(self.transfer, f64::max);
        let mut covered = 0.0;
        for (number, (space, shards)) in v.iter().enumerate() {
            let (layer, patches) = match shards {
                Some(layer) => (layer.clone(), self.facets_of(task, &natural, &surface, layer)?),
                None => {
                    let (layer, patches) =
                        surface.overlay(&space.mesh, &space.mesh.boundary_facets());
                    (Arc::new(layer), patches)
                }
            };
            covered += patches.iter().map(|&patch| layer.mesh.measure(patch)).sum::<f64>();
            // The density of a warped facet is linear.
            let degree =
                degree_on_facets(w).max(degree_on_facets(space)) + usize::from(shards.is_some());
            let place = Place {
                layer: &layer,
                patches: &patches,
                zones: &[],
                times: task.times,
                is_astride: shards.is_some(),
            };
            let transfer = natural.effective_transfer.map(|field| task.model.field(field));
            if !patches.is_empty() {
                self.sides.push(Pieces::new(
                    task.demand(degree),
                    place,
                    transfer,
                    (number, space),
                )?);
            }
        }
        let whole: f64 = surface.facets.iter().map(|&facet| w.mesh.measure(facet)).sum();
        if (covered / whole - 1.0).abs() > MOST_UNCOVERED + self.misfit {
            return Err(Error::Precision(
                "rounding keeps the solution's boundary apart from the case's",
            ));
        }
        Ok(())
    }

    /// The facets of some shards that lie on a part. Their gap joins the remainder.
    fn facets_of(
        &mut self,
        task: &Task,
        natural: &Natural,
        surface: &Surface,
        layer: &Layer,
    ) -> Result<Vec<Patch>> {
        let (facets, w) =
            (surface.facets_on(&layer.mesh).ok_or_else(split_facet)?, &task.smoothness.w.space);
        for (facet, contacts) in &facets {
            for contact in contacts {
                let (host, own) =
                    (layer.hosts[facet.cell][1] as usize, surface.facets[contact.facet]);
                if host != own.cell {
                    let weights = [task.norm.weights()[0] * task.transfer(natural, own)];
                    self.remainder.gap_squared += task.continuation.gap_squared(
                        [host, own.cell],
                        &parallelogram(contact),
                        degree_on_facets(w),
                        &weights,
                    );
                }
            }
        }
        Ok(facets.into_iter().map(|own| own.0).collect())
    }
}

impl<'a> Task<'a, '_> {
    /// The largest σ̃ on a facet of w.
    fn transfer(&self, natural: &Natural, facet: Patch) -> f64 {
        self.model.fields.transfers(
            &self.model.cylinder,
            natural,
            &self.smoothness.w.space.mesh,
            facet,
        )[1]
    }

    fn demand(&self, degree: usize) -> Demand<'a> {
        let degrees = [degree, self.smoothness.w.time_degree()];
        Demand::of_weights(self.model, degrees, self.precision.relative, self.precision.effort)
    }
}

/// That of a space's functions along any line in a facet.
fn degree_on_facets(space: &Space) -> usize {
    let is_box = space.mesh.shape() == Shape::Box;
    space.element.degree * if is_box { space.mesh.dimension().max(2) - 1 } else { 1 }
}

/// One that holds a contact.
fn parallelogram(Contact { corners, .. }: &Contact) -> Multilinear {
    let far = corners.get(2).map(|&last| {
        (Vector3::from(last) + Vector3::from(corners[1]) - Vector3::from(corners[0])).into()
    });
    Multilinear::new(corners.iter().copied().chain(far))
}

//! Steps on which v lies in one mosaic: a run that keeps its mesh, or one step between two meshes.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::Stored;
use super::surrogate::{Gap, Surrogate};
use crate::element::{Mosaic, Restriction, Slab, Space};
use crate::mesh::{Layer, Mesh, Overlay};
use crate::model::Cylinder;
use crate::{Error, Result};

/// The share of a cell that the pieces of two meshes may miss whatever the digits, and at most.
const MISFITS: [f64; 2] = [1e-6, 1e-3];

#[derive(Clone)]
pub(crate) struct Epoch {
    pub steps: Range<usize>,
    /// That of its last level.
    pub last: Arc<Mosaic>,
    /// The one on which v is measured: the same, or its surrogate's, or a common refinement.
    pub mosaic: Arc<Mosaic>,
    /// What stands for the function at the start of a step, and at its end.
    surrogates: Option<[Arc<Surrogate>; 2]>,
    /// For each space of a common refinement.
    changes: Arc<[Change]>,
}

struct Change {
    /// From the start of the step, and from its end.
    restrictions: [Restriction; 2],
    hosts: Vec<[u32; 2]>,
}

impl Epoch {
    pub fn on(mosaic: Arc<Mosaic>, steps: Range<usize>) -> Self {
        Self { steps, last: mosaic.clone(), mosaic, surrogates: None, changes: Arc::default() }
    }

    /// The one that starts with a step.
    pub fn of(v: &dyn Stored, step: usize, cylinder: &Cylinder) -> Result<Self> {
        let (first, times) = (v.mosaic(step)?, v.times());
        let end =
            (step..times.len() - 1).find(|&own| !v.keeps_mesh(own)).unwrap_or(times.len() - 1);
        let surrogate = |mosaic: &Mosaic| Surrogate::new(mosaic, v.slack()).map(Arc::new);
        // Shards would be very many against w's tetrahedra, or across the kink between two materials.
        let has_tetrahedra = cylinder.dimension() == 3 && cylinder.given_mesh().is_some();
        let prefers_surrogate = first
            .meshes()
            .into_iter()
            .any(|own| !own.is_affine() && (has_tetrahedra || cylinder.has_plane_through(own)));
        if end > step {
            return Ok(match prefers_surrogate.then(|| surrogate(&first)).flatten() {
                Some(own) => Self {
                    mosaic: own.mosaic.clone(),
                    surrogates: Some([own.clone(), own]),
                    ..Self::on(first, step..end)
                },
                None => Self::on(first, step..end),
            });
        }
        let this = Self::on(v.mosaic(step + 1)?, step..step + 1);
        let plain = || Some((refinement([&first, &this.last], v.slack())?, None));
        let replaced = || {
            let ends = [surrogate(&first)?, surrogate(&this.last)?];
            Some((refinement([&ends[0].mosaic, &ends[1].mosaic], v.slack())?, Some(ends)))
        };
        let found =
            if prefers_surrogate { replaced().or_else(plain) } else { plain().or_else(replaced) };
        let ((mosaic, changes), surrogates) = found.ok_or_else(|| {
            Error::Mesh(format!(
                "the meshes before and after t = {:?} are not nested, and have faces that are not plane; \
                 such a series must be made of tetrahedra",
                times[step]
            ))
        })?;
        Ok(Self { mosaic, surrogates, changes: changes.into(), ..this })
    }

    /// The ends of its steps, among those of all.
    pub fn times<'t>(&self, all: &'t [f64]) -> &'t [f64] {
        &all[self.steps.start..=self.steps.end]
    }

    /// v between two levels. Its slabs count their steps from the epoch's first.
    pub fn between(&self, step: usize, levels: [&[f64]; 2]) -> Passage {
        let (step, surrogates) = (step - self.steps.start, self.surrogates.as_ref());
        let [start, end] = [0, 1].map(|n| {
            surrogates.map_or(Cow::Borrowed(levels[n]), |own| own[n].of(levels[n]).into())
        });
        let slabs = if self.changes.is_empty() {
            let parts = self.mosaic.split(&start).into_iter().zip(self.mosaic.split(&end));
            parts.map(|(start, end)| Slab::between(step, start, end)).collect()
        } else {
            let each = self.changes.iter().map(|own| &own.restrictions);
            each.map(|[first, last]| Slab::between(step, &first.of(&start), &last.of(&end)))
                .collect()
        };
        Passage { slabs, gaps: surrogates.map(|own| [0, 1].map(|n| own[n].gap(levels[n]))) }
    }

    /// The cell of the last level that holds a cell of one of the spaces.
    pub fn host(&self, space: usize, cell: usize) -> usize {
        let own = self
            .changes
            .get(space)
            .map_or(self.mosaic.first_cell(space) + cell, |own| own.hosts[cell][1] as usize);
        self.surrogates.as_ref().map_or(own, |[_, last]| last.hosts[own])
    }
}

/// v over one step.
pub(crate) struct Passage {
    /// On each space of the epoch's mosaic.
    pub slabs: Vec<Slab>,
    /// Between those and v, at both ends, if they are of surrogates.
    pub gaps: Option<[Gap; 2]>,
}

/// The common one of two mosaics, if it can be found.
fn refinement(ends: [&Mosaic; 2], slack: f64) -> Option<(Arc<Mosaic>, Vec<Change>)> {
    let Overlay { layers, misfit } =
        Overlay::of_tilings([&ends[0].meshes(), &ends[1].meshes()], slack);
    let change = |Layer { mesh, hosts, .. }: Layer| {
        let degree = ends
            .iter()
            .flat_map(|own| own.iter())
            .map(|own| own.degree_on(&mesh))
            .fold(1, usize::max);
        let space = Space::lagrange(&mesh, degree);
        let restrictions = [0, 1].map(|end| {
            Restriction::new(&space, |piece| ends[end].tile(hosts[piece][end] as usize))
        });
        Change { restrictions, hosts }
    };
    // Rounding may move each facet of a cell.
    let finest =
        ends.iter().flat_map(|own| own.meshes()).map(Mesh::finest_scale).fold(f64::MAX, f64::min);
    let rounding = (2 * ends[0].dimension()) as f64 * slack / finest;
    (misfit <= rounding.clamp(MISFITS[0], MISFITS[1])).then(|| {
        let changes: Vec<Change> = layers.into_iter().map(change).collect();
        let spaces = changes.iter().map(|own| own.restrictions[0].space.clone()).collect();
        (Arc::new(Mosaic { spaces, misfit: misfit + ends[0].misfit + ends[1].misfit }), changes)
    })
}

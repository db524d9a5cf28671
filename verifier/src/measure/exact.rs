//! The true error u − v, by rules of its own that are fitted to u.
//!
//! Where v's mesh does not follow the materials or the boundary parts, it is cut along them first.

use std::borrow::Cow;
use std::sync::Arc;

use super::split_facet;
use crate::Result;
use crate::algebra::Factor;
use crate::approximation::Epoch;
use crate::element::{Restriction, Slab, Space};
use crate::forms::{ErrorTerms, norm};
use crate::mesh::{Layer, Mesh, Overlay, Patch, Shards, Surface};
use crate::model::{Datum, Demand, Exact, Medium, Model, Placement, coefficient_on};
use crate::quadrature::{Audit, Basis, MIXED, Piecewise, Quadrature, Sampled, Zone};

/// On so few cells a rule's aim overrates the error, and two more points cost nothing.
const FEW_CELLS: usize = 16;

pub(crate) struct TrueError<'a> {
    demand: Demand<'a>,
    exact: &'a Piecewise<'a>,
    /// That of v's mesh, if it has just one that conforms.
    placement: Option<&'a Placement>,
    /// For each space of the present epoch.
    integrals: Vec<Vec<Integral<'a>>>,
    pub audit: Audit,
}

/// The norm over some cells, or over the facets of one boundary part.
struct Integral<'a> {
    pieces: Option<Arc<Pieces>>,
    basis: Basis,
    weights: Weights<'a>,
    exact: Sampled<'a>,
}

enum Weights<'a> {
    Cells(Box<Medium<'a>>),
    /// σ̃⁺ on each batch.
    Facets(Vec<Factor>),
}

/// v on pieces of its cells, and the cell of each.
struct Pieces {
    restriction: Restriction,
    hosts: Vec<[u32; 2]>,
}

/// Where an integral is taken.
struct Place<'a> {
    /// `None` for patches of v's own mesh.
    pieces: Option<Arc<Pieces>>,
    zones: Vec<Zone>,
    patches: Vec<Patch>,
    /// σ̃, on facets.
    transfer: Option<Piecewise<'a>>,
}

impl<'a> TrueError<'a> {
    pub fn new(
        demand: Demand<'a>,
        exact: &'a Piecewise<'a>,
        placement: Option<&'a Placement>,
    ) -> Self {
        Self { demand, exact, placement, integrals: Vec::new(), audit: Audit::default() }
    }

    /// Gets ready for the slabs of the next epoch, among steps that end at `times`.
    pub fn enter(&mut self, epoch: &Epoch, times: &[f64]) -> Result<()> {
        self.integrals.clear();
        for space in &epoch.mosaic.spaces {
            let places = places(self.demand.model, space, self.placement)?
                .into_iter()
                .filter(|own| !own.patches.is_empty());
            let integral =
                |place| Integral::new(self.demand, self.exact, (space, epoch.times(times)), place);
            let integrals: Vec<_> = places.map(integral).collect::<Result<_>>()?;
            integrals.iter().for_each(|own| self.audit.merge(&own.basis.quadrature.audit));
            self.integrals.push(integrals);
        }
        Ok(())
    }

    /// The terms on a slab, and with `by_cell` the part of those over the cells that each cell of
    /// the epoch's last mosaic has.
    pub fn measure(
        &self,
        epoch: &Epoch,
        slabs: &[Slab],
        by_cell: bool,
    ) -> Result<(ErrorTerms, Option<Vec<f64>>)> {
        let (mut terms, mut cells) =
            (ErrorTerms::default(), by_cell.then(|| vec![0.0; epoch.last.cell_count()]));
        for (space, (integrals, slab)) in self.integrals.iter().zip(slabs).enumerate() {
            for integral in integrals {
                let (own, squares) = integral.measure(slab, by_cell)?;
                terms = terms.plus(&own);
                let Some((cells, squares)) = cells.as_mut().zip(squares) else { continue };
                for (piece, square) in squares.into_iter().enumerate() {
                    let cell =
                        integral.pieces.as_ref().map_or(piece, |own| own.hosts[piece][0] as usize);
                    cells[epoch.host(space, cell)] += square;
                }
            }
        }
        Ok((terms, cells))
    }
}

impl<'a> Integral<'a> {
    fn measure(&self, slab: &Slab, by_cell: bool) -> Result<(ErrorTerms, Option<Vec<f64>>)> {
        let slab = self
            .pieces
            .as_ref()
            .map_or(Cow::Borrowed(slab), |own| Cow::Owned(own.restriction.of_slab(slab)));
        match &self.weights {
            Weights::Cells(medium) => {
                norm::of_slab(&self.basis, medium, Some(&self.exact), &slab, by_cell)
            }
            Weights::Facets(weights) => {
                let boundary_squared = norm::on_facets(&self.basis, weights, &self.exact, &slab)?;
                Ok((ErrorTerms { boundary_squared, ..ErrorTerms::default() }, None))
            }
        }
    }

    fn new(
        demand: Demand<'a>,
        exact: &Piecewise<'a>,
        (whole, times): (&Arc<Space>, &[f64]),
        place: Place<'a>,
    ) -> Result<Self> {
        let Place { pieces, zones, patches, transfer } = place;
        let space = pieces.as_ref().map_or(whole, |own| &own.restriction.space);
        let ([in_space, in_time], is_warped) = (demand.degrees, !space.mesh.is_affine());
        let in_space = in_space + if whole.mesh.cell_count() <= FEW_CELLS { 2 } else { 0 };
        let of_density = if is_warped { space.mesh.dimension() - 1 } else { 0 };
        let demand = Demand {
            degrees: [in_space.max(space.element.degree + of_density), in_time],
            ..demand
        };
        let domain = demand.domain(&space.mesh, &zones, &patches, times);
        let (rule, weights) = if transfer.is_some() {
            let integrand = Datum {
                demand,
                field: exact.clone(),
                coefficient: transfer,
                is_initial: false,
                negligible: 0.0,
            };
            let (rule, _) = integrand.fit(&domain)?;
            let weights = coefficient_on(integrand.coefficient, 0.0, &rule)?;
            (rule, Weights::Facets(weights.iter().map(|own| own.map(|own| own.max(0.0))).collect()))
        } else {
            let integrand = Exact { demand, exact: exact.clone(), is_warped };
            let (rule, _) = Quadrature::fitted(&domain, &integrand, demand.least_points())?;
            let medium = Medium::new(demand.model, &rule)?;
            (rule, Weights::Cells(Box::new(medium)))
        };
        Ok(Self {
            basis: Basis::new(space, &rule),
            weights,
            exact: Sampled::new(exact.clone(), &rule)?,
            pieces,
        })
    }
}

/// The cells, and each boundary part with a σ̃.
fn places<'a>(
    model: &Model<'a>,
    space: &Space,
    placement: Option<&Placement>,
) -> Result<Vec<Place<'a>>> {
    let (cylinder, mesh) = (&model.cylinder, &space.mesh);
    let robin = cylinder
        .natural_parts()
        .filter_map(|(part, own)| Some((part, Some(model.field(own.effective_transfer?)))));
    let follows = |own: &&Placement| {
        own.split.is_none() && !own.zones.contains(&MIXED) && !cylinder.has_plane_through(mesh)
    };
    let placement = placement.filter(follows);
    if placement.is_some() || cylinder.frame.is_none() {
        let zones = || placement.map(|own| own.zones.clone()).unwrap_or_default();
        let own = |(patches, transfer)| Place { pieces: None, zones: zones(), patches, transfer };
        let facets =
            robin.filter_map(|(part, transfer)| Some((placement?.parts[part].clone(), transfer)));
        return Ok([(mesh.whole_cells(), None)].into_iter().chain(facets).map(own).collect());
    }
    let outline = cylinder.outline()?;
    let theirs = Placement::new(&outline, cylinder)?;
    let place = |layer: Layer, patches, transfer| Place {
        zones: theirs.zones_on(&layer),
        pieces: (!Arc::ptr_eq(&layer.mesh, mesh)).then(|| {
            Arc::new(Pieces { restriction: Restriction::onto(&layer, space), hosts: layer.hosts })
        }),
        patches,
        transfer,
    };
    let cells = layers(mesh, &outline).into_iter().map(|layer| {
        let patches = layer.cells.iter().map(|&cell| layer.mesh.whole(cell)).collect();
        Ok(place(layer, patches, None))
    });
    let facets = robin.map(|(part, transfer)| {
        let surface = Surface::new(&outline, theirs.parts[part].clone());
        if mesh.is_affine() {
            let (layer, patches) = surface.overlay(mesh, &mesh.boundary_facets());
            return Ok(place(layer, patches, transfer));
        }
        let (layer, facets) =
            (Shards::whole(mesh, &outline), surface.facets_on(mesh).ok_or_else(split_facet)?);
        Ok(place(layer, facets.into_iter().map(|own| own.0).collect(), transfer))
    });
    cells.chain(facets).collect()
}

/// Warped cells are not cut. Their rules adapt to what crosses them.
fn layers(mesh: &Arc<Mesh>, outline: &Mesh) -> Vec<Layer> {
    if mesh.is_affine() {
        Overlay::new(mesh, outline).layers
    } else {
        vec![Shards::whole(mesh, outline)]
    }
}

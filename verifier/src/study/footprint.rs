//! The memory of a run, estimated before anything is built.
//!
//! It errs on the low side, so that nothing is refused that would fit. Rules and factorisations
//! check their own memory once they know it.

use heatproof_problems::Field;

use super::choice::{Bound, Choice};
use super::{Options, Record};
use crate::element::Element;
use crate::estimate::{Flux, array_bytes, span_count};
use crate::measure::{WINDOW, WINDOW_BYTES};
use crate::mesh::{ReferenceCell, Shape};
use crate::model::{Medium, Model};
use crate::quadrature::{Piecewise, stage_bytes};
use crate::{Error, Result, memory};

const NUMBER: f64 = size_of::<f64>() as f64;
/// The bytes for each cell: of the mesh and the data's rules, and of the bracket's.
const OF_A_CELL: [f64; 2] = [300.0, 60.0];
/// The bytes for each step: its record, and a copy of that to print.
const OF_A_STEP: f64 = 2.0 * size_of::<Record>() as f64;
/// The bytes for each unknown of a space: its numbering, its working vectors and its place in a factor.
const OF_AN_UNKNOWN: f64 = 100.0;
/// A factorisation holds so many times the square of the unknowns on a plane through the mesh.
const OF_A_PLANE: f64 = 15.0;
/// If no cells share their matrices, it holds so many more numbers for each unknown and each halving
/// of that plane.
const OF_A_HALVING: f64 = 8.0;

/// Since the estimate is low, a size is advised only if it takes at most this share of the memory.
const ADVISED: f64 = 0.4;
/// The first two digits of such a size.
const ROUND: [usize; 8] = [80, 60, 50, 40, 30, 20, 15, 10];

/// What the memory of a run depends on.
#[derive(Clone, Copy)]
pub(super) struct Footprint<'a> {
    pub model: &'a Model<'a>,
    pub exact: Option<&'a Piecewise<'a>>,
    pub options: &'a Options,
    pub reference: ReferenceCell,
    pub cells: f64,
    pub degree: usize,
    pub steps: usize,
    pub holding: Holding,
}

/// What is held of v.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holding {
    /// Nothing more, since it is given.
    Given,
    /// A factorisation if a scheme makes it, and a few levels or all of them.
    Made { is_solved: bool, is_stored: bool },
}

impl Footprint<'_> {
    /// Those of some bounds that fit.
    pub fn choice(self, mut choice: Choice) -> Result<Choice> {
        let mut kept = Vec::new();
        if !self.model.obstacles().is_empty() {
            choice.clear();
        }
        self.check(&[], choice.all())?;
        let mut outcomes = Vec::new();
        for &bound in choice.all() {
            let with = [&kept[..], &[bound]].concat();
            let outcome = self.check(&with, &with);
            kept.extend(outcome.is_ok().then_some(bound));
            outcomes.push((bound, outcome));
        }
        // If none fits, the refusal is for the first.
        for (bound, outcome) in outcomes.into_iter().rev() {
            choice.unless_too_large(bound, outcome)?;
        }
        Ok(choice)
    }

    /// Refuses unless it fits with some bounds. The advice is for those that are `wanted`.
    fn check(self, bounds: &[Bound], wanted: &[Bound]) -> Result<()> {
        memory::check(self.bytes(bounds)).map_err(|error| match error {
            Error::Memory { needed, available, .. } => {
                Error::Memory { needed, available, advice: self.advice(available, wanted) }
            }
            error => error,
        })
    }

    fn advice(self, available: f64, bounds: &[Bound]) -> String {
        let fits = |other: Self| other.bytes(bounds) <= ADVISED * available;
        let with = |side| self.reference.shape.cell_count(self.reference.dimension, side);
        let round =
            (0..8).rev().flat_map(|power| ROUND.map(|digits| digits * 10_usize.pow(power) / 10));
        let mut sides = round.filter(|&side| {
            (1..self.side() as usize).contains(&side)
                && self.holding != Holding::Given
                && self.model.cylinder.given_mesh().is_none()
        });
        let side = sides.find(|&side| fits(Self { cells: with(side), ..self }));
        let such_as = side.map_or(String::new(), |side| format!(", such as {side} per side"));
        let steps = if fits(Self { steps: 1, ..self }) { ", or fewer steps" } else { "" };
        format!("use fewer cells{such_as}{steps}")
    }

    fn bytes(self, bounds: &[Bound]) -> f64 {
        let has = |bound| f64::from(bounds.contains(&bound));
        let (is_solved, is_stored) = match self.holding {
            Holding::Given => (false, false),
            Holding::Made { is_solved, is_stored } => {
                (is_solved, is_stored || bounds.contains(&Bound::Minorant))
            }
        };
        let own = self.lagrange(self.degree);
        let levels = f64::from(is_stored) * NUMBER * own.unknowns * (self.steps + 1) as f64;
        let solver = f64::from(is_solved) * self.factorisation(own);
        let window =
            (2.0 * NUMBER * own.unknowns * self.steps.min(WINDOW) as f64).min(WINDOW_BYTES as f64);
        let bracket = has(Bound::Bracket) * (OF_A_CELL[1] * self.cells + window);
        let streaming = solver + bracket + has(Bound::Majorant) * self.majorant();
        self.data(is_solved || bounds.iter().any(|bound| bound.needs_source()))
            + OF_AN_UNKNOWN * own.unknowns
            + OF_A_STEP * self.steps as f64
            + levels
            + streaming.max(has(Bound::Minorant) * self.minorant())
    }

    fn data(self, has_source: bool) -> f64 {
        let (model, order) = (self.model, self.options.flux_order.unwrap_or(0).max(self.degree));
        let per_axis = order + 2 + usize::from(model.variable_coefficients()[0]);
        let fields = has_source.then(|| model.field(Field::Source));
        let middle = model.cylinder.region().space.map(|[start, end]| start.midpoint(end));
        let stages: f64 =
            fields.iter().chain(self.exact).map(|own| stage_bytes(own.on(0), middle)).sum();
        let rules = 1.0 + f64::from(self.exact.is_some());
        let points = per_axis.pow(self.reference.dimension as u32) as f64;
        self.cells * (OF_A_CELL[0] + points * (stages + rules * Medium::point_bytes(model)))
    }

    fn majorant(self) -> f64 {
        let Flux::Optimal = self.options.flux else {
            return OF_AN_UNKNOWN / 2.0 * self.lagrange(self.degree).unknowns;
        };
        let order = self.options.flux_order.unwrap_or(self.degree);
        let flux = self.system(&Element::raviart_thomas(self.reference, order));
        OF_AN_UNKNOWN * flux.unknowns + self.factorisation(flux)
    }

    fn minorant(self) -> f64 {
        let trial = self.lagrange(self.degree + 1);
        let spans = span_count(trial.unknowns as usize, self.steps);
        let is_autonomous = !self.model.variable_coefficients()[1];
        let arrays = array_bytes(trial.unknowns, spans, is_autonomous);
        // It has two factorisations at least.
        OF_AN_UNKNOWN * trial.unknowns + arrays + 2.0 * self.factorisation(trial)
    }

    fn factorisation(self, System { unknowns, on_a_plane, functions }: System) -> f64 {
        let unshared = self.cells * functions * functions
            + OF_A_HALVING * unknowns * (2.0 * on_a_plane).log2();
        let shares =
            !self.model.variable_coefficients()[0] && self.model.cylinder.given_mesh().is_none();
        NUMBER * (OF_A_PLANE * on_a_plane * on_a_plane + if shares { 0.0 } else { unshared })
    }

    fn lagrange(self, degree: usize) -> System {
        let dimension = self.reference.dimension as i32;
        let along = self.side() * degree as f64 + 1.0;
        let functions = Element::lagrange(self.reference, degree).len() as f64;
        System { unknowns: along.powi(dimension), on_a_plane: along.powi(dimension - 1), functions }
    }

    /// For an element whose functions on a facet are shared by two cells, and no others are.
    fn system(self, element: &Element) -> System {
        let (corners, facets) = (self.reference.vertex_count(), self.reference.facets().len());
        let on_facets = element.nodes.iter().filter(|node| node.weights[..corners].contains(&0));
        let (shared, functions) = (on_facets.count() as f64, element.len() as f64);
        let dimension = self.reference.dimension;
        let cut = if self.reference.shape == Shape::Simplex { (dimension - 1).max(1) } else { 1 };
        let on_a_plane =
            self.side().powi(dimension as i32 - 1) * cut as f64 * shared / facets as f64;
        System { unknowns: self.cells * (functions - 0.5 * shared), on_a_plane, functions }
    }

    /// The cells per side of a structured mesh with as many cells.
    fn side(self) -> f64 {
        (self.cells * self.reference.volume())
            .powf((self.reference.dimension as f64).recip())
            .round()
    }
}

/// The size of a linear system.
#[derive(Clone, Copy)]
struct System {
    unknowns: f64,
    on_a_plane: f64,
    /// Those of one cell.
    functions: f64,
}

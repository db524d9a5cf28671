//! Pieces that share their points in the reference cell, and are integrated together.

use std::sync::Arc;

use heatproof_problems::Point;
use rustc_hash::FxHashMap;

use super::piece::Piece;
use super::{Domain, Zone};
use crate::algebra::arrays::{dot, vectorised};
use crate::algebra::{Factor, Scratch};
use crate::mesh::{Entity, Mesh, Patch, ReferenceCell};

/// About so many points make a batch: enough to vectorise, few enough to stay in the cache.
const BATCH_POINTS: usize = 768;

/// Points in the reference cell that lie on one of its entities.
pub(crate) struct Rule {
    pub entity: Entity,
    pub points: Vec<Point>,
}

/// Cells that are integrated together by one rule. Its arrays run over the cells first: the
/// entry of point q in cell c is at q · `cells.len()` + c.
pub(crate) struct Batch {
    pub rule: usize,
    pub zone: Zone,
    pub cells: Vec<usize>,
    /// The number, in the whole rule, of each cell's piece.
    pub pieces: Vec<u32>,
    /// Batches of congruent cells share them.
    pub weights: Arc<[f64]>,
}

impl Batch {
    pub fn integrate(&self, values: &[f64]) -> f64 {
        dot(&self.weights, values)
    }

    pub fn integrate_square(&self, values: &[f64]) -> f64 {
        Factor::ONE.dot(&self.weights, values, values)
    }

    /// The integral over each cell.
    pub fn cell_integrals(&self, values: &[f64]) -> Scratch {
        let mut sums = Scratch::zeros(self.cells.len());
        vectorised! {
            let sums = &mut sums[..];
            for (weights, values) in self.weights.chunks(sums.len()).zip(values.chunks(sums.len())) {
                sums.iter_mut().zip(weights).zip(values).for_each(|((sum, w), value)| *sum += w * value);
            }
        }
        sums
    }

    /// Each cell with its integral.
    pub fn integrate_cells(&self, values: &[f64]) -> Vec<(usize, f64)> {
        self.cells.iter().copied().zip(self.cell_integrals(values).iter().copied()).collect()
    }

    /// Where some points of the reference cell lie in the batch's cells.
    pub fn place(&self, mesh: &Mesh, points: &[Point]) -> Vec<Point> {
        let mut placed = Vec::with_capacity(points.len() * self.cells.len());
        for &point in points {
            placed.extend(self.cells.iter().map(|&cell| mesh.map(cell, point)));
        }
        placed
    }
}

/// Groups pieces by rule and zone, and by congruence where many cells are congruent.
pub(super) fn batch(
    domain: &Domain,
    pieces: &[(usize, Piece)],
    rule: impl Fn(Piece, ReferenceCell) -> Vec<(Point, f64)>,
) -> (Vec<Rule>, Vec<Batch>) {
    let (mesh, reference) = (domain.mesh, domain.mesh.reference_cell());
    let mut population = vec![0_u32; mesh.cell_count()];
    domain.patches.iter().for_each(|patch| population[mesh.class(patch.cell) as usize] += 1);

    let (mut rules, mut locals, mut shares) = (Vec::new(), Vec::new(), Vec::new());
    let mut numbers = FxHashMap::default();
    let mut members: Vec<(usize, (Zone, u32), usize, u32)> = (pieces.iter().zip(0..))
        .map(|(&(patch, piece), position)| {
            let Patch { cell, entity } = domain.patches[patch];
            let number = *numbers.entry((entity, piece.key())).or_insert_with(|| {
                let (local, weights): (Vec<Point>, Vec<f64>) =
                    rule(piece, reference.of(entity)).into_iter().unzip();
                let points = local.iter().map(|&point| reference.embed(entity, point)).collect();
                rules.push(Rule { entity, points });
                locals.push(local);
                shares.push(weights);
                rules.len() - 1
            });
            let class = mesh.class(cell);
            (
                number,
                (
                    domain.zone(patch),
                    if population[class as usize] >= 16 { class } else { u32::MAX },
                ),
                cell,
                position,
            )
        })
        .collect();
    members.sort_unstable();

    let (mut batches, mut last_measures) = (Vec::<Batch>::new(), Vec::new());
    for group in members.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let (rule, (zone, _), ..) = group[0];
        let size = (BATCH_POINTS / shares[rule].len()).clamp(16, 128).next_multiple_of(16);
        for members in group.chunks(size) {
            let cells: Vec<usize> = members.iter().map(|member| member.2).collect();
            let entity = rules[rule].entity;
            let measures: Vec<f64> =
                cells.iter().map(|&cell| mesh.measure(Patch { cell, entity })).collect();
            let weights = match batches
                .last()
                .filter(|last| last.rule == rule && measures == last_measures)
            {
                _ if !mesh.is_affine() => {
                    warped_weights(mesh, &cells, entity, &locals[rule], &shares[rule])
                }
                Some(last) => last.weights.clone(),
                None => shares[rule]
                    .iter()
                    .flat_map(|share| measures.iter().map(move |m| share * m))
                    .collect(),
            };
            last_measures = measures;
            let pieces = members.iter().map(|member| member.3).collect();
            batches.push(Batch { rule, zone, cells, pieces, weights });
        }
    }
    (rules, batches)
}

/// Those of a rule with these points in an entity's own cube, and these shares of it.
fn warped_weights(
    mesh: &Mesh,
    cells: &[usize],
    entity: Entity,
    points: &[Point],
    shares: &[f64],
) -> Arc<[f64]> {
    let maps: Vec<_> = cells.iter().map(|&cell| mesh.multilinear(Patch { cell, entity })).collect();
    let rule = points.iter().zip(shares);
    rule.flat_map(|(&point, share)| maps.iter().map(move |map| share * map.density(point)))
        .collect()
}

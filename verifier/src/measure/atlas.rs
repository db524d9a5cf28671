//! Each cell's part of the squared distance of v from w, over all epochs.

use std::sync::Arc;

use super::pieces::{Measurement, Pieces, Shares};
use crate::algebra::Scratch;
use crate::algebra::arrays::add;
use crate::approximation::Epoch;
use crate::element::{Mosaic, Sketch};
use crate::mesh::Mesh;

pub(super) struct Atlas {
    /// Whether it is of the L² norm at the end.
    is_l2: bool,
    /// v's finest mesh, and what its cells have of the epochs that are done.
    finest: Sketch,
    done: Vec<f64>,
    /// On the cells of the present epoch's last level: the integral so far, and the term at its end.
    present: Option<(Arc<Mosaic>, [Vec<f64>; 2])>,
}

impl Atlas {
    pub fn new(finest: &Arc<Mosaic>, is_l2: bool) -> Self {
        let finest = Sketch::new(finest.clone());
        Self { is_l2, done: vec![0.0; finest.space.mesh.cell_count()], finest, present: None }
    }

    pub fn enter(&mut self, epoch: &Epoch) {
        if let Some((mosaic, [integral, _])) = self.present.take() {
            self.transfer(mosaic, integral);
        }
        self.present =
            Some((epoch.last.clone(), [(); 2].map(|()| vec![0.0; epoch.last.cell_count()])));
    }

    /// Takes in some spans. A `slab` has just their part on each cell added to it.
    pub fn add(
        &mut self,
        epoch: &Epoch,
        measurements: &[(&Pieces, Measurement)],
        slab: Option<&mut Vec<f64>>,
    ) {
        let Some((_, [integral, end])) = &mut self.present else { return };
        let spread = |sums: &mut [f64], part: &dyn Fn(&Shares) -> &Scratch| {
            for (pieces, own) in measurements {
                for (batch, shares) in pieces.quadrature.batches.iter().zip(&own.batches) {
                    for (&cell, amount) in batch.cells.iter().zip(part(shares).iter()) {
                        sums[epoch.host(pieces.number, pieces.layer.hosts[cell][0] as usize)] +=
                            amount.max(0.0);
                    }
                }
            }
        };
        end.fill(0.0);
        spread(end, &|own| &own.ends[usize::from(self.is_l2)]);
        if self.is_l2 {
            slab.into_iter().for_each(|slab| slab.clone_from(end));
        } else {
            slab.into_iter().chain([integral]).for_each(|sums| spread(sums, &|own| &own.integral));
        }
    }

    pub fn finish(mut self) -> (Arc<Mesh>, Vec<f64>) {
        if let Some((mosaic, [mut integral, end])) = self.present.take() {
            add(&mut integral, 1.0, &end);
            self.transfer(mosaic, integral);
        }
        (self.finest.space.mesh.clone(), self.done)
    }

    /// From another mesh, each of the finest cells takes the density at its centre.
    fn transfer(&mut self, mosaic: Arc<Mosaic>, amounts: Vec<f64>) {
        if Arc::ptr_eq(&mosaic, &self.finest.mosaic) {
            return add(&mut self.done, 1.0, &self.finest.shared(amounts));
        }
        let (sketch, ours) = (Sketch::new(mosaic), &self.finest.space.mesh);
        let (amounts, theirs) = (sketch.shared(amounts), &sketch.space.mesh);
        let tree = theirs.tree();
        for (cell, sum) in self.done.iter_mut().enumerate() {
            let host = theirs.locate(&tree, ours.centre(ours.whole(cell)));
            *sum += amounts[host] * ours.cell_volume(cell) / theirs.cell_volume(host);
        }
    }
}

//! The parts of a domain on which a rule's remainders are known, and sums over them.

use std::ops::Range;

use super::{Quadrature, Site};

/// Some pieces over some spans, with what is proven there. The leaves of a rule tile its domain.
pub(crate) struct Leaf<S> {
    pub site: Site,
    /// Ranges of the rule's pieces and of its spans.
    pub pieces: Range<usize>,
    pub spans: Range<usize>,
    pub proven: S,
}

impl<S> Leaf<S> {
    /// Those of its spans that are among `spans`.
    pub fn spans_among(&self, spans: &Range<usize>) -> Range<usize> {
        self.spans.start.max(spans.start)..self.spans.end.min(spans.end)
    }

    pub fn with<T>(&self, proven: T) -> Leaf<T> {
        Leaf { site: self.site, pieces: self.pieces.clone(), spans: self.spans.clone(), proven }
    }
}

/// The integrals of a square over each piece and each span of one step.
pub(crate) struct Squares {
    pub spans: Range<usize>,
    /// For each span, piece by piece.
    integrals: Vec<Vec<f64>>,
}

impl Squares {
    /// From each batch's integrals over its pieces, span by span.
    pub fn new<'a, T: AsRef<[f64]> + 'a>(
        quadrature: &Quadrature,
        step: usize,
        batches: impl IntoIterator<Item = &'a Vec<T>>,
    ) -> Self {
        let spans = quadrature.spans(step);
        let mut integrals = vec![vec![0.0; quadrature.piece_count()]; spans.len()];
        for (batch, own) in quadrature.batches.iter().zip(batches) {
            for (all, own) in integrals.iter_mut().zip(own) {
                batch.pieces.iter().zip(own.as_ref()).for_each(|(&n, &own)| all[n as usize] = own);
            }
        }
        Self { spans, integrals }
    }

    /// The integral over a leaf's pieces and one span.
    pub fn on<S>(&self, leaf: &Leaf<S>, span: usize) -> f64 {
        self.integrals[span - self.spans.start][leaf.pieces.clone()].iter().sum()
    }

    /// The integral with a weight that is constant on each leaf.
    pub fn weighted<S>(&self, leaves: &[Leaf<S>], weight: impl Fn(&S) -> f64) -> f64 {
        let of = |leaf: &Leaf<S>| {
            leaf.spans_among(&self.spans)
                .map(|span| weight(&leaf.proven) * self.on(leaf, span))
                .sum::<f64>()
        };
        leaves.iter().map(of).sum()
    }
}

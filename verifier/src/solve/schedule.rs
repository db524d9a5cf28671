//! The order in which fronts are eliminated, and the memory that it takes.

use super::dissection::{Front, Source};

/// The allocator keeps freed fronts of middling size: up to this share of the peak, or so many bytes.
const RETAINED: [f64; 2] = [0.6, 5e8];

pub(super) struct Schedule {
    /// The fronts of each height, which are independent.
    pub levels: Vec<Vec<usize>>,
    /// The last height that needs each front's Schur complement.
    pub last_use: Vec<usize>,
}

impl Schedule {
    pub fn new(fronts: &[Front]) -> Self {
        let mut levels = vec![Vec::new(); fronts.last().map_or(0, |root| root.height + 1)];
        let mut last_use = vec![0; fronts.len()];
        for (number, front) in fronts.iter().enumerate() {
            levels[front.height].push(number);
            for (source, _) in &front.recipe.sources {
                if let Source::Front(source) = *source {
                    last_use[source as usize] = front.height.max(last_use[source as usize]);
                }
            }
        }
        Self { levels, last_use }
    }

    /// The memory of the elimination and the substitution, with entries of so many bytes.
    pub fn bytes(&self, fronts: &[Front], entry: usize) -> f64 {
        let unknowns: usize = fronts.iter().flat_map(|front| &front.dofs).map(Vec::len).sum();
        let peak = (self.peak(fronts) * entry) as f64;
        peak + (RETAINED[0] * peak).min(RETAINED[1]) + (2 * unknowns * size_of::<u32>()) as f64
    }

    /// The most entries that are held at once: panels, Schur complements and the fronts in hand.
    fn peak(&self, fronts: &[Front]) -> usize {
        let (mut held, mut peak, mut freed) = (0, 0, vec![0; self.levels.len()]);
        for (height, level) in self.levels.iter().enumerate() {
            let mut in_hand = Vec::new();
            for &number in level {
                let (size, pivots) = (fronts[number].recipe.size, fronts[number].recipe.pivots);
                held += size * pivots + (size - pivots).pow(2);
                freed[self.last_use[number].max(height)] += (size - pivots).pow(2);
                in_hand.push(size * size);
            }
            in_hand.sort_unstable();
            let in_hand: usize = in_hand.iter().rev().take(rayon::current_num_threads()).sum();
            peak = peak.max(held + in_hand);
            held -= freed[height];
        }
        peak
    }
}

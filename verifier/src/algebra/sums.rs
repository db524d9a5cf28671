//! Weighted sums of the entries of a vector: the rows of a sparse matrix.

/// Each sum has a label, which several may share.
#[derive(Default)]
pub(crate) struct Sums {
    /// The label of each sum, and the number of its terms.
    heads: Vec<[u32; 2]>,
    entries: Vec<u32>,
    weights: Vec<f64>,
}

impl Sums {
    pub fn push(&mut self, label: usize, terms: impl IntoIterator<Item = (usize, f64)>) {
        let before = self.entries.len();
        for (entry, weight) in terms.into_iter().filter(|term| term.1 != 0.0) {
            self.entries.push(entry as u32);
            self.weights.push(weight);
        }
        self.heads.push([label as u32, (self.entries.len() - before) as u32]);
    }

    /// A vector with each sum at its label.
    pub fn scattered(&self, vector: &[f64], size: usize) -> Vec<f64> {
        let mut values = vec![0.0; size];
        self.of(vector).for_each(|(label, value)| values[label] = value);
        values
    }

    /// Each label with its sum.
    pub fn of<'a>(&'a self, vector: &'a [f64]) -> impl Iterator<Item = (usize, f64)> + 'a {
        let mut terms = self
            .entries
            .iter()
            .zip(&self.weights)
            .map(|(&entry, weight)| weight * vector[entry as usize]);
        self.heads
            .iter()
            .map(move |&[label, count]| (label as usize, terms.by_ref().take(count as usize).sum()))
    }
}

impl FromIterator<Self> for Sums {
    fn from_iter<T: IntoIterator<Item = Self>>(parts: T) -> Self {
        parts.into_iter().fold(Self::default(), |mut all, part| {
            all.heads.extend(part.heads);
            all.entries.extend(part.entries);
            all.weights.extend(part.weights);
            all
        })
    }
}

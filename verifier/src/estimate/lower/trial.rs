//! The forms L and Q of Theorem 2, for η of one degree more than v in space, and quadratic in
//! time on spans of one or more steps.
//!
//! η is held as three Legendre modes on each span, one after another in one array.

use std::ops::Range;

use crate::algebra::arrays::{add, add_all, combine, dot};
use crate::algebra::{Factor, Scratch};
use crate::approximation::Stored;
use crate::element::{Slab, Space, legendre};
use crate::estimate::minorant::Minorant;
use crate::forms::{Bases, Integral, Loads, Start, Term, Weighted, excess};
use crate::model::Data;
use crate::quadrature::{Basis, gauss};
use crate::solve::CellMatrices;
use crate::{Result, forms, memory, parallel};

/// ∫ of the squared derivative of each mode. The derivatives are orthogonal.
pub(super) const RATES: [f64; 3] = [0.0, 12.0, 60.0];

/// η gets from 32 to 128 spans, since they couple densely in the solver. Above 32 it has at most
/// the first of these many unknowns times spans, and it never has more than the second.
const SPANS: [usize; 2] = [32, 128];
const MOST_UNKNOWNS: [usize; 2] = [500_000, 10_000_000];

/// The spans of an η with so many unknowns in space.
pub(crate) fn span_count(size: usize, steps: usize) -> usize {
    let [cheap, most] = MOST_UNKNOWNS.map(|most| most / size);
    cheap.clamp(SPANS[0], SPANS[1]).min(most).clamp(1, steps)
}

/// The load has three modes on each span, and the iteration's four vectors have two harmonics.
/// Where λ varies in time, it needs the modes twice more.
pub(crate) fn array_bytes(size: f64, spans: usize, is_autonomous: bool) -> f64 {
    let modes = 3 * spans * if is_autonomous { 1 } else { 3 };
    size * ((modes + 4 * (2 * spans + 1)) * size_of::<f64>()) as f64
}

pub(super) struct Trial<'a> {
    pub data: &'a Data<'a>,
    loads: Loads<'a>,
    pub spans: Vec<Range<usize>>,
    pub mass: CellMatrices,
    /// Its square bounds ‖∇η + A⁻¹bη‖²_A + ‖√σ̃ η‖²_Γ.
    pub energy: CellMatrices,
    /// Those of ‖η‖² if div b is not zero, and of ‖η‖ₓ² if b·n is not.
    advective: [Option<CellMatrices>; 2],
    /// That of λ̃ at half time, if there is a reaction.
    pub reaction: Option<CellMatrices>,
    /// L of each basis function times each mode.
    pub load: Vec<f64>,
    /// That of ‖∇v‖²_A, on each span.
    excesses: Vec<f64>,
}

impl<'a> Trial<'a> {
    pub fn new(data: &'a Data<'a>, v: &dyn Stored) -> Result<Self> {
        let space = Space::lagrange(data.mesh(), v.finest().degree() + 1);
        let (steps, medium) = (v.times().len() - 1, &data.medium);
        let count = span_count(space.size, steps);
        memory::check(array_bytes(space.size as f64, count, medium.is_autonomous()))?;
        let spans = (0..count).map(|span| span * steps / count..(span + 1) * steps / count);
        let loads = Loads::new(data, &space);
        let half_time = 0.5 * v.times()[steps];
        let (bases, at) = (&loads.bases, |batch| {
            Ok(medium.effective_reaction().at(batch, half_time)?.into_owned())
        });
        let reaction = || forms::weighted_mass(&bases.cells, at);
        let mut trial = Self {
            data,
            spans: spans.collect(),
            mass: forms::mass(&bases.cells, medium)?,
            energy: energy(data, bases)?,
            advective: advective(data, bases)?,
            reaction: medium.has_reaction().then(reaction).transpose()?,
            loads,
            load: Vec::new(),
            excesses: Vec::new(),
        };
        (trial.load, trial.excesses) = (trial.load_of(v)?, trial.excesses_of(v)?);
        Ok(trial)
    }

    pub fn basis(&self) -> &Basis {
        &self.loads.bases.cells
    }

    fn load_of(&self, v: &dyn Stored) -> Result<Vec<f64>> {
        let embed = self.basis().space.embedding(&v.finest().spaces[0]);
        let stiffness = forms::autonomous_stiffness(&self.loads.bases, self.data)?;
        let mut load = vec![0.0; 3 * self.size() * self.spans.len()];
        parallel::try_map(load.chunks_mut(3 * self.size()).zip(&self.spans), |(load, span)| {
            self.add_load(
                &mut Vec::from_iter(load.chunks_mut(self.size())),
                span,
                v,
                &stiffness,
                &embed,
            )
        })?;
        let initial = Start::new(self.data, &self.basis().space)?.residual(&embed(&v.level(0)?))?;
        for (load, value) in load.chunks_mut(self.size()).zip(legendre(0.0, 3)) {
            add(load, value, &initial);
        }
        Ok(load)
    }

    fn excesses_of(&self, v: &dyn Stored) -> Result<Vec<f64>> {
        if !self.data.varying.diffusion {
            return Ok(vec![0.0; self.spans.len()]);
        }
        let basis = Basis::new(&v.finest().spaces[0], self.data.quadrature());
        parallel::try_map(&self.spans, |span| {
            span.clone().map(|step| excess::of_gradient(self.data, &basis, &v.slab(step)?)).sum()
        })
    }

    /// The number of unknowns in space.
    pub fn size(&self) -> usize {
        self.basis().space.size
    }

    pub fn duration(&self, span: &Range<usize>) -> f64 {
        self.data.times()[span.end] - self.data.times()[span.start]
    }

    /// The modes of a span at a fraction of one of its steps.
    fn modes_at(&self, span: &Range<usize>, step: usize, fraction: f64) -> Vec<f64> {
        let elapsed = self.data.times()[step] - self.data.times()[span.start]
            + fraction * self.data.quadrature().duration(step);
        legendre(elapsed / self.duration(span), 3)
    }

    fn add_load(
        &self,
        load: &mut [&mut [f64]],
        span: &Range<usize>,
        v: &dyn Stored,
        stiffness: &CellMatrices,
        embed: impl Fn(&[f64]) -> Scratch,
    ) -> Result<()> {
        let medium = &self.data.medium;
        // The integrals of v and of v_t against each mode.
        let [mut values, mut rates] =
            std::array::from_fn(|_| Scratch::zero_arrays(3, v.finest().size()));
        let tests = |step, fraction| self.modes_at(span, step, fraction);
        self.loads.add_integrals(load, span.clone(), tests)?;
        for step in span.clone() {
            let (ends, duration) =
                (&[v.level(step)?, v.level(step + 1)?], self.data.quadrature().duration(step));
            let (mut of_values, mut of_change) = ([[0.0; 2]; 3], [0.0; 3]);
            for (fraction, weight) in gauss(2, 0) {
                for (m, mode) in self.modes_at(span, step, fraction).into_iter().enumerate() {
                    add(&mut of_values[m], weight * mode * duration, &[1.0 - fraction, fraction]);
                    of_change[m] += weight * mode;
                }
            }
            let change = Scratch::sum(&[-1.0, 1.0], ends);
            for m in 0..3 {
                add_all(&mut values[m], 1.0, &of_values[m], ends);
                add(&mut rates[m], of_change[m], &change);
            }
            if !medium.is_autonomous() {
                let times =
                    self.reaction_times(span, step, |fraction| vec![fraction - 1.0, -fraction]);
                forms::add_reaction_moments(
                    &medium.reaction,
                    load,
                    self.basis(),
                    &[embed(&ends[0]), embed(&ends[1])],
                    &times,
                )?;
            }
        }
        for (m, load) in load.iter_mut().enumerate() {
            self.mass.add_product(load, -1.0, &embed(&rates[m]));
            stiffness.add_product(load, -1.0, &embed(&values[m]));
        }
        Ok(())
    }

    fn reaction_times(
        &self,
        span: &Range<usize>,
        step: usize,
        combination: impl Fn(f64) -> Vec<f64>,
    ) -> Vec<(Weighted, Vec<f64>)> {
        let instants = self.data.quadrature().instants(step).into_iter();
        instants
            .map(|instant| {
                (
                    Weighted::new(&instant, self.modes_at(span, step, instant.fraction)),
                    combination(instant.fraction),
                )
            })
            .collect()
    }

    /// Adds to `out` the matrices of Q's three integrals over a span, with these weights, times η.
    pub fn add_products(
        &self,
        out: &mut [f64],
        span: &Range<usize>,
        [gradient, rate, reaction]: [f64; 3],
        eta: &[f64],
    ) -> Result<()> {
        let (medium, duration) = (&self.data.medium, self.duration(span));
        let modes: Vec<&[f64]> = eta.chunks(self.size()).collect();
        for (m, out) in out.chunks_mut(self.size()).enumerate() {
            self.energy.add_product(out, gradient * duration, modes[m]);
            self.mass.add_product(out, rate * RATES[m] / duration, modes[m]);
            if let Some(matrix) = self.reaction.as_ref().filter(|_| medium.is_autonomous()) {
                matrix.add_product(out, reaction * duration, modes[m]);
            }
        }
        if !medium.is_autonomous() && reaction != 0.0 {
            let times: Vec<_> = span
                .clone()
                .flat_map(|step| {
                    self.reaction_times(span, step, |fraction| self.modes_at(span, step, fraction))
                })
                .collect();
            let mut moments = vec![vec![0.0; self.size()]; 3];
            forms::add_reaction_moments(
                medium.effective_reaction(),
                &mut moments,
                self.basis(),
                &modes,
                &times,
            )?;
            add(out, reaction, &moments.concat());
        }
        Ok(())
    }

    /// Those of η on a span: with A, with λ̃, of its rate with c, and of its end with c.
    fn excesses(&self, span: &Range<usize>, eta: &[f64]) -> Result<[f64; 4]> {
        let (data, basis, mut sums) = (self.data, self.basis(), [0.0; 4]);
        for step in span
            .clone()
            .filter(|_| data.varying.diffusion || data.varying.reaction || data.varying.capacity)
        {
            let (slab, duration) = (self.slab(span, step, eta), data.quadrature().duration(step));
            sums[0] += excess::of_gradient(data, basis, &slab)?;
            sums[1] += excess::of_reaction(data, basis, &slab)?;
            sums[2] += excess::of_capacity(data, basis, &slab.rate(duration))?;
            if step + 1 == span.end {
                sums[3] =
                    excess::of_capacity(data, basis, &Slab { step, modes: vec![slab.at(1.0)] })?
                        / duration;
            }
        }
        Ok(sums)
    }

    /// η on one step of the span that has these modes.
    fn slab(&self, span: &Range<usize>, step: usize, modes: &[f64]) -> Slab {
        let mut weights = [[0.0; 3]; 3];
        for (fraction, weight) in gauss(3, 0) {
            for (row, own) in weights.iter_mut().zip(legendre(fraction, 3)) {
                add(row, weight * own, &self.modes_at(span, step, fraction));
            }
        }
        let modes: Vec<&[f64]> = modes.chunks(self.size()).collect();
        Slab { step, modes: weights.iter().map(|row| combine(row, &modes)).collect() }
    }

    /// η at the end of the span that has these modes.
    pub fn end(&self, modes: &[f64]) -> Vec<f64> {
        combine(&legendre(1.0, 3), &modes.chunks(self.size()).collect::<Vec<_>>())
    }

    /// The parts of L and Q up to the end of each span. Those of Q are proven upper bounds.
    pub fn integrals(&self, eta: &[f64]) -> Result<Vec<Minorant>> {
        let width = 3 * self.size();
        // The excess of a constant with the weight c, over its square.
        let first = self.data.leaves.iter().filter(|leaf| leaf.spans.start == 0);
        let of_constants = first
            .map(|leaf| 2.0 * leaf.proven.capacity_weight.total * leaf.site.volume)
            .sum::<f64>()
            / self.data.constants().volume;
        let on = |(number, span): (usize, &Range<usize>)| {
            let [eta, load] = [eta, &self.load].map(|all| &all[number * width..][..width]);
            let [of_gradient, of_reaction, of_rate, of_end] = self.excesses(span, eta)?;
            let form = |weights: [f64; 3]| {
                let mut product = Scratch::zeros(width);
                self.add_products(&mut product, span, weights, eta)
                    .map(|()| dot(&product, eta).abs())
            };
            let [value_squared, crossed_squared] = self.advective.each_ref().map(|matrix| {
                let squares = matrix.iter().flat_map(|own| {
                    eta.chunks(self.size()).map(|mode| dot(&own.times(mode), mode).abs())
                });
                self.duration(span) * squares.sum::<f64>()
            });
            let end = self.end(eta);
            Ok(Minorant {
                load: dot(load, eta),
                load_remainder: of_gradient.sqrt() * self.excesses[number].sqrt(),
                energy_squared: form([1.0, 0.0, 0.0])? + of_gradient,
                rate_squared: form([0.0, 1.0, 0.0])? + of_rate,
                reaction_squared: form([0.0, 0.0, 1.0])? + of_reaction,
                final_squared: dot(&self.mass.times(&end), &end) + of_end,
                value_squared,
                crossed_squared,
                drift_squared: of_constants * of_rate,
            })
        };
        let mut history: Vec<Minorant> = parallel::try_map(self.spans.iter().enumerate(), on)?;
        (1..history.len()).for_each(|n| history[n] = history[n - 1].followed_by(&history[n]));
        Ok(history)
    }
}

/// ‖∇η + A⁻¹bη‖²_A is ‖∇η‖²_A + ‖bη‖²_{A⁻¹} + (b·n, η²)_Γ − (div b, η²).
fn energy(data: &Data, bases: &Bases) -> Result<CellMatrices> {
    let constants = data.constants();
    let carried = constants.speed.powi(2) / constants.ellipticity + constants.divergence;
    let mut integrals = vec![Integral::new(&bases.cells, |batch| {
        let mut terms = Term::of(data.medium.diffusion(batch));
        terms.extend((carried > 0.0).then_some(Term::scalar(Factor::Constant(carried))));
        Ok(terms)
    })?];
    integrals.extend(forms::on_sides(bases, data, |side, batch| {
        side.batches[batch].largest_effective_transfer.map(|own| own + side.natural.crossing)
    })?);
    forms::assemble(&integrals)
}

fn advective(data: &Data, bases: &Bases) -> Result<[Option<CellMatrices>; 2]> {
    let value = (data.constants().divergence > 0.0)
        .then(|| forms::weighted_mass(&bases.cells, |_| Ok(Factor::ONE)));
    let crossed = forms::on_sides(bases, data, |side, _| Factor::Constant(side.natural.crossing))?;
    Ok([value.transpose()?, (!crossed.is_empty()).then(|| forms::assemble(&crossed)).transpose()?])
}

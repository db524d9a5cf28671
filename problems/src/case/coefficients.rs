//! Checks A and λ against the assumptions of the equation, and proves bounds of them.

use super::{Quantity, equation::Equation};
use crate::Field;
use crate::enclosure::{
    Extent, Interval, Minimum, Spectrum, alternatives, enclosures, minimise, probes, range,
};
use crate::error::{CaseErrorKind::IllPosed, Fault, Figure};
use crate::graph::Tape;

/// A difference, as a share of the data's size, that rounding can explain.
const ROUNDING: f64 = 1e-14;
/// So many of the [`probes`] lie all over the box, and so miss any removable singularity.
const FIRST_PROBES: usize = 16;

pub struct Coefficients {
    diffusion: Spectrum,
    reaction: Tape,
    pub ellipticity: f64,
    pub least_reaction: f64,
}

impl Coefficients {
    pub fn new(equation: &Equation) -> Result<Self, Fault> {
        let mut plain = equation.without_duals();
        let [diffusion, reaction] =
            [Field::Diffusion, Field::Reaction].map(|field| plain.lower_field(field));
        let (diffusion, reaction) =
            (Spectrum::new(&mut plain.graph, &diffusion), plain.graph.tape(&reaction));
        let blame = |field| {
            let (subject, span) = equation.subject(Quantity::Data(field));
            move |cause: String| IllPosed.at(span, format!("{subject} {cause}"))
        };
        let whole = &equation.whole;
        let written: Vec<_> =
            equation.given(Field::Diffusion).iter().map(|entry| plain.lower(entry)).collect();
        check_symmetry(&plain.graph.tape(&written), whole).map_err(blame(Field::Diffusion))?;
        let ellipticity = ellipticity(&diffusion, whole).map_err(blame(Field::Diffusion))?;
        let least_reaction = least_reaction(&reaction, whole).map_err(blame(Field::Reaction))?;
        Ok(Self { diffusion, reaction, ellipticity, least_reaction })
    }

    pub fn max_diffusion(&self, extent: &Extent) -> f64 {
        maximum(&self.diffusion.entries, extent, |part| self.diffusion.range(part).upper)
    }

    pub fn max_reaction(&self, extent: &Extent) -> f64 {
        let bound = |part: &Extent| {
            alternatives(&self.reaction, part).iter().fold(0.0, |most, own| own[0].upper.max(most))
        };
        maximum(&self.reaction, extent, bound)
    }
}

/// This is asked for cell by cell, so it makes only a few halvings once it has a finite bound.
fn maximum(tape: &Tape, extent: &Extent, bound: impl Fn(&Extent) -> f64) -> f64 {
    let enough = |least: &Minimum| {
        least.is_within(0.05) || least.halvings >= if least.proven.is_finite() { 24 } else { 2000 }
    };
    -minimise(tape, extent, |part| -bound(part), enough).proven
}

fn check_symmetry(matrix: &Tape, whole: &Extent) -> Result<(), String> {
    let size = matrix.roots.len().isqrt();
    let mut values = Vec::new();
    for (index, place) in probes(matrix, whole).into_iter().enumerate() {
        matrix.evaluate(place, &mut values);
        let entry = |row: usize, column: usize| values[matrix.roots[row * size + column]];
        for (row, column) in
            [(0, 1), (0, 2), (1, 2)].into_iter().filter(|&(_, column)| column < size)
        {
            let (above, below) = (entry(row, column), entry(column, row));
            let size = entry(row, row).abs() + entry(column, column).abs();
            let is_undefined = index < FIRST_PROBES && below.is_nan() && above.is_finite();
            if is_undefined || (above - below).abs() > 100.0 * ROUNDING * size {
                let (row, column, place) =
                    (row + 1, column + 1, whole.describe(place, matrix.variables()));
                let (above, below) = Figure::apart(above, below);
                return Err(format!(
                    "is not symmetric: {place}, entry ({row}, {column}) is {above} and entry ({column}, {row}) is {below}"
                ));
            }
        }
    }
    Ok(())
}

fn ellipticity(spectrum: &Spectrum, whole: &Extent) -> Result<f64, String> {
    let matrix = &spectrum.entries;
    // The bound is sharpened further while that is cheap.
    let enough = |least: &Minimum| {
        least.seen <= 0.0 || least.is_within(if least.spent < 0.002 { 1e-4 } else { 0.01 })
    };
    let least = minimise(matrix, whole, |part| spectrum.least(part), enough);
    if least.proven > 0.0 {
        return Ok(least.proven);
    }
    let (value, place) = (Figure(least.seen), whole.describe(least.place, matrix.variables()));
    let typical = spectrum.range(&Extent::point(whole.scattered(0))).largest();
    Err(if least.seen.abs() <= 100.0 * ROUNDING * typical {
        format!("is not positive definite: its least eigenvalue comes to 0 {place}")
    } else if least.seen < 0.0 {
        format!("is not positive definite: it has the eigenvalue {value} {place}")
    } else {
        format!(
            "cannot be proven positive definite; the least eigenvalue found is {value}, {place}"
        )
    })
}

/// A proven lower bound, unless λ is found to be negative. Where λ touches zero, intervals may
/// leave the bound a little below that.
fn least_reaction(reaction: &Tape, whole: &Extent) -> Result<f64, String> {
    let at = |place| range(reaction, &Extent::point(place))[0];
    let mut places = probes(reaction, whole);
    let tolerance = ROUNDING
        * places[..FIRST_PROBES].iter().map(|&place| at(place).smallest()).fold(0.0, f64::max);
    let enough = |least: &Minimum| {
        least.proven >= -tolerance
            || least.spent > 0.02
            || (least.seen < -tolerance && least.is_within(0.1))
    };
    let least = minimise(reaction, whole, |part| lower_bound(reaction, part, whole), enough);
    places.insert(0, least.place);
    match places.into_iter().find(|&place| at(place).upper < -tolerance) {
        Some(place) => {
            let (value, place) =
                (Figure(at(place).upper), whole.describe(place, reaction.variables()));
            Err(format!("must not be negative, but is {value} {place}"))
        }
        None => Ok(least.proven),
    }
}

/// The better of the plain enclosure and the mean value theorem's.
fn lower_bound(tape: &Tape, part: &Extent, whole: &Extent) -> f64 {
    let centre = part.at([0.5; 4]);
    let offsets = std::array::from_fn(|axis| {
        let offset = Interval::from(part.0[axis]) - Interval::exactly(centre[axis]);
        [offset.lower, offset.upper]
    });
    let enclosure = enclosures(tape, part, whole, &[Extent(offsets)], 1).swap_remove(0);
    let change = Interval::UNIT * Interval::exactly(enclosure.coefficients[0][0]);
    enclosure.range[0].max((range(tape, &Extent::point(centre))[0] + change).lower)
}

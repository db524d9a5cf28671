//! Derivatives within a limit: the second derivative of a product of n factors has n³ of them.

use symbolica::prelude::{Atom, AtomCore, AtomView, Symbol};

use super::operands;
use crate::error::Obstacle;

/// The numbers, names and operations in one derivative, before any are shared.
pub const LIMIT: usize = 200_000;

/// The derivative, unless it would pass the limit.
pub fn derivative(atom: &Atom, variable: Symbol) -> Result<Atom, Obstacle> {
    derivative_within(&mut { LIMIT }, atom, variable)
}

/// The same, where it uses up some of the operations that are `left`. The size is judged before the work is done.
pub fn derivative_within(
    left: &mut usize,
    atom: &Atom,
    variable: Symbol,
) -> Result<Atom, Obstacle> {
    *left =
        left.checked_sub(sizes(atom.as_view(), variable).derivative).ok_or(Obstacle::TooLarge)?;
    Ok(atom.derivative(variable))
}

struct Sizes {
    own: usize,
    /// Zero where the expression does not depend on the variable.
    derivative: usize,
}

fn sizes(atom: AtomView, variable: Symbol) -> Sizes {
    let parts: Vec<_> =
        operands(atom).into_iter().map(|operand| sizes(operand, variable)).collect();
    let own = 1 + parts.iter().map(|part| part.own).sum::<usize>();
    // The product rule and the chain rule copy the expression for each operand that varies.
    let copy = match atom {
        AtomView::Add(_) => 0,
        _ => own,
    };
    let varying = parts.iter().filter(|part| part.derivative > 0);
    let derivative = varying.fold(usize::from(atom == variable), |total, part| {
        total.saturating_add(copy).saturating_add(part.derivative)
    });
    Sizes { own, derivative }
}

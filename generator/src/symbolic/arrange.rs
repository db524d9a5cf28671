//! Rewrites a derived formula for what it is to become: code, a line of text, or print.

use heatproof_problems::tree::Comparison;
use heatproof_problems::tree::Function::{Cos, Cosh, Exp};
use symbolica::prelude::{Atom, AtomCore, AtomView};

use super::{Algebra, factors, operands};
use crate::lowered::Form;

impl Algebra<'_> {
    pub(super) fn arranged(&self, atom: Atom) -> Atom {
        match self.form {
            Form::Code => self.with_tests_off_axis(self.mend(atom)),
            Form::Line => self.with_tests_off_axis(self.mend(without_negated_sums(&atom))),
            Form::Print => {
                self.without_powers_of_exp(&self.without_secants(&without_negated_sums(&atom)))
            }
        }
    }

    /// A test that ties on the axis is asked beside it, so that all terms take the same side.
    fn with_tests_off_axis(&self, atom: Atom) -> Atom {
        let Some(radius) = self.radius() else { return atom };
        let less = self.instance.comparison(Comparison::Less);
        atom.replace_map(|part, _, replacement| {
            if matches!(part, AtomView::Fun(call) if call.get_symbol() == less) {
                **replacement = part.replace(radius).with(self.instance.nonzero.call(radius));
            }
        })
    }

    /// exp(a)² becomes exp(2a).
    fn without_powers_of_exp(&self, atom: &Atom) -> Atom {
        atom.replace_map_bottom_up(|part, _, replacement| {
            if let AtomView::Pow(power) = part
                && let (base @ AtomView::Fun(call), exponent) = power.get_base_exp()
                && self.instance.function(call.get_symbol()) == Some(Exp)
            {
                **replacement = self.call(Exp, operands(base)[0] * exponent);
            }
        })
    }

    /// They then join the denominator of their product, and leave no factor 1.
    fn without_secants(&self, atom: &Atom) -> Atom {
        let reciprocals = [(self.instance.sec, Cos), (self.instance.sech, Cosh)];
        atom.replace_map_bottom_up(|part, _, replacement| {
            if let AtomView::Fun(call) = part
                && let Some(pair) = reciprocals.iter().find(|pair| pair.0 == call.get_symbol())
            {
                **replacement = self.call(pair.1, operands(part)[0].to_owned()).pow(-1);
            }
        })
    }
}

/// a − (b − c) becomes a − b + c.
fn without_negated_sums(atom: &Atom) -> Atom {
    let minus_one = Atom::num(-1);
    atom.replace_map_bottom_up(|part, _, replacement| {
        if let [AtomView::Add(sum), sign] | [sign, AtomView::Add(sum)] = factors(part)[..]
            && sign == minus_one.as_view()
        {
            **replacement = sum.iter().map(|term| -term.to_owned()).sum();
        }
    })
}

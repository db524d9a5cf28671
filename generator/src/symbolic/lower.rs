//! From Symbolica's expressions to the graph of plain operations.

use heatproof_problems::tree::{Comparison, Function};
use symbolica::prelude::{Atom, AtomView, Integer, Rational, Symbol};

use super::{Algebra, factors, fraction, operands, terms};
use crate::error::Obstacle;
use crate::lowered::{Form, Graph, Id, Kind, Node, Operator, Quantity, Stage, TINY};

type Lowered = Result<Id, Obstacle>;

impl Algebra<'_> {
    pub(super) fn lower(&self, kind: Kind) -> Result<Quantity, Obstacle> {
        let mut lowering = Lowering { algebra: self, graph: Graph::default() };
        let outputs = lowering.outputs(kind)?;
        Ok(Quantity { kind, graph: lowering.graph, outputs })
    }

    pub(super) fn can_lower(&self, atom: &Atom) -> bool {
        Lowering { algebra: self, graph: Graph::default() }.lower(atom.as_view()).is_ok()
    }
}

pub(super) struct Lowering<'a> {
    pub algebra: &'a Algebra<'a>,
    pub graph: Graph,
}

impl Lowering<'_> {
    pub fn each<'v>(
        &mut self,
        atoms: impl IntoIterator<Item = AtomView<'v>>,
    ) -> Result<Vec<Id>, Obstacle> {
        atoms.into_iter().map(|atom| self.lower(atom)).collect()
    }

    pub fn lower(&mut self, atom: AtomView) -> Lowered {
        let stage = |atom| self.algebra.stage(atom);
        let has_space_factor = || factors(atom).into_iter().any(|f| stage(f) == Stage::Space);
        let is_mixed = || self.algebra.form == Form::Code && stage(atom) == Stage::Mixed;
        match atom {
            AtomView::Add(_) if is_mixed() => self.separated(atom),
            AtomView::Mul(_) if is_mixed() && has_space_factor() => self.separated(atom),
            AtomView::Add(_) => {
                // People write the number last: x + 1.
                let mut terms = terms(atom);
                terms.sort_by_key(|term| matches!(term, AtomView::Num(_)));
                let terms = self.each(terms)?;
                Ok(self.graph.sum(terms))
            }
            AtomView::Num(_) | AtomView::Mul(_) | AtomView::Pow(_) => self.product(atom),
            AtomView::Var(variable) => self.variable(variable.get_symbol()),
            AtomView::Fun(call) => self.call(call.get_symbol(), &operands(atom)),
        }
    }

    fn separated(&mut self, atom: AtomView) -> Lowered {
        let mut terms = Vec::new();
        for group in self.algebra.separate(atom) {
            let mut weights = Vec::new();
            for (space, time) in &group.weights {
                let pair = self.each([time.as_view(), space.as_view()])?;
                weights.push(self.graph.product(pair));
            }
            let pair = vec![self.graph.sum(weights), self.lower(group.mixed.as_view())?];
            terms.push(self.graph.product(pair));
        }
        Ok(self.graph.sum(terms))
    }

    /// A product as one fraction, with the negative powers below the line.
    fn product(&mut self, atom: AtomView) -> Lowered {
        let (mut above, mut below) = (Vec::new(), Vec::new());
        for factor in factors(atom) {
            match factor {
                AtomView::Num(_) => {
                    let number = fraction(factor).ok_or(Obstacle::NotFinite)?;
                    let (numerator, denominator) = doubles(&number, self.algebra.form)?;
                    above.push(self.graph.number(numerator));
                    below.push(self.graph.number(denominator));
                }
                AtomView::Pow(power) => match fraction(power.get_exp()) {
                    Some(exponent) => {
                        let base = self.lower(power.get_base())?;
                        let size = self.power(base, &exponent.abs())?;
                        if exponent.is_negative() {
                            below.push(size);
                        } else {
                            above.push(size);
                        }
                    }
                    None => {
                        let pair = [self.lower(power.get_base())?, self.lower(power.get_exp())?];
                        above.push(self.graph.insert(Node::Power(pair)));
                    }
                },
                _ => above.push(self.lower(factor)?),
            }
        }
        let (above, below) = (self.graph.product(above), self.graph.product(below));
        Ok(self.graph.quotient(above, below))
    }

    fn power(&mut self, base: Id, exponent: &Rational) -> Lowered {
        let small = |whole: Integer| whole.to_i64().and_then(|n| u16::try_from(n).ok());
        let node = match (small(exponent.numerator()), small(exponent.denominator())) {
            (Some(1), Some(1)) => return Ok(base),
            (Some(whole @ 2..=64), Some(1)) => Node::WholePower(base, whole),
            (Some(halves @ ..=64), Some(2)) if halves == 1 || self.algebra.form != Form::Print => {
                let root = self.graph.insert(Node::Call(Function::Sqrt, base));
                return self.power(root, &Rational::from(halves));
            }
            _ => Node::Power([base, self.lower(Atom::num(exponent.clone()).as_view())?]),
        };
        Ok(self.graph.insert(node))
    }

    fn variable(&mut self, symbol: Symbol) -> Lowered {
        let place = |symbols: &[Symbol]| symbols.iter().position(|&known| known == symbol);
        let node = if let Some(axis) = place(self.algebra.coordinates()) {
            Node::Coordinate(axis)
        } else if let Some(axis) = place(&self.algebra.instance.normal) {
            Node::Normal(axis)
        } else if let Some(index) = place(&self.algebra.parameters) {
            Node::Parameter(index)
        } else if symbol == self.algebra.instance.time {
            Node::Time
        } else if symbol == Symbol::PI {
            Node::Pi
        } else {
            return Err(unknown(symbol));
        };
        Ok(self.graph.insert(node))
    }

    fn call(&mut self, symbol: Symbol, arguments: &[AtomView]) -> Lowered {
        let instance = self.algebra.instance;
        if let &[AtomView::Fun(test), then, otherwise] = arguments
            && let Some(&(comparison, _)) =
                (instance.comparisons.iter()).find(|pair| pair.1 == test.get_symbol())
            && let [left, right] = self.each(test.iter())?[..]
        {
            let parts = [left, right, self.lower(then)?, self.lower(otherwise)?];
            return Ok(self.graph.insert(Node::Select(comparison, parts)));
        }
        let arguments = self.each(arguments.iter().copied())?;
        let node = match (instance.function(symbol), &arguments[..]) {
            (Some(function), &[argument]) => Node::Call(function, argument),
            (_, &[argument]) if symbol == instance.hold => return Ok(argument),
            (_, &[argument]) if symbol == instance.sec => {
                let cosine = self.graph.insert(Node::Call(Function::Cos, argument));
                Node::Binary(Operator::Divide, [self.graph.number(1.0), cosine])
            }
            (_, &[argument]) if symbol == instance.sech => Node::Sech(argument),
            (_, &[argument]) if symbol == instance.nonzero && self.algebra.form == Form::Line => {
                Node::Binary(Operator::Add, [argument, self.graph.number(TINY)])
            }
            (_, &[argument]) if symbol == instance.nonzero => {
                let size = self.graph.insert(Node::Call(Function::Abs, argument));
                let tiny = self.graph.number(TINY);
                Node::Select(Comparison::Less, [size, tiny, tiny, argument])
            }
            (_, &[y, x]) if symbol == instance.atan2 => Node::Atan2([y, x]),
            (_, &[left, right]) if symbol == instance.min => Node::Min([left, right]),
            (_, &[left, right]) if symbol == instance.max => Node::Max([left, right]),
            _ => return Err(unknown(symbol)),
        };
        Ok(self.graph.insert(node))
    }
}

fn unknown(symbol: Symbol) -> Obstacle {
    Obstacle::Unknown(symbol.get_stripped_name().to_owned())
}

/// A numerator and a denominator to print: 0.25 over 1, but 1 over 3. In print it is 1 over 4, but 0.3 over 1.
fn doubles(number: &Rational, form: Form) -> Result<(f64, f64), Obstacle> {
    let (numerator, denominator) = (number.numerator(), number.denominator());
    // Either part alone may overflow, so divide first, to 40 digits.
    let shift = 40 + denominator.to_string().len() as u64;
    let digits = &numerator * &Integer::from(10).pow(shift) / &denominator;
    let value: f64 =
        format!("{digits}e-{shift}").parse().expect("digits and an exponent make a number");
    if !value.is_finite() {
        return Err(Obstacle::NotFinite);
    }
    let is_halved = form == Form::Print && matches!(denominator.to_i64(), Some(2 | 4 | 8 | 16));
    let is_short = digits.to_string().trim_end_matches('0').len() <= 16 && !is_halved;
    Ok(match (numerator.to_i64(), denominator.to_i64()) {
        (Some(above @ -1_000_000..=1_000_000), Some(below @ ..=1_000_000)) if !is_short => {
            (above as f64, below as f64)
        }
        _ => (value, 1.0),
    })
}

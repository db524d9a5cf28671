//! The syntax tree of a formula.

/// A formula. Sums and products are flat, so a tree is only as deep as its brackets.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Expr {
    /// A number that is not negative.
    Number(Decimal),
    /// π.
    Pi,
    /// Euler's number.
    E,
    /// x, y or z, as 0, 1 or 2.
    Coordinate(usize),
    /// t.
    Time,
    /// A parameter, by its place in the case's list.
    Parameter(usize),
    /// Terms. `a - b` is `a` plus the negation of `b`.
    Sum(Vec<Expr>),
    /// Factors. `a / b` is `a` times the reciprocal of `b`.
    Product(Vec<Expr>),
    /// −a.
    Negation(Box<Expr>),
    /// 1 / a.
    Reciprocal(Box<Expr>),
    /// A base and its exponent.
    Power(Box<[Expr; 2]>),
    /// A function of one argument.
    Call(Function, Box<Expr>),
    /// The smallest of two or more values.
    Min(Vec<Expr>),
    /// The largest of two or more values.
    Max(Vec<Expr>),
    /// `[left, right, then, otherwise]`. `a > b` is stored as `b < a`.
    If(Comparison, Box<[Expr; 4]>),
    /// `[y, x]`: the angle of the point (x, y), above −π and up to π. A zero counts as +0.
    Atan2(Box<[Expr; 2]>),
    /// `(variable, order, operand)`: a partial derivative along x, y, z or t, as 0 to 3.
    Derivative(usize, usize, Box<Expr>),
    /// A component of the outward normal.
    Normal(usize),
    /// An unknown, by its place in the case's list.
    Unknown(usize),
    /// A component for each axis. Those of a matrix are its rows.
    Vector(Vec<Expr>),
    /// An operator of vector calculus, with its operands.
    Operator(Operator, Vec<Expr>),
}

/// The operators of an `equation`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operator {
    /// Of a scalar.
    Gradient,
    /// Of a vector.
    Divergence,
    /// Of a scalar.
    Laplacian,
    /// Of a vector or a matrix with a vector.
    Dot,
}

/// What a `where` says of a point.
#[derive(Debug, Clone, PartialEq)]
pub enum Test {
    /// `[left, right]`. `a > b` is stored as `b < a`.
    Compare(Comparison, Box<[Expr; 2]>),
    /// All of these hold.
    All(Vec<Test>),
    /// One of these holds.
    Any(Vec<Test>),
}

impl Test {
    /// Whether it holds at a point.
    pub fn holds(&self, point: crate::Point, parameters: &[f64]) -> bool {
        match self {
            Self::Compare(comparison, sides) => {
                let [left, right] = sides.each_ref().map(|side| side.value(point, 0.0, parameters));
                comparison.choose(left - right, 1.0, 0.0) == 1.0
            }
            Self::All(tests) => tests.iter().all(|test| test.holds(point, parameters)),
            Self::Any(tests) => tests.iter().any(|test| test.holds(point, parameters)),
        }
    }

    /// The same, with each comparison replaced.
    pub(crate) fn map(&self, replace: &mut impl FnMut(Comparison, &[Expr; 2]) -> Self) -> Self {
        let mut each = |tests: &[Self]| tests.iter().map(|test| test.map(replace)).collect();
        match self {
            Self::Compare(comparison, sides) => replace(*comparison, sides),
            Self::All(tests) => Self::All(each(tests)),
            Self::Any(tests) => Self::Any(each(tests)),
        }
    }
}

/// The test of an [`Expr::If`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// left < right.
    Less,
    /// left ≤ right.
    LessOrEqual,
}

/// The functions of one argument. The parser writes `sec`, `coth` and their kin as reciprocals.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the names are the documentation")]
pub enum Function {
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Sinh,
    Cosh,
    Tanh,
    Asin,
    Acos,
    Atan,
    Abs,
    Asinh,
    Erf,
    Erfc,
}

impl Function {
    /// The name in a case file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sqrt => "sqrt",
            Self::Exp => "exp",
            Self::Log => "log",
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Tan => "tan",
            Self::Sinh => "sinh",
            Self::Cosh => "cosh",
            Self::Tanh => "tanh",
            Self::Asin => "asin",
            Self::Acos => "acos",
            Self::Atan => "atan",
            Self::Abs => "abs",
            Self::Asinh => "asinh",
            Self::Erf => "erf",
            Self::Erfc => "erfc",
        }
    }

    pub(crate) fn apply(self, value: f64) -> f64 {
        match self {
            Self::Sqrt => value.sqrt(),
            Self::Exp => value.exp(),
            Self::Log => value.ln(),
            Self::Sin => value.sin(),
            Self::Cos => value.cos(),
            Self::Tan => value.tan(),
            Self::Sinh => value.sinh(),
            Self::Cosh => value.cosh(),
            Self::Tanh => value.tanh(),
            Self::Asin => value.asin(),
            Self::Acos => value.acos(),
            Self::Atan => value.atan(),
            Self::Abs => value.abs(),
            Self::Asinh => libm::asinh(value),
            Self::Erf => libm::erf(value),
            Self::Erfc => libm::erfc(value),
        }
    }
}

/// A decimal number, exactly as written: `digits` × 10^`exponent`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Decimal {
    digits: String,
    exponent: i32,
}

impl Decimal {
    pub(crate) fn new(digits: &str, exponent: i32) -> Self {
        let digits = digits.trim_start_matches('0');
        let significant = digits.trim_end_matches('0');
        if significant.is_empty() {
            return Self { digits: "0".to_owned(), exponent: 0 };
        }
        Self {
            digits: significant.to_owned(),
            exponent: exponent.saturating_add((digits.len() - significant.len()) as i32),
        }
    }

    /// The significant digits, with no zero at either end unless the number is 0.
    pub fn digits(&self) -> &str {
        &self.digits
    }

    /// The power of ten.
    pub fn exponent(&self) -> i32 {
        self.exponent
    }

    /// The nearest `f64`.
    pub fn value(&self) -> f64 {
        format!("{}e{}", self.digits, self.exponent)
            .parse()
            .expect("digits and an exponent make a number")
    }
}

impl Expr {
    pub(crate) fn whole(number: u32) -> Self {
        Self::Number(Decimal::new(&number.to_string(), 0))
    }

    /// A finite double, to its last digit.
    pub(crate) fn real(value: f64) -> Self {
        let text = format!("{:e}", value.abs());
        let (digits, exponent) = text.split_once('e').expect("the number is finite");
        let digits = digits.replace('.', "");
        let exponent = exponent.parse::<i32>().expect("it is whole") + 1 - digits.len() as i32;
        let size = Self::Number(Decimal::new(&digits, exponent));
        if value < 0.0 { Self::Negation(size.into()) } else { size }
    }

    /// The operands of this node.
    pub fn children(&self) -> &[Expr] {
        match self {
            Self::Sum(all) | Self::Product(all) | Self::Min(all) | Self::Max(all) => all,
            Self::Vector(all) | Self::Operator(_, all) => all,
            Self::Negation(one) | Self::Reciprocal(one) => std::slice::from_ref(one),
            Self::Call(_, one) | Self::Derivative(_, _, one) => std::slice::from_ref(one),
            Self::Power(two) | Self::Atan2(two) => &two[..],
            Self::If(_, four) => &four[..],
            _ => &[],
        }
    }

    /// The same node on other operands, of which there are as many.
    pub(crate) fn with_children(&self, mut all: Vec<Self>) -> Self {
        const AS_MANY: &str = "there are as many operands";
        match *self {
            Self::Sum(_) => Self::Sum(all),
            Self::Product(_) => Self::Product(all),
            Self::Min(_) => Self::Min(all),
            Self::Max(_) => Self::Max(all),
            Self::Vector(_) => Self::Vector(all),
            Self::Operator(operator, _) => Self::Operator(operator, all),
            Self::Negation(_) => Self::Negation(all.remove(0).into()),
            Self::Reciprocal(_) => Self::Reciprocal(all.remove(0).into()),
            Self::Call(function, _) => Self::Call(function, all.remove(0).into()),
            Self::Derivative(axis, order, _) => Self::Derivative(axis, order, all.remove(0).into()),
            Self::Power(_) => Self::Power(all.try_into().expect(AS_MANY)),
            Self::Atan2(_) => Self::Atan2(all.try_into().expect(AS_MANY)),
            Self::If(test, _) => Self::If(test, all.try_into().expect(AS_MANY)),
            _ => self.clone(),
        }
    }

    fn replaced(&self, image: &impl Fn(&Self) -> Option<Self>) -> Self {
        image(self).unwrap_or_else(|| {
            self.with_children(self.children().iter().map(|own| own.replaced(image)).collect())
        })
    }

    /// The same with `time` in place of t.
    pub(crate) fn at_time(&self, time: &Self) -> Self {
        self.replaced(&|part| matches!(part, Self::Time).then(|| time.clone()))
    }

    /// The same with a finite `normal` in place of n.
    pub(crate) fn with_normal(&self, normal: crate::Point) -> Self {
        self.replaced(&|part| match *part {
            Self::Normal(axis) => Some(Self::real(normal[axis])),
            _ => None,
        })
    }

    /// The number of its nodes.
    pub(crate) fn size(&self) -> usize {
        1 + self.children().iter().map(Self::size).sum::<usize>()
    }

    /// Whether this node, or any below it, passes `test`.
    pub fn contains(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| child.contains(test))
    }

    /// The value at a point and a time, by a plain walk of the tree. What only an `equation` can hold is NaN.
    ///
    /// # Panics
    /// If `parameters` is shorter than the list that the formula was parsed with.
    pub fn value(&self, point: crate::Point, time: f64, parameters: &[f64]) -> f64 {
        let of = |expr: &Expr| expr.value(point, time, parameters);
        match self {
            Self::Number(number) => number.value(),
            Self::Pi => std::f64::consts::PI,
            Self::E => std::f64::consts::E,
            Self::Coordinate(axis) => point[*axis],
            Self::Time => time,
            Self::Parameter(index) => parameters[*index],
            Self::Sum(terms) => terms.iter().map(of).sum(),
            Self::Product(factors) => factors.iter().fold(1.0, |product, factor| match factor {
                Self::Reciprocal(divisor) => product / of(divisor),
                _ => product * of(factor),
            }),
            Self::Negation(operand) => -of(operand),
            Self::Reciprocal(operand) => 1.0 / of(operand),
            Self::Power(parts) => of(&parts[0]).powf(of(&parts[1])),
            Self::Atan2(parts) => angle(of(&parts[0]), of(&parts[1])),
            Self::Call(function, argument) => function.apply(of(argument)),
            Self::Min(all) => all.iter().map(of).fold(f64::INFINITY, smaller),
            Self::Max(all) => all.iter().map(of).fold(f64::NEG_INFINITY, larger),
            Self::If(comparison, parts) => {
                let [left, right, then, otherwise] = parts.each_ref().map(of);
                comparison.choose(left - right, then, otherwise)
            }
            Self::Derivative(..) | Self::Normal(_) | Self::Unknown(_) => f64::NAN,
            Self::Vector(_) | Self::Operator(..) => f64::NAN,
        }
    }
}

impl Comparison {
    /// The branch for `gap` = left − right. An undefined test has an undefined result.
    pub(crate) fn choose(self, gap: f64, then: f64, otherwise: f64) -> f64 {
        if gap.is_nan() {
            gap
        } else if gap < 0.0 || (gap == 0.0 && self == Self::LessOrEqual) {
            then
        } else {
            otherwise
        }
    }
}

/// Adding zero turns −0 into 0, so that the angle on its cut is π however y was computed.
pub(crate) fn angle(y: f64, x: f64) -> f64 {
    (y + 0.0).atan2(x + 0.0)
}

/// Unlike `f64::min`, this does not hide a NaN.
pub(crate) fn smaller(a: f64, b: f64) -> f64 {
    if a < b || a.is_nan() { a } else { b }
}

fn larger(a: f64, b: f64) -> f64 {
    -smaller(-a, -b)
}

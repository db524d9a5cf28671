//! Recursive descent from tokens to a tree.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed }
//! signed  = ("+" | "-") signed | atom [ "^" signed | superscript ]
//! atom    = number | name | name "(" arguments ")" | "(" sum ")" | "√" atom | vector
//! vector  = "[" sum { "," sum } "]", in an equation only
//!
//! test    = all { "or" all }
//! all     = chain { "and" chain }
//! chain   = "(" test ")" | sum ("<" | "<=" | ">" | ">=" | "==") sum { … }
//! ```

use std::ops::Range;

use super::lexer::{Token, tokenize};
use super::names::{Callee, callee, unknown_function};
use super::operators::rank;
use super::{Comparison, Expr, Function, Scope, Test};
use crate::error::{CaseErrorKind::*, Fault};
use crate::limits;

pub(super) type Parsed<T = Expr> = Result<T, Fault>;

/// Parses a whole formula. The span of a fault counts the bytes of `text`.
pub fn parse(text: &str, scope: Scope) -> Parsed {
    Parser::new(text, false, scope)?.whole(Parser::scalar)
}

/// Parses a `where`.
pub fn parse_test(text: &str, scope: Scope) -> Parsed<Test> {
    Parser::new(text, true, scope)?.whole(Parser::test)
}

pub(super) struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token, Range<usize>)>,
    pub next: usize,
    depth: usize,
    pub scope: Scope<'a>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, is_test: bool, scope: Scope<'a>) -> Parsed<Self> {
        let tokens = tokenize(text, is_test).map_err(|fault| match &text[fault.span.clone()] {
            "=" if scope.calculus.is_some() => Syntax.at(
                fault.span,
                "write one side only, with every term that has an unknown; the other is derived",
            ),
            _ => fault,
        })?;
        Ok(Self { text, tokens, next: 0, depth: 0, scope })
    }

    fn whole<T>(mut self, rule: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.peek() == &Token::End {
            return Err(Syntax.at(0..self.text.len(), format!("{} is empty", self.scope.subject)));
        }
        let tree = rule(&mut self)?;
        match self.peek() {
            Token::End => Ok(tree),
            _ => Err(self.unexpected()),
        }
    }

    pub fn peek(&self) -> &Token {
        &self.tokens[self.next].0
    }

    pub fn span(&self) -> Range<usize> {
        self.tokens[self.next].1.clone()
    }

    /// The bytes of some tokens.
    pub fn span_of(&self, tokens: Range<usize>) -> Range<usize> {
        self.tokens[tokens.start].1.start..self.tokens[tokens.end - 1].1.end
    }

    /// Takes the next token if it is one of `signs`.
    pub fn take(&mut self, signs: &str) -> Option<char> {
        let &Token::Sign(sign) = self.peek() else {
            return None;
        };
        signs.contains(sign).then(|| {
            self.next += 1;
            sign
        })
    }

    fn nested<T>(&mut self, rule: fn(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth > limits::DEPTH {
            let message = format!("a formula may nest at most {} levels deep", limits::DEPTH);
            return Err(Limit.at(self.span(), message));
        }
        self.depth += 1;
        let expr = rule(self);
        self.depth -= 1;
        expr
    }

    pub fn sum(&mut self) -> Parsed {
        let start = self.next;
        let mut terms = vec![self.product()?];
        while let Some(sign) = self.take("+-") {
            let (first, term) = (self.next, self.product()?);
            self.check_alike([(&terms[0], start..first - 1), (&term, first..self.next)])?;
            terms.push(with_sign(sign == '-', term));
        }
        Ok(join(terms, Expr::Sum))
    }

    fn product(&mut self) -> Parsed {
        let mut factors = vec![self.nested(Self::signed)?];
        let mut has_vector = rank(&factors[0]) > 0;
        while let Some(sign) = self.take("*/") {
            let (first, factor) = (self.next, self.nested(Self::signed)?);
            if sign == '/' || has_vector {
                let advice =
                    if sign == '/' { "" } else { "; for a scalar product write dot(a, b)" };
                self.check_rank(&factor, first, 0, advice)?;
            }
            has_vector |= rank(&factor) > 0;
            factors.push(if sign == '/' { over(factor) } else { factor });
        }
        Ok(join(factors, Expr::Product))
    }

    fn signed(&mut self) -> Parsed {
        if let Some(sign) = self.take("+-") {
            return Ok(with_sign(sign == '-', self.nested(Self::signed)?));
        }
        let (first, base) = (self.next, self.atom()?);
        if matches!(self.peek(), Token::Sign('^') | Token::Superscript { .. }) {
            self.check_rank(&base, first, 0, "; its square is dot(a, a)")?;
        }
        let exponent = if self.take("^").is_some() {
            self.ranked(0, |own| own.nested(Self::signed))?
        } else if let Token::Superscript { negative, size } = self.peek().clone() {
            self.next += 1;
            with_sign(negative, Expr::Number(size))
        } else {
            return Ok(base);
        };
        Ok(power(base, exponent))
    }

    fn atom(&mut self) -> Parsed {
        let span = self.span();
        if self.scope.calculus.is_some() && self.peek() == &Token::Sign('[') {
            return self.vector();
        }
        if let Some(open) = self.take("([{") {
            let inner = self.sum()?;
            self.close(open, span)?;
            return Ok(inner);
        }
        if self.take("√").is_some() {
            return Ok(call(Function::Sqrt, self.ranked(0, |own| own.nested(Self::atom))?));
        }
        let message = match self.peek().clone() {
            Token::Number(number) => {
                self.next += 1;
                return Ok(Expr::Number(number));
            }
            Token::Name(name) => {
                self.next += 1;
                return self.named(&name, span);
            }
            Token::End => "the formula ends where a number, a name or `(` should follow".into(),
            _ => format!("expected a number, a name or `(`, not `{}`", &self.text[self.span()]),
        };
        Err(Syntax.at(span, message))
    }

    fn named(&mut self, name: &str, span: Range<usize>) -> Parsed {
        let value = self.scope.resolve(name, span.clone());
        let (&Token::Sign(open @ ('(' | '[')), bracket) = (self.peek(), self.span()) else {
            return value;
        };
        if self.scope.has_operator(name) {
            self.next += 1;
            let applied = self.operator(name)?;
            return self.close(open, bracket).map(|()| applied);
        }
        let Some(callee) = callee(name) else {
            return match value {
                Ok(Expr::Unknown(_)) => Err(Syntax.at(
                    bracket,
                    format!("write `{name}` without arguments, or {name}*(…) for a product"),
                )),
                _ => value.map_err(|_| unknown_function(name, span)),
            };
        };
        self.next += 1;
        let mut arguments = Vec::new();
        let comparison = match callee {
            Callee::If => Some(self.condition(&mut arguments)?),
            _ => None,
        };
        if comparison.is_none() {
            arguments.push(self.scalar()?);
        }
        let mut decimal_comma = None;
        while self.peek() == &Token::Sign(',') {
            decimal_comma = decimal_comma.or(self.decimal_comma());
            self.next += 1;
            arguments.push(self.scalar()?);
        }
        self.close(open, bracket)?;
        // `max(0,5*x, 1)` could have two arguments or three.
        if let (Callee::Min | Callee::Max, 3.., Some(fault)) =
            (callee, arguments.len(), &decimal_comma)
        {
            return Err(fault.clone());
        }
        apply(callee, comparison, arguments).map_err(|wanted| {
            decimal_comma.unwrap_or(Syntax.at(span, format!("`{name}` takes {wanted}")))
        })
    }

    /// Reads a comparison, and stores its smaller side first.
    fn condition(&mut self, sides: &mut Vec<Expr>) -> Parsed<Comparison> {
        let left = self.scalar()?;
        let Some(sign) = self.take("<>≤≥") else {
            let message = "expected <, <=, > or >=, as in if(x < 0.5, 1, 2)";
            return Err(self.decimal_comma().unwrap_or(Syntax.at(self.span(), message)));
        };
        let right = self.scalar()?;
        sides.extend(if "<≤".contains(sign) { [left, right] } else { [right, left] });
        Ok(if "<>".contains(sign) { Comparison::Less } else { Comparison::LessOrEqual })
    }

    fn test(&mut self) -> Parsed<Test> {
        let mut any = Vec::new();
        while any.is_empty() || self.take_word("or", "|") {
            let mut all = vec![self.nested(Self::chain)?];
            while self.take_word("and", "&") {
                all.push(self.nested(Self::chain)?);
            }
            any.push(join(all, Test::All));
        }
        Ok(join(any, Test::Any))
    }

    fn take_word(&mut self, word: &str, sign: &str) -> bool {
        let is_word = matches!(self.peek(), Token::Name(name) if name.eq_ignore_ascii_case(word));
        self.next += usize::from(is_word);
        is_word || self.take(sign).is_some()
    }

    fn chain(&mut self) -> Parsed<Test> {
        if self.opens_test() {
            let span = self.span();
            self.next += 1;
            let inner = self.test()?;
            return self.close('(', span).map(|()| inner);
        }
        let (mut left, mut links) = (self.sum()?, Vec::new());
        while let Some(sign) = self.take("<>≤≥=") {
            let right = self.sum()?;
            let comparison =
                if "<>".contains(sign) { Comparison::Less } else { Comparison::LessOrEqual };
            for (signs, sides) in [("<≤=", [&left, &right]), (">≥=", [&right, &left])] {
                let link = || Test::Compare(comparison, Box::new(sides.map(Expr::clone)));
                links.extend(signs.contains(sign).then(link));
            }
            left = right;
        }
        if links.is_empty() {
            let message = "expected <, <=, >, >= or ==, as in x < 0.5 and y > 0";
            return Err(self.decimal_comma().unwrap_or(Syntax.at(self.span(), message)));
        }
        Ok(join(links, Test::All))
    }

    /// Whether a bracket follows whose first comparison is not that of an `if`.
    fn opens_test(&self) -> bool {
        let mut is_call = Vec::new();
        for (at, (token, _)) in self.tokens.iter().enumerate().skip(self.next) {
            match token {
                Token::Sign('(' | '[') => is_call.push(at > self.next
                    && matches!(&self.tokens[at - 1].0, Token::Name(name) if callee(name).is_some())),
                Token::Sign(')' | ']') => drop(is_call.pop()),
                Token::Sign('<' | '>' | '≤' | '≥' | '=') if !is_call.contains(&true) => {
                    return !is_call.is_empty() && self.peek() == &Token::Sign('(');
                }
                _ => {}
            }
            if is_call.is_empty() {
                break;
            }
        }
        false
    }

    pub fn close(&mut self, open: char, span: Range<usize>) -> Parsed<()> {
        let close = match open {
            '(' => ")",
            '[' => "]",
            _ => "}",
        };
        match (self.take(close), self.peek()) {
            (Some(_), _) => Ok(()),
            (_, Token::End) => Err(Syntax.at(span, format!("this `{open}` is never closed"))),
            _ => Err(self.unexpected()),
        }
    }

    /// The fault to report if the next token is a comma with a digit on each side.
    fn decimal_comma(&self) -> Option<Fault> {
        let [(Token::Number(_), before), (Token::Sign(','), _), (Token::Number(_), after)] =
            self.tokens.get(self.next - 1..self.next + 2)?
        else {
            return None;
        };
        let span = before.start..after.end;
        let written = &self.text[span.clone()];
        (before.end + 1 == after.start && !written.contains('.')).then(|| {
            let fixed = written.replace(',', ".");
            Syntax.at(span, format!("`{written}` looks like a decimal comma; write {fixed}"))
        })
    }

    /// Explains a token that follows a complete expression.
    fn unexpected(&self) -> Fault {
        let found = &self.text[self.span()];
        let before = &self.text[self.tokens[self.next - 1].1.clone()];
        let message = match self.peek() {
            Token::Sign(',') => "a comma may only separate the arguments of a function".into(),
            Token::Sign(')' | ']' | '}') => {
                format!("this `{found}` has no opening bracket to match")
            }
            Token::Sign('<' | '>' | '≤' | '≥') => {
                "a comparison stands alone as the first argument of `if`: if(x < 0.5, 1, 0)".into()
            }
            Token::Sign('^') | Token::Superscript { .. } => {
                "a power of a power needs brackets".into()
            }
            _ => format!(
                "an operator is missing before `{found}`; for a product write {before}*{found}"
            ),
        };
        self.decimal_comma().unwrap_or(Syntax.at(self.span(), message))
    }
}

/// The call's tree, or the arguments that it should have had.
fn apply(
    callee: Callee,
    comparison: Option<Comparison>,
    all: Vec<Expr>,
) -> Result<Expr, &'static str> {
    fn exactly<const N: usize>(all: Vec<Expr>, wanted: &str) -> Result<[Expr; N], &str> {
        all.try_into().map_err(|_| wanted)
    }
    let one = |all| exactly(all, "one argument").map(|[only]| only);
    let two = |all| exactly(all, "two arguments");
    match (callee, comparison) {
        (Callee::Plain(function), _) => Ok(call(function, one(all)?)),
        (Callee::Over(function), _) => Ok(over(call(function, one(all)?))),
        (Callee::Power, _) => two(all).map(|[base, exponent]| power(base, exponent)),
        (Callee::Atan2, _) => two(all).map(|parts| Expr::Atan2(Box::new(parts))),
        (Callee::Rational, _) => {
            two(all).map(|[top, bottom]| Expr::Product(vec![top, over(bottom)]))
        }
        (Callee::Min, _) if all.len() >= 2 => Ok(Expr::Min(all)),
        (Callee::Max, _) if all.len() >= 2 => Ok(Expr::Max(all)),
        (Callee::If, Some(comparison)) => exactly(all, "a comparison and two values")
            .map(|parts| Expr::If(comparison, Box::new(parts))),
        _ => Err("two or more arguments"),
    }
}

fn join<T>(mut parts: Vec<T>, many: fn(Vec<T>) -> T) -> T {
    if parts.len() == 1 { parts.remove(0) } else { many(parts) }
}

fn with_sign(negative: bool, expr: Expr) -> Expr {
    if negative { Expr::Negation(Box::new(expr)) } else { expr }
}

fn over(expr: Expr) -> Expr {
    Expr::Reciprocal(Box::new(expr))
}

fn call(function: Function, argument: Expr) -> Expr {
    Expr::Call(function, Box::new(argument))
}

fn power(base: Expr, exponent: Expr) -> Expr {
    match base {
        Expr::E => call(Function::Exp, exponent),
        _ => Expr::Power(Box::new([base, exponent])),
    }
}

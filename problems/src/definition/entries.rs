//! The values of a case file: formulas, lists of them, and tests.

use std::ops::Range;

use super::table::{Keys, Value, array, scalar};
use super::{Entry, Place};
use crate::error::{CaseErrorKind::*, Fault};
use crate::expression::{self, Calculus, Scope};
use crate::geometry::GroupedMesh;

#[derive(Clone, Copy, Default)]
pub struct Reader<'a> {
    pub text: &'a str,
    pub parameters: &'a [&'a str],
    pub dimension: usize,
    /// Whether the case has a time.
    pub time: bool,
    pub mesh: Option<&'a GroupedMesh>,
    pub unknowns: &'a [&'a str],
    pub calculus: Option<Calculus<'a>>,
}

impl Reader<'_> {
    /// For an `equation`, or with the normal for a `condition`.
    pub fn with_calculus(&self, has_normal: bool) -> Self {
        Self { calculus: Some(Calculus { unknowns: self.unknowns, has_normal }), ..*self }
    }

    pub fn scope<'s>(&'s self, subject: &'s str, time: bool) -> Scope<'s> {
        let Self { dimension, parameters, calculus, .. } = *self;
        Scope { subject, dimension, time: time && self.time, parameters, calculus }
    }

    /// A value's tree, and its text on one line.
    pub fn formula<T>(
        &self,
        subject: &str,
        value: &Value,
        time: bool,
        parse: fn(&str, Scope) -> Result<T, Fault>,
    ) -> Result<(T, String), Fault> {
        let Some(formula) = scalar(self.text, value) else {
            return Err(Syntax.at(value.span(), format!("{subject} must be one number or formula")));
        };
        let steady = format!("{subject} of a steady case");
        let subject = if time && !self.time { &steady } else { subject };
        let span = value.span();
        let tree = parse(&formula, self.scope(subject, time)).map_err(|mut fault| {
            // Escapes make the formula differ from its bytes in the file.
            fault.span = match self.text[span.clone()].find(&formula) {
                Some(at) => span.start + at + fault.span.start..span.start + at + fault.span.end,
                None => span.clone(),
            };
            fault
        })?;
        Ok((tree, formula.split_whitespace().collect::<Vec<_>>().join(" ")))
    }

    fn called(&self, subject: &str, key: &str, value: &Value, time: bool) -> Result<Entry, Fault> {
        let (expr, text) = self.formula(subject, value, time, expression::parse)?;
        Ok(Entry { expr, text, key: key.into(), span: value.span() })
    }

    pub fn entry(&self, key: &str, value: &Value, time: bool) -> Result<Entry, Fault> {
        self.called(&format!("`{key}`"), key, value, time)
    }

    /// The formula of a key, if a table has it.
    pub fn optional(&self, keys: &Keys, key: &str, time: bool) -> Result<Option<Entry>, Fault> {
        keys.get(key).map(|value| self.entry(&keys.path(key), value, time)).transpose()
    }

    pub fn truth(&self, key: &str, value: &Value) -> Result<bool, Fault> {
        match scalar(self.text, value).map(|word| word.trim().to_lowercase()).as_deref() {
            Some("true" | "yes" | "1") => Ok(true),
            Some("false" | "no" | "0") => Ok(false),
            _ => Err(Syntax.at(value.span(), format!("`{key}` must be true or false"))),
        }
    }

    pub fn sides(&self, value: &Value) -> Result<Vec<[Entry; 2]>, Fault> {
        let shape = |value: &Value| {
            let message = "`domain` must be one to three intervals of two ends each, such as [[0, 1], [0, 2.5]]";
            Syntax.at(value.span(), message)
        };
        let intervals = match array(value) {
            Some([first, _]) if array(first).is_none() => std::slice::from_ref(value),
            Some(intervals) if (1..=3).contains(&intervals.len()) => intervals,
            _ => return Err(shape(value)),
        };
        let end = |value| self.called("an end of `domain`", "domain", value, false);
        let interval = |value| match array(value) {
            Some([lower, upper]) => Ok([end(lower)?, end(upper)?]),
            _ => Err(shape(value)),
        };
        intervals.iter().map(interval).collect()
    }

    pub fn diffusion(&self, key: &str, value: Option<&Value>) -> Result<Vec<Entry>, Fault> {
        let size = self.dimension;
        let entry = |value| self.entry(key, value, false);
        let Some((value, rows)) = value.and_then(|value| Some((value, array(value)?))) else {
            let scalar = value.map_or(Ok(Entry::default_of(key, 1)), entry)?;
            let at = |index| {
                if index % (size + 1) == 0 { scalar.clone() } else { Entry::default_of(key, 0) }
            };
            return Ok((0..size * size).map(at).collect());
        };
        let square: Option<Vec<_>> =
            rows.iter().map(|row| array(row).filter(|row| row.len() == size)).collect();
        let Some(square) = square.filter(|square| square.len() == size) else {
            let message = format!(
                "`{key}` must be one formula or, in this {size}D case, a {size} × {size} matrix written row by row"
            );
            return Err(Syntax.at(value.span(), message));
        };
        square.into_iter().flatten().map(entry).collect()
    }

    pub fn advection(&self, value: &Value) -> Result<Vec<Entry>, Fault> {
        let (components, size) =
            (array(value).unwrap_or(std::slice::from_ref(value)), self.dimension);
        let entries: Vec<Entry> = components
            .iter()
            .map(|own| self.entry("advection", own, false))
            .collect::<Result<_, _>>()?;
        if entries.len() == size {
            return Ok(entries);
        }
        if array(value).is_none() && entries[0].expr == expression::Expr::whole(0) {
            return Ok(Vec::new());
        }
        let example = ["1", "0", "0"][..size].join(", ");
        let message = format!(
            "`advection` must have a component for each axis of this {size}D case, such as [{example}]"
        );
        Err(Syntax.at(value.span(), message))
    }

    /// Where a table's `where` holds, if it has one, and the bytes of that.
    pub fn test(&self, keys: &Keys) -> Result<Option<(Place, Range<usize>)>, Fault> {
        let Some(value) = keys.get("where") else { return Ok(None) };
        let subject = format!("`{}`", keys.path("where"));
        let (test, text) = self.formula(&subject, value, false, expression::parse_test)?;
        Ok(Some((Place::Where(test, text), value.span())))
    }
}

//! The comments that all languages share: a file's header, and each function's formula.

use heatproof_problems::tree::{Comparison, Definition};

use super::expression::{Binding, Notation, Printer, Text, call, choose};
use super::statement;
use crate::identifier;
use crate::lowered::{Naming, Quantity, Routine, Shape, TINY};

const WIDTH: usize = 88;

/// A longer formula is easier to read from the code.
const LONGEST: usize = 600;

/// What the file is, and the problem that it states.
pub fn header(case: &Definition, language: &str) -> Vec<String> {
    let mut paragraphs = vec![
        format!("Written by `heatproof-gen --lang {language}`. Edit the case, not this file."),
        String::new(),
        format!("Case: {}", case.name),
    ];
    paragraphs.extend(case.description.clone());
    paragraphs.push(String::new());
    paragraphs.extend(statement::equations(case));
    paragraphs.push(statement::extent(case, str::to_owned, str::to_owned));
    paragraphs.extend(statement::coordinates(case).map(str::to_owned));
    paragraphs.extend(statement::boundary(case));
    paragraphs.extend(statement::materials(case));
    paragraphs.iter().flat_map(|text| lines(text)).collect()
}

/// The components in the notation of case files, or nothing if one has over `largest` nodes.
pub fn components(case: &Definition, quantity: &Quantity, largest: usize) -> Vec<String> {
    let naming = Naming { shared_from: usize::MAX, largest, ..Naming::CODE };
    let printer = Printer { notation: &CaseFile(case), routine: Routine::new(quantity, naming) };
    printer.written_out().unwrap_or_default()
}

/// The components row by row, as lines of a comment, or nothing if they are too long.
pub fn formulas(case: &Definition, quantity: &Quantity) -> Vec<String> {
    let outputs = components(case, quantity, LONGEST);
    let per_row = match quantity.kind.shape() {
        Shape::Matrix => case.dimension(),
        _ => 1,
    };
    let rows: Vec<_> = outputs.chunks(per_row).map(|row| row.join(", ")).collect();
    rows.join(";\n").lines().flat_map(lines).collect()
}

/// The summary, then the indented formulas.
pub fn documentation(case: &Definition, quantity: &Quantity) -> Vec<String> {
    let formulas = formulas(case, quantity);
    let gap = (!formulas.is_empty()).then(String::new);
    let formulas = formulas.into_iter().map(|line| format!("    {line}"));
    lines(&quantity.kind.summary(case)).into_iter().chain(gap).chain(formulas).collect()
}

/// Puts `marker` before each line.
pub fn marked(marker: &str, lines: &[String]) -> String {
    let line = |line| format!("{marker} {line}").trim_end().to_owned() + "\n";
    lines.iter().map(line).collect()
}

/// Any text as short lines that cannot end a comment, or open one, in any of the languages.
fn lines(text: &str) -> Vec<String> {
    let mut safe = String::new();
    for next in text.chars() {
        let is_direction_mark = matches!(next, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        let last = safe.chars().next_back().unwrap_or(' ');
        // `??/` is a backslash to a C compiler.
        if matches!((last, next), ('*', '/') | ('/', '*') | ('?', '?')) {
            safe.push(' ');
        }
        let is_unsafe = next.is_control() || is_direction_mark;
        safe.push(if is_unsafe { ' ' } else { next });
    }
    wrap(&safe, WIDTH)
}

/// Lines of at most `width` bytes, broken at spaces where there are any.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = vec![String::new()];
    for mut word in text.split_whitespace() {
        while !word.is_empty() {
            let (piece, rest) = word.split_at(word.floor_char_boundary(width));
            match lines.last_mut() {
                Some(line) if line.is_empty() => line.push_str(piece),
                Some(line) if line.len() + piece.len() < width => line.extend([" ", piece]),
                _ => lines.push(piece.to_owned()),
            }
            word = rest;
        }
    }
    lines
}

struct CaseFile<'a>(&'a Definition);

impl Notation for CaseFile<'_> {
    fn parameter(&self, index: usize) -> String {
        self.0.parameters[index].0.clone()
    }

    fn in_group(&self, material: &str, group: usize) -> String {
        format!("{material} == {}", identifier::materials(self.0)[group])
    }

    /// A reader needs no stand-in for a zero, and nor does a case file.
    fn choose(&self, comparison: Comparison, parts: [Text; 4]) -> Text {
        match parts {
            [_, right, _, value] if right.text == self.number(TINY).text => value,
            _ => choose(self, comparison, parts),
        }
    }

    fn sech(&self, argument: Text) -> Text {
        call("sech", [argument])
    }

    fn number(&self, value: f64) -> Text {
        Binding::Atom.of(format!("{value:?}").trim_end_matches(".0"))
    }
}

//! Finding the header of a table, and what divides its cells.

use super::labels::{axis, is_corner, stamped};
use crate::exchange::fault;
use crate::exchange::formats::number;
use crate::{Result, limits};

/// The lines that are left of a text, each with its number.
#[derive(Clone)]
pub(super) struct Lines<'a>(std::iter::Zip<std::str::Split<'a, char>, std::ops::RangeFrom<usize>>);

impl<'a> Iterator for Lines<'a> {
    type Item = (&'a str, usize);

    fn next(&mut self) -> Option<Self::Item> {
        // A stray mark starts each of several files that were joined; DOS ends a file with Ctrl-Z.
        let (text, line) = self.0.next()?;
        Some((text.trim_matches(['\r', ' ', '\u{feff}', '\u{1a}']), line))
    }
}

pub(super) struct Header<'a> {
    pub text: &'a str,
    /// A space stands for any run of white space.
    separator: char,
    pub names: Vec<String>,
}

impl<'a> Header<'a> {
    /// The header, and the lines from the first row of numbers on.
    pub fn find(text: &'a str, is_steady: bool) -> Result<(Self, Lines<'a>)> {
        let end = if text.contains('\n') { '\n' } else { '\r' };
        limits::ROWS.check(memchr::memchr_iter(end as u8, text.as_bytes()).count() as f64)?;
        let lines = Lines(text.split(end).zip(1..));
        limits::LINE_BYTES
            .check(lines.clone().map(|(text, _)| text.len()).max().unwrap_or(0) as f64)?;
        // Words above or below a header that names t and x may pass for one that names less.
        let timed = if is_steady { None } else { Self::search(lines.clone(), true) };
        let found = match (timed, Self::search(lines, false)) {
            (Some(timed), Some(any)) if any.0.fits(&any.1) => {
                let may_be_title = timed.0.names.iter().any(|name| name == "T");
                let is_remark =
                    !may_be_title || is_comment(any.0.text) || first(&any.1) != first(&timed.1);
                Some(if is_remark && timed.0.fits(&timed.1) { timed } else { any })
            }
            (timed, any) => timed.or(any),
        };
        let (columns, example) =
            if is_steady { ("column x", "x,y,u") } else { ("columns t and x", "t,x,y,u") };
        found.ok_or_else(|| {
            fault(format!("no header names the {columns}; a CSV starts as in `{example}`"))
        })
    }

    /// A title may mention t and x too, so the header is the last such line above the data.
    fn search(mut lines: Lines<'a>, needs_time: bool) -> Option<(Self, Lines<'a>)> {
        let mut header: Option<Self> = None;
        while let Some((text, _)) = first(&lines) {
            if !is_comment(text) && header.as_ref().is_some_and(|own| own.has_data_in(text)) {
                break;
            }
            let is_remark =
                is_comment(text) && header.as_ref().is_some_and(|h| !is_comment(h.text));
            // This spares the rows of a long table that has no t.
            if !is_remark && (!needs_time || text.contains(['t', 'T'])) {
                header = Self::new(text, needs_time).or(header);
            }
            lines.next();
        }
        Some((header?, lines))
    }

    /// The line as a header, if it is one. NumPy and MATLAB write one as a comment.
    fn new(text: &'a str, needs_time: bool) -> Option<Self> {
        [';', '\t', ',', '|', ' '].into_iter().find_map(|separator| {
            let names = names(text.trim_start_matches(['#', '%']), separator);
            let has = |wanted| names.iter().any(|name| axis(name) == Some(wanted));
            let is_header = match needs_time {
                true => has(0) && has(1),
                false => names.len() > 1 && has(1) || is_wide(&names),
            };
            is_header.then_some(Self { text, separator, names })
        })
    }

    pub fn split<'l>(&self, line: &'l str) -> impl Iterator<Item = &'l str> + use<'l> {
        split(line, self.separator)
    }

    /// Whether a line has numbers under t and x or under all other names, unlike a title or a row of units.
    fn has_data_in(&self, line: &str) -> bool {
        let is_axis = |n: usize| axis(&self.names[n]).is_some() || n == 0 && is_wide(&self.names);
        let cells: Vec<bool> = self
            .split(line)
            .take(self.names.len())
            .map(|cell| number::parse(cell).is_some())
            .collect();
        // A row whose place is spoilt still has its values.
        let has_values = cells.len() == self.names.len()
            && cells.contains(&true)
            && (0..cells.len()).all(|n| cells[n] || is_axis(n));
        has_values || (0..cells.len()).any(|n| cells[n] && is_axis(n))
    }

    /// Whether the first of `lines` has a cell for each name.
    fn fits(&self, lines: &Lines) -> bool {
        let filled = |text| self.split(text).enumerate().filter(|own| !own.1.is_empty()).last();
        first(lines)
            .and_then(|(text, _)| filled(text))
            .is_some_and(|(n, _)| n + 1 == self.names.len())
    }
}

fn first<'a>(lines: &Lines<'a>) -> Option<(&'a str, usize)> {
    lines.clone().next()
}

pub(super) fn is_comment(line: &str) -> bool {
    let is_failed_formula = ["#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"]
        .iter()
        .any(|own| line.starts_with(own));
    !is_failed_formula && ["#", "%", "!", "//", "```"].iter().any(|mark| line.starts_with(mark))
}

/// Whether t or a corner is followed by nothing but places or times.
fn is_wide(names: &[String]) -> bool {
    let [corner, rest @ ..] = names else { return false };
    let is_stamp = |name: &String| number::parse(name).is_some() || stamped(name).is_some();
    rest.len() > 1 && (is_corner(corner) || axis(corner) == Some(0)) && rest.iter().all(is_stamp)
}

fn names(line: &str, separator: char) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for cell in split(line, separator) {
        // Spaces also stand within a name, as in `T (K) @ t = 0`.
        match names.last_mut().filter(|_| separator == ' ') {
            Some(name) if cell.starts_with(['(', '[', '@', '=']) || name.ends_with(['@', '=']) => {
                name.extend([" ", cell]);
            }
            None if separator == ' ' && cell.starts_with(['(', '[']) => {}
            _ => names.push(cell.into()),
        }
    }
    let count = names.len();
    while names.pop_if(|name| name.is_empty()).is_some() {}
    // FiPy leaves the cell of a variable with no name empty.
    if names.len() < count && names.iter().all(|name| axis(name).is_some_and(|axis| axis > 0)) {
        names.push("u".into());
    }
    names
}

/// The cells of a line, without their quotes and padding.
fn split(line: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut inside = false;
    let divides = move |letter: char| {
        inside ^= letter == '"';
        !inside && (letter == separator || separator == ' ' && letter.is_whitespace())
    };
    let cells = line.split(divides).filter(move |cell| separator != ' ' || !cell.is_empty());
    cells.map(|cell| cell.trim_matches(|c: char| c.is_whitespace() || c == '"' || c == '\''))
}

//! From the text of a table to its rows of numbers.

use super::columns::Layout;
use super::header::{Header, Lines, is_comment};
use crate::exchange::formats::{Digits, number};
use crate::exchange::{fault, quoted};
use crate::{Result, limits};

/// One value. A line of a wide table gives many.
pub(super) struct Row {
    pub line: usize,
    /// t, x, y, z and u. A coordinate that is not given is zero.
    pub numbers: [f64; 5],
}

/// The rows, and the digits of t, x, y and z.
pub(super) fn rows(
    lines: Lines,
    header: &Header,
    layout: &Layout,
) -> Result<(Vec<Row>, [Digits; 4])> {
    let count = lines.clone().filter(|(text, _)| !text.is_empty()).count();
    limits::ROWS.check(count as f64 * layout.values.len() as f64)?;
    let mut digits = [Digits::default(); 4];
    for stamp in layout.values.iter().filter_map(|(_, stamp)| stamp.as_ref()) {
        digits[stamp.axis].see_text(&stamp.text, stamp.value);
    }
    let rows = Vec::new();
    let mut parser = Parser { header, layout, rows, digits, marks: [false; 2], doubts: [None; 2] };
    for (text, line) in lines {
        parser.add(text, line).map_err(|cause| fault(format!("line {line}: {cause}")))?;
    }
    if parser.rows.is_empty() {
        return Err(fault("there are no rows of numbers under the header"));
    }
    Ok((parser.rows, parser.digits))
}

struct Parser<'a> {
    header: &'a Header<'a>,
    layout: &'a Layout,
    rows: Vec<Row>,
    digits: [Digits; 4],
    /// Whether a point, and whether a comma, has been seen in a number.
    marks: [bool; 2],
    /// For each of those, a number in which it might group thousands, and its line.
    doubts: [Option<(&'a str, usize)>; 2],
}

impl<'a> Parser<'a> {
    fn add(&mut self, text: &'a str, line: usize) -> Result<(), String> {
        let Some(cells) = self.cells(text)? else { return Ok(()) };
        let cell = |column: usize| cells.get(column).copied().unwrap_or_default();
        let mut numbers = [0.0; 5];
        for (axis, column) in self.layout.axes.into_iter().enumerate() {
            let Some(column) = column else { continue };
            numbers[axis] = self.number(cell(column), column, line)?;
            self.digits[axis].see_text(cell(column), numbers[axis]);
        }
        for (column, stamp) in &self.layout.values {
            numbers[4] = self.number(cell(*column), *column, line)?;
            if let Some(stamp) = stamp {
                numbers[stamp.axis] = stamp.value;
            }
            self.rows.push(Row { line, numbers });
        }
        Ok(())
    }

    /// Nothing, for a blank line, a comment or the header over again.
    fn cells(&self, text: &'a str) -> Result<Option<Vec<&'a str>>, String> {
        let names = &self.header.names;
        let mut cells: Vec<&str> = self.header.split(text).collect();
        let found = cells.len();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if cells.is_empty() || is_comment(text) || cells == *names || text == self.header.text {
            return Ok(None);
        }
        let hint = match found < names.len() {
            true => "the row is truncated",
            false if cells.len() <= names.len() => return Ok(Some(cells)),
            false => "with decimal commas, divide the cells by semicolons",
        };
        Err(format!("the header has {} cells and this row {found}; {hint}", names.len()))
    }

    fn number(&mut self, cell: &'a str, column: usize, line: usize) -> Result<f64, String> {
        let name = || quoted(&self.header.names[column]);
        match number::parse(cell) {
            Some(number) if number.is_finite() => self.check_mark(cell, line).map(|()| number),
            _ if cell.is_empty() => Err(format!("{} is empty", name())),
            _ => Err(format!("{} is {}, not a finite number", name(), quoted(cell))),
        }
    }

    /// Refuses `1,234` among decimal points, and `1.234` among decimal commas.
    fn check_mark(&mut self, cell: &'a str, line: usize) -> Result<(), String> {
        let Some((whole, rest)) = cell.split_once(['.', ',']) else { return Ok(()) };
        let mark = usize::from(cell.contains(','));
        self.marks[mark] = true;
        let is_group = rest.len() == 3 && rest.bytes().all(|byte| byte.is_ascii_digit());
        if is_group
            && whole.parse::<i16>().is_ok_and(|whole| (1..1000).contains(&whole.unsigned_abs()))
        {
            self.doubts[mark].get_or_insert((cell, line));
        }
        match self.doubts[0].or(self.doubts[1]) {
            Some((cell, line)) if self.marks == [true; 2] => Err(format!(
                "numbers have both points and commas, so `{cell}` on line {line} may be in \
                 thousands; write every number with a decimal point"
            )),
            _ => Ok(()),
        }
    }
}

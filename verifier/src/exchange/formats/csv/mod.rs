//! A table of values on a tensor grid. A long one has a row for each point and time, as in
//! `t,x,y,u`. A wide one has a column for each time, or for each x.

mod columns;
mod grid;
mod header;
mod labels;
mod table;

use std::path::Path;
use std::sync::Arc;

use super::{Centring, Dataset, Field, Grid, Request, Sink, Tensor, Time, input};
use crate::Result;
use crate::exchange::repair::Precision;
use columns::Layout;
use header::Header;

pub(super) fn read(path: &Path, request: &mut Request, sink: Sink) -> Result<()> {
    let bytes = input::read(path)?;
    let text = input::text(&bytes)?;
    let (header, body) = Header::find(&text, request.final_time.is_none())?;
    let layout = Layout::new(&header, &body, request)?;
    let (rows, digits) = table::rows(body, &header, &layout)?;

    let duration = [0.0, request.final_time.unwrap_or(1.0)];
    let sides: Vec<[f64; 2]> = [duration].iter().chain(&request.sides).copied().collect();
    let axes: [Precision; 4] = std::array::from_fn(|axis| Precision {
        digits: digits[axis],
        side: sides[axis.min(sides.len() - 1)],
    });
    let lines = grid::lines(&rows, &axes);
    let moves = grid::moves(&rows, &lines);
    let values = grid::values(&rows, &lines, layout.given())?;
    request.merged = [0, 1].map(|n| request.merged[n].max(moves[n]));
    drop(rows);

    let [time_digits, digits @ ..] = digits;
    let tensor = Tensor { lines: [1, 2, 3].map(|axis| lines[axis].clone()), digits };
    let grid = Arc::new(Grid::Tensor(tensor));
    for (&value, values) in lines[0].iter().zip(values.chunks(values.len() / lines[0].len())) {
        let time = layout.given()[0].then_some(Time { value, digits: time_digits });
        let (name, values) = (layout.name.clone(), values.to_vec());
        let field = Field { name, centring: Centring::Points, values };
        sink(Dataset { file: path.into(), time, grid: Arc::clone(&grid), field })?;
    }
    Ok(())
}

//! py-pde's `FileStorage`: `times`, `data[time, …, x, y, z]` on cells, and the grid as JSON.

use std::rc::Rc;
use std::sync::Arc;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::Result;
use crate::exchange::formats::arrays::foreign::damaged;
use crate::exchange::formats::arrays::h5::H5;
use crate::exchange::formats::arrays::{Array, grids, transposed};
use crate::exchange::formats::fields::Candidate;
use crate::exchange::formats::{
    Centring, Dataset, Digits, Field, Grid, Request, Sink, Tensor, Time,
};
use crate::exchange::{fault, quoted};

/// A field, or a collection of them. Each value is again a JSON text.
#[derive(Deserialize)]
struct Attributes {
    class: String,
    label: Option<String>,
    grid: Option<String>,
    fields: Option<String>,
}

#[derive(Deserialize)]
struct Class {
    class: String,
}

#[derive(Deserialize)]
struct Boxes {
    shape: Vec<usize>,
    /// A `UnitGrid` has none, and its cells have the side 1.
    bounds: Option<Vec<[f64; 2]>>,
}

pub(super) fn read(
    file: &Rc<H5>,
    attributes: &str,
    request: &mut Request,
    sink: Sink,
) -> Result<()> {
    let whole: Attributes = parse(attributes)?;
    let is_collection = whole.fields.is_some();
    let fields: Vec<Attributes> =
        whole.fields.as_deref().map(parse).transpose()?.unwrap_or(vec![whole]);
    let boxes = Boxes::of(fields.first().and_then(|field| field.grid.as_deref()))?;
    let grid = Arc::new(Grid::Tensor(boxes.edges()?));
    let data = file.array("data")?;
    let candidate = |(number, field): (usize, &Attributes)| {
        let unlabelled = if is_collection { format!("field{number}") } else { "data".into() };
        field.candidate(unlabelled, boxes.shape.len(), &data)
    };
    let candidates = fields.iter().enumerate().map(candidate).collect::<Result<Vec<_>>>()?;
    let chosen = request.choose(&candidates, "field")?;
    // A collection has an axis more, along which the components of its fields follow each other.
    let rows = |fields: &[Candidate]| fields.iter().map(|field| field.components).sum::<usize>();
    let row = is_collection.then(|| rows(&candidates[..chosen]));
    let level_shape = [row.map(|_| rows(&candidates)).as_slice(), &boxes.shape].concat();
    if candidates[chosen].components != 1 || data.shape.get(1..) != Some(&level_shape) {
        let (data, shape) = (data.described(), &boxes.shape);
        return Err(fault(format!("{data} has no such scalar field on {shape:?} cells")));
    }
    for (level, time) in times(file)?.into_iter().enumerate() {
        let values = transposed(&data.at(&[&[level], row.as_slice()].concat())?, &boxes.shape);
        request.note_if_blank(level, &values);
        let field =
            Field { name: candidates[chosen].name.clone(), centring: Centring::Cells, values };
        sink(Dataset {
            file: file.path().into(),
            time: Some(time),
            grid: Arc::clone(&grid),
            field,
        })?;
    }
    Ok(())
}

fn parse<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text).map_err(|cause| damaged(format!("py-pde's attributes: {cause}")))
}

/// The arrays may have been given more room than was filled.
fn times(file: &Rc<H5>) -> Result<Vec<Time>> {
    let mut times = file.array("times")?;
    let filled: Option<usize> =
        file.text(None, "data_length")?.as_deref().map(parse).transpose()?;
    let [count] = &mut times.shape[..] else { return Err(damaged("`times` is no list")) };
    *count = filled.map_or(*count, |filled| filled.min(*count));
    if *count == 0 {
        return Err(fault("the storage has no time levels"));
    }
    times.times()
}

impl Attributes {
    fn candidate(&self, unlabelled: String, dimension: usize, data: &Array) -> Result<Candidate> {
        let components = match parse::<String>(&self.class)?.as_str() {
            "ScalarField" => 1,
            "VectorField" => dimension,
            "Tensor2Field" => dimension * dimension,
            other => return Err(fault(format!("py-pde's {} cannot be read", quoted(other)))),
        };
        let label: Option<String> = parse(self.label.as_deref().unwrap_or("null"))?;
        Ok(Candidate {
            name: label.unwrap_or(unlabelled),
            centring: Centring::Cells,
            components,
            is_integer: data.number_type.is_integer(),
            is_active: false,
        })
    }
}

impl Boxes {
    fn of(grid: Option<&str>) -> Result<Self> {
        let grid = grid.ok_or_else(|| damaged("py-pde's attributes have no grid"))?;
        let (class, boxes) = (parse::<Class>(grid)?.class, parse::<Self>(grid));
        if !["UnitGrid", "CartesianGrid"].contains(&class.as_str()) {
            let class = quoted(&class);
            return Err(fault(format!("py-pde's {class} cannot be read, only a Cartesian grid")));
        }
        let boxes = boxes?;
        let axes = boxes.shape.len();
        let bounded = (class == "CartesianGrid").then_some(axes);
        if !(1..=3).contains(&axes) || boxes.bounds.as_ref().map(Vec::len) != bounded {
            return Err(fault("py-pde's grid needs one to three axes, each with its bounds"));
        }
        Ok(boxes)
    }

    fn edges(&self) -> Result<Tensor> {
        let line = |(axis, &count): (usize, &usize)| {
            let cells = count as f64;
            let [low, high] = self.bounds.as_ref().map_or([0.0, cells], |bounds| bounds[axis]);
            let mut digits = Digits::default();
            [low, high].into_iter().for_each(|end| digits.see_binary(end));
            let edge = |n: f64| if n == cells { high } else { low + (high - low) * n / cells };
            grids::even_line(count.saturating_add(1), digits, edge)
        };
        grids::tensor(self.shape.iter().enumerate().map(line).collect::<Result<_>>()?)
    }
}

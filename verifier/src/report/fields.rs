//! Figures over the whole domain: where and when the error arises, and the solution itself.

use super::number::coordinate;
use super::page::Figure;
use super::plot::{Chart, Map, Palette, Pen, Scale, Style};
use crate::algebra::arrays::{largest, range};
use crate::mesh::Mesh;
use crate::study::{Location, Record, Verification};

/// Those of the distance from the reference, which need no exact solution.
pub(super) fn location(result: &Verification) -> Vec<Figure> {
    let Some(location) = &result.location else { return Vec::new() };
    [in_space(location), in_time(location, &result.history)].into_iter().flatten().collect()
}

fn in_space(Location { mesh, cells, peak, .. }: &Location) -> Option<Figure> {
    let mean = cells.iter().sum::<f64>() / mesh.volume();
    let ratios = Vec::from_iter(
        cells.iter().enumerate().map(|(cell, own)| (own / mesh.cell_volume(cell) / mean).sqrt()),
    );
    let caption = "The error for each unit of volume, as a multiple of its root mean square. It is the distance \
                   from the reference, so it needs no exact solution.";
    let (svg, slice) =
        draw(mesh, &ratios, ("error / mean", [0.0, largest(&ratios)]), peak.get(2).copied());
    Figure::new("Where the error lies", &format!("{caption}{slice}"), svg)
}

fn in_time(location: &Location, history: &[Record]) -> Option<Figure> {
    let (whole, [from, to]) = (location.steps.iter().sum::<f64>(), location.span?);
    let sums = history.iter().zip(&location.steps).scan(0.0, |sum, (record, step)| {
        *sum += step;
        Some([record.time, 100.0 * *sum / whole])
    });
    let points = Vec::from_iter([[0.0; 2]].into_iter().chain(sums));
    let half = points.iter().copied().filter(|point| (from..=to).contains(&point[0]));
    let chart =
        Chart::new(("time t", Scale::FromZero), ("share of the squared error, %", Scale::FromZero))
            .with("arisen up to t", Style::Plain, Pen::BLUE, points.iter().copied())
            .with("the steepest half", Style::Curve, Pen::RED, half);
    Figure::new(
        "When the error arises",
        "The steeper the curve, the more the steps there add.",
        chart.svg(),
    )
}

/// The reference, if that is what was judged.
pub(super) fn solution(result: &Verification) -> Option<Figure> {
    let (mesh, values) = result.picture.as_ref()?;
    let mean = |cell: usize| {
        mesh.cell(cell).map(|vertex| values[vertex]).sum::<f64>() / mesh.cell(cell).len() as f64
    };
    let [bottom, top] = mesh.extent()[2];
    let (svg, slice) = match mesh.dimension() {
        1 => (
            curve(
                "u",
                mesh.vertices().iter().zip(values).map(|(x, &u)| [x[0], u]).collect(),
                Scale::Linear,
            ),
            String::new(),
        ),
        _ => draw(
            mesh,
            &Vec::from_iter((0..mesh.cell_count()).map(mean)),
            ("u", range(values, [f64::INFINITY, f64::NEG_INFINITY])),
            Some(bottom.midpoint(top)),
        ),
    };
    let when = if result.setting.steady {
        "It is steady.".into()
    } else {
        format!("At t = {}.", coordinate(result.setting.final_time))
    };
    Figure::new("The solution", &format!("{when}{slice}"), svg)
}

/// A value for each cell, with a name and the `ends` of its scale, as a picture. In 3D it is
/// the slice at `z`, and a sentence says so.
fn draw(
    mesh: &Mesh,
    values: &[f64],
    (name, ends): (&str, [f64; 2]),
    z: Option<f64>,
) -> (Option<String>, String) {
    if mesh.dimension() == 1 {
        return (curve(name, stairs(mesh, values), Scale::FromZero), String::new());
    }
    let z = z.unwrap_or(0.0);
    let slice = if mesh.dimension() == 3 {
        format!(" This is the slice z = {}.", coordinate(z))
    } else {
        String::new()
    };
    let palette = Palette::Ramp { name, ends };
    (Some(Map::new(mesh, z).svg(values, palette)), slice)
}

fn curve(name: &str, mut points: Vec<[f64; 2]>, scale: Scale) -> Option<String> {
    points.sort_by(|a, b| a[0].total_cmp(&b[0]));
    Chart::new(("x", Scale::Linear), (name, scale)).with("", Style::Plain, Pen::BLUE, points).svg()
}

/// A value for each cell of a line, at both its ends, from left to right.
pub(super) fn stairs(mesh: &Mesh, values: &[f64]) -> Vec<[f64; 2]> {
    let mut cells =
        Vec::from_iter((0..mesh.cell_count()).map(|cell| mesh.cell_bounds(cell)[0]).zip(values));
    cells.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]));
    cells.into_iter().flat_map(|(ends, &value)| ends.map(|x| [x, value])).collect()
}

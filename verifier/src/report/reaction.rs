//! The profile of λ.

use heatproof_problems::{Case, Field, Formula, Point};

use super::number::brief;
use super::page::Figure;
use super::plot::{Chart, Map, Palette, Pen, Scale, Style};
use crate::mesh::{Mesh, Shape, divide};
use crate::model::{Cylinder, Fields};

const TITLE: &str = "Reaction profile";
const SAMPLES: usize = 2000;

/// λ up to `final_time`, along whatever it varies with. A constant has no figure.
pub(super) fn figures(case: &Case, cylinder: &Cylinder, final_time: f64) -> Vec<Figure> {
    let (domain, reaction) =
        (cylinder.sides(), Fields::new(case.problem()).get(Field::Reaction).anywhere());
    let times =
        if reaction.varies_in_time() { vec![0.0, final_time / 2.0, final_time] } else { vec![0.0] };
    let name = |time: f64| {
        if times.len() > 1 { format!("λ at t = {}", brief(time)) } else { "λ".into() }
    };
    if !reaction.varies_in_space() {
        let corner = std::array::from_fn(|axis| domain.get(axis).map_or(0.0, |side| side[0]));
        let points =
            divide([0.0, final_time], SAMPLES).into_iter().filter(|_| reaction.varies_in_time());
        let points = points.map(|time| [time, reaction.evaluate(&[corner], time)[0]]);
        let chart = chart("time t").with("", Style::Plain, Pen::BLUE, points);
        Vec::from_iter(Figure::new(TITLE, "λ is the same at all points.", chart.svg()))
    } else if let [side] = domain {
        let curves = times.iter().zip(Pen::CYCLE).fold(chart("x"), |chart, (&time, pen)| {
            let points = profile(reaction, *side, time);
            match times.len() {
                1 => chart.with("", Style::Plain, pen, points),
                _ => chart.with(&name(time), Style::Curve, pen, points),
            }
        });
        Vec::from_iter(Figure::new(TITLE, "The coefficient λ along the rod.", curves.svg()))
    } else {
        maps(cylinder, reaction, &times, name).unwrap_or_default()
    }
}

fn chart(along: &str) -> Chart {
    Chart::new((along, Scale::Linear), ("reaction λ", Scale::FromZero))
}

/// x and λ along a rod.
fn profile(reaction: &dyn Formula, side: [f64; 2], time: f64) -> Vec<[f64; 2]> {
    let points: Vec<Point> = divide(side, SAMPLES).into_iter().map(|x| [x, 0.0, 0.0]).collect();
    points
        .iter()
        .zip(reaction.evaluate(&points, time))
        .map(|(point, value)| [point[0], value])
        .collect()
}

/// A map for each time. In 3D it is the one of several slices that has the greatest λ.
fn maps(
    cylinder: &Cylinder,
    reaction: &dyn Formula,
    times: &[f64],
    name: impl Fn(f64) -> String,
) -> Option<Vec<Figure>> {
    if let Some(mesh) = cylinder.given_mesh() {
        return on_mesh(mesh, reaction, times, name);
    }
    let domain = cylinder.sides();
    let plane = Mesh::structured(&domain[..2], 160, Shape::Box).ok()?;
    let centres: Vec<Point> =
        (0..plane.cell_count()).map(|cell| plane.map(cell, [0.5, 0.5, 0.0])).collect();
    let sample = |z: f64| -> Vec<Vec<f64>> {
        let points: Vec<Point> = centres.iter().map(|&[x, y, _]| [x, y, z]).collect();
        times.iter().map(|&time| reaction.evaluate(&points, time)).collect()
    };
    let heights = domain.get(2).map_or(vec![0.0], |&side| divide(side, 16));
    let slices = heights.into_iter().map(|z| (z, sample(z)));
    let (z, levels) = slices.max_by(|a, b| peak(&a.1).total_cmp(&peak(&b.1)))?;

    let place = if domain.len() == 3 {
        format!("on the slice z = {}", brief(z))
    } else {
        "over the box".into()
    };
    draw(&Map::new(&plane, 0.0), &place, times, &levels, name)
}

/// The same at the centres of a mesh's cells.
fn on_mesh(
    mesh: &Mesh,
    reaction: &dyn Formula,
    times: &[f64],
    name: impl Fn(f64) -> String,
) -> Option<Vec<Figure>> {
    let centres: Vec<Point> =
        mesh.whole_cells().into_iter().map(|cell| mesh.centre(cell)).collect();
    let levels: Vec<Vec<f64>> =
        times.iter().map(|&time| reaction.evaluate(&centres, time)).collect();
    let z = centres[(0..centres.len()).max_by(|&a, &b| levels[0][a].total_cmp(&levels[0][b]))?][2];
    let place = if mesh.dimension() == 3 {
        format!("on the slice z = {}", brief(z))
    } else {
        "on the case's mesh".into()
    };
    draw(&Map::new(mesh, z), &place, times, &levels, name)
}

fn draw(
    map: &Map,
    place: &str,
    times: &[f64],
    levels: &[Vec<f64>],
    name: impl Fn(f64) -> String,
) -> Option<Vec<Figure>> {
    let figure = |(&time, values): (&f64, &Vec<f64>)| {
        let svg = map.svg(values, Palette::Ramp { name: "λ", ends: [0.0, peak(levels)] });
        Figure::new(TITLE, &format!("{}, {place}.", name(time)), Some(svg))
    };
    times.iter().zip(levels).map(figure).collect()
}

fn peak(levels: &[Vec<f64>]) -> f64 {
    levels.iter().flatten().copied().filter(|value| value.is_finite()).fold(0.0, f64::max)
}

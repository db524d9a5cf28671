//! A colour for each cell of a mesh: a strip in 1D, the plane in 2D, a slice across z in 3D.

use heatproof_problems::Point;
use nalgebra::{RowVector3, Vector3};
use plotters::style::RGBColor;
use plotters::style::text_anchor::HPos;

use super::axis::{Axis, Scale};
use super::canvas::{CHARACTER, Canvas, Layout, Legend, PIXEL, WIDTH};
use super::{Pen, png};
use crate::mesh::{Bounds, Mesh, Patch, Shape};
use crate::report::number::brief;

/// What the colours mean.
#[derive(Clone, Copy)]
pub enum Palette<'a> {
    /// Values between two ends, and their name.
    Ramp { name: &'a str, ends: [f64; 2] },
    /// 1 for a marked cell, and 0 for another.
    Marks(Pen),
}

/// The shades of a palette. Their darker twins, for the cells' edges, and white follow them.
const SHADES: usize = 64;
/// The image's pixels along each side.
const SIDE: usize = 640;
const UNMARKED: RGBColor = RGBColor(0xe8, 0xe8, 0xe8);

pub struct Map {
    layout: Layout,
    rows: usize,
    /// Each pixel with each cell that shows in it.
    cover: Vec<(usize, usize)>,
    has_edges: bool,
}

impl Map {
    /// The view of `mesh`, which in 3D is cut at this `z`.
    pub fn new(mesh: &Mesh, z: f64) -> Self {
        let is_strip = mesh.dimension() == 1;
        let whole = mesh.extent();
        let x = Axis::new("x", &Scale::Linear, &whole[0], 0.0);
        let y = match is_strip {
            true => Axis::new("", &Scale::Names(Vec::new()), &[], 0.0),
            false => Axis::new("y", &Scale::Linear, &whole[1], 0.0),
        };
        let aspect = (whole[1][1] - whole[1][0]) / (whole[0][1] - whole[0][0]);
        let aspect = if is_strip { 0.12 } else { aspect.clamp(0.3, 1.25) };
        let layout = Layout::new([x, y], 1, |width| (f64::from(width) * aspect) as i32);

        let grid = Grid { whole, rows: if is_strip { 1 } else { SIDE }, z };
        let (mut cover, mut shown) = (Vec::new(), 0);
        for patch in mesh.whole_cells() {
            let before = cover.len();
            grid.cover(mesh, patch, &mut cover);
            shown += usize::from(cover.len() > before);
        }
        let has_edges = shown <= if is_strip { 100 } else { 1200 };
        Self { layout, rows: grid.rows, cover, has_edges }
    }

    /// The figure for one value in each cell. Where cells share a pixel, the greatest shows.
    pub fn svg(&self, values: &[f64], palette: Palette) -> String {
        let mut owners: Vec<Option<usize>> = vec![None; SIDE * self.rows];
        for &(pixel, cell) in &self.cover {
            if owners[pixel].is_none_or(|owner| values[cell] > values[owner]) {
                owners[pixel] = Some(cell);
            }
        }
        let shade = |(pixel, owner): (usize, &Option<usize>)| {
            let Some(cell) = *owner else { return 2 * SHADES as u8 };
            let differs = |other: usize| owners.get(other).is_some_and(|other| other != owner);
            let is_edge = differs(pixel + SIDE) || (pixel + 1) % SIDE != 0 && differs(pixel + 1);
            (palette.shade(values[cell]) + if self.has_edges && is_edge { SHADES } else { 0 }) as u8
        };
        let pixels: Vec<u8> = owners.iter().enumerate().map(shade).collect();
        let plain = (0..SHADES).map(|shade| palette.colour(shade)).map(|c| [c.0, c.1, c.2]);
        let dark = plain.clone().map(|colour| colour.map(|part| part - part / 4));
        let colours: Vec<_> = plain.chain(dark).chain([[255; 3]]).collect();

        let [(x, y), (width, height)] = self.layout.plot();
        let image = format!(
            "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" \
             preserveAspectRatio=\"none\" href=\"{}\"/>\n",
            png::address(&pixels, SIDE, &colours)
        );
        self.layout.draw(Some(&image), |canvas| palette.draw_key(canvas))
    }
}

/// The pixels over the box `whole`.
struct Grid {
    whole: Bounds,
    rows: usize,
    z: f64,
}

impl Grid {
    /// Adds the pixels whose centres lie in a cell, or else the one that the cell lies in.
    fn cover(&self, mesh: &Mesh, patch: Patch, cover: &mut Vec<(usize, usize)>) {
        let ([across, up, deep], cell) = (mesh.bounds(patch), patch.cell);
        let is_slice = mesh.dimension() == 3;
        if is_slice && !(deep[0]..=deep[1]).contains(&self.z) {
            return;
        }
        let [[left, right], [bottom, top], _] = self.whole;
        let column = |x: f64| (x - left) / (right - left) * SIDE as f64;
        let row =
            |y: f64| (((top - y) / (top - bottom) * self.rows as f64) as usize).min(self.rows - 1);
        let before = cover.len();
        for row in row(up[1])..=row(up[0]) {
            let y = top - (row as f64 + 0.5) / self.rows as f64 * (top - bottom);
            let z = if is_slice { self.z } else { 0.0 };
            let Some(chord) = chord(mesh, cell, [across[0], y, z]) else { continue };
            let [first, end] = chord.map(|x| (column(x).round() as usize).min(SIDE));
            cover.extend((first..end).map(|column| (row * SIDE + column, cell)));
        }
        let is_narrow = column(across[1]) - column(across[0]) < 2.0 || row(up[0]) - row(up[1]) < 2;
        if cover.len() == before && is_narrow {
            let column = (column(across[0].midpoint(across[1])) as usize).min(SIDE - 1);
            cover.push((row(up[0].midpoint(up[1])) * SIDE + column, cell));
        }
    }
}

/// The x at which the line through `point` along the x axis enters a cell, and leaves it.
fn chord(mesh: &Mesh, cell: usize, point: Point) -> Option<[f64; 2]> {
    let origin = mesh.vertices()[mesh.corners(cell)[0] as usize];
    let offset = Vector3::from(point) - Vector3::from(origin);
    let inverse = &mesh.geometry(cell).inverse;
    let axes = || (0..mesh.dimension()).map(|axis| inverse.row(axis).into_owned());
    // The cell is where all of these are positive: the local coordinates, and what they lack of 1.
    let far: Vec<RowVector3<f64>> =
        if mesh.shape() == Shape::Box { axes().collect() } else { vec![axes().sum()] };
    let sides = axes().map(|row| (row, 0.0)).chain(far.into_iter().map(|row| (-row, 1.0)));
    let [mut enter, mut leave] = [f64::NEG_INFINITY, f64::INFINITY];
    for (row, constant) in sides {
        // The slack closes the seams that rounding would leave between cells.
        let (value, slope) = ((row * offset).x + constant + 1e-9, row.x);
        if slope > 0.0 {
            enter = enter.max(-value / slope);
        } else if slope < 0.0 {
            leave = leave.min(-value / slope);
        } else if value < 0.0 {
            return None;
        }
    }
    (enter < leave).then_some([point[0] + enter, point[0] + leave])
}

impl Palette<'_> {
    fn shade(self, value: f64) -> usize {
        let [bottom, top] = if let Self::Ramp { ends, .. } = self { ends } else { [0.0, 1.0] };
        (((value - bottom) / (top - bottom) * SHADES as f64) as usize).min(SHADES - 1)
    }

    fn colour(self, shade: usize) -> RGBColor {
        /// Viridis, whose lightness rises evenly.
        const STOPS: [[u8; 3]; 5] =
            [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];
        match self {
            Self::Marks(_) if shade == 0 => UNMARKED,
            Self::Marks(pen) => pen.colour,
            Self::Ramp { .. } => {
                let place = (shade as f64 + 0.5) / SHADES as f64 * 4.0;
                let [from, to] = [0, 1].map(|k| STOPS[place as usize + k].map(f64::from));
                let part = |k: usize| (from[k] + place.fract() * (to[k] - from[k])) as u8;
                RGBColor(part(0), part(1), part(2))
            }
        }
    }

    fn draw_key(self, canvas: &Canvas) {
        let swatch = |(x, y): (i32, i32), width: i32, shade: usize| {
            canvas.block((x, y - 5 * PIXEL), (x + width, y + 5 * PIXEL), self.colour(shade));
        };
        match self {
            Self::Marks(_) => Legend::new(["marked", "not marked"].into_iter())
                .draw(canvas, |number, spot| swatch(spot, Legend::SAMPLE, 1 - number)),
            Self::Ramp { name, ends: [bottom, top] } => {
                let (step, y) = (2 * PIXEL, 12 * PIXEL);
                let end = WIDTH - 11 * CHARACTER;
                let start = end - SHADES as i32 * step;
                canvas.text(
                    &format!("{name}: {}", brief(bottom)),
                    (start - 5 * PIXEL, y),
                    HPos::Right,
                );
                // Each runs to the end, so that no seams show.
                for (shade, x) in (start..end).step_by(step as usize).enumerate() {
                    swatch((x, y), end - x, shade);
                }
                canvas.text(&brief(top), (end + 5 * PIXEL, y), HPos::Left);
            }
        }
    }
}

//! Figures of the cell-wise error and indicator on one slab.

use super::fields::stairs;
use super::number::{brief, coordinate};
use super::page::{Figure, Page};
use super::plot::{Chart, Map, Palette, Pen, Scale, Style};
use crate::study::{Indicators, mark};

/// The error or the indicator.
struct Side<'a> {
    name: &'static str,
    pen: Pen,
    squares: &'a [f64],
}

pub(super) struct Cells<'a> {
    indicators: &'a Indicators,
    sides: Vec<Side<'a>>,
    map: Map,
    /// Which slice the maps show, in 3D.
    slice: String,
}

impl<'a> Cells<'a> {
    /// `None` if there are no cell-wise values.
    pub fn new(indicators: &'a Indicators) -> Option<Self> {
        let side = |name, pen, squares: &'a Option<Vec<f64>>| {
            Some(Side { name, pen, squares: squares.as_deref()? })
        };
        let error = side("true error", Pen::BLUE, &indicators.error_squared);
        let indicator = side("indicator", Pen::RED, &indicators.indicator_squared);
        let sides: Vec<Side> = error.into_iter().chain(indicator).collect();

        let (mesh, squares) = (&indicators.mesh, sides.first()?.squares);
        let worst = (0..squares.len()).max_by(|&a, &b| squares[a].total_cmp(&squares[b]))?;
        let corners = mesh.cell(worst);
        let z = corners.clone().map(|vertex| mesh.vertices()[vertex][2]).sum::<f64>()
            / corners.len() as f64;
        let slice = match mesh.dimension() {
            3 => format!(" The slice z = {} passes through the worst cell.", coordinate(z)),
            _ => String::new(),
        };

        Some(Self { indicators, sides, map: Map::new(mesh, z), slice })
    }

    pub fn introduce(&self, page: &mut Page, is_steady: bool) {
        let ([start, end], slab) = (self.indicators.span.map(coordinate), self.indicators.slab);
        let (when, [open, close]) = match is_steady {
            true => (String::new(), ["", ""]),
            false => (format!("On slab {slab}, from t = {start} to {end}. "), ["∫ ", " dt"]),
        };
        page.paragraph(&format!(
            "{when}A cell's true error is {open}‖√A ∇e‖² + ‖√λ e‖²{close}, with λ less ½ div b if there is a flow b. Its indicator, which needs no \
             exact solution, is {open}‖(y − A∇v)/√A‖²{close} for the majorant's flux y."
        ));
    }

    /// Where the error and the indicator are large: curves in 1D, and maps otherwise.
    pub fn distribution(&self) -> Vec<Figure> {
        let mesh = &self.indicators.mesh;
        if mesh.dimension() == 1 {
            let chart =
                Chart::new(("x", Scale::Linear), ("squared, on each cell", Scale::FromZero));
            let chart = self.sides.iter().fold(chart, |chart, side| {
                chart.with(side.name, Style::Curve, side.pen, stairs(mesh, side.squares))
            });
            let names: Vec<_> = self.sides.iter().map(|side| side.name).collect();
            let title = format!("Local {}", names.join(" and "));
            return Vec::from_iter(Figure::new(&title, "One step for each cell.", chart.svg()));
        }
        let palette = Palette::Ramp { name: "norm on a cell", ends: [0.0, self.top().sqrt()] };
        let figure = |side: &Side| {
            let roots: Vec<f64> = side.squares.iter().map(|square| square.sqrt()).collect();
            let caption = format!("The root of each cell's value.{}", self.slice);
            Figure::new(
                &format!("Local {}", side.name),
                &caption,
                Some(self.map.svg(&roots, palette)),
            )
        };
        self.sides.iter().filter_map(figure).collect()
    }

    pub fn agreement(&self) -> Option<Figure> {
        let ranked = self.indicators.ranked()?;
        // Cells on which v is exact would stretch the axes over what is only rounding.
        let floor = 1e-12 * self.top();
        let points: Vec<_> =
            ranked.into_iter().filter(|pair| pair[0].min(pair[1]) > floor).collect();
        let least = points.iter().flatten().copied().reduce(f64::min)?;
        let ends = [least, self.top()].map(|value| [value, value]);
        let chart =
            Chart::new(("true error, squared", Scale::Log), ("indicator, squared", Scale::Log))
                .with("a cell", Style::Dots, Pen::PURPLE, points)
                .with("indicator = error", Style::Guide, Pen::BLACK, ends);
        let caption = self.indicators.strong_measure().map(|measure| {
            format!("The strong measure, Σ |error − indicator| / Σ error, is {}.", brief(measure))
        });
        Figure::new("Local error against indicator", &caption.unwrap_or_default(), chart.svg())
    }

    /// The maps of the cells that hold the share `bulk` of each sum.
    pub fn markings(&self, bulk: f64) -> Vec<Figure> {
        let figure = |(number, side): (usize, &Side)| {
            let marks: Vec<f64> = mark(side.squares, bulk).into_iter().map(f64::from).collect();
            let (marked, all) = (marks.iter().sum::<f64>(), marks.len());
            let mut caption =
                format!("Bulk marking with θ = {bulk} picks {marked} of {all} cells.");
            match self.indicators.weak_measure(bulk).filter(|_| number == 1) {
                Some(weak) => {
                    caption += &format!(
                        " The weak measure, the share of cells on which the two differ, is {}.",
                        brief(weak)
                    )
                }
                None => caption += &self.slice,
            }
            let svg = self.map.svg(&marks, Palette::Marks(side.pen));
            Figure::new(&format!("Marked by the {}", side.name), &caption, Some(svg))
        };
        self.sides.iter().enumerate().filter_map(figure).collect()
    }

    pub fn histograms(&self) -> Vec<Figure> {
        let columns: Vec<Vec<f64>> = match self.indicators.ranked() {
            Some(ranked) => (0..2).map(|k| ranked.iter().map(|pair| pair[k]).collect()).collect(),
            None => {
                let mut values = self.sides[0].squares.to_vec();
                values.sort_by(|a, b| b.total_cmp(a));
                vec![values]
            }
        };
        let along = format!("cells, by falling {}", self.sides[0].name);
        let captions = [
            "The largest cell comes first.",
            "In the same order: a sharp indicator gives the same shape.",
        ];
        let figure = |((side, values), caption): ((&Side, Vec<f64>), &str)| {
            let bars = (1..).map(f64::from).zip(values).map(<[f64; 2]>::from);
            let chart =
                Chart::new((&along, Scale::Count), ("squared, on each cell", Scale::FromZero))
                    .including([0.0, self.top()])
                    .with(side.name, Style::Columns, side.pen, bars);
            Figure::new(&format!("Ranked histogram of the {}", side.name), caption, chart.svg())
        };
        self.sides.iter().zip(columns).zip(captions).filter_map(figure).collect()
    }

    fn top(&self) -> f64 {
        self.sides.iter().flat_map(|side| side.squares).copied().fold(0.0, f64::max)
    }
}

//! Curves, bands, dots and bars. A series is thinned to what its pixels can show.

use plotters::style::RGBColor;
use rustc_hash::FxHashSet;

use super::Pen;
use super::axis::{Axis, Scale};
use super::canvas::{self, Canvas, LINE, Layout, Legend, PIXEL, Spot};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Style {
    /// A line through rising x, with a few markers.
    Curve,
    /// The same with none.
    Plain,
    /// A dashed line to compare with.
    Guide,
    /// The area between two curves. Each lower point is followed by the one above it.
    Band,
    /// A marker at each point.
    Dots,
    /// Touching bars that stand on the x axis, each from x − 1 to x.
    Columns,
    /// Bars that lie on the y axis.
    Rows,
}

struct Series {
    name: String,
    style: Style,
    pen: Pen,
    points: Vec<[f64; 2]>,
}

pub struct Chart {
    axes: [(String, Scale); 2],
    series: Vec<Series>,
    included: Vec<[f64; 2]>,
}

/// The height that the plot and its legend share.
const HEIGHT: i32 = 250 * PIXEL;
/// A curve with at most this many points marks them all.
const MARKERS: usize = 12;
/// Beyond this many dots, one stands for its neighbours.
const DOTS: usize = 1500;

impl Chart {
    /// A chart with the title and the scale of each axis.
    pub fn new(x: (&str, Scale), y: (&str, Scale)) -> Self {
        let axes = [x, y].map(|(title, scale)| (title.into(), scale));
        Self { axes, series: Vec::new(), included: Vec::new() }
    }

    /// Extends the axes to a point.
    pub fn including(mut self, point: [f64; 2]) -> Self {
        self.included.push(point);
        self
    }

    /// Adds a series, unless it has no finite point. One with no name is not in the legend.
    pub fn with(
        mut self,
        name: &str,
        style: Style,
        pen: Pen,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        let points: Vec<_> = points.into_iter().collect();
        if points.iter().any(|point| point.iter().all(|value| value.is_finite())) {
            self.series.push(Series { name: name.into(), style, pen, points });
        }
        self
    }

    /// The figure, if it has more to show than guides.
    pub fn svg(&self) -> Option<String> {
        self.series.iter().find(|series| series.style != Style::Guide)?;
        let axes = [0, 1].map(|k| self.axis(k));
        let is_seen = |series: &&Series| {
            series.points.iter().any(|&[x, y]| axes[0].holds(x) && axes[1].holds(y))
        };
        let seen: Vec<&Series> = self.series.iter().filter(is_seen).collect();
        let named: Vec<_> = seen.iter().filter(|series| !series.name.is_empty()).collect();
        let legend = Legend::new(named.iter().map(|series| series.name.as_str()));
        let layout = Layout::new(axes, legend.rows, |_| HEIGHT - legend.rows * LINE);
        Some(layout.draw(None, |canvas| {
            for (number, series) in seen.iter().enumerate() {
                series.draw(canvas, (number as f64 + 0.5) / seen.len() as f64);
            }
            legend.draw(canvas, |number, spot| named[number].draw_sample(canvas, spot));
        }))
    }

    /// Those of `charts` that have something to show, as one figure.
    pub fn side_by_side(charts: impl Iterator<Item = Self>) -> Option<String> {
        let figures: Vec<String> = charts.filter_map(|chart| chart.svg()).collect();
        (!figures.is_empty()).then(|| canvas::join(&figures, HEIGHT))
    }

    fn axis(&self, k: usize) -> Axis {
        let points = self.series.iter().flat_map(|series| &series.points).chain(&self.included);
        let values: Vec<f64> = points.map(|point| point[k]).collect();
        let (title, scale) = &self.axes[k];
        let is_tight = k == 0 && matches!(scale, Scale::Linear | Scale::Count);
        Axis::new(title, scale, &values, if is_tight { 0.0 } else { 0.05 })
    }
}

impl Series {
    /// `phase` staggers the markers, so that curves that coincide all show.
    fn draw(&self, canvas: &Canvas, phase: f64) {
        let colour = self.pen.colour;
        let spots = |points: &[[f64; 2]]| -> Vec<Spot> {
            points.iter().filter(|&&p| canvas.holds(p)).map(|&p| canvas.spot(p)).collect()
        };
        match self.style {
            Style::Curve | Style::Plain => {
                let all = spots(&self.points);
                canvas.line(thin(&all), colour, 1.5);
                let stride = if all.len() <= MARKERS { 1 } else { all.len() / 5 };
                let marked = all.iter().skip((phase * stride as f64) as usize).step_by(stride);
                if self.style == Style::Curve || all.len() == 1 {
                    marked.for_each(|&spot| self.mark(canvas, spot, 1.0));
                }
            }
            Style::Guide => canvas.dashes(spots(&self.points), colour),
            Style::Band => self.draw_band(canvas),
            Style::Dots => {
                let (mut dots, mut grain) = (spots(&self.points), PIXEL);
                while dots.len() > DOTS {
                    let mut taken = FxHashSet::default();
                    dots.retain(|(x, y)| taken.insert((x / grain, y / grain)));
                    grain += PIXEL;
                }
                let size = if dots.len() > 100 { 0.6 } else { 1.0 };
                dots.into_iter().for_each(|spot| self.mark(canvas, spot, size));
            }
            Style::Columns => {
                let tops: Vec<_> =
                    self.points.iter().flat_map(|&[x, y]| [[x - 1.0, y], [x, y]]).collect();
                let mut outline = crests(&spots(&tops));
                let feet = [tops[tops.len() - 1], tops[0]].map(|[x, _]| canvas.spot([x, 0.0]));
                outline.extend(feet);
                canvas.fill(outline, colour);
            }
            Style::Rows => {
                for &[x, y] in &self.points {
                    canvas.block(canvas.spot([0.0, y + 0.3]), canvas.spot([x, y - 0.3]), colour);
                }
            }
        }
    }

    /// A lower edge that is zero on a logarithmic axis runs along the bottom.
    fn draw_band(&self, canvas: &Canvas) {
        let pairs = self.points.chunks_exact(2).filter(|pair| canvas.holds(pair[1]));
        let [lower, upper] = [0, 1]
            .map(|k| thin(&pairs.clone().map(|pair| canvas.spot(pair[k])).collect::<Vec<_>>()));
        let mut outline: Vec<Spot> = lower.into_iter().chain(upper.into_iter().rev()).collect();
        outline.extend_from_within(..outline.len().min(2));
        // The rim keeps a band that is thinner than a line in sight.
        canvas.line(outline.clone(), self.tint(), 5.0);
        canvas.fill(outline, self.tint());
    }

    fn draw_sample(&self, canvas: &Canvas, (x, y): Spot) {
        let (end, colour) = (x + Legend::SAMPLE, self.pen.colour);
        let block = |colour| canvas.block((x, y - 5 * PIXEL), (end, y + 5 * PIXEL), colour);
        match self.style {
            Style::Curve | Style::Plain => canvas.line(vec![(x, y), (end, y)], colour, 1.5),
            Style::Guide => canvas.dashes(vec![(x, y), (end, y)], colour),
            Style::Band => block(self.tint()),
            Style::Columns | Style::Rows => block(colour),
            Style::Dots => {}
        }
        if matches!(self.style, Style::Curve | Style::Dots) {
            self.mark(canvas, ((x + end) / 2, y), 1.0);
        }
    }

    fn mark(&self, canvas: &Canvas, (x, y): Spot, size: f64) {
        let scaled = |tenths: i32| (f64::from(tenths * PIXEL) * size / 10.0) as i32;
        let outline = self.pen.marker.iter().map(|&(dx, dy)| (x + scaled(dx), y + scaled(dy)));
        canvas.fill(outline.collect(), self.pen.colour);
    }

    fn tint(&self) -> RGBColor {
        let RGBColor(red, green, blue) = self.pen.colour;
        let [red, green, blue] = [red, green, blue].map(|part| 170 + part / 3);
        RGBColor(red, green, blue)
    }
}

fn columns(spots: &[Spot]) -> impl Iterator<Item = &[Spot]> {
    spots.chunk_by(|a, b| a.0 / PIXEL == b.0 / PIXEL)
}

/// The ends and the extremes in each column of pixels, so that no spike is lost.
fn thin(spots: &[Spot]) -> Vec<Spot> {
    let mut kept = Vec::new();
    for column in columns(spots) {
        let (numbers, height) = (0..column.len(), |k: &usize| column[*k].1);
        let extremes = [numbers.clone().min_by_key(height), numbers.max_by_key(height)];
        let mut chosen: Vec<usize> =
            extremes.into_iter().flatten().chain([0, column.len() - 1]).collect();
        chosen.sort_unstable();
        kept.extend(chosen.into_iter().map(|k| column[k]));
    }
    kept.dedup();
    kept
}

/// The outline of bars, in which the highest stands for all that share a column of pixels.
fn crests(spots: &[Spot]) -> Vec<Spot> {
    let crest = |column: &[Spot]| {
        let top = column.iter().fold(i32::MAX, |top, spot| top.min(spot.1));
        let [first, last] = [column[0], column[column.len() - 1]];
        [first, (first.0, top), (last.0, top), last]
    };
    let mut outline: Vec<Spot> = columns(spots).flat_map(crest).collect();
    outline.dedup();
    outline
}

//! The page of one run.

use heatproof_problems::{Case, Feature, Problem};

use super::cells::Cells;
use super::history::History;
use super::number::{Rounding, brief};
use super::page::{Figure, Page, Tone};
use super::plot::{Chart, Pen, Scale, Style};
use super::{answers, fields, problem, reaction, relative_error};
use crate::approximation::Scheme;
use crate::estimate::{MinorantNorm, Mu};
use crate::mesh::Shape;
use crate::model::Cylinder;
use crate::study::{Setting, Timings, Verification};

/// The page for the `result` of [`verify`](crate::verify) or [`certify`](crate::certify) on
/// `case`. The [marking](crate::mark) maps show the cells that hold the share `bulk` of the sum.
pub fn verification(case: &Case, result: &Verification, bulk: f64) -> String {
    let mut page = Page::new(case.name());
    case.description().inspect(|text| page.paragraph(text));
    answer(&mut page, result);
    let answers = answers(result);
    page.facts(answers.iter().map(|(name, line)| (name.as_str(), Some(line.clone()))));
    page.figures(fields::solution(result).into_iter().chain(fields::location(result)));
    bounds(&mut page, result, case.problem());
    if !result.setting.steady {
        page.section("Over time", History(result).figures());
    }

    let indicators = result.indicators.as_ref().filter(|_| !result.zero_to_rounding);
    if let Some(cells) = indicators.and_then(Cells::new) {
        page.heading("Cell by cell");
        cells.introduce(&mut page, result.setting.steady);
        // The odd figure out goes where it leaves no gap between the pairs.
        let (mut distribution, mut histograms) = (cells.distribution(), cells.histograms());
        if distribution.len() == 1 { &mut distribution } else { &mut histograms }
            .extend(cells.agreement());
        page.figures(distribution);
        page.figures(cells.markings(bulk));
        page.figures(histograms);
    }

    page.heading("The run");
    let cylinder = Cylinder::of_case(case).ok();
    setting(&mut page, case, cylinder.as_ref(), result);
    let of_problem =
        cylinder.iter().flat_map(|own| reaction::figures(case, own, result.setting.final_time));
    page.figures(of_problem.chain(timings(&result.timings)));
    page.listing("The case file", case.text());
    page.finish()
}

impl Verification {
    pub(super) fn is_proven(&self) -> bool {
        self.guaranteed && self.violations.is_empty()
    }
}

fn answer(page: &mut Page, result: &Verification) {
    let lower = result.lower.map(|lower| Rounding::Down.print(lower));
    let upper = result.upper.map(|upper| Rounding::Up.print(upper));
    let error = result.error.map(|error| Rounding::Nearest.print(error));
    let interval = match (lower, upper) {
        (Some(lower), Some(upper)) => Some(format!("{lower} ≤ error ≤ {upper}")),
        (Some(lower), None) => Some(format!("error ≥ {lower}")),
        (None, Some(upper)) => Some(format!("error ≤ {upper}")),
        (None, None) => None,
    };
    let known = error
        .map_or("The case has no exact solution, so the true error is unknown.".into(), |error| {
            format!("The true error is {error}.")
        });
    let (tone, status) = match &interval {
        None if !result.caveats.is_empty() => (Tone::Neutral, "No bound was computed:"),
        None => (Tone::Neutral, "No bound was computed."),
        Some(_) if !result.violations.is_empty() => {
            (Tone::Bad, "A bound is violated. This is a bug in heatproof:")
        }
        Some(_) if result.guaranteed => {
            (Tone::Good, "Guaranteed: a theorem, up to rounding in the arithmetic.")
        }
        Some(_) => (Tone::Bad, "Not guaranteed, because:"),
    };
    let mut lines = Vec::from_iter(interval);
    lines.push(known);
    lines.extend(relative_error(result).map(|own| format!("The relative error is {own}.")));
    lines.extend(result.indices.spread.map(|spread| {
        format!("The upper bound is {} times the lower one.", Rounding::Up.print(spread))
    }));
    lines.push(status.into());
    let causes = [result.violations.as_slice(), &result.caveats].concat();
    page.answer(tone, &lines[0], &lines[1..], &causes);
    page.list(&result.notes.iter().map(|note| format!("Note: {note}.")).collect::<Vec<_>>());
}

fn bounds(page: &mut Page, result: &Verification, stated: &dyn Problem) {
    let Verification { indices, setting, .. } = result;
    let minorant = match setting.minorant_norm {
        MinorantNorm::Energy => "Minorant (Theorem 2)",
        _ => "Minorant, in its own norm",
    };
    let rows = [
        ("Majorant (Theorem 1)", Rounding::Up, result.majorant, indices.majorant),
        ("Least upper bound", Rounding::Up, result.upper, indices.upper),
        ("True error", Rounding::Nearest, result.error, None),
        ("Greatest lower bound", Rounding::Down, result.lower, indices.lower),
        (minorant, Rounding::Down, result.minorant, indices.minorant),
        ("The solution's norm", Rounding::Nearest, result.norm, None),
    ];
    let has_indices = rows.iter().any(|row| row.3.is_some());
    let columns = &["", "Norm", "Index"][..2 + usize::from(has_indices)];
    let rows = rows.into_iter().filter_map(|(name, rounding, value, index)| {
        let index = index.map(|index| rounding.print(index)).unwrap_or_default();
        let entries = [rounding.print(value?), index].into_iter().take(columns.len() - 1);
        Some((name.into(), entries.map(Into::into).collect()))
    });
    let rows: Vec<_> = rows.collect();
    if !rows.is_empty() {
        page.table(columns, rows);
    }
    page.paragraph(&format!(
        "The error e = u − v is measured as the root of {}. An index is a bound over the true error. Lower bounds are \
         rounded down, and upper bounds up.",
        problem::norm(setting, stated)
    ));
}

fn setting(page: &mut Page, case: &Case, cylinder: Option<&Cylinder>, result: &Verification) {
    let setting = &result.setting;
    let bracket = result.bracket.map(|bracket| {
        if setting.steady {
            return format!("w of degree {} on {} cells", bracket.degree, bracket.cells);
        }
        format!(
            "w of degree {} in space and {} in time, on {} steps",
            bracket.degree, bracket.time_degree, bracket.steps
        )
    });
    let mu = match setting.mu {
        Mu::Optimal => "μ̂",
        Mu::Zero => "0",
        Mu::One => "1",
    };
    let [friedrichs, ellipticity] = [setting.friedrichs, setting.ellipticity].map(brief);
    let has_theorems = !case.problem().features().contains(&Feature::Equation);
    let [space, time] = setting.gauss_points;
    page.facts([
        (
            if cylinder.and_then(Cylinder::given_mesh).is_some() { "Domain" } else { "Box" },
            cylinder.map(problem::domain),
        ),
        ("Boundary", cylinder.and_then(problem::boundary).filter(|_| has_theorems)),
        ("Unknown", result.unknown.clone()),
        ("Parameters", parameters(case)),
        ("Files", result.source.as_ref().map(|source| source.files.join(", "))),
        (
            "Field",
            result
                .source
                .as_ref()
                .map(|source| format!("{}, of degree {}", source.field, source.degree)),
        ),
        (
            "Mesh",
            Some(format!(
                "{} {}, degree {}, {} nodes",
                setting.cells,
                cells(setting),
                setting.degree,
                setting.nodes
            )),
        ),
        ("Time steps", (!setting.steady).then(|| setting.steps.to_string())),
        (
            "Scheme",
            Some(
                if result.picture.is_some() { "the reference itself" } else { scheme(setting) }
                    .into(),
            ),
        ),
        ("Majorant", result.majorant.map(|_| format!("{} flux, μ = {mu}", setting.flux))),
        ("Bracket", bracket),
        ("Friedrichs constant", has_theorems.then_some(friedrichs)),
        ("Ellipticity ν₁", has_theorems.then_some(ellipticity)),
        (
            "Gauss points",
            (space > 0).then(|| {
                format!("{space} along each axis")
                    + &if setting.steady { String::new() } else { format!(", {time} in time") }
            }),
        ),
    ]);
}

pub(super) fn parameters(case: &Case) -> Option<String> {
    let pairs = case.parameters().iter().map(|(name, value)| format!("{name} = {value:?}"));
    pairs.reduce(|all, pair| all + ", " + &pair)
}

fn cells(setting: &Setting) -> &'static str {
    let [one, many] = match (setting.dimension, setting.shape) {
        (1, _) => ["interval", "intervals"],
        // A v that does not fit the theorems may have cells of any shapes.
        (_, Shape::Box) if setting.gauss_points[0] == 0 => ["cell", "cells"],
        (2, Shape::Box) => ["quadrilateral", "quadrilaterals"],
        (2, Shape::Simplex) => ["triangle", "triangles"],
        (_, Shape::Box) => ["brick", "bricks"],
        (_, Shape::Simplex) => ["tetrahedron", "tetrahedra"],
    };
    if setting.cells == 1 { one } else { many }
}

pub(super) fn scheme(setting: &Setting) -> &'static str {
    match setting.scheme {
        Some(own) if setting.steady && own != Scheme::Interpolant => "a steady solve",
        Some(Scheme::CrankNicolson) => "Crank–Nicolson",
        Some(Scheme::BackwardEuler) => "backward Euler",
        Some(Scheme::Bdf2) => "BDF2",
        Some(Scheme::Interpolant) => "the interpolant of u",
        None => "made by another solver",
    }
}

fn timings(timings: &Timings) -> Option<Figure> {
    let Timings { setup, solve, error, majorant, minorant, bracket, outputs, total } = *timings;
    let names = ["outputs", "bracket", "minorant", "majorant", "true error", "solve", "setup"];
    let stages = names
        .map(String::from)
        .into_iter()
        .zip([outputs, bracket, minorant, majorant, error, solve, setup]);
    let (names, seconds): (Vec<_>, Vec<_>) = stages.filter(|stage| stage.1 >= 1e-3 * total).unzip();
    let bars = seconds.into_iter().zip((0..).map(f64::from)).map(<[f64; 2]>::from);
    let chart = Chart::new(("seconds", Scale::FromZero), ("", Scale::Names(names)));
    let caption = format!("{} seconds in all.", brief(total));
    Figure::new("Where the time went", &caption, chart.with("", Style::Rows, Pen::BLUE, bars).svg())
}

//! The page of a convergence study.

use std::path::PathBuf;

use heatproof_problems::Case;

use super::number::{Rounding, brief};
use super::page::{Entry, Figure, Page, Tone};
use super::plot::{Chart, Pen, Scale, Style};
use super::verification::{parameters, scheme};
use crate::estimate::MinorantNorm;
use crate::study::{Convergence, Refine, Resolution, Trap, Trend, Verification};

/// The page for a `study` of `case`. `files` names the solutions of a
/// [given sequence](crate::Sequence::Given), in its order, and may be empty.
pub fn convergence(case: &Case, study: &Convergence, files: &[PathBuf]) -> String {
    let (size, refined) = match study.refined {
        Refine::Both => ("h", "space and time"),
        Refine::Space => ("h", "space"),
        Refine::Time => ("τ", "time"),
    };
    let mut page = Page::new(&format!("{}, refining {refined}", case.name()));
    case.description().inspect(|text| page.paragraph(text));
    answer(&mut page, study, size);
    page.figures([energy(study), l2(study)].into_iter().flatten());

    page.heading("The levels");
    levels(&mut page, study, files);
    let setting = &study.finest().verification.setting;
    let method = format!("degree {}, {}", setting.degree, scheme(setting));
    let unknown = study.finest().verification.unknown.clone();
    page.facts([("Unknown", unknown), ("Parameters", parameters(case)), ("Method", Some(method))]);
    page.listing("The case file", case.text());
    page.finish()
}

fn answer(page: &mut Page, study: &Convergence, size: &str) {
    let finding = |norm: &str, trend: &Trend| match trend.order {
        Some(order) => format!("Order {order:.2} in {size}, in {norm}"),
        None => format!("No order in {norm}"),
    };
    let when = if is_steady(study) { "" } else { " at the final time" };
    let mut lines = Vec::from_iter(study.energy.trap.map(|trap| format!("The cause: {trap}.")));
    lines.extend(study.l2.iter().map(|l2| {
        let cause = match l2.trap {
            Some(_) if l2.trap == study.energy.trap => ", for the same cause".into(),
            Some(trap) => format!(": {trap}"),
            None => String::new(),
        };
        format!("{}{cause}.", finding(&format!("the L² norm{when}"), l2))
    }));
    if study.levels.len() == 2 && study.energy.order.is_some() {
        lines.push("Two levels cannot show whether an order has settled.".into());
    }
    let remarks = |kind: &str, of: fn(&Verification) -> &[String]| -> Vec<String> {
        let runs = (1..).zip(study.levels.iter().map(|level| &level.verification));
        runs.flat_map(|(n, run)| {
            of(run).iter().map(move |text| format!("Level {n}{kind}: {text}."))
        })
        .collect()
    };
    let violations =
        remarks(" violates a bound, which is a bug in heatproof", |run| &run.violations);
    let caveats =
        remarks(" is not guaranteed", |run| if run.has_bounds() { &run.caveats } else { &[] });
    let doubts = [violations, caveats].concat();
    lines.extend(study.obstacles().into_iter().map(|cause| format!("Note: {cause}.")));
    if is_proven(study) {
        lines.push("All bounds are guaranteed.".into());
    }
    let tone =
        if study.energy.trap.is_none() && doubts.is_empty() { Tone::Good } else { Tone::Bad };
    page.answer(tone, &finding("the energy norm", &study.energy), &lines, &doubts);
    if study.energy.trap != Some(Trap::InElementSpace) {
        page.list(&remarks("", |run| &run.notes));
    }
}

fn is_proven(study: &Convergence) -> bool {
    study.levels.iter().all(|level| level.verification.is_proven())
}

fn energy(study: &Convergence) -> Option<Figure> {
    let edges = |level: &Resolution| {
        let bounds = [level.verification.lower?, level.verification.upper?];
        Some(bounds.map(|bound| [size(study, level), bound]))
    };
    let band = study.levels.iter().rev().filter_map(edges).flatten();
    let is_one_norm = |run: &Verification| run.setting.minorant_norm == MinorantNorm::Energy;
    let chart = chart(study, "energy norm")
        .with(super::history::band_name(is_proven(study)), Style::Band, Pen::GREEN, band)
        .with("majorant", Style::Curve, Pen::RED, curve(study, |run| run.majorant))
        .with(
            "minorant",
            Style::Curve,
            Pen::BLUE,
            curve(study, |run| run.minorant.filter(|_| is_one_norm(run))),
        )
        .with("true error", Style::Curve, Pen::BLACK, curve(study, |run| run.error));
    let chart = with_slopes(chart, &study.energy, &curve(study, |run| run.error.or(run.upper)));
    Figure::new("Convergence in the energy norm", "Both axes are logarithmic.", chart.svg())
}

fn l2(study: &Convergence) -> Option<Figure> {
    let errors = curve(study, |run| run.l2_error);
    let chart =
        chart(study, "L² norm").with("true error", Style::Curve, Pen::BLACK, errors.clone());
    let chart = with_slopes(chart, study.l2.as_ref()?, &errors);
    let caption =
        if is_steady(study) { "Both axes are logarithmic." } else { "At the final time." };
    Figure::new("Convergence in the L² norm", caption, chart.svg())
}

fn is_steady(study: &Convergence) -> bool {
    study.finest().verification.setting.steady
}

/// Adds the whole order that is nearest to the measured one and the next, or else 1 and 2.
fn with_slopes(chart: Chart, trend: &Trend, errors: &[[f64; 2]]) -> Chart {
    let &[[fine, _], .., [coarse, error]] = errors else { return chart };
    if trend.trap == Some(Trap::InElementSpace) {
        return chart;
    }
    let nearest = trend.order.map_or(1.0, |order| order.round().max(1.0));
    [(nearest, Pen::GREY), (nearest + 1.0, Pen::ORANGE)].into_iter().fold(
        chart,
        |chart, (slope, pen)| {
            let line = [fine, coarse].map(|size| [size, 0.6 * error * (size / coarse).powf(slope)]);
            chart.with(&format!("slope {slope}"), Style::Guide, pen, line)
        },
    )
}

fn chart(study: &Convergence, norm: &str) -> Chart {
    let along = if study.refined == Refine::Time { "time step τ" } else { "cell size h" };
    Chart::new((along, Scale::Log), (norm, Scale::Log))
}

fn size(study: &Convergence, level: &Resolution) -> f64 {
    if study.refined == Refine::Time { level.time_step } else { level.cell_size }
}

/// From fine to coarse.
fn curve(study: &Convergence, value: impl Fn(&Verification) -> Option<f64>) -> Vec<[f64; 2]> {
    let point = |level: &Resolution| Some([size(study, level), value(&level.verification)?]);
    study.levels.iter().rev().filter_map(point).collect()
}

fn levels(page: &mut Page, study: &Convergence, files: &[PathBuf]) {
    let (mut errors, mut bounds) = (Vec::new(), Vec::new());
    for (number, level) in study.levels.iter().enumerate() {
        let (run, indices) = (&level.verification, level.verification.indices);
        let order = |trend: &Trend| Some(format!("{:.2}", trend.pairwise[number.checked_sub(1)?]?));
        let [down, near, up] = [Rounding::Down, Rounding::Nearest, Rounding::Up]
            .map(|rounding| move |value: Option<f64>| Some(rounding.print(value?)));
        errors.push(vec![
            ("cells", Some(run.setting.cells_per_side.unwrap_or(run.setting.cells).to_string())),
            ("steps", (!run.setting.steady).then(|| run.setting.steps.to_string())),
            ("h", Some(brief(level.cell_size))),
            ("τ", (!run.setting.steady).then(|| brief(level.time_step))),
            ("error", near(run.error)),
            ("order", order(&study.energy)),
            ("L² error", near(run.l2_error)),
            ("order", study.l2.as_ref().and_then(order)),
            ("file", level.input.and_then(|input| Some(files.get(input)?.display().to_string()))),
        ]);
        bounds.push(vec![
            ("minorant", down(run.minorant)),
            ("index", down(indices.minorant)),
            ("lower", down(run.lower)),
            ("upper", up(run.upper)),
            ("upper/lower", up(indices.spread)),
            ("majorant", up(run.majorant)),
            ("index", up(indices.majorant)),
        ]);
    }
    table(page, &errors);
    table(page, &bounds);
}

/// A row for each level, without the columns that no level has.
fn table(page: &mut Page, rows: &[Vec<(&str, Option<String>)>]) {
    let used: Vec<usize> =
        (0..rows[0].len()).filter(|&k| rows.iter().any(|row| row[k].1.is_some())).collect();
    if !used.is_empty() {
        let names: Vec<&str> =
            ["level"].into_iter().chain(used.iter().map(|&k| rows[0][k].0)).collect();
        let rows = rows.iter().enumerate().map(|(number, row)| {
            let entries = used.iter().map(|&k| Entry::from(row[k].1.clone().unwrap_or_default()));
            ((number + 1).to_string(), entries.collect())
        });
        page.table(&names, rows);
    }
}

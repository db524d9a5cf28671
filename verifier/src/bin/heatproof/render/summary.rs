//! One verification as text: the answer, the figures, and how they came about.

use heatproof::report;
use heatproof::{
    Bracket, Case, MinorantNorm, Scheme, Setting, Shape, Source, Timings, Verification,
};

use super::catalogue::title;
use super::figure::{counted, down, near, plain, seconds, up};
use super::table::{cell, one_line, table};

pub fn summary(case: &Case, result: &Verification) -> String {
    let mut text = format!("{}: {}\n", title(case), answer(result));
    let mark = if result.has_bounds() { "not guaranteed" } else { "note" };
    text.extend(result.caveats.iter().map(|caveat| format!("  {mark}: {caveat}\n")));
    text.extend(result.notes.iter().map(|note| format!("  note: {note}\n")));
    let parts = [text, answers(result), figures(result), circumstances(result)];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
}

fn answer(result: &Verification) -> String {
    let relative = report::relative_error(result).map(|own| format!("; relative error {own}"));
    absolute(result) + &relative.unwrap_or_default()
}

fn answers(result: &Verification) -> String {
    table(
        &["", ""],
        report::answers(result).into_iter().map(|(name, text)| vec![one_line(&name), text]),
    )
}

fn absolute(result: &Verification) -> String {
    let claim = match (result.lower.map(down), result.upper.map(up)) {
        (Some(lower), Some(upper)) => format!("{lower} ≤ error ≤ {upper}"),
        (None, Some(upper)) => format!("error ≤ {upper}"),
        (Some(lower), None) => format!("error ≥ {lower}"),
        (None, None) => {
            return match result.error {
                Some(error) => format!("error = {}, with no bounds", near(error)),
                None if let Some((lower, upper)) = result.l2_lower.zip(result.l2_upper) => {
                    format!("{} ≤ L² error ≤ {}, with no energy norm", down(lower), up(upper))
                }
                None if let Some(error) = result.l2_error => {
                    format!("L² error = {}, with no energy norm and no bounds", near(error))
                }
                None if result.source.is_some() => {
                    "read, with no exact solution and no bounds".into()
                }
                None => "solved, with no exact solution and no bounds".into(),
            };
        }
    };
    let early = result.source.as_ref().filter(|source| source.stops_early);
    let until =
        early.map_or(String::new(), |_| format!(" up to t = {}", plain(result.setting.final_time)));
    format!("{claim}{until}, {}guaranteed", if result.guaranteed { "" } else { "NOT " })
}

fn figures(result: &Verification) -> String {
    let indices = &result.indices;
    let row = |name: &str, value: Option<f64>, index, spell: fn(f64) -> String| {
        Some(vec![name.to_owned(), spell(value?), cell(index, spell)])
    };
    // Without the bracket, the tightest pair only repeats the theorems' bounds.
    let tightest = |bound: Option<f64>| bound.filter(|_| result.bracket.is_some());
    let rows: Vec<_> = [
        row("majorant", result.majorant, indices.majorant, up),
        row("upper", tightest(result.upper), indices.upper, up),
        row("error", result.error, None, near),
        row("lower", tightest(result.lower), indices.lower, down),
        row("minorant", result.minorant, indices.minorant, down),
    ]
    .into_iter()
    .flatten()
    .collect();
    if rows.is_empty() { String::new() } else { table(&["", "value", "index"], rows) }
}

fn circumstances(result: &Verification) -> String {
    let setting = &result.setting;
    let steps = if setting.steady { "steady".into() } else { counted(setting.steps, "step") };
    let rows = [
        ("judged", result.source.as_ref().map(source)),
        ("solution", Some(format!("{}, {steps}, {}", mesh(setting), method(setting)))),
        ("norm", norm(result)),
        ("bracket", result.bracket.map(|own| bracket(&own, result.indices.spread))),
        ("time", Some(timings(&result.timings))),
    ];
    table(&["", ""], rows.into_iter().filter_map(|(name, text)| Some(vec![name.into(), text?])))
}

/// What was read.
pub(super) fn source(Source { files, field, degree, on_cells, .. }: &Source) -> String {
    let files = match &files[..] {
        [first, _, _, .., last] => format!("{} files, {first} to {last}", files.len()),
        few => few.join(", "),
    };
    let kind = match (on_cells, degree) {
        (true, 0) => "constant on each cell",
        (true, _) => "from the centres of cells",
        (false, _) => "at nodes",
    };
    one_line(&format!("the field `{field}` of {files}: degree {degree}, {kind}"))
}

fn mesh(setting: &Setting) -> String {
    let cells = setting.cells;
    match (setting.dimension, setting.shape, setting.cells_per_side) {
        (2, Shape::Simplex, _) => counted(cells, "triangle"),
        (3, Shape::Simplex, _) => format!("{cells} tetrahedra"),
        (2.., _, Some(side)) => vec![side.to_string(); setting.dimension].join(" × ") + " cells",
        _ => counted(cells, "cell"),
    }
}

pub(super) fn method(setting: &Setting) -> String {
    let scheme = match setting.scheme.filter(|&own| !setting.steady || own == Scheme::Interpolant) {
        Some(Scheme::CrankNicolson) => ", Crank–Nicolson",
        Some(Scheme::BackwardEuler) => ", backward Euler",
        Some(Scheme::Bdf2) => ", BDF2",
        Some(Scheme::Interpolant) => ", interpolant",
        _ => "",
    };
    match setting.time_degree {
        ..2 => format!("degree {}{scheme}", setting.degree),
        in_time => format!("degree {} in space and {in_time} in time", setting.degree),
    }
}

/// How the norms differ from the default, if they do.
fn norm(result: &Verification) -> Option<String> {
    let Setting { delta, gamma, minorant_norm, .. } = result.setting;
    let weights = ((delta, gamma) != (1.0, 1.0))
        .then(|| format!("δ = {}, γ = {}", plain(delta), plain(gamma)));
    let own = match minorant_norm {
        _ if result.minorant.is_none() => None,
        MinorantNorm::Balanced(share) => Some(format!("ϰ = {}", plain(share))),
        MinorantNorm::Weights(kappas) => Some(format!("κ = {}", kappas.map(plain).join(", "))),
        _ => None,
    };
    let own = own.map(|own| format!("the minorant and its index are in the norm of {own}"));
    weights.into_iter().chain(own).reduce(|weights, own| format!("{weights}; {own}"))
}

fn bracket(bracket: &Bracket, spread: Option<f64>) -> String {
    let spread = cell(spread, |spread| format!("upper/lower = {}, ", up(spread)));
    let Bracket { degree, time_degree, .. } = bracket;
    if *time_degree == 0 {
        return format!("{spread}from degree {degree} on {}", counted(bracket.cells, "cell"));
    }
    let steps = counted(bracket.steps, "step");
    format!("{spread}from degree {degree} in space and {time_degree} in time on {steps}")
}

fn timings(timings: &Timings) -> String {
    let Timings { setup, solve, error, majorant, minorant, bracket, outputs, total, .. } = *timings;
    let names = ["setup", "solve", "error", "majorant", "minorant", "bracket", "outputs"];
    let shares = [setup, solve, error, majorant, minorant, bracket, outputs]
        .map(|part| 100.0 * part / total);
    let parts = names.iter().zip(shares).filter(|&(_, share)| share >= 0.5);
    let parts: Vec<_> = parts.map(|(name, share)| format!("{name} {share:.0}%")).collect();
    format!("{}: {}", seconds(total), parts.join(", "))
}

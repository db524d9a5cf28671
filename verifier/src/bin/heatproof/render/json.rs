//! Results as JSON objects. `docs/commands.md` lists their keys.

use std::path::PathBuf;

use heatproof::tables::Reproduction;
use heatproof::{Case, Convergence, Indicators, Record, Verification, mark};
use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::flags::OutputFlags;

/// The keys that scripts may rely on at the top level of every result.
const FIXED: [&str; 18] = [
    "case",
    "unknown",
    "error",
    "l2_error",
    "majorant",
    "minorant",
    "lower",
    "upper",
    "guaranteed",
    "norm",
    "relative_error",
    "relative_lower",
    "relative_upper",
    "l2_lower",
    "l2_upper",
    "max_nodal_error",
    "outputs",
    "advice",
];

pub fn verification(
    case: &Case,
    result: &Verification,
    output: Option<&OutputFlags>,
    failures: &[String],
) -> impl Serialize + use<> {
    /// As a tree of values, a long history would take more memory than the run.
    #[derive(Serialize)]
    struct Object {
        #[serde(flatten)]
        object: Map<String, Value>,
        history: Vec<Record>,
    }
    let mut result = result.clone();
    let history = std::mem::take(&mut result.history);
    let mut object = json!(result);
    object["parameters"] = parameters(case);
    object["failures"] = json!(failures);
    if let Some((cells, output)) = result.indicators.as_ref().zip(output) {
        object["indicators"] = indicators(cells, output, result.zero_to_rounding);
    }
    let mut object = object.as_object_mut().map(std::mem::take).unwrap_or_default();
    object.remove("history");
    Object { object, history }
}

pub fn convergence(
    case: &Case,
    study: &Convergence,
    files: &[PathBuf],
    failures: &[String],
) -> Value {
    let mut object = json!(study);
    for (number, level) in study.levels.iter().enumerate() {
        let own = &mut object["levels"][number];
        own["file"] = json!(level.input.map(|input| files[input].to_string_lossy()));
        if let Value::Object(keys) = own {
            keys.retain(|key, _| key != "history" && key != "indicators");
        }
    }
    for key in FIXED {
        object[key] = object["levels"][study.levels.len() - 1][key].clone();
    }
    object["source"] = json!(study.finest().verification.source);
    for (key, trend) in [("energy", Some(&study.energy)), ("l2", study.l2.as_ref())] {
        if let Some(trend) = trend {
            object[key]["explanation"] = json!(trend.trap.map(|trap| trap.to_string()));
        }
    }
    object["parameters"] = parameters(case);
    object["failures"] = json!(failures);
    object
}

pub fn reproduction(reproduction: &Reproduction) -> Value {
    json!({
        "agrees": reproduction.agrees(),
        "failures": reproduction.failures(),
        "figures": reproduction.figures().collect::<Vec<_>>(),
        "tables": reproduction.tables,
    })
}

pub fn catalogue(cases: &[Case]) -> Value {
    let entry = |case: &Case| {
        json!({
            "name": case.name(),
            "description": case.description(),
            "dimension": case.problem().dimension(),
        "features": Vec::from_iter(case.problem().features().iter().map(ToString::to_string)),
            "parameters": parameters(case),
        })
    };
    json!({ "cases": cases.iter().map(entry).collect::<Value>() })
}

fn parameters(case: &Case) -> Value {
    let each = case.parameters().iter().map(|(name, value)| (name.clone(), json!(value)));
    each.collect::<Map<_, _>>().into()
}

fn indicators(cells: &Indicators, output: &OutputFlags, is_noise: bool) -> Value {
    let (mut object, bulk) = (json!(cells), output.bulk());
    object["bulk"] = json!(bulk);
    object["weak_measure"] = json!(cells.weak_measure(bulk).filter(|_| !is_noise));
    object["strong_measure"] = json!(cells.strong_measure().filter(|_| !is_noise));
    if output.shows_indicators() {
        let marked = |squares: &Option<Vec<f64>>| {
            let marks = mark(squares.as_ref()?, bulk);
            Some((0..marks.len()).filter(|&cell| marks[cell]).collect::<Value>())
        };
        object["error_squared"] = json!(cells.error_squared);
        object["indicator_squared"] = json!(cells.indicator_squared);
        object["marked_by_error"] = json!(marked(&cells.error_squared));
        object["marked_by_indicator"] = json!(marked(&cells.indicator_squared));
        object["ranked"] = json!(cells.ranked());
    }
    object
}

//! The paper's tables.

use heatproof::Indicators;
use heatproof::tables::{
    Axis, Chart, Check, Curve, Distribution, Figure, NAMES, Plot, Reproduction, Table, Verdict,
    reproduce,
};

use super::fields;

#[test]
fn the_first_table_is_reproduced() {
    let names: [&str; 13] = NAMES;
    let all: Reproduction = reproduce(&names[..1]).unwrap();
    let failures: Vec<String> = all.failures();
    assert!(all.agrees() && failures.is_empty() && all.count(Verdict::Mismatch) == 0);
    assert!(heatproof::report::tables(&all).contains("<html"));
    fields!(all => tables: Vec<Table>);

    let table = &all.tables[0];
    assert!(table.name == "1" && table.agrees());
    let _: (String, Vec<&'static str>) = (table.heading(), table.reasons());
    assert_eq!(table.rows().map(<[Figure]>::len).sum::<usize>(), all.figures().count());
    fields!(table => name: &'static str, title: &'static str, row_heading: &'static str,
        notes: Vec<&'static str>, caveats: Vec<String>, checks: Vec<Check>, figures: Vec<Figure>,
        plots: Vec<Plot>);

    let figure: &Figure = all.figures().next().unwrap();
    let _: String = figure.format(figure.computed);
    fields!(figure => table: &'static str, row: &'static str, column: &'static str, published: f64,
        computed: f64, verdict: Verdict, printed: &'static str, tolerance: Option<f64>,
        reason: Option<&'static str>, guaranteed: bool, guaranteed_figure: Option<f64>);
}

/// Only has to compile.
fn _parts(check: Check, plot: Plot, chart: Chart, cells: Distribution) {
    fields!(check => statement: &'static str, holds: bool);
    fields!(chart => title: String, x: Axis, y: Axis, curves: Vec<Curve>);
    fields!(chart.x => label: &'static str, logarithmic: bool);
    fields!(chart.curves[0] => label: String, points: Vec<[f64; 2]>);
    fields!(cells => title: String, indicators: Indicators, bulks: Vec<f64>);
    let _ = [plot, Plot::Chart(chart), Plot::Distribution(cells)];
}

//! What the page of a run says and shows.

use heatproof::{Case, Discretisation, Options, Shape, report, verify};

use crate::reading::between;
use crate::{Page, majorant_only, page, run, unit_case};

#[test]
fn a_full_run_has_every_kind_of_figure() {
    let case = Case::named("example-3-gaussian").unwrap();
    let page = page("rod", &case, &run(&case, 39, 39, &Options::default()));
    let titles = [
        "Where the error lies",
        "When the error arises",
        "Error and bounds over time",
        "Efficiency indices over time",
        "The bracket, magnified",
        "Terms of the majorant",
        "Local true error and indicator",
        "Local error against indicator",
        "Marked by the true error",
        "Marked by the indicator",
        "Ranked histogram of the true error",
        "Ranked histogram of the indicator",
        "Reaction profile",
        "Where the time went",
    ];
    assert_eq!(page.titles(), titles);
    for label in
        ["time t", "norm of the error", "proven interval", "majorant", "minorant", "true error"]
    {
        assert!(page.figure(titles[2]).contains(&format!("\n{label}\n</text>")), "{label}");
    }
    assert!(page.text().contains("Guaranteed: ") && page.text().contains("sigma = 0.1"));
}

#[test]
fn the_headline_is_rounded_outwards() {
    let case = Case::named("example-1").unwrap();
    let mut result = run(&case, 4, 4, &Options::default());
    (result.lower, result.upper) = (Some(1.2345699), Some(1.2345701));
    assert_eq!(page("rounded", &case, &result).headline(), "1.23456 ≤ error ≤ 1.23458");
}

#[test]
fn a_bound_in_doubt_is_never_called_proven() {
    let (case, mut options) = (Case::named("example-3").unwrap(), Options::default());
    options.friedrichs = Some(0.3);
    let text = page("doubt", &case, &run(&case, 8, 8, &options)).text();
    assert!(text.contains("Not guaranteed") && text.contains("set to 0.3 by hand"));
    assert!(!text.contains("Guaranteed") && !text.contains("proven"));

    let mut result = run(&case, 8, 8, &Options::default());
    result.violations.push("the majorant is 0.9 times the true error".into());
    let text = page("violated", &case, &result).text();
    assert!(text.contains("violated") && text.contains("0.9 times"));
    assert!(!text.contains("Guaranteed") && !text.contains("proven"));
}

#[test]
fn what_was_not_computed_is_left_out() {
    let data = unit_case(2, "source = '1 + x'\ninitial = '0'\nreaction = '1 + t'");
    let shown = page("no-exact", &data, &run(&data, 8, 6, &Options::default()));
    assert!(shown.text().contains("no exact solution") && shown.headline().contains("≤ error ≤"));
    assert!(
        shown.titles().contains(&"Marked by the indicator")
            && shown.titles().contains(&"Reaction profile")
    );
    assert!(
        !shown
            .titles()
            .iter()
            .any(|title| title.contains("true error") || title.contains("indices"))
    );

    let nothing = run(&data, 4, 4, &Options::no_bounds());
    assert_eq!(
        page("nothing", &data, &nothing).titles(),
        ["Reaction profile", "Where the time went"]
    );
    assert_eq!(report::overview(&nothing), None);

    let case = Case::named("example-1").unwrap();
    let shown = page("no-bounds", &case, &run(&case, 8, 8, &Options::no_bounds()));
    assert!(shown.headline().starts_with("The true error is") && shown.text().contains("No bound"));
    assert!(
        !shown
            .titles()
            .iter()
            .any(|title| title.contains("indicator") || title.contains("Reaction"))
    );
}

#[test]
fn an_error_of_zero_has_no_indices() {
    for (name, exact) in [("linear", "exact = '1 + x + t'"), ("zero", "exact = '0'")] {
        let case = unit_case(1, exact);
        let page = page(name, &case, &run(&case, 4, 4, &Options::default()));
        assert!(page.text().contains("zero to rounding") && !page.text().contains("Index"));
        assert_eq!(page.titles(), ["Error and bounds over time", "Where the time went"]);
    }
}

#[test]
fn every_dimension_and_shape_is_drawn_down_to_one_cell_and_one_step() {
    for (dimension, exact) in [(1, "sin(2*x)"), (2, "sin(2*x + y^2)"), (3, "sin(2*x + y^2)*z")] {
        let case = unit_case(
            dimension,
            &format!("exact = '{exact} * (1 + t)'\nreaction = '{exact}^2 * t'"),
        );
        for (shape, size) in [(Shape::Box, 1), (Shape::Simplex, 1), (Shape::Simplex, 5)] {
            let mut method = Discretisation::new(size, size);
            method.shape = shape;
            let result = verify(&case, &method, &majorant_only()).unwrap();
            let page = page(&format!("{dimension}d-{shape:?}-{size}"), &case, &result);
            assert!(
                page.shades("Marked by the indicator").concat().iter().all(|&shade| shade < 64)
            );
            assert!(page.titles().contains(&"Reaction profile"));
            assert_eq!(page.text().contains("slice z = "), dimension == 3);
        }
    }
}

#[test]
fn text_from_a_case_stays_text() {
    let name = "</title><script>alert(1)</script> & \"x\" <!-- ]]>";
    let text = "description = \"</p></svg><img src=x> &amp;\\nsecond\\u0000line\"\n\
        domain = [[0, 1]]\nfinal_time = 1\nexact = 'sin(x)' # </pre><b>";
    let case = Case::parse(name, text).unwrap();
    let page = page("markup", &case, &run(&case, 4, 2, &Options::default()));
    assert!(!page.0.contains("<script") && !page.0.contains("<img") && !page.0.contains("<!--"));
    for original in [name, "</p></svg><img src=x> &amp;\nsecond\u{fffd}line", text] {
        assert!(page.text().contains(original), "{original}");
    }
}

#[test]
fn the_overview_stands_alone_on_white() {
    let case = Case::named("example-1").unwrap();
    let svg = report::overview(&run(&case, 8, 8, &Options::default())).unwrap();
    let svg = Page::read("overview", svg).0;
    assert!(svg.starts_with("<svg xmlns=\"http://www.w3.org/2000/svg\""));
    assert_eq!(between(&svg, " fill=\"", "\"").next(), Some("#fff"));
}

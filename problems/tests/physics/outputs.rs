//! The tables `[output.NAME]`: their spellings, their refusals, and the adjoint problem.

use heatproof_problems::{Case, Condition, Field};

const PLATE: &str = "domain = [[0, 2], [0, 1]]\nfinal_time = 3\nsource = 0\ninitial = 0\ncapacity = 4
    advection = ['5 - x', 0]\nreaction = 't'\n[parameters]\nr = 0.5\n[material.core]\nwhere = 'x < 1'
    [boundary.xmax]\ntype = 'robin'\ntransfer = 2\n[output.probe]\n";

fn with(output: &str) -> Result<Case, String> {
    Case::parse("test", &format!("{PLATE}{output}")).map_err(|error| error.to_string())
}

#[test]
fn what_the_norm_does_not_bound_is_refused_with_a_form_that_works() {
    for point in [
        "[0.5, 0.25]",
        "[[0.5, 0.5], [0.25, 0.25]]",
        "[[0.5, 0.5], [0, 1]]",
        "[[2, 2], [1, 1]]",
        "[[0.5, 0.5000000001], [0, 1]]",
    ] {
        let message = with(&format!("over = {point}")).unwrap_err();
        let remedy = message.lines().next().unwrap().split_once("as in ").unwrap().1;
        assert!(with(remedy).is_ok(), "{message}");
    }
    for side in ["'xmax'", "'Y_min'", "[[2, 2], [0.1, 0.2]]"] {
        assert!(with(&format!("over = {side}")).unwrap_err().contains("add time = \"mean\""));
        assert!(with(&format!("over = {side}\nTime = Mean")).is_ok());
    }
}

#[test]
fn a_slip_is_named() {
    for (output, words) in [
        ("over = 'cor'", "did you mean `core`"),
        ("over = [[0, 1]]", "an interval for each axis"),
        ("over = [[1, 0], [0, 1]]", "must not fall"),
        ("over = [[0, 20], [0, 1]]", "leaves the domain"),
        ("over = [[0, 'x'], [0, 1]]", "output.probe.over"),
        ("time = 2", "\"final\" or \"mean\""),
        ("at = [0.5, 0.5]", "did you mean `over`"),
        ("weight = 'sqrt(x - 1)'", "`output.probe.weight` is not finite"),
    ] {
        let message = with(output).unwrap_err();
        assert!(message.contains(words), "{message}");
    }
    assert!(with("over = [[1.5, 2], [0, 1]]\nweight = 'sqrt(x - 1)'").is_ok());
}

#[test]
fn a_box_follows_the_parameters() {
    let case = with("over = [[0, 'r'], [0, 1]]").unwrap().with_parameters([("r", 0.75)]).unwrap();
    assert_eq!(case.outputs()[0].planes()[0], [0.75]);
}

#[test]
fn the_adjoint_problem_runs_backwards_against_the_flow() {
    let points = [[0.5, 0.5, 0.0], [2.0, 0.5, 0.0]];
    for (time, source, initial) in [("mean", 1.0, 0.0), ("final", 0.0, 0.375)] {
        let case = with(&format!("over = 'core'\nweight = 'x*t'\ntime = '{time}'")).unwrap();
        let adjoint = case.outputs()[0].adjoint();
        let at = |field| adjoint.field(field).evaluate(&points, 1.0);
        assert_eq!([at(Field::Source), at(Field::Initial)], [[source, 0.0], [initial, 0.0]]);
        assert_eq!(at(Field::Advection), [-4.5, -3.0, 0.0, 0.0]);
        assert_eq!([at(Field::Reaction), at(Field::EffectiveReaction)], [[3.0; 2], [2.5; 2]]);
        let Condition::Natural(robin) = adjoint.boundary_parts()[0].condition else {
            panic!("not Robin")
        };
        assert_eq!(
            [robin.transfer, robin.effective_transfer].map(|own| at(own.unwrap())[1]),
            [5.0, 3.5]
        );
    }
}

#[test]
fn a_side_that_is_almost_plane_is_not_taken_in_part() {
    let mesh = |x: f64| {
        format!(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0.5 0\n2 1 0 0\n3 1 0.5 0\n4 {x} 1 0\n$EndNodes
$Elements\n2\n1 2 2 1 1 1 2 3\n2 2 2 1 1 1 3 4\n$EndElements\n"
        )
    };
    let lines = "steady = true; exact = 'y'; [output.side]; over = 'xmax'";
    super::refused(super::try_on(mesh(1.0 - 1e-7), lines), &["miss by only 1.0e-7"]);
    for x in [1.0, 1.0 - 1e-15, 0.9] {
        assert_eq!(super::on(&mesh(x), lines).outputs()[0].flat_axis(), Some(0));
    }
}

/// A plate with two facets on its side x = `offset`, whose last vertex is `moved`.
fn plate(offset: f64, height: f64, moved: f64) -> String {
    let (right, top, half) = (offset + 1.0, offset + moved, 0.5 * height);
    format!(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n5\n1 {offset} 0 0\n2 {right} 0 0\n3 {offset} {half} 0
4 {right} {height} 0\n5 {top} {height} 0\n$EndNodes
$Elements\n3\n1 2 2 1 1 1 2 3\n2 2 2 1 1 2 4 3\n3 2 2 1 1 3 4 5\n$EndElements\n"
    )
}

#[test]
fn a_face_is_taken_whole_or_refused() {
    let over = |region: &str| format!("steady = true; exact = 'y'; [output.side]; over = {region}");
    // A short facet leans far for a small miss, and a long one stays near the plane for a large miss.
    for (height, moved) in [(1e-3, 9e-7), (1e-5, 1e-8), (1.0, 1e-4)] {
        super::refused(
            super::try_on(plate(0.0, height, moved), &over("'xmin'")),
            &["miss by only"],
        );
    }
    for ulps in 0..16 {
        let moved = f64::from(ulps) * (1e5_f64.next_up() - 1e5);
        match super::try_on(plate(1e5, 1.0, moved), &over("'xmin'")) {
            Ok(case) => assert!(case.outputs()[0].sides()[0][1] > 1e5 + moved, "{ulps}"),
            refusal => drop(super::refused(refusal, &["miss by only"])),
        }
    }
    assert_eq!(
        super::on(&plate(0.0, 1e-6, 0.0), &over("'ymin'")).outputs()[0].flat_axis(),
        Some(1)
    );
    super::refused(
        super::try_on(plate(0.0, 1.0, 0.0), &over("[[0.99999999999, 2], [0, 1]]")),
        &["outside"],
    );
}

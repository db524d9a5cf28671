//! Cases with equations of their own, against closed forms.

use heatproof_problems::{Case, CaseErrorKind, Feature, Field, syntax};

use super::{SQUARE, assert_close, case, try_case, value};

fn derived(case: &Case, name: &str, [x, y]: [f64; 2], time: f64) -> f64 {
    let formula = case.derived(name, [0.6, 0.8, 0.0]).unwrap_or_else(|| panic!("no {name}"));
    formula.evaluate(&[[x, y, 0.0]], time)[0]
}

#[test]
fn the_operators_follow_the_coordinates() {
    for (coordinates, m) in [("cartesian", 0.0), ("cylindrical", 1.0), ("Spherical", 2.0)] {
        let case = case(&format!(
            "coordinates = '{coordinates}'; exact = 'x^4 + cos(x)*t'; [equation]; once = 'laplacian(u)'; \
             twice = 'laplacian(div(grad(u)))'"
        ));
        assert_close(derived(&case, "source_once", [0.5, 0.0], 0.0), 3.0 + m, 1e-14);
        assert_close(derived(&case, "source_once", [0.0; 2], 1.0), -1.0 - m, 1e-12);
        let quartic = 8.0 * (3.0 + m) * (1.0 + m);
        for x in [0.0, 1e-15, 1e-7] {
            assert_close(
                derived(&case, "source_twice", [x, 0.0], 1.0),
                quartic * 25.0 / 24.0,
                1e-8,
            );
        }
    }
}

#[test]
fn derivatives_have_any_order() {
    for (equation, truth) in [
        ("diff(u, x, 9)", 512.0),
        ("diff(u, x, y, t, 3)", -6.0),
        ("diff(diff(u, y, 2), x, x, x, 0)", 36.0),
        ("dot(diff([u, y*u], y), [1, 10])", 13.0),
        ("dot([1, 1], dot([[0, 1], [5, 0]], 2*grad(u)/4))", 6.5),
    ] {
        let case =
            case(&format!("{SQUARE}; exact = 'exp(2*x + 3*y - t)'; equation = '{equation}'"));
        assert_close(value(&case, Field::Source, [0.0; 3], 0.0), truth, 1e-14);
    }
}

#[test]
fn a_condition_has_the_outward_normal() {
    let condition = "condition = 'dot(grad(u), n)^3'";
    let case = case(&format!(
        "{SQUARE}; exact = 'x + 2*y'; equation = 'u'; [boundary.xmin]; {condition}; [boundary.top]; \
         where = 'y == 1'; {condition}"
    ));
    assert_eq!(derived(&case, "boundary_xmin", [0.0, 0.5], 0.0), -1.0);
    assert_close(derived(&case, "boundary_top", [0.5, 1.0], 0.0), 2.2_f64.powi(3), 1e-14);
    assert!(case.derived("boundary_top", [f64::NAN; 3]).is_none());
}

#[test]
fn without_an_equation_the_coefficients_state_it() {
    let lines = format!(
        "{SQUARE}; exact = 'sin(x*y + t)'; capacity = '[2 + x]'; diffusion = [['2 + y', 'x'], ['x', 3]]; \
         advection = [1, 'y']; reaction = '1 + n'; neumann = 'ymin'; [parameters]; n = 2; \
         [boundary.xmax]; type = 'robin'; transfer = '1 + y'; ambient = 4"
    );
    let (plain, own) =
        (case(&lines), case(&format!("{lines}; [boundary.ymax]; condition = 'u^4'")));
    assert!(own.problem().features().contains(&Feature::Equation));
    let at = |field| value(&plain, field, [1.0, 0.3, 0.0], 0.4);
    assert_close(derived(&own, "source", [1.0, 0.3], 0.4), at(Field::Source), 1e-14);
    assert_close(
        derived(&own, "boundary_xmax", [1.0, 0.3], 0.4),
        at(Field::Supply(0)) - 1.3 * 4.0,
        1e-14,
    );
    let ball = case("coordinates = 'spherical'; exact = 'x^2'; diffusion = 5; neumann = 'xmax'");
    assert_eq!(
        ["source", "boundary_xmax"].map(|name| derived(&ball, name, [1.0, 0.0], 0.0)),
        [-30.0, 10.0]
    );
}

#[test]
fn a_system_has_an_exact_solution_once_an_unknown_is_chosen() {
    let system =
        case("[exact]; n = 'x'; 'φ' = 't'; [equation]; reaction = 'diff(n, t, 3) + n*phi'");
    assert!(system.exact().is_none() && system.check_unknown().is_err());
    assert!(system.derived_names().contains(&"rate2_phi".to_owned()));
    let chosen = system.with_unknown("phi").unwrap().with_parameters([("", 0.0); 0]).unwrap();
    assert_eq!(chosen.exact().unwrap().evaluate(&[[0.5, 0.0, 0.0]], 0.25), [0.25, 0.0]);
    assert!(system.with_unknown("psi").unwrap_err().message().contains("did you mean `phi`"));
}

#[test]
fn errors_point_into_the_formula() {
    for (equation, culprit, cause) in [
        ("diff(u, t) + grad(u)", "grad(u)", "a vector, where a scalar belongs"),
        ("2*grad(u) - u", "2*grad(u)", "a vector, where a scalar belongs"),
        ("u*grad(u)", "u*grad(u)", "a vector, where a scalar belongs"),
        ("sin(grad(u))", "grad(u)", "a vector, where a scalar belongs"),
        ("div(grad(u)/grad(u^2))", "grad(u^2)", "a vector, where a scalar belongs"),
        ("grad(u)*[1, 2]", "[1, 2]", "dot(a, b)"),
        ("1 + grad(u)^2", "grad(u)", "dot(a, a)"),
        ("div(laplacian([u, u]))", "[u, u]", "each component"),
        ("div(u^2)", "u^2", "a scalar, where a vector belongs"),
        ("dot(grad(u), 2)", "2", "a scalar, where a vector belongs"),
        ("div([u, u, u])", "[u, u, u]", "a component for each axis"),
        ("diff(u, t) + v", "v", "needs its `exact`"),
        ("u - u_xx", "u_xx", "diff(u, x, x)"),
        ("dot(grad(u), n)", "n)", "only in the `condition`"),
        ("diff(u, z)", "z", "not a coordinate"),
        ("diff(u, 2)", "2", "takes a variable"),
        ("diff(u, x, 1.5)", "1.5", "takes a variable"),
        ("diff(u, x, 1e9)", "1e9", "at most the order"),
        ("diff(u, t) = laplacian(u)", "= ", "one side only"),
        ("u(x, t)", "(x", "without arguments"),
    ] {
        let error =
            try_case(&format!("equation = '{equation}'; {SQUARE}; exact = 'x'")).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
        let column = "equation = '".len() + 1 + equation.rfind(culprit).unwrap();
        assert_eq!(error.position(), Some((2, column)), "{error}");
    }
}

#[test]
fn nothing_is_passed_over() {
    let heat = "exact = 'x^2'; equation = 'diff(u, t) - laplacian(u)'";
    for (lines, cause) in [
        (format!("{heat}; diffusion = 2"), "would override it"),
        (format!("{heat}; reaction = 0"), "would override it"),
        (format!("{heat}; neumann = 'xmin'"), "condition = "),
        (format!("{heat}; source = 2"), "does not belong to `exact`"),
        (format!("{heat}; initial = 'x'"), "does not belong to `exact`"),
        (format!("{heat}; [material.a]; where = 'x < 0.5'"), "`material`"),
        (format!("{heat}; [output.a]"), "asks for bounds"),
        (format!("{heat}; [boundary.xmax]; type = 'robin'; condition = 'u'"), "beside `condition`"),
        (format!("{heat}; [parameters]; u = 1"), "would hide"),
        (
            format!("{heat}; [parameters]; n = 1; [boundary.xmax]; condition = 'dot(grad(u), n)'"),
            "write `normal`",
        ),
        (format!("{heat}; coordinates = 'polar'"), "cylindrical"),
        (format!("{heat}; {SQUARE}; coordinates = 'spherical'"), "radius x alone"),
        (format!("{heat}; domain = [-1, 1]; coordinates = 'spherical'"), "x is the radius"),
        ("equation = 'laplacian(u)'; source = 1; initial = 0".into(), "needs its `exact`"),
        ("coordinates = 'spherical'; source = 1; initial = 0".into(), "`exact` is missing"),
        ("exact = 'x'; equation = 'x'".into(), "has no unknown"),
        ("exact = 'x'; [parameters]; equation = 'laplacian(u)'".into(), "move its line"),
        ("[exact]; u = 'x'; equation = 'laplacian(u)'".into(), "move its line"),
        ("[exact]; u = 'x'".into(), "needs an [equation]"),
        ("exact = 'x'; source = 'grad(x)'".into(), "only in an `equation`"),
        ("exact = 'x'; [boundary.xmax]; condition = 'neumann'".into(), "did you mean `type`"),
        (
            "exact = 'x - 2'; equation = 'log(u)'".into(),
            "`equation`, applied to `exact`, is not a number",
        ),
        (
            "exact = 'x - 2'; equation = 'u'; [boundary.xmax]; condition = 'sqrt(u)'".into(),
            "not a number",
        ),
        (
            "equation = 'u + v'; [exact]; u = 'x'; v = 'abs(x - 0.5)'".into(),
            "`exact.v` is differentiated",
        ),
    ] {
        let error = try_case(&lines).expect_err(&lines);
        assert!(error.message().contains(cause), "{error}");
    }
    case(&format!("{heat}; source = -2; initial = 'x^2'; dirichlet = 'x'"));
}

#[test]
fn only_what_is_continuous_is_differentiated() {
    let with = |exact: &str, equation: &str| {
        try_case(&format!("{SQUARE}; exact = '{exact}'; equation = '{equation}'"))
    };
    for (exact, equation) in [
        ("x", "div(if(x < 0.5, 1, 2)*grad(u))"),
        ("x - 0.3", "laplacian(abs(u))"),
        ("((x - 0.5)^2)^(3/2)", "diff(u, x, 4)"),
    ] {
        assert!(with(exact, equation).unwrap_err().message().contains("point mass"), "{equation}");
    }
    for equation in
        ["div(abs(u)*grad(u))", "diff(if(y < 0.5, 1, 2)*u, x)", "if(u < 0, 1, 2)*laplacian(u)"]
    {
        with("x - 0.3", equation).unwrap();
    }
    // The rounding of poles that cancel on the axis is no jump.
    for (coordinates, k) in
        [("spherical", 23), ("spherical", 24), ("cylindrical", 12), ("cylindrical", 18)]
    {
        case(&format!(
            "coordinates = '{coordinates}'; exact = 'exp(-{k}*x^2*t)'; equation = 'laplacian(laplacian(u))'"
        ));
    }
}

#[test]
fn nested_operators_are_refused_before_they_are_written_out() {
    for (open, close, count) in
        [("laplacian(", ")", 90), ("div(u*grad(", "))", 45), ("diff(", ", x)", 200)]
    {
        let equation = format!("{}u{}", open.repeat(count), close.repeat(count));
        let error =
            try_case(&format!("{SQUARE}; exact = 'x'; equation = '{equation}'")).unwrap_err();
        assert_eq!(error.kind(), CaseErrorKind::Limit);
    }
}

#[test]
fn the_new_names_stay_free_for_parameters() {
    let names =
        ["u", "n", "normal", "diff", "div", "grad", "dot", "equation", "coordinates", "condition"];
    let table = String::from_iter(names.map(|name| format!("; {name} = 2")));
    let case = case(&format!("capacity = 1; exact = '[u*n*x]^2 * diff*div'; [parameters]{table}"));
    assert_eq!(value(&case, Field::Source, [0.5, 0.0, 0.0], 0.0), -128.0);
    assert!(
        syntax::Definition::parse(
            "old",
            "domain = [0, 1]\nfinal_time = 1\nexact = 'x'\nequation = 'u'"
        )
        .is_err()
    );
}

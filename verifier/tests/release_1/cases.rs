//! Case files, the catalogue, and the syntax tree.

use std::collections::BTreeMap;
use std::f64::consts::{E, PI};

use heatproof::problems::syntax::{Comparison, Decimal, Definition, Entry, Expr, Function};
use heatproof::problems::{self, CaseErrorKind, Face, Field, Formula, Region, Roughness};
use heatproof::{CaseError, Options};

use super::*;

const XMAX: Face = Face { axis: 0, upper: true };

#[test]
fn every_key_keeps_its_meaning() {
    let case = load("every-key");
    let names: Vec<&str> = case.parameters().iter().map(|(name, _)| name.as_str()).collect();
    assert_eq!((case.name(), names), ("every-key", vec!["capacity", "u", "n", "erf"]));
    assert!(case.description().unwrap().starts_with("Every key"));
    assert!(case.text().contains("[flux]") && !case.is_compiled() && !case.overflows());

    let problem = case.problem();
    assert_eq!((problem.domain(), problem.final_time()), (&[[0.0, 1.0]; 2][..], 1.0));
    assert!(problem.neumann_faces().contains(&XMAX));
    let at = |formula: &dyn Formula| formula.evaluate(&[[1.0, 0.5, 0.0]], 1.0);
    let expected: [(Field, &[f64]); 7] = [
        (Field::Source, &[-3.0]),
        (Field::Initial, &[1.0]),
        (Field::Dirichlet, &[2.0]),
        (Field::DirichletDerivatives, &[2.0, 4.0, 0.0, 1.0]),
        (Field::Flux(XMAX), &[4.0]),
        (Field::Diffusion, &[1.0, 0.0, 0.0, 0.5]),
        (Field::Reaction, &[0.0]),
    ];
    let formulas = expected.map(|(field, values)| (problem.field(field), values));
    for (formula, values) in
        formulas.into_iter().chain([(case.exact().unwrap(), &[2.0, 4.0, 0.0][..])])
    {
        assert_eq!(formula.components(), values.len());
        at(formula).into_iter().zip(values).for_each(|(found, &value)| assert_near(found, value));
    }

    let result = heatproof::verify(&case, &interpolant(3), &Options::default()).unwrap();
    assert_encloses(&result, parabola_error(3));
}

#[test]
fn proven_bounds_of_the_data_hold() {
    let case = load("every-key");
    let problem = case.problem();
    let region = Region { space: [[0.0, 1.0], [0.0, 0.0], [0.0, 0.0]], time: [0.0, 1.0] };
    assert!(0.0 < problem.ellipticity() && problem.ellipticity() <= 0.5);
    assert!(problem.max_diffusion(&region) >= 1.0 && problem.max_reaction(&region) >= 0.0);
    let given = load("data-only");
    let source = given.problem().field(Field::Source);
    assert!(source.varies_in_space() && source.varies_in_time());
    let roughness: Roughness = source.roughness(&region);
    assert!(roughness.size >= 4.0);
    fields!(roughness => steepness: f64, breaks: usize, jumps: usize, singularities: usize);
}

#[test]
fn parameters_with_tempting_names_can_be_set() {
    for name in ["capacity", "u", "n", "erf"] {
        let text = format!(
            "domain = [[0, 1]]\nfinal_time = 1\nexact = '{name}*x*t'\n[parameters]\n{name} = 2"
        );
        let case = Case::parse("own", &text).unwrap().with_parameters([(name, 5.0)]).unwrap();
        assert_near(case.problem().field(Field::Source).evaluate(&[[0.5; 3]], 0.0)[0], 2.5);
    }
}

#[test]
fn a_case_without_a_solution_gets_true_bounds() {
    let case = load("data-only");
    let solution = read("tables/full-3.csv", &case);
    assert!(case.exact().is_none());
    let result = heatproof::certify(&case, &solution, &Options::default()).unwrap();
    assert_encloses(&result, parabola_error(3));
}

#[test]
fn the_catalogue_keeps_its_cases() {
    let names = "anisotropic cube dirichlet-2d example-1 example-1-gaussian example-2 example-3 \
        example-3-gaussian example-4 example-5 insulated-rod moving-front neumann-2d neumann-3d \
        reaction-jump";
    let catalogue: Vec<Case> = Case::catalogue();
    for name in names.split(' ') {
        assert!(catalogue.iter().any(|case| case.name() == name), "{name}");
    }
    let cube: problems::Case = Case::named("cube").unwrap();
    assert!(cube.is_compiled() && !cube.loaded().unwrap().is_compiled());
    assert_eq!(Case::open("cube").unwrap().problem().dimension(), 3);
    assert_eq!(Case::open(data("cases/parabola.toml")).unwrap().name(), "parabola");
}

#[test]
fn refusals_keep_their_kinds() {
    let parse =
        |more: &str| Case::parse("bad", &format!("domain = [0, 1]\nfinal_time = 1\n{more}"));
    let refusals = [
        (Case::load(data("absent.toml")), CaseErrorKind::Io),
        (parse("exact = 'x +'"), CaseErrorKind::Syntax),
        (Case::named("no-such-case"), CaseErrorKind::UnknownName),
        (parse("exact = 'x'\ndiffusion = -1"), CaseErrorKind::IllPosed),
        (parse("exact = 'x^2'\nsource = 2"), CaseErrorKind::WrongClaim),
    ];
    for (outcome, kind) in refusals {
        let error: CaseError = outcome.unwrap_err();
        assert_eq!(error.kind(), kind);
        let _: (&str, Option<(usize, usize)>) = (error.message(), error.position());
    }
    let _ = CaseErrorKind::Limit;
    assert!(problems::suggestion("cueb", ["cube", "rod"]).contains("cube"));
}

#[test]
fn constants_keep_their_functions_and_spellings() {
    let ones = "sqrt(1); exp(0); log(e); ln(e); sin(pi/2); cos(0); tan(pi/4); sec(0); csc(π/2); \
        cot(Pi/4); cosh(1) - sinh(1) + 1 - 1/e; tanh(1)*coth(1); sech(0); csch(1)*sinh(1); \
        2*asin(1)/pi; acos(-1)/np.pi; 4*atan(1)/pi; abs(-1); min(3, 1, 2); max(0, 1); \
        if(1 >= 1, 1, 0); where(2 < 1, 0, 1); 2^3^2/512; -1^2 + 2; pow(2, 2)/2**2; 1.0D-03*1E3; \
        Rational(1, 2)/.5; Sin[Pi/2]; √1";
    for text in ones.split("; ") {
        assert_near(problems::evaluate_constant(text).unwrap(), 1.0);
    }
}

/// A translator's walk over the tree, with no arm for anything new.
fn value(expr: &Expr, point: [f64; 3], time: f64, parameters: &[f64]) -> f64 {
    let of = |expr: &Expr| value(expr, point, time, parameters);
    match expr {
        Expr::Number(number) => decimal(number),
        Expr::Pi => PI,
        Expr::E => E,
        Expr::Coordinate(axis) => point[*axis],
        Expr::Time => time,
        Expr::Parameter(number) => parameters[*number],
        Expr::Sum(terms) => terms.iter().map(of).sum(),
        Expr::Product(factors) => factors.iter().map(of).product(),
        Expr::Negation(inner) => -of(inner),
        Expr::Reciprocal(inner) => 1.0 / of(inner),
        Expr::Power(pair) => of(&pair[0]).powf(of(&pair[1])),
        Expr::Call(function, argument) => call(*function)(of(argument)),
        Expr::Min(all) => all.iter().map(of).fold(f64::INFINITY, f64::min),
        Expr::Max(all) => all.iter().map(of).fold(f64::NEG_INFINITY, f64::max),
        Expr::If(comparison, parts) => {
            let [left, right, then, otherwise] = parts.each_ref().map(of);
            let holds = match comparison {
                Comparison::Less => left < right,
                Comparison::LessOrEqual => left <= right,
            };
            if holds { then } else { otherwise }
        }
    }
}

fn decimal(number: &Decimal) -> f64 {
    let (digits, exponent): (&str, i32) = (number.digits(), number.exponent());
    assert_eq!(format!("{digits}e{exponent}").parse(), Ok(number.value()));
    number.value()
}

fn call(function: Function) -> fn(f64) -> f64 {
    match function {
        Function::Sqrt => f64::sqrt,
        Function::Exp => f64::exp,
        Function::Log => f64::ln,
        Function::Sin => f64::sin,
        Function::Cos => f64::cos,
        Function::Tan => f64::tan,
        Function::Sinh => f64::sinh,
        Function::Cosh => f64::cosh,
        Function::Tanh => f64::tanh,
        Function::Asin => f64::asin,
        Function::Acos => f64::acos,
        Function::Atan => f64::atan,
        Function::Abs => f64::abs,
    }
}

#[test]
fn a_tool_can_walk_the_syntax_tree() {
    let formula = "if(x > 0.25, max(sin(pi*x), -e), 0) + min(t, 3)^2/k";
    let text = format!(
        "domain = [0, 1]\nfinal_time = 1\ninitial = 0\nsource = '{formula}'\n[parameters]\nk = 8"
    );
    let source: Entry = Definition::parse("own", &text).unwrap().source.unwrap();
    assert_eq!(source.text, formula);
    assert_near(value(&source.expr, [0.5; 3], 2.0, &[8.0]), 1.5);
    assert_near(source.expr.value([0.5; 3], 2.0, &[8.0]), 1.5);
    assert!(source.expr.contains(&|part: &Expr| *part == Expr::Time));
    let built =
        Expr::Power(Box::new([Expr::Sum(vec![Expr::Pi]), Expr::Negation(Box::new(Expr::E))]));
    assert_eq!((built.children().len(), Function::Sin.name()), (2, "sin"));

    let definition = Definition::load(data("cases/every-key.toml")).unwrap();
    assert!(definition.dimension() == 2 && definition.text().contains("[flux]"));
    fields!(definition => name: String, description: Option<String>,
        parameters: Vec<(String, f64)>, domain: Vec<[Entry; 2]>, final_time: Entry,
        exact: Option<Entry>, diffusion: Vec<Entry>, reaction: Entry, neumann: Vec<Face>,
        source: Option<Entry>, initial: Option<Entry>, dirichlet: Option<Entry>,
        flux: BTreeMap<Face, Entry>);
}

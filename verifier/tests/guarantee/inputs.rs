//! The stored cases: those that once got a false guarantee, and ordinary rough ones.

use std::fs;
use std::path::{Path, PathBuf};

use heatproof::{Case, Discretisation, Options, ReadOptions, Shape, Solution, Verification};
use heatproof::{certify, solve, verify};
use serde_json::Value;

use crate::truth::Truth;
use crate::{assert_proven, parse, thrifty, unless_declined, with};

pub struct Input {
    folder: PathBuf,
    pub text: String,
    expected: Value,
}

impl Input {
    pub fn open(group: &str, name: &str) -> Self {
        let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data");
        let folder = data.join(group).join(name.replace('_', "-"));
        let read = |file: &str| fs::read_to_string(folder.join(file)).unwrap();
        let expected = serde_json::from_str(&read("expected.json")).unwrap();
        Self { text: read("case.toml"), expected, folder }
    }

    pub fn truth(&self) -> Truth {
        Truth::within(self.expected["error"].as_f64().unwrap(), 1e-4)
    }

    pub fn method(&self) -> Discretisation {
        let mut method = Discretisation::default();
        for pair in self.expected["flags"].as_array().into_iter().flat_map(|f| f.chunks(2)) {
            match [0, 1].map(|index| pair[index].as_str().unwrap()) {
                ["--cells", count] => method.cells = Some(count.parse().unwrap()),
                ["--steps", count] => method.steps = Some(count.parse().unwrap()),
                ["--shape", "simplex"] => method.shape = Shape::Simplex,
                other => panic!("unknown flag {other:?}"),
            }
        }
        method
    }

    pub fn solution(&self, case: &Case) -> Option<heatproof::Result<Solution>> {
        // Its stored error is that of v = 0, which a solver makes if it misreads the flux as 0.
        if self.folder.ends_with("flux-on-its-face") {
            return Some(solve(case, &self.method()).and_then(|v| v.map(|_, _, _| 0.0)));
        }
        let file = self.folder.join(self.expected["solution"].as_str()?);
        Some(Solution::read(file, case.problem(), &ReadOptions::default()))
    }

    fn run(&self, case: &Case, options: &Options) -> heatproof::Result<Verification> {
        match self.solution(case) {
            Some(v) => certify(case, &v?, options),
            None => verify(case, &self.method(), options),
        }
    }
}

/// All bounds together, then each alone.
fn selections() -> [Options; 4] {
    let alone = |change: fn(&mut Options)| with(Options::no_bounds(), change);
    [
        Options::default(),
        alone(|options| options.majorant = true),
        alone(|options| options.minorant = true),
        alone(|options| options.bracket = true),
    ]
}

fn has_true_bounds(name: &str) {
    let input = Input::open("false-guarantees", name);
    for options in selections() {
        let result = input.run(&parse(&input.text), &options).unwrap();
        let found =
            [result.majorant.is_some(), result.minorant.is_some(), result.bracket.is_some()];
        assert_eq!(found, [options.majorant, options.minorant, options.bracket]);
        assert_proven(&result, input.truth(), &format!("{options:?}"));
    }
}

fn is_guaranteed(name: &str) {
    let input = Input::open("rough", name);
    let result = input.run(&parse(&input.text), &thrifty()).unwrap();
    assert!(result.guaranteed, "{:?}", result.caveats);
    let (lower, upper) = (result.lower.unwrap(), result.upper.unwrap());
    assert!(lower <= upper && upper.is_finite(), "{lower} to {upper}");
}

fn meets_its_spread(name: &str) {
    let input = Input::open("rough", name);
    let spread = input.expected["spread"].as_f64().unwrap();
    let options =
        with(Options::no_bounds(), |own| (own.bracket, own.tolerance) = (true, spread - 1.0));
    let result = input.run(&parse(&input.text), &options).unwrap();
    assert!(result.guaranteed && result.indices.spread.unwrap() <= spread, "{:?}", result.bracket);
}

/// A test for each folder.
macro_rules! each {
    ($check:ident: $($name:ident),*) => {
        mod $check {
            $(#[test]
            fn $name() {
                super::$check(stringify!($name));
            })*
        }
    };
}

each!(has_true_bounds: aliasing, dirichlet_on_its_face, faint_coefficient, flux_on_its_face,
    graded_cells, graded_steps, snapped_points, thin_insulator);

each!(is_guaranteed: coating, cone_source, disc_initial, disc_source, inclusion, laser, membrane,
    moving_box, quench, square_source);

each!(meets_its_spread: coating, cone_source, disc_source, laser, membrane, moving_box, quench,
    square_source);

#[test]
fn dirichlet_jump_is_declined() {
    let input = Input::open("false-guarantees", "dirichlet-jump");
    for options in selections().map(|options| with(options, |own| own.budget = 1.0)) {
        let result = unless_declined(&input.text, "dirichlet", |case| input.run(case, &options));
        assert!(result.is_none(), "guaranteed with {options:?}");
    }
}

#[test]
fn source_not_in_l2_is_declined_or_truly_bounded() {
    let input = Input::open("false-guarantees", "source-not-in-l2");
    for options in selections() {
        if let Some(result) = unless_declined(&input.text, "source", |c| input.run(c, &options)) {
            assert_proven(&result, input.truth(), &format!("{options:?}"));
        }
    }
}

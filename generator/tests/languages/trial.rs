//! One case in one folder: the calls that every language's driver makes, and their true values.

use std::{fs, io::Write, path::Path, path::PathBuf, process::Command};

use heatproof_problems::{Case, Point, tree::Definition};
use tempfile::TempDir;

use crate::call::{self, Call, Sample};

/// x, y, z and t, in the unit box. The first two meet the singularities of `origin.toml`.
const SAMPLES: [[f64; 4]; 6] = [
    [0.0, 0.0, 0.0, 0.0],
    [0.5, 0.5, 0.5, 0.25],
    [0.3004, 0.81, 0.12, 0.001],
    [0.7003, 0.23, 0.95, 0.69],
    [0.13, 0.47, 0.66, 0.91],
    [1.0, 0.62, 0.37, 0.55],
];

/// A unit vector with no two components alike.
const NORMAL: Point = [0.36, -0.48, 0.8];

/// The material constants of `groups.toml`, without their prefix.
pub const MATERIALS: [&str; 3] = ["rest", "2", "rest_"];

pub struct Trial {
    pub definition: Definition,
    pub places: Vec<[f64; 4]>,
    loaded: Case,
    path: PathBuf,
    folder: TempDir,
}

impl Trial {
    pub fn new(path: &Path) -> Self {
        Self {
            definition: Definition::load(path).unwrap(),
            places: SAMPLES.to_vec(),
            loaded: Case::load(path).unwrap(),
            path: path.canonicalize().unwrap(),
            folder: TempDir::new().unwrap(),
        }
    }

    /// The same, away from the singularities.
    pub fn regular(mut self) -> Self {
        self.places.drain(..2);
        self
    }

    /// A driver prints, with the default parameters and then with the changed ones, for each
    /// call, for each sample, each component.
    pub fn calls(&self) -> Vec<Call> {
        call::calls(&self.definition, &self.loaded)
    }

    pub fn samples(&self) -> impl Iterator<Item = Sample> {
        let on = |axis| f64::from(axis < self.definition.dimension());
        let zones = if call::has_groups(&self.definition) { MATERIALS.len() } else { 1 };
        let samples =
            (0..zones).flat_map(move |zone| self.places.iter().map(move |&place| (zone, place)));
        samples.map(move |(zone, [x, y, z, time])| Sample {
            point: [x, y * on(1), z * on(2)],
            time,
            normal: NORMAL,
            zone,
        })
    }

    /// The arguments of `call` at each sample, with `suffix` after each number, and with what
    /// `material` makes of a place in [`MATERIALS`].
    pub fn arguments(
        &self,
        call: &Call,
        suffix: &str,
        material: fn(usize) -> String,
    ) -> Vec<Vec<String>> {
        let size = self.definition.dimension();
        let arguments = |Sample { point, time, normal, zone }| {
            let normal = normal.into_iter().take(size).filter(|_| call.takes_normal);
            let point = point.into_iter().take(size);
            let numbers = point.chain(call.takes_time.then_some(time)).chain(normal);
            let numbers = numbers.map(|number| format!("{number:?}{suffix}"));
            numbers.chain(call.takes_material.then(|| material(zone))).collect()
        };
        self.samples().map(arguments).collect()
    }

    /// A new value for each parameter, under the name that `renamed` gives it, or else its own.
    pub fn changes(&self, renamed: &[(&str, &str)]) -> Vec<(String, f64)> {
        let change = |(index, (name, value)): (usize, &(String, f64))| {
            let known = renamed.iter().find(|pair| pair.0 == name);
            let name = match known {
                Some((_, new)) => (*new).to_owned(),
                None if name.len() > 48 && !renamed.is_empty() => {
                    let suffix = if name.ends_with('1') { "_" } else { "_2" };
                    format!("{}{suffix}", &name[..48])
                }
                None => name.clone(),
            };
            (name, value * (1.25 + index as f64 / 16.0))
        };
        let parameters = self.definition.parameters.iter();
        parameters.enumerate().map(change).collect()
    }

    /// With the default parameters, and with the changed ones.
    pub fn cases(&self) -> [Case; 2] {
        [self.loaded.clone(), self.loaded.with_parameters(self.changes(&[])).unwrap()]
    }

    /// What a driver should print, each with where it comes from.
    pub fn truths(&self) -> Vec<(f64, String)> {
        let mut truths = Vec::new();
        for case in self.cases() {
            for call in self.calls() {
                for sample in self.samples() {
                    let values = call.truth(&self.definition, &case, sample).into_iter();
                    truths.extend(values.map(|own| (own, format!("{} at {sample:?}", call.name))));
                }
            }
        }
        truths
    }

    pub fn compare(&self, values: &[f64]) {
        self.compare_with(&self.truths(), values, 1e-10);
    }

    #[track_caller]
    pub fn compare_with(&self, truths: &[(f64, String)], values: &[f64], tolerance: f64) {
        assert_eq!(values.len(), truths.len());
        for (value, (truth, place)) in values.iter().zip(truths) {
            assert!(
                (value - truth).abs() <= tolerance * (1.0 + truth.abs()),
                "{place} is {value}, not {truth}, for\n{}",
                self.definition.text(),
            );
        }
    }

    /// The value of a formula in the notation of case files, which may have the normal too.
    pub fn evaluate(&self, formula: &str, case: &Case, sample: Sample) -> f64 {
        let table = case.parameters().iter().map(|(name, _)| format!("{name} = 0\n"));
        let text = format!(
            "domain = [[0, 1], [0, 1], [0, 1]]\nfinal_time = 1\ninitial = 0\nsource = '{formula}'\n\
             [parameters]\nNX = 0\nNY = 0\nNZ = 0\n{}",
            String::from_iter(table)
        );
        let source = Definition::parse("formula", &text).unwrap().materials.remove(0).source;
        let values = sample.normal.into_iter().chain(case.parameters().iter().map(|own| own.1));
        source.unwrap().expr.value(sample.point, sample.time, &Vec::from_iter(values))
    }

    /// Emits the case as `file`, and returns the text.
    pub fn emit(&self, language: &str, file: &str) -> String {
        self.emit_with(&["--lang", language], file)
    }

    pub fn emit_with(&self, flags: &[&str], file: &str) -> String {
        let (generator, case) = (env!("CARGO_BIN_EXE_heatproof-gen"), self.path.to_str().unwrap());
        self.run(&[&[generator, case, "--out", file], flags].concat());
        self.read(file)
    }

    pub fn read(&self, file: &str) -> String {
        fs::read_to_string(self.folder.path().join(file)).unwrap()
    }

    pub fn write(&self, file: &str, text: &str) {
        fs::write(self.folder.path().join(file), text).unwrap();
    }

    /// Runs a command in the trial's folder, and returns its standard output.
    pub fn run(&self, command: &[&str]) -> String {
        let program = match command[0].strip_prefix("./") {
            Some(own) => self.folder.path().join(own),
            None => command[0].into(),
        };
        let mut process = Command::new(program);
        let output = process.args(&command[1..]).current_dir(&self.folder);
        let output = output.output().unwrap();
        let [out, errors] = [&output.stdout, &output.stderr].map(|b| String::from_utf8_lossy(b));
        let case = self.definition.text();
        assert!(output.status.success(), "{command:?}\n{case}\n{out}{errors}");
        out.into_owned()
    }

    pub fn numbers(&self, command: &[&str]) -> Vec<f64> {
        let output = self.run(command);
        let numbers = output.split_whitespace();
        numbers.map(|number| number.parse().unwrap()).collect()
    }
}

/// Whether `probe` runs. If not, says so past the test harness, or fails under HEATPROOF_NO_SKIP.
pub fn is_installed(probe: &[&str]) -> bool {
    let output = Command::new(probe[0]).args(&probe[1..]).output();
    let is_installed = output.is_ok_and(|output| output.status.success());
    if !is_installed {
        let thread = std::thread::current();
        let reason = format!("{}: `{}` fails", thread.name().unwrap_or("a test"), probe.join(" "));
        assert!(
            std::env::var_os("HEATPROOF_NO_SKIP").is_none(),
            "HEATPROOF_NO_SKIP forbids skipping {reason}"
        );
        std::io::stderr().write_all(format!("SKIPPED {reason}\n").as_bytes()).unwrap();
    }
    is_installed
}

//! Every format and variant, as its own library writes it, whole and damaged.

use std::fs;

use heatproof::{Options, Times, certify_series};

use super::*;
use crate::dice::Dice;

/// Each holds the linear function.
struct Sample {
    dimension: usize,
    cells: usize,
    files: Vec<PathBuf>,
}

fn samples() -> Vec<Sample> {
    let lists = ["vtk.txt", "binary.txt"]
        .map(|list| fs::read_to_string(data("formats").join(list)).unwrap())
        .concat();
    let sample = |line: &str| {
        let words: Vec<&str> = line.split(' ').collect();
        Sample {
            dimension: words[0].parse().unwrap(),
            cells: words[1].parse().unwrap(),
            files: words[2..].iter().map(PathBuf::from).collect(),
        }
    };
    lists.lines().map(sample).collect()
}

impl Sample {
    fn case(&self) -> Case {
        let exact = ["1 + t + x", " + 2*y", " + 3*z"][..self.dimension].concat();
        Case::parse(
            "test",
            &format!(
                "domain = {:?}\nfinal_time = 1\nexact = '{exact}'",
                vec![[0, 1]; self.dimension]
            ),
        )
        .unwrap()
    }

    /// With the times 0 and 1, if the files state none.
    fn open(&self, folder: &Path, case: &Case) -> Result<Series> {
        let (files, mut timed) = (
            Vec::from_iter(self.files.iter().map(|file| folder.join(file))),
            ReadOptions::default(),
        );
        timed.times = Times::Listed(vec![0.0, 1.0]);
        match open(&files, case) {
            Err(error) if error.to_string().contains("does not state its time") => {
                Series::open(&files, case.problem(), &timed)
            }
            outcome => outcome,
        }
    }
}

#[test]
fn every_sample_holds_the_function_that_it_was_given() {
    for sample in samples() {
        let (case, name) = (sample.case(), sample.files[0].display());
        let series = sample.open(&data("formats"), &case).unwrap();
        let result = certify_series(&case, &series, &Options::no_bounds()).unwrap();
        assert_eq!(series.times(), [0.0, 1.0], "{name}");
        assert!(!result.notes.iter().any(|note| note.contains("covers only")), "{name}");
        match series.source() {
            // A slope of √5 on cells of width ½ or so.
            source if source.degree == 0 => assert!(result.l2_error.unwrap() < 0.3, "{name}"),
            source => {
                // Some have six digits. A wedge counts as three cells, and joining up adds a row.
                assert!(result.error.unwrap() < 3e-5, "{name}: {:?}", result.error);
                let is_split = name.to_string().contains("wedge");
                assert!(
                    source.on_cells
                        || result.setting.cells == sample.cells * if is_split { 3 } else { 1 },
                    "{name}"
                );
            }
        }
    }
}

const SCRAPS: [&[u8]; 10] = [
    b"",
    b"0",
    b"-",
    b"e300",
    b"nan",
    b"\n",
    b"\"",
    b"\xff\xff\xff\x7f",
    b"\0\0\0\0",
    b"18446744073709551615",
];

/// One file of each sample's folder is cut, or has some bytes changed.
#[test]
fn a_damaged_file_gives_a_function_or_an_error_that_names_a_file() {
    let round: u64 = std::env::var("HEATPROOF_ROUND").map_or(0, |own| own.parse().unwrap());
    let (mut dice, mut refused) = (Dice::new(round), 0);
    for sample in samples() {
        let (folder, case, inner) =
            (tempfile::tempdir().unwrap(), sample.case(), sample.files[0].parent().unwrap());
        let stem = &sample.files[0].file_name().unwrap().to_str().unwrap()[..1];
        let files = copy(&data("formats").join(inner), &folder.path().join(inner));
        let files = Vec::from_iter(
            files
                .into_iter()
                .filter(|own| own.file_name().unwrap().to_str().unwrap().starts_with(stem)),
        );
        for _ in 0..30 {
            let file = dice.pick(&files);
            let whole = fs::read(&file).unwrap();
            let (mut bytes, place) = (whole.clone(), dice.below(whole.len()));
            match dice.below(3) {
                0 => bytes.truncate(place),
                1 => bytes[place] ^= 1 << dice.below(8),
                _ => {
                    let scrap = dice.pick(&SCRAPS);
                    bytes.splice(
                        place..whole.len().min(place + dice.pick(&[1, scrap.len()])),
                        scrap.iter().copied(),
                    );
                }
            }
            fs::write(&file, bytes).unwrap();
            match sample.open(folder.path(), &case) {
                Ok(series) => assert!(series.times().is_sorted() && series.times()[0] == 0.0),
                Err(Error::File { .. }) => refused += 1,
                Err(other) => panic!("{}: no file is named in: {other}", file.display()),
            }
            fs::write(&file, whole).unwrap();
        }
    }
    assert!(refused > 1000, "{refused}");
}

/// Returns the copies of the files.
fn copy(from: &Path, to: &Path) -> Vec<PathBuf> {
    fs::create_dir_all(to).unwrap();
    let mut files = Vec::new();
    for entry in from.read_dir().unwrap().map(|entry| entry.unwrap()) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            files.extend(copy(&entry.path(), &target));
        } else {
            fs::copy(entry.path(), &target).unwrap();
            files.push(target);
        }
    }
    files.sort();
    files
}

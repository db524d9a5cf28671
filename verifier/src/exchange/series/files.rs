//! Which files a user means, and the numbers in their names.

use std::cmp::Ordering;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::exchange::{fault, in_file};
use crate::{Error, Result};

/// The files of a folder that stand for it are those with the first of these endings that any has.
/// A file that lists others comes before them.
const ENDINGS: [&str; 19] = [
    "pvd", "series", "xdmf", "xmf", "e", "exo", "pvtu", "vtu", "vtk", "pvti", "vti", "pvtr", "vtr",
    "pvts", "vts", "npz", "h5", "tsv", "csv",
];

/// Each path as it is, or the files of a folder or of a name with a `*`.
pub(super) fn expanded(paths: &[impl AsRef<Path>]) -> Result<Vec<PathBuf>> {
    if paths.is_empty() {
        return Err(Error::Options("no solution file was given".into()));
    }
    let named = |path: &Path| paths.iter().any(|own| own.as_ref() == path);
    let mut all = Vec::new();
    for path in paths.iter().map(AsRef::as_ref) {
        let (name, beside) = (name_of(path), || listing(path.parent().unwrap_or(path)));
        match name.split_once('*').filter(|_| !path.exists()) {
            Some((start, end)) => {
                let fits = |own: &PathBuf| {
                    name_of(own).strip_prefix(start).is_some_and(|rest| rest.ends_with(end))
                };
                let found: Vec<PathBuf> = beside().into_iter().filter(fits).collect();
                in_file(path, || {
                    found.first().map(drop).ok_or_else(|| fault("no file has such a name"))
                })?;
                all.extend(found);
            }
            None if path.is_dir()
                && let Some(inside) = in_folder(path) =>
            {
                all.extend(expanded(&inside)?)
            }
            None => all.push(path.into()),
        }
        if name.ends_with(".e") {
            // MOOSE goes on in such a file whenever its mesh changes.
            let is_sequel = |own: &PathBuf| {
                name_of(own)
                    .strip_prefix(&format!("{name}-s"))
                    .is_some_and(|rest| rest.parse::<u32>().is_ok())
            };
            all.extend(beside().into_iter().filter(|own| is_sequel(own) && !named(own)));
        }
    }
    Ok(all)
}

/// The same without those that name a file again.
pub(super) fn distinct(mut paths: Vec<PathBuf>) -> Vec<PathBuf> {
    let mut seen = FxHashSet::default();
    paths.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
    paths
}

fn in_folder(folder: &Path) -> Option<Vec<PathBuf>> {
    let all = listing(folder);
    let with = |ending| {
        all.iter().filter(|own| own.extension().is_some_and(|own| own == ending)).cloned().collect()
    };
    ENDINGS.into_iter().map(with).find(|own: &Vec<PathBuf>| !own.is_empty())
}

/// The files of a folder, by name.
fn listing(folder: &Path) -> Vec<PathBuf> {
    let entries = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
    let mut all: Vec<PathBuf> =
        entries.map(|entry| folder.join(entry.file_name())).filter(|own| own.is_file()).collect();
    all.sort();
    all
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

/// Each path's number, if they differ only in numbers that rise together, as in `u_10_t0.5.vtu`.
pub(super) fn numbers(paths: &[PathBuf]) -> Option<Vec<f64>> {
    let names: Vec<Name> = paths.iter().map(|path| Name::of(path, true)).collect();
    // No program prints both 1.9 and 1.10 as decimals.
    let fractions = |column: usize| {
        names.iter().filter_map(move |own| Some(own.numbers.get(column)?.split_once('.')?.1))
    };
    let has_counter = (0..names[0].numbers.len()).any(|column| {
        let shortest = fractions(column).map(str::len).min().unwrap_or(0);
        fractions(column).any(|own| own.len() > shortest && own.ends_with('0'))
    });
    let names =
        if has_counter { paths.iter().map(|path| Name::of(path, false)).collect() } else { names };
    let rows: Vec<Vec<f64>> = names
        .iter()
        .map(|own| own.values().filter(|_| own.words == names[0].words))
        .collect::<Option<_>>()?;
    let mut sorted: Vec<&Vec<f64>> = rows.iter().collect();
    sorted.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    let column = |n: usize| sorted.iter().map(move |row| row[n]);
    let rising = (0..rows[0].len()).find(|&n| column(n).is_sorted_by(|a, b| a < b))?;
    (0..rows[0].len())
        .all(|n| column(n).is_sorted())
        .then(|| rows.iter().map(|row| row[rising]).collect())
}

/// Two neighbours that are named alike, and whose numbers fall, as those of `u_10` and `u_2` do.
pub(super) fn falling(paths: &[PathBuf]) -> Option<&[PathBuf; 2]> {
    paths.array_windows().find(|&pair| numbers(pair).is_some_and(|own| own[0] > own[1]))
}

/// A path as its numbers, and the words around them.
struct Name {
    words: Vec<String>,
    numbers: Vec<String>,
}

impl Name {
    fn of(path: &Path, has_decimals: bool) -> Self {
        let letters: Vec<char> = path.to_string_lossy().chars().collect();
        let mut runs = letters
            .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
            .map(String::from_iter)
            .peekable();
        let mut name = Self { words: vec![String::new()], numbers: Vec::new() };
        while let Some(run) = runs.next() {
            let last = name.words.len() - 1;
            match name.numbers.last_mut() {
                _ if run.starts_with(|own: char| own.is_ascii_digit()) => {
                    name.numbers.push(run);
                    name.words.push(String::new());
                }
                Some(number) if runs.peek().is_some() && continues(number, &run, has_decimals) => {
                    *number += &(run + &runs.next().unwrap_or_default())
                }
                _ => name.words[last] = run,
            }
        }
        name
    }

    fn values(&self) -> Option<Vec<f64>> {
        self.numbers.iter().map(|own| own.parse().ok()).collect()
    }
}

/// Whether some letters between digits belong to the number before them.
fn continues(number: &str, letters: &str, has_decimals: bool) -> bool {
    !number.contains('e')
        && (["e-", "e+"].contains(&letters)
            || has_decimals && letters == "." && !number.contains('.'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_give_their_numbers() {
        let of = |names: &str| numbers(&Vec::from_iter(names.split(' ').map(PathBuf::from)));
        let numbered = [
            ("run2/u_10.vtu run2/u_100.vtu run2/u_2.vtu", [10.0, 100.0, 2.0]),
            ("t0.25.csv t5e-2.csv t1.csv", [0.25, 0.05, 1.0]),
            ("u_10_t1.00.vtu u_1_t0.10.vtu u_2_t0.20.vtu", [10.0, 1.0, 2.0]),
            ("dt0.1.10.vtu dt0.1.1.vtu dt0.1.2.vtu", [10.0, 1.0, 2.0]),
            ("run_1.10.vtu run_1.1.vtu run_1.2.vtu", [10.0, 1.0, 2.0]),
        ];
        numbered
            .into_iter()
            .for_each(|(names, own)| assert_eq!(of(names), Some(own.into()), "{names}"));
        assert_eq!(
            ["start.vtu end.vtu", "a_0 a_1 b_0", "r1/u0 r1/u1 r2/u0"].map(of),
            [None, None, None]
        );
    }
}

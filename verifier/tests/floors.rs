//! The layout of `docs/architecture.md`: each module uses only those before it.

use std::fs;
use std::path::{Path, PathBuf};

const ORDER: &str = "error memory limits parallel algebra mesh element solve quadrature model forms \
    approximation exchange estimate measure reference study tables report internals";

fn files(path: PathBuf) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

/// Each module of the library, with its code less its comments and its tests.
fn modules() -> Vec<(String, String)> {
    let code = |file: PathBuf| {
        let text = fs::read_to_string(&file).unwrap();
        let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
        let lines =
            lines.filter(|line| !line.trim().starts_with("//") && !file.ends_with("tests.rs"));
        lines.collect::<Vec<_>>().join("\n")
    };
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let module = |path: PathBuf| {
        let name = path.file_stem().unwrap().to_str().unwrap().to_string();
        (name, files(path).into_iter().map(code).collect())
    };
    let all = source.read_dir().unwrap().map(|entry| module(entry.unwrap().path()));
    all.filter(|(name, _)| name != "lib" && name != "bin").collect()
}

fn floor(name: &str) -> Option<usize> {
    ORDER.split_whitespace().position(|own| own == name)
}

#[test]
fn no_module_uses_a_later_one() {
    for (name, code) in modules() {
        let own = floor(&name).unwrap_or_else(|| panic!("`{name}` has no place in the order"));
        for path in code.split("crate::").skip(1) {
            let end = if path.starts_with('{') { '}' } else { ':' };
            let names =
                path.split([end, ';', ')']).next().unwrap().split(['{', ',']).map(str::trim);
            for used in names.filter(|used| !["", "Case", "Error", "Result"].contains(used)) {
                assert!(floor(used).is_some_and(|used| used <= own), "`{name}` uses `{used}`");
            }
        }
    }
}

#[test]
fn only_the_model_asks_for_the_box() {
    let asks = |(_, code): &(String, String)| code.contains(".domain()");
    let names = Vec::from_iter(modules().into_iter().filter(asks).map(|(name, _)| name));
    assert_eq!(names, ["model"]);
}

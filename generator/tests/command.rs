//! The command line: the catalogue's upkeep, refusals, and files written whole or not at all.

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
};

use tempfile::TempDir;

const ROD: &str = "domain = [[0, 1]]\nfinal_time = 1\nexact = 'sin(pi*x) * exp(-t)'\n";
const CATALOGUE: &str = "problems/src/catalogue/generated.rs";

/// A folder to run the generator in.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(file, text)| folder.write(file, text));
        folder
    }

    /// A checkout with one case, whose generated code is broken.
    fn checkout() -> Self {
        Self::with(&[("problems/cases/rod.toml", ROD), (CATALOGUE, "broken")])
    }

    fn path(&self, file: &str) -> PathBuf {
        self.0.path().join(file)
    }

    fn write(&self, file: &str, text: &str) {
        fs::create_dir_all(self.path(file).parent().unwrap()).unwrap();
        fs::write(self.path(file), text).unwrap();
    }

    fn read(&self, file: &str) -> String {
        fs::read_to_string(self.path(file)).unwrap()
    }

    fn start(&self, arguments: &str) -> Child {
        generator(self.0.path(), arguments).spawn().unwrap()
    }

    /// Asserts the exit status, and that standard error holds `words`.
    #[track_caller]
    fn expect(&self, arguments: &str, status: i32, words: &str) {
        expect(self.start(arguments), status, words);
    }
}

fn generator(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_heatproof-gen"));
    command.args(arguments.split_whitespace()).current_dir(folder);
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

#[track_caller]
fn expect(child: Child, status: i32, words: &str) -> String {
    let output = child.wait_with_output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(status), "{errors}");
    assert!(errors.contains(words) && !errors.contains("panicked"), "{errors}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_committed_catalogue_is_fresh() {
    let child = generator(env!("CARGO_MANIFEST_DIR").as_ref(), "--check").spawn();
    expect(child.unwrap(), 0, "up to date");
}

#[test]
fn code_that_may_overflow_comes_with_a_warning() {
    let folder = Folder::checkout();
    folder.write("front.toml", "domain = [[0, 1]]\nfinal_time = 1\nexact = '1/(1 + exp(1000*x))'");
    folder.expect("front.toml --out front.py", 0, "may give NaN");
}

#[test]
fn one_file_and_one_command_add_a_case() {
    let folder = Folder::checkout();
    folder.expect("--check", 1, "stale");
    assert_eq!(folder.read(CATALOGUE), "broken");
    folder.expect("", 0, "wrote");
    folder.expect("--check", 0, "up to date");

    for name in ["rod-10", "Rod 2", "rod-2", "example-9"] {
        folder.write(&format!("problems/cases/{name}.toml"), ROD);
    }
    folder.expect("--check", 1, "stale");
    folder.expect("", 0, "wrote");
    let catalogue = folder.read(CATALOGUE);
    let modules: Vec<_> =
        catalogue.lines().filter_map(|line| line.strip_prefix("mod case_")).collect();
    assert_eq!(modules, ["example_9 {", "rod {", "rod_2 {", "rod_2_ {", "rod_10 {"]);

    fs::remove_file(folder.path("problems/cases/rod-10.toml")).unwrap();
    folder.expect("--check", 1, "stale");
    fs::remove_file(folder.path(CATALOGUE)).unwrap();
    folder.expect("--check", 1, "stale");
    folder.expect("", 0, "wrote");
}

#[test]
fn a_case_does_not_depend_on_the_cases_before_it() {
    let case = "domain = [[0, 1]]\nfinal_time = 1\nexact = 'b*tan(x) + a*atan(x)*sinh(t)'\n\
                [parameters]\na = 1\nb = 2\n";
    let folder = Folder::checkout();
    folder.write("problems/cases/z.toml", case);
    let last_module = || {
        folder.expect("", 0, "wrote");
        folder.read(CATALOGUE).split_once("mod case_z").unwrap().1.to_owned()
    };
    let alone = last_module();
    folder.write("problems/cases/a.toml", &case.replace("a = 1\nb = 2", "c = 0\nb = 1\na = 2"));
    assert_eq!(last_module(), alone);
}

#[test]
fn a_bad_case_leaves_the_catalogue_as_it_was() {
    let factors: Vec<_> = (1..200).map(|k| format!("cos(x/{k})")).collect();
    let too_large = ROD.replace("sin(pi*x)", &factors.join("*"));
    let wrong_claim = format!("{ROD}source = 'x'\n");
    for (case, cause) in [
        (ROD.replace("sin", "sim"), "did you mean `sin`"),
        (wrong_claim, "source"),
        (too_large, "200000 operations"),
    ] {
        let folder = Folder::checkout();
        folder.write("problems/cases/zinc.toml", &case);
        folder.expect("", 2, cause);
        assert_eq!(folder.read(CATALOGUE), "broken");
    }
}

#[test]
fn a_wrong_claim_is_refused_with_formulas_that_are_then_accepted() {
    let case = "domain = [[0, 1]]\nfinal_time = 1\nexact = 'exp(x) * tanh(x - t)'\n\
                diffusion = 2\nneumann = ['xmin']\n";
    let folder = Folder::with(&[("rod.toml", &format!("{case}source = 'x'\nflux.xmin = 2\n"))]);
    let output = folder.start("rod.toml --out rod.c").wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(!folder.path("rod.c").exists());

    let errors = String::from_utf8(output.stderr).unwrap();
    let (_, corrections) = errors.split_once("follows from it.").unwrap();
    assert!(corrections.contains("source = ") && corrections.contains("flux.xmin = "), "{errors}");
    folder.write("rod.toml", &format!("{case}{corrections}"));
    folder.expect("rod.toml --out rod.c", 0, "wrote");
}

#[test]
fn corrections_name_the_material_and_the_boundary_part() {
    let case = "domain = [[0, 1]]\nfinal_time = 1\nexact = 'x + t'\nadvection = 3\n\
                [material.core]\nwhere = 'x < 0.5'\ncapacity = 2\nsource = 1\n\
                [boundary.xmax]\ntype = 'robin'\ntransfer = 2\nambient = 'x + t - 3'\nflux = 0\n";
    let folder = Folder::with(&[("rod.toml", case)]);
    let lines = "material.\"core\".source = \"5\"\n    boundary.xmax.flux = \"7\"";
    folder.expect("rod.toml --out rod.c", 2, lines);
}

#[test]
fn the_catalogue_holds_a_mesh_and_goes_stale_with_it() {
    let folder = Folder::checkout();
    let mesh = include_str!("cases/groups.msh");
    folder.write("problems/cases/groups.toml", include_str!("cases/groups.toml"));
    folder.write("problems/cases/groups.msh", mesh);
    folder.expect("", 0, "wrote");
    assert!(folder.read(CATALOGUE).contains(r#"1 4 \"hot side\"\n\"#));
    folder.write("problems/cases/groups.msh", &mesh.replace('\n', "\r\n"));
    folder.expect("--check", 0, "up to date");
    folder.write("problems/cases/groups.msh", &mesh.replace("4 1 0 0", "4 2 0 0"));
    folder.expect("--check", 1, "stale");
}

#[test]
#[cfg(unix)]
fn a_run_that_dies_while_writing_leaves_the_catalogue_as_it_was() {
    let folder = Folder::checkout();
    // The system ends a process when its file grows past the limit: here one block.
    let output = Command::new("sh")
        .args(["-c", "ulimit -c 0; ulimit -f 1; exec \"$0\""])
        .arg(env!("CARGO_BIN_EXE_heatproof-gen"))
        .current_dir(folder.path(""))
        .output();
    assert!(!output.unwrap().status.success());
    assert_eq!(folder.read(CATALOGUE), "broken");
    folder.expect("", 0, "wrote");
}

#[test]
fn outside_a_checkout_it_emits_one_case() {
    let folder = Folder::with(&[("rod.toml", ROD)]);
    folder.expect("", 2, "there is no catalogue here");
    folder.expect("rod.toml --out rod.py --check", 1, "stale");
    folder.expect("rod.toml --out rod.py", 0, "wrote rod.py");
    assert!(folder.read("rod.py").contains("def source(x, t):"));
    folder.expect("rod.toml --out rod.py --check", 0, "up to date");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 2);
}

#[test]
fn inside_a_checkout_a_case_goes_by_its_name() {
    let folder = Folder::checkout();
    folder.expect("rod --out rod.txt", 0, "wrote");
    assert!(folder.read("rod.txt").contains("pub fn source("));
}

#[test]
fn bad_arguments_are_refused_with_their_cause() {
    let folder = Folder::with(&[("rod.toml", ROD)]);
    folder.expect("rod.toml", 2, "--out");
    folder.expect("--lang c", 2, "CASE");
    folder.expect("rod.toml --lang pyton --out a", 2, "python");
    folder.expect("bar.toml --out a", 2, "bar.toml");
    folder.expect("rod.toml --out missing/a", 2, "there is no folder");
    folder.expect("rod.toml --out .", 2, "cannot write");
    folder.expect("rod.toml --out ./rod.toml", 2, "the case file itself");
    assert_eq!(folder.read("rod.toml"), ROD);
}

#[test]
fn generators_that_start_together_take_turns() {
    let folder = Folder::with(&[("rod.toml", ROD)]);
    let children = [0, 1, 2, 3].map(|n| folder.start(&format!("rod.toml --out {n}.c")));
    for child in children {
        expect(child, 0, "wrote");
    }
    assert_eq!(folder.read("0.c"), folder.read("3.c"));
}

#[test]
fn it_describes_itself() {
    let folder = Folder::with(&[]);
    let output = |arguments| expect(folder.start(arguments), 0, "");
    let help = output("--help");
    assert!(help.contains("Examples:") && help.contains("non-commercial"));
    assert!(output("--version").contains(env!("CARGO_PKG_VERSION")));
    assert!(output("--completions bash").contains("fortran"));
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let folder = Folder::with(&[("rod.toml", ROD)]);
    for arguments in ["--help", "--completions zsh", "rod.toml --out rod.c"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = generator(folder.0.path(), arguments).stdout(writer).output().unwrap();
        // With a licence key there is no banner to fail on.
        assert!(matches!(output.status.code(), Some(0 | 2)), "{output:?}");
        assert!(!String::from_utf8_lossy(&output.stderr).contains("panicked"));
    }
}

#[test]
fn an_extension_names_a_language_or_is_told_not_to() {
    let folder = Folder::with(&[("rod.toml", ROD)]);
    for file in ["a.jl", "a.M", "a.cpp", "a.f", "a.edp"] {
        folder.expect(&format!("rod.toml --out {file}"), 2, "--lang");
        assert!(!folder.path(file).exists());
    }
    folder.expect("rod.toml --lang c --out a.cpp", 0, "wrote");
    for file in ["a.txt", "a"] {
        folder.expect(&format!("rod.toml --out {file}"), 0, "so it gets Rust");
        assert!(folder.read(file).contains("pub fn source("));
    }
}

#[test]
fn what_others_wrote_or_edited_is_kept() {
    let folder =
        Folder::with(&[("rod.toml", ROD), ("solver.py", "mine"), ("solver.py.bak", "older")]);
    let files = || fs::read_dir(folder.path("")).unwrap().count();
    folder.expect("rod.toml --out solver.py --check", 1, "stale");
    folder.expect("missing.toml --out solver.py", 2, "missing.toml");
    assert_eq!(files(), 3);
    folder.expect("rod.toml --out solver.py", 0, "a copy is kept as solver.py.bak2");
    assert_eq!([folder.read("solver.py.bak"), folder.read("solver.py.bak2")], ["older", "mine"]);

    folder.write("solver.py", &folder.read("solver.py").replace('\n', "\r\n"));
    folder.expect("rod.toml --out solver.py --prefix rod", 0, "wrote");
    assert_eq!(files(), 4);
    let edited = folder.read("solver.py").replace("import numpy", "import mine, numpy");
    folder.write("solver.py", &edited);
    folder.expect("rod.toml --out solver.py", 0, "solver.py.bak3");
    assert_eq!(folder.read("solver.py.bak3"), edited);

    let unsealed =
        folder.read("solver.py").split_once("\n# heatproof-gen checksum").unwrap().0.to_owned();
    folder.write("solver.py", &unsealed);
    folder.expect("rod.toml --out solver.py --check", 0, "up to date");
}

#[test]
fn a_bad_prefix_or_parameter_is_refused() {
    let folder =
        Folder::with(&[("rod.toml", &format!("{ROD}diffusion = 'k'\n[parameters]\nk = 1"))]);
    folder.expect("rod.toml --out a.c --prefix 2d", 2, "must start with a letter");
    folder.expect(
        &format!("rod.toml --out a.f90 --prefix {}", "a".repeat(55)),
        2,
        "shorter --prefix",
    );
    folder.expect("rod.toml --out a.c --set kk=2", 2, "did you mean `k`");
    folder.expect("rod.toml --out a.c --set k", 2, "NAME=VALUE");
    folder.expect("rod.toml --out a.c --set k=-1", 2, "`diffusion`");
    folder.expect("--set k=2", 2, "CASE");
}

#[test]
fn an_equation_that_grows_too_large_is_refused() {
    let case = |equation: &str| {
        let exact = "tanh(sin(x*y*z + t)/(2 + cos(x + y*z)))";
        format!(
            "domain = [[0, 1], [0, 1], [0, 1]]\nfinal_time = 1\nexact = '{exact}'\nequation = '{equation}'"
        )
    };
    let nested = format!("{}u{}", "laplacian(".repeat(40), ")".repeat(40));
    for equation in [&nested, "diff(u, x, 100)", "diff(u, x, 9)"] {
        Folder::with(&[("big.toml", &case(equation))]).expect(
            "big.toml --out big.c",
            2,
            "200000 operations",
        );
    }
}

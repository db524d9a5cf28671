//! The small commands, and how the binary behaves in a shell.

use std::path::Path;

use crate::user::{Printed, User, number};

#[test]
fn list_names_every_case_file() {
    let user = User::new();
    let (text, listed) = (user.exits(0, "list"), user.json("list"));
    let listed = listed["cases"].as_array().unwrap();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../problems/cases");
    for file in folder.read_dir().unwrap() {
        let name = file.unwrap().path().file_stem().unwrap().to_string_lossy().into_owned();
        text.says(&name);
        assert!(listed.iter().any(|case| case["name"] == name), "{name}");
    }
}

#[test]
fn new_writes_a_case_that_runs_and_never_overwrites() {
    let user = User::new();
    for (name, file) in [("", "case.toml"), ("rod.v2", "rod.v2.toml"), ("bar.toml", "bar.toml")] {
        user.exits(0, &format!("new {name}")).says(file);
        assert_eq!(user.json(&format!("verify {file} --set k=5"))["guaranteed"], true);
        user.write(file, "mine");
        user.is_refused(&format!("new {name}"), "already exists");
        assert_eq!(user.read(file), "mine");
    }
    user.is_refused("new nowhere/rod", "folder does not exist");
    user.exits(0, "new - --from example-3").says("neumann = [\"xmax\"]");
}

#[test]
fn a_new_case_brings_its_mesh_and_its_steady_answer_is_one_file() {
    let user = User::new();
    user.exits(0, "new corner --from nist-reentrant-corner");
    user.exits(0, "new again --from nist-reentrant-corner");
    let own = user.json("verify corner.toml --cells 2 --bounds none --vtu u.vtu");
    let read = user.json("certify again.toml u.vtu --bounds none");
    assert!((number(&read["error"]) / number(&own["error"]) - 1.0).abs() < 1e-6);

    user.write("nist-reentrant-corner.msh", "mine");
    user.is_refused("new third --from nist-reentrant-corner", "already exists");
    assert!(user.read("nist-reentrant-corner.msh") == "mine" && !user.path("third.toml").exists());
}

#[test]
fn the_data_that_the_new_case_suggests_runs_too() {
    let user = User::new();
    let mut text = user.exits(0, "new -").out.replace("\nexact", "\n# exact");
    for key in ["source", "initial", "dirichlet", "flux.xmax"] {
        text = text.replace(&format!("# {key} ="), &format!("{key} ="));
    }
    user.write("data.toml", &text);
    let result = user.json("verify data.toml --cells 8 --steps 4");
    assert!(result["error"].is_null() && result["guaranteed"] == true);
}

#[test]
fn help_version_and_completions_are_there() {
    let user = User::new();
    for command in ["", "verify", "certify", "converge", "solve", "new"] {
        user.exits(0, &format!("{command} --help")).says("Examples:");
    }
    user.exits(0, "--version").says(env!("CARGO_PKG_VERSION"));
    for shell in ["bash", "zsh", "fish"] {
        user.exits(0, &format!("completions {shell}")).says("expect-order");
    }
    user.is_refused("", "Usage");
    user.is_refused("verfy example-1", "verify");
}

#[test]
fn no_color_wins_over_forced_colour() {
    let has_colour = |no_color: &str| {
        let user = User::new();
        let mut command = user.command("--help");
        let output = command.env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color).output();
        output.unwrap().stdout.contains(&0x1b)
    };
    assert!(has_colour("") && !has_colour("1"));
}

#[test]
fn a_closed_pipe_changes_neither_the_status_nor_the_messages() {
    for (line, status) in [
        ("list", 0),
        ("--help", 0),
        ("completions bash", 0),
        ("verify example-1 --json", 0),
        ("verify example-1 --max-error 1e-9", 1),
    ] {
        let (user, (reader, writer)) = (User::new(), std::io::pipe().unwrap());
        drop(reader);
        let printed =
            Printed::of(user.command(line).stdout(writer).output().unwrap(), status, line);
        assert_eq!(printed.err.lines().count(), status as usize, "{}", printed.err);
    }
}

#[cfg(unix)]
#[test]
fn control_characters_do_not_reach_the_terminal() {
    let (user, name) = (User::with_case(1, "exact = 'sin(x)'"), "\u{1b}[2J\u{9b}\u{202e}");
    user.write(&format!("{name}.toml"), &user.read("case.toml"));
    user.write("bad.toml", &format!("domain = [[0, 1]]\n'{name}' = 1"));
    let (good, json) = (format!("verify {name}.toml"), format!("verify {name}.toml --json"));
    for (status, line) in [(0, good.as_str()), (0, &json), (2, "verify bad.toml")] {
        let Printed { out, err } = user.exits(status, line);
        assert!(!(out + &err).contains(['\u{1b}', '\u{9b}', '\u{202e}']), "{line:?}");
    }
    assert_eq!(user.json(&good)["case"], name);
}

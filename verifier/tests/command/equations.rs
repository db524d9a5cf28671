//! Cases with equations of their own: errors and orders, and no bounds.

use crate::user::User;

const SYSTEM: &str = "domain = [[0, 1]]\nsteady = true\n[exact]\nu = 'sin(3*x)'\nv = 'exp(x)'\n\
                      [equation]\na = 'laplacian(u) + u*v'\nb = 'diff(v, x) - u'";

/// A table with a row for each of so many nodes on (0, 1).
fn table(header: &str, cells: u32, row: impl Fn(f64) -> String) -> String {
    let nodes = (0..=cells).map(|n| f64::from(n) / f64::from(cells));
    format!("{header}\n{}", String::from_iter(nodes.map(|x| format!("{x},{}\n", row(x)))))
}

#[test]
fn the_norm_has_the_measure_of_the_coordinates() {
    let user = User::new();
    user.write("u.csv", &table("x,u", 3, |x| (1.0 - x).to_string()));
    for (coordinates, m) in [("cartesian", 0.0), ("cylindrical", 1.0), ("spherical", 2.0)] {
        let lines =
            "domain = [[0, 1]]\nsteady = true\nexact = '1 - x + x^3'\nequation = 'u*laplacian(u)'";
        user.write("case.toml", &format!("{lines}\ncoordinates = '{coordinates}'"));
        let result = user.json("certify case.toml u.csv");
        for (key, square) in [("error", 9.0 / (5.0 + m)), ("l2_error", 1.0 / (7.0 + m))] {
            assert!(
                (result[key].as_f64().unwrap().powi(2) / square - 1.0).abs() < 1e-12,
                "{result}"
            );
        }
        assert!(result["upper"].is_null() && result["guaranteed"] == false);
    }
}

#[test]
fn there_are_orders_and_no_word_of_a_guarantee() {
    let user = User::new();
    user.write("case.toml", SYSTEM);
    for cells in [10, 20, 40] {
        user.write(
            &format!("{cells}.csv"),
            &table("x,u,v", cells, |x| format!("{},{}", (3.0 * x).sin(), x.exp())),
        );
    }
    for (status, run) in [
        (0, "certify case.toml 10.csv --unknown v"),
        (1, "certify case.toml 10.csv --field u --max-error 1e9 --max-relative-error 0.9"),
        (0, "converge case.toml 10.csv 20.csv 40.csv --unknown v --norm l2 --expect-order 2"),
    ] {
        let printed = user.exits(status, &format!("{run} --report page.html"));
        let page = user.read("page.html");
        for text in [format!("{}{}", printed.out, printed.err), page] {
            assert!(
                text.contains("there are no bounds") && !text.to_lowercase().contains("guarantee"),
                "{text}"
            );
        }
    }
    let crossed = user.json("converge case.toml 10.csv 20.csv 40.csv --unknown v --field u");
    assert_eq!((&crossed["unknown"], &crossed["l2"]["trap"]), (&"v".into(), &"stalled".into()));
}

#[test]
fn the_unknown_and_its_field_are_not_guessed() {
    let user = User::new();
    user.write("case.toml", SYSTEM);
    user.write("two.csv", &table("x,u,w", 8, |x| format!("0,{x}")));
    user.write("one.csv", &table("x,u", 8, |x| x.exp().to_string()));
    user.is_refused("certify case.toml two.csv", "say with `--unknown`");
    user.is_refused("certify case.toml two.csv --unknown w", "no unknown `w`");
    user.is_refused("certify case.toml two.csv --unknown v", "choose with `--field`");
    user.exits(0, "certify case.toml one.csv --unknown v").says("was taken for the unknown `v`");
}

#[test]
fn there_is_no_solver() {
    let user = User::new();
    user.write("case.toml", SYSTEM);
    for command in ["verify", "solve", "converge"] {
        user.is_refused(&format!("{command} case.toml"), "no solver");
        user.is_refused(&format!("{command} case.toml"), "heatproof certify");
    }
}

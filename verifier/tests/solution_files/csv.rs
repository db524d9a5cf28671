//! Tables as people and programs write them.

use super::*;

const CLEAN: &str = "t,x,u\n0,0,1\n0,0.25,-0.001\n0,1,3\n1,0,4\n1,0.25,5.5\n1,1,6\n";

fn with_file<T>(bytes: impl AsRef<[u8]>, work: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("v.csv");
    std::fs::write(&path, bytes).unwrap();
    work(&path)
}

fn parse(bytes: impl AsRef<[u8]>, dimension: usize) -> Result<Solution> {
    with_file(bytes, |path| read(path, &unit_box(dimension)))
}

fn each_line(edit: impl Fn(Vec<&str>) -> String) -> String {
    CLEAN.lines().map(|line| edit(line.split(',').collect()) + "\n").collect()
}

#[test]
fn ordinary_forms_give_what_the_clean_one_gives() {
    let clean = parse(CLEAN, 1).unwrap();
    let levels: Vec<&[f64]> = clean.levels().map(|level| level.vertex_values()).collect();
    assert_eq!(levels, [[1.0, -0.001, 3.0], [4.0, 5.5, 6.0]]);
    let body = &CLEAN[6..];
    let texts = [
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace(',', "\t"),
        CLEAN.replace("-0.001", "\"-0,001\""),
        CLEAN.replace(',', "   ").replace("t   x", "time [s]  x [m]"),
        CLEAN.replace(',', " , "),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', ",\n\n,,,\n# a remark\n"),
        CLEAN.replace("-0.001", "-1.0D-03").replace("5.5", "0.55+001"),
        CLEAN.replace('-', "−"),
        CLEAN.replace("1,0.25", "1,0.25000000000000006"),
        CLEAN.trim_end().into(),
        CLEAN.repeat(2),
        format!("\u{feff}{CLEAN}"),
        format!("Run 7: u over t and x\nsteps,1\n\n# by Zoë\n{CLEAN}"),
        format!("```csv\n{CLEAN}\n```\n"),
        format!("# t, x, u\n{body}"),
        format!("t,x,u\n# u is given at t and x\n{body}"),
        format!("T,X,U\ns,m,K\n{body}"),
        format!("t (s),x (m),T (K)\n{body}"),
        format!("t,x,u\n{}", body.lines().rev().collect::<Vec<_>>().join("\n")),
        each_line(|cells| [cells[2], cells[1], cells[0]].join(",")),
        each_line(|cells| format!("\"{}\"", cells.join("\",\"").replace('.', ","))),
        each_line(|cells| cells.join(",") + if cells[0] == "t" { ",z,note" } else { ",0,ok" }),
    ];
    for text in texts {
        assert_same(&parse(&text, 1).unwrap_or_else(|e| panic!("{e} in\n{text}")), &clean);
    }
    for text in [format!("\u{feff}{CLEAN}"), CLEAN.into()] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = text.encode_utf16().flat_map(order).collect();
            assert_same(&parse(bytes, 1).unwrap(), &clean);
        }
    }
    assert_same(&parse([b"in \xb0C\n", CLEAN.as_bytes()].concat(), 1).unwrap(), &clean);
}

/// A table of the linear function, with z running fastest.
fn table([ts, xs, ys, zs]: [&[f64]; 4], show: fn(f64) -> String) -> String {
    let mut text = String::from("z,y,x,t,u\n");
    for (&x, &y) in xs.iter().flat_map(|x| ys.iter().map(move |y| (x, y))) {
        for (&t, &z) in ts.iter().flat_map(|t| zs.iter().map(move |z| (t, z))) {
            text += &format!("{},{}\n", [z, y, x, t].map(show).join(","), linear([x, y, z], t));
        }
    }
    text
}

#[test]
fn uneven_and_very_fine_grids_are_kept_as_they_are() {
    let lines: [&[f64]; 4] =
        [&[0.0, 1e-9, 1.0], &[0.0, 1e-8, 0.3, 1.0], &[0.0, 1.0], &[0.0, 0.7, 1.0]];
    let solution = parse(table(lines, |x| x.to_string()), 3).unwrap();
    assert_eq!((solution.times(), solution.mesh().cell_count()), (lines[0], 6));
    assert_eq!(distance(&solution, linear), 0.0);
}

#[test]
fn six_digits_give_the_grid_that_was_rounded() {
    let thirds = [0.0, 1.0 / 3.0, 2.0 / 3.0, 1.0];
    let xs = thirds.map(|x| x * std::f64::consts::PI);
    let case = case(r#"[[0, "pi"], [0, 1]]"#, r#"neumann = ["xmax"]"#);
    for show in [|x| format!("{x:.5e}"), |x| format!("{x:.6}")] as [fn(f64) -> String; 2] {
        let text = table([&thirds, &xs, &thirds, &[0.0]], show);
        assert!(distance(&with_file(text, |path| read(path, &case)).unwrap(), linear) < 1e-14);
    }
}

#[test]
fn one_of_several_columns_is_chosen_by_name() {
    let text = each_line(|cells| cells.join(",") + if cells[0] == "t" { "h,p" } else { ",7" });
    assert_refused(parse(&text, 1), "v.csv", "present: `uh`, `p`");
    let solution = with_file(text, |path| read_field(path, &unit_box(1), "p")).unwrap();
    assert_eq!(distance(&solution, |_, _| 7.0), 0.0);
}

#[test]
fn faults_are_named() {
    let faults = [
        (CLEAN.replace("5.5", "NaN"), "line 6: `u` is `NaN`"),
        (CLEAN.replace("5.5", "1e999"), "not a finite number"),
        (CLEAN.replace("5.5", ""), "line 6: `u` is empty"),
        (CLEAN.replace("5.5", "5,5"), "line 6: the header has 3 cells and this row 4"),
        (CLEAN.replace(",6\n", ""), "line 7: the header has 3 cells and this row 2"),
        (CLEAN.replace(',', ";").replace("5.5", "5,500"), "`5,500` on line 6 may be in"),
        (CLEAN.replace("0.25", "1e-300"), "too small"),
        (CLEAN.replace("1,0.25,5.5\n", ""), "t = 1.0, x = 0.25 is missing"),
        (CLEAN.replace("1,0.25", "1,0.3"), "tensor grid"),
        (format!("{CLEAN}1,1,7\n"), "lines 7 and 8 give different values"),
        (CLEAN.replace("\n1,", "\n1.1,"), "ends at t = 1.1"),
        ("x,t=0,t=1\nn/a,0,0\n0.5,1,1\n1,2,2\n".into(), "line 2"),
        ("x,t=0,t=1\n#REF!,0,0\n0.5,1,1\n1,2,2\n".into(), "line 2"),
        (CLEAN.replace(",1,", ",1.1,"), "outside the box"),
        (CLEAN.replace("t,x,u", "t,x,x"), "more than one column"),
        (CLEAN[6..].into(), "no header"),
        (CLEAN[..6].into(), "no rows"),
        (String::new(), "empty"),
        ("# vtk DataFile Version 2.0\n".into(), "truncated"),
    ];
    for (text, words) in faults {
        assert_refused(parse(text, 1), "v.csv", words);
    }
    assert_refused(parse(CLEAN, 2), "v.csv", "1D, but the case is 2D");
    let longer = case("[[0, 2]]", r#"neumann = ["xmin"]"#);
    assert_refused(with_file(CLEAN, |path| read(path, &longer)), "v.csv", "does not fill");
}

#[test]
fn a_file_past_the_limit_is_refused_unread() {
    with_file("", |path| {
        std::fs::File::create(path).unwrap().set_len(2_000_000_001).unwrap();
        assert_refused(read(path, &unit_box(1)), "v.csv", "bytes in one file");
    });
}

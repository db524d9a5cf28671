//! Cells of every shape and degree, warped, and with hanging nodes.

mod changing;

use std::fs;

use heatproof::{Options, Verification, certify_series};

use super::*;
use crate::dice::Dice;

/// VTK's type, and the nodes.
type Cell = (u8, Vec<Point>);
type Spoiler = fn(&mut Vec<Cell>);

/// Where the corners of VTK's hexahedron stand in the tensor order.
const AROUND: [usize; 8] = [0, 1, 3, 2, 4, 5, 7, 6];

fn document(cells: &[Cell], value: impl Fn(usize, Point) -> f64, time: f64) -> String {
    let nodes = || {
        cells.iter().enumerate().flat_map(|(n, cell)| cell.1.iter().map(move |&point| (n, point)))
    };
    let lines =
        |each: &mut dyn Iterator<Item = String>| each.map(|line| line + "\n").collect::<String>();
    let (count, mut next) = (nodes().count(), 0..);
    format!(
        "# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nFIELD FieldData 1\nTIME 1 1 double\n{time:?}\n\
         POINTS {count} double\n{}CELLS {} {}\n{}CELL_TYPES {}\n{}POINT_DATA {count}\nSCALARS u double 1\nLOOKUP_TABLE default\n{}",
        lines(&mut nodes().map(|(_, [x, y, z])| format!("{x:.16e} {y:.16e} {z:.16e}"))),
        cells.len(),
        cells.len() + count,
        lines(&mut cells.iter().map(|cell| {
            next.by_ref()
                .take(cell.1.len())
                .fold(cell.1.len().to_string(), |all, n| format!("{all} {n}"))
        })),
        cells.len(),
        lines(&mut cells.iter().map(|cell| cell.0.to_string())),
        lines(&mut nodes().map(|(cell, point)| format!("{:?}", value(cell, point)))),
    )
}

/// The levels at t = 0 and t = 1. `value` is given the cell's number too.
fn series(
    case: &Case,
    levels: [&[Cell]; 2],
    value: impl Fn(usize, Point, f64) -> f64,
) -> Result<Series> {
    let folder = tempfile::tempdir().unwrap();
    for (cells, time) in levels.into_iter().zip([0.0, 1.0]) {
        fs::write(
            folder.path().join(format!("{time}.vtk")),
            document(cells, |cell, point| value(cell, point, time), time),
        )
        .unwrap();
    }
    open(&[folder.path()], case)
}

fn judge(
    case: &Case,
    levels: [&[Cell]; 2],
    value: impl Fn(Point, f64) -> f64,
    options: &Options,
) -> Verification {
    certify_series(
        case,
        &series(case, levels, |_, point, time| value(point, time)).unwrap(),
        options,
    )
    .unwrap()
}

/// The multilinear blend of corners in tensor order.
fn blend(corners: &[Point], local: Point) -> Point {
    let weight = |n: usize| {
        (0..corners.len().ilog2() as usize)
            .map(|a| if n >> a & 1 == 1 { local[a] } else { 1.0 - local[a] })
            .product::<f64>()
    };
    std::array::from_fn(|i| {
        corners.iter().enumerate().map(|(n, corner)| weight(n) * corner[i]).sum()
    })
}

fn digits(number: usize, base: usize) -> [usize; 3] {
    [number % base, number / base % base, number / base / base]
}

/// The corners of the cells of the unit box, whose vertices are moved by up to `warp` of a cell within their faces.
fn boxes(dimension: usize, count: usize, warp: f64, dice: &mut Dice) -> Vec<Vec<Point>> {
    let mut place = |k: usize| {
        (k as f64 + if k.is_multiple_of(count) { 0.0 } else { dice.between(-warp, warp) })
            / count as f64
    };
    let vertices = Vec::from_iter(
        (0..(count + 1).pow(dimension as u32)).map(|n| digits(n, count + 1).map(&mut place)),
    );
    let corner = |cell: usize, bits: usize| {
        (0..3)
            .map(|a| (digits(cell, count)[a] + (bits >> a & 1)) * (count + 1).pow(a as u32))
            .sum::<usize>()
    };
    (0..count.pow(dimension as u32))
        .map(|cell| (0..1 << dimension).map(|bits| vertices[corner(cell, bits)]).collect())
        .collect()
}

/// The first box is cut into its children, which leaves hanging nodes.
fn refined(mut boxes: Vec<Vec<Point>>) -> Vec<Vec<Point>> {
    let parent = boxes.remove(0);
    let corner = |child: usize, bits: usize| {
        blend(&parent, [0, 1, 2].map(|a| ((child >> a & 1) + (bits >> a & 1)) as f64 / 2.0))
    };
    boxes.extend(
        (0..parent.len()).map(|child| (0..parent.len()).map(|bits| corner(child, bits)).collect()),
    );
    boxes
}

/// Lagrange cells with nodes at these places along each axis. All but the corners come in a random order.
fn lagrange(boxes: &[Vec<Point>], line: &[f64], dice: &mut Dice) -> Vec<Cell> {
    let cell = |corners: &Vec<Point>| {
        let dimension = corners.len().ilog2();
        let all = (0..line.len().pow(dimension)).map(|n| digits(n, line.len()).map(|k| line[k]));
        let mut others = Vec::from_iter(
            all.filter(|local| local.iter().any(|x| x.fract() != 0.0))
                .map(|local| blend(corners, local)),
        );
        dice.shuffle(&mut others);
        (
            [68, 70, 72][dimension as usize - 1],
            AROUND[..corners.len()].iter().map(|&n| corners[n]).chain(others).collect(),
        )
    };
    boxes.iter().map(cell).collect()
}

/// Each box as simplices, wedges or pyramids, or as itself.
fn cut(boxes: &[Vec<Point>], kind: impl Fn(usize) -> u8) -> Vec<Cell> {
    let cells = |(number, corners): (usize, &Vec<Point>)| {
        let parts: &[&[usize]] = match kind(number) {
            5 => &[&[0, 1, 3], &[0, 3, 2]],
            10 => &[
                &[0, 1, 3, 7],
                &[0, 1, 5, 7],
                &[0, 2, 3, 7],
                &[0, 2, 6, 7],
                &[0, 4, 5, 7],
                &[0, 4, 6, 7],
            ],
            13 => &[&[0, 1, 3, 4, 5, 7], &[0, 3, 2, 4, 7, 6]],
            14 => &[
                &[0, 1, 3, 2, 8],
                &[4, 5, 7, 6, 8],
                &[0, 1, 5, 4, 8],
                &[2, 3, 7, 6, 8],
                &[0, 2, 6, 4, 8],
                &[1, 3, 7, 5, 8],
            ],
            _ => &[&AROUND[..corners.len()]],
        };
        let point =
            |&n: &usize| corners.get(n).copied().unwrap_or_else(|| blend(corners, [0.5; 3]));
        Vec::from_iter(parts.iter().map(|part| (kind(number), part.iter().map(point).collect())))
    };
    boxes.iter().enumerate().flat_map(cells).collect()
}

/// u = x² + xy + t, with A = 1 + x, λ = 1 and σ = 2 on x = 1.
fn quadratic_case(dimension: usize) -> Case {
    let text = "final_time = 1\nexact = 'x^2 + x*y + t'\ndiffusion = '1 + x'\nreaction = 1\n[boundary.xmax]\ntype = 'robin'\ntransfer = 2";
    Case::parse("test", &format!("domain = {:?}\n{text}", vec![[0, 1]; dimension])).unwrap()
}

/// Every cell holds v = xy − y + t if its degree is 2, and v = t − y in any case. The errors are
/// x² + y and x² + xy + y, whose squared norms are these.
const SQUARES: [f64; 2] =
    [23.0 / 6.0 + 2.0 * (13.0 / 15.0 + 7.0 / 3.0), 33.0 / 4.0 + 2.0 * (281.0 / 180.0 + 13.0 / 3.0)];

#[track_caller]
fn assert_encloses(result: &Verification, square: f64) {
    let (error, (lower, upper)) = (square.sqrt(), result.lower.zip(result.upper).unwrap());
    assert!((result.error.unwrap() / error - 1.0).abs() < 1e-5, "{:?} for {error}", result.error);
    assert!(
        result.guaranteed && [lower, error, upper, 1.01 * lower].is_sorted(),
        "{lower} to {upper} for {error}"
    );
}

#[test]
fn nodes_are_found_in_any_order_on_warped_cells_with_hanging_nodes() {
    let (mut dice, lobatto) = (Dice::new(1), 0.5 - 0.05_f64.sqrt());
    for (dimension, line) in [
        (2, &[0.0, 0.5, 1.0][..]),
        (2, &[0.0, lobatto, 1.0 - lobatto, 1.0]),
        (2, &[0.0, 0.25, 0.5, 0.75, 1.0]),
        (3, &[0.0, 0.5, 1.0]),
    ] {
        let cells = lagrange(&refined(boxes(dimension, 2, 0.25, &mut dice)), line, &mut dice);
        let result = judge(
            &quadratic_case(dimension),
            [&cells; 2],
            |[x, y, _], t| x * y - y + t,
            &Options::default(),
        );
        assert_encloses(&result, SQUARES[0]);
        assert_eq!(result.source.unwrap().degree, line.len() - 1);
    }
}

#[test]
fn shapes_mix() {
    let mut dice = Dice::new(2);
    for (dimension, kinds) in [(2, [5, 9]), (3, [12, 14]), (3, [13, 13])] {
        let cells = cut(&boxes(dimension, 2, 0.2, &mut dice), |number| kinds[number % 2]);
        assert_encloses(
            &judge(
                &quadratic_case(dimension),
                [&cells; 2],
                |[_, y, _], t| t - y,
                &Options::default(),
            ),
            SQUARES[1],
        );
    }
}

/// v = 0 is held exactly, so the error is the norm of u, whose layer the reference has to follow.
#[test]
fn a_poor_reference_with_kinks_inside_warped_cells_still_gives_true_bounds() {
    let case =
        Case::parse("test", "domain = [[0, 1], [0, 1]]\nfinal_time = 1\nexact = 'exp(-12*x)'")
            .unwrap();
    let error = ((6.0 + 1.0 / 24.0) * (1.0 - (-24.0_f64).exp())).sqrt();
    for seed in 0..8 {
        let (mut dice, mut options) = (Dice::new(seed), Options::default());
        (options.budget, options.tolerance) = (dice.pick(&[1e-6, 10.0]), dice.scale(-4.0, 0.0));
        let cells = cut(&boxes(2, 2 + dice.below(5), 0.24, &mut dice), |_| 9);
        let result = judge(&case, [&cells; 2], |_, _| 0.0, &options);
        assert!(
            result.guaranteed && [result.lower.unwrap(), error, result.upper.unwrap()].is_sorted(),
            "{seed}: {:?}",
            result.bracket
        );
    }
}

#[test]
fn a_jump_voids_the_guarantee_wherever_it_is() {
    let (case, mut dice) = (unit_box(2), Dice::new(4));
    let hanging = cut(&refined(boxes(2, 2, 0.0, &mut dice)), |_| 9);
    // y² is not linear along the side with the hanging node. The second has a jump at t = 1 alone.
    let jumps: [fn(usize, Point, f64) -> f64; 2] =
        [|_, [_, y, _], _| y * y, |cell, _, t| 1.0 + 1e-3 * t * f64::from(cell == 2)];
    for value in jumps {
        let result = certify_series(
            &case,
            &series(&case, [&hanging; 2], value).unwrap(),
            &Options::default(),
        )
        .unwrap();
        assert!(
            !result.guaranteed
                && result.caveats[0].contains("not continuous")
                && result.l2_error.is_some()
        );
    }
    let rounded = judge(
        &case,
        [&hanging; 2],
        |[x, y, _], _| f64::from((0.1 + x / 3.0 + y / 7.0) as f32),
        &Options::default(),
    );
    assert!(rounded.guaranteed);
    // Nine digits show a jump that six would hide.
    let kelvins =
        series(&case, [&hanging; 2], |cell, _, _| if cell == 2 { 300.003123 } else { 300.000123 })
            .unwrap();
    assert!(!kelvins.source().continuous);
}

#[test]
fn faulty_cells_are_refused() {
    let (case, mut dice) = (unit_box(2), Dice::new(5));
    let sound = lagrange(&refined(boxes(2, 3, 0.2, &mut dice)), &[0.0, 0.5, 1.0], &mut dice);
    let faults: [(Spoiler, &str); 6] = [
        (|cells| cells[3].1[6][0] += 0.01, "curved"),
        (|cells| cells[3].1.swap(0, 1), "folded"),
        (|cells| drop(cells.remove(3)), "gap"),
        (|cells| drop(cells.pop()), "gap"),
        (|cells| cells.push(cells[3].clone()), "listed twice"),
        (|cells| cells[3].1.truncate(7), "7 nodes"),
    ];
    for (spoil, words) in faults {
        let mut cells = sound.clone();
        spoil(&mut cells);
        assert_refused(series(&case, [&cells; 2], |_, _, _| 0.0), "0.vtk", words);
    }
    let twice = [2, 3].map(|count| cut(&boxes(2, count, 0.2, &mut dice), |_| 9)).concat();
    assert_refused(series(&case, [&twice; 2], |_, _, _| 0.0), "0.vtk", "2 times");
}

/// The corners of a face then disagree on their side of a plane of the reference's mesh.
#[test]
fn tetrahedra_with_a_meshers_noise_are_cut_into_pieces_that_fill_them_once() {
    for seed in 0..6 {
        let mut dice = Dice::new(seed);
        let cells = cut(&boxes(3, 2, dice.scale(-13.2, -12.2), &mut dice), |_| 10);
        let next = cut(&boxes(3, 1 + seed as usize % 3, 1e-13, &mut dice), |_| 10);
        assert_encloses(
            &judge(&quadratic_case(3), [&cells, &next], |[_, y, _], t| t - y, &Options::default()),
            SQUARES[1],
        );
    }
}

#[test]
fn the_nodes_of_strongly_warped_hexahedra_are_found() {
    let case = Case::parse(
        "test",
        "domain = [[0, 1], [0, 1], [0, 1]]\nfinal_time = 1\nexact = 'x*y - z^2'",
    )
    .unwrap();
    let mut sound = 0;
    for mut dice in (0..40).map(Dice::new) {
        let boxes = boxes(3, 2, 0.45, &mut dice);
        if series(&case, [&cut(&boxes, |_| 12); 2], |_, _, _| 0.0).is_ok() {
            let levels = [boxes.clone(), refined(boxes)]
                .map(|own| lagrange(&own, &[0.0, 0.5, 1.0], &mut dice));
            let series =
                series(&case, [&levels[0], &levels[1]], |_, [x, y, z], _| x * y - z * z).unwrap();
            assert!(series.source().continuous);
            sound += 1;
            // Integrating on such cells is dear.
            assert!(
                sound > 2
                    || certify_series(&case, &series, &Options::no_bounds())
                        .unwrap()
                        .error
                        .unwrap()
                        < 1e-11
            );
        }
    }
    assert!(sound > 5);
}

/// Each facet has as much against it as it should, but not once all over.
#[test]
fn gaps_and_overlaps_that_cancel_are_refused() {
    let strip = |[a, b]: [f64; 2], [c, d]: [f64; 2]| {
        (9, vec![[a, c, 0.0], [b, c, 0.0], [b, d, 0.0], [a, d, 0.0]])
    };
    let cells = [
        strip([0.0, 1.0], [0.0, 0.5]),
        strip([0.0, 0.5], [0.5, 1.0]),
        strip([0.0, 0.25], [0.5, 1.0]),
        strip([0.25, 0.5], [0.5, 1.0]),
    ];
    assert_refused(series(&unit_box(2), [&cells; 2], |_, _, _| 0.0), "0.vtk", "overlap");
}

#[test]
fn a_mesh_that_fills_a_hole_of_the_domain_is_refused() {
    let case = Case::load(data("physics/hole/case.toml")).unwrap();
    let sides = case.problem().domain();
    let stretched = |corners: Vec<Point>| {
        let at = |x: Point, i: usize| sides[i][0] + x[i] * (sides[i][1] - sides[i][0]);
        corners.into_iter().map(|x| [at(x, 0), at(x, 1), 0.0]).collect()
    };
    for warp in [0.0, 0.2] {
        let cells = cut(
            &Vec::from_iter(boxes(2, 2, warp, &mut Dice::new(0)).into_iter().map(stretched)),
            |_| 9,
        );
        assert_refused(series(&case, [&cells; 2], |_, _, _| 0.0), "0.vtk", "has no boundary at");
    }
}

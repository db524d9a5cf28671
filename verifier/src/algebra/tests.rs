//! Each vectorised kernel against a plain loop, on lengths that do and do not fill its vectors.

use nalgebra::DMatrix;

use super::arrays::{dot, largest, multiply, write_sum};
use super::products::{Write, view, write_product};
use super::{Factor, Scratch, Selection};

const LENGTHS: [usize; 7] = [1, 3, 8, 16, 17, 48, 131];

/// Small whole numbers, whose sums are exact in any order.
fn numbers(len: usize, seed: usize) -> Vec<f64> {
    (0..len).map(|n| ((n * n * 7 + n * (seed + 3) + 5 * seed) % 19) as f64 - 9.0).collect()
}

#[test]
fn products_equal_nalgebras() {
    for rows in LENGTHS {
        for (inner, columns) in
            [1, 4, 32, 33].into_iter().flat_map(|i| (1..14).map(move |c| (i, c)))
        {
            let matrix = |r: usize, c: usize, seed| DMatrix::from_vec(r, c, numbers(r * c, seed));
            let (left, right) = (matrix(rows, inner, 1), matrix(inner, columns, 2));
            for (write, kept) in [(Write::Set, 0.0), (Write::Add, 1.0)] {
                let mut out = matrix(rows, columns, 3);
                let expected = &out * kept + &left * &right * 0.5;
                write_product(out.as_mut_slice(), write, 0.5, left.as_slice(), view(&right));
                assert_eq!(out, expected, "{rows} × {inner} × {columns}");
            }
        }
    }
}

#[test]
fn sums_equal_plain_ones() {
    for (len, count) in LENGTHS.into_iter().flat_map(|len| (1..8).map(move |count| (len, count))) {
        let (weights, start) = (numbers(count, 1), numbers(len, 2));
        let vectors: Vec<_> = (0..count).map(|m| numbers(len, m)).collect();
        for (write, kept) in [(Write::Set, 0.0), (Write::Add, 1.0)] {
            let sum = |i: usize| (0..count).map(|m| weights[m] * vectors[m][i]).sum::<f64>();
            let expected: Vec<f64> = (0..len).map(|i| kept * start[i] - 2.0 * sum(i)).collect();
            let mut out = Scratch::copy_of(&start);
            write_sum(&mut out, write, -2.0, &weights, &vectors);
            assert_eq!(out[..], expected);
        }
    }
}

#[test]
fn a_constant_factor_acts_as_its_values_do() {
    for len in LENGTHS {
        let [weights, x, y] = [1, 2, 3].map(|seed| numbers(len, seed));
        let plain = |y: &[f64]| (0..len).map(|i| 3.0 * weights[i] * x[i] * y[i]).sum::<f64>();
        for factor in [Factor::Constant(3.0), Factor::Varying(vec![3.0; len])] {
            assert_eq!(factor.dot(&weights, &x, &y), plain(&y));
            assert_eq!(factor.dot(&weights, &x, &x), plain(&x));
            let mut out = weights.clone();
            factor.scale(&mut out);
            factor.add_times(&mut out, 2.0, &x);
            factor.add_product(&mut out, -1.0, &x, &y);
            let expected = (0..len).map(|i| 3.0 * (weights[i] + 2.0 * x[i] - x[i] * y[i]));
            assert_eq!(out, Vec::from_iter(expected));
        }
        let mut product = x.repeat(2);
        multiply(&mut product, &y);
        assert_eq!(product.iter().sum::<f64>(), 2.0 * dot(&x, &y));
        assert_eq!(largest(&x), x.iter().fold(0.0, |most, x| x.abs().max(most)));
    }
}

#[test]
fn a_selection_of_runs_equals_its_list_of_entries() {
    let scattered = numbers(60, 4).into_iter().map(|n| (n.abs() as u32, n.signum() as i8));
    let runs = (0..20).map(|n| (n, 1)).chain((0..20).map(|n| (5 * n, -1))).chain([(7, 1); 3]);
    let entries: Vec<(u32, i8)> = runs.chain(scattered).collect();
    let (selection, vector) = (Selection::new(entries.iter().copied()), numbers(100, 5));
    let (mut gathered, mut sums, mut expected) = (vec![0.0; entries.len()], [0.0; 100], [0.0; 100]);
    selection.gather(&mut gathered, &vector);
    selection.add_to(&mut sums, &gathered);
    for (&(index, sign), value) in entries.iter().zip(gathered) {
        assert_eq!(value, f64::from(sign) * vector[index as usize]);
        expected[index as usize] += vector[index as usize];
    }
    assert_eq!(sums, expected);
}

//! A file's coordinates in full precision stay where they are.

use std::f64::consts::PI;

use heatproof::{ReadOptions, Solution};

use super::AXES;
use crate::truth::Truth;
use crate::{SHAPES, grid, parse, prove};

#[test]
fn a_nearly_even_grid_is_not_evened() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("u.csv");
    for dimension in 1..=3 {
        for (offset, shift) in [(1000.0, 9e-4), (1e6, 3e-4), (-50.0, PI * 1e-5), (0.0, PI * 1e-11)]
        {
            let mut lines = vec![vec![0.0, 1.0]; dimension];
            lines[dimension - 1] =
                [0.0, 0.25 + shift, 0.5 - shift, 0.75, 1.0].map(|s| offset + s).to_vec();
            let domain = Vec::from_iter(lines.iter().map(|line| [line[0], line[line.len() - 1]]));
            let axis = AXES[dimension - 1];
            let text =
                format!("domain = {domain:?}\nfinal_time = 1\nexact = '{axis} - ({offset}) + t'");

            let (mesh, times) = (grid(&lines, SHAPES[0]), [0.0, 0.5 + PI * 1e-10, 1.0]);
            let mut file = format!("t,{},u\n", AXES[..dimension].join(","));
            for (time, vertex) in
                times.iter().flat_map(|t| mesh.vertices().iter().map(move |v| (t, v)))
            {
                let place: String = vertex[..dimension].iter().map(|x| format!("{x:?},")).collect();
                file += &format!("{time:?},{place}{:?}\n", vertex[dimension - 1] - offset + time);
            }
            std::fs::write(&path, file).unwrap();

            let v = Solution::read(&path, parse(&text).problem(), &ReadOptions::default()).unwrap();
            assert_eq!((v.mesh().vertices(), v.times()), (mesh.vertices(), &times[..]), "{text}");
            let result = prove(&text, &v, Truth { value: 0.0, bar: 1e-14 });
            assert!(result.upper.unwrap() < 1e-6, "{:?}\n{text}", result.upper);
        }
    }
}

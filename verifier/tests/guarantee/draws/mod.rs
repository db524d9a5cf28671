//! Every bound holds for random rough data on graded meshes and uneven steps.
//!
//! `HEATPROOF_DRAWS=0..20000 cargo test --test guarantee draws -- --nocapture` runs other seeds.

mod cooling;
mod features;
mod layers;
mod plate;
mod series;
mod setup;
mod summary;

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::Instant;

use heatproof::{Case, certify};

use crate::dice::Dice;
use crate::wrong_bounds;
use layers::Coefficient;
use series::Datum;
use setup::Draw;
use summary::Outcome;

/// A name, how many of every 100 seeds it takes, and how it is drawn.
type Family = (&'static str, usize, fn(&mut Dice) -> Draw);

const FAMILIES: [Family; 10] = [
    ("source", 32, |dice| series::draw(dice, Datum::Source)),
    ("moving", 3, |dice| series::draw(dice, Datum::Moving)),
    ("initial", 12, |dice| series::draw(dice, Datum::Initial)),
    ("flux", 12, |dice| series::draw(dice, Datum::Flux)),
    ("dirichlet", 7, |dice| series::draw(dice, Datum::Dirichlet)),
    ("layered", 10, |dice| layers::draw(dice, Coefficient::Layered)),
    ("faint", 10, |dice| layers::draw(dice, Coefficient::Faint)),
    ("reaction", 11, |dice| layers::draw(dice, Coefficient::Reaction)),
    ("plate", 1, plate::draw),
    ("cooling", 2, cooling::draw),
];

fn run(seed: u64) -> Outcome {
    let mut turns = FAMILIES.iter().flat_map(|family| std::iter::repeat_n(family, family.1));
    let &(family, _, draw) = turns.nth((seed % 100 * 37 % 100) as usize).unwrap();
    let started = Instant::now();
    let Draw { text, v, options, truth } = draw(&mut Dice::new(seed));
    assert!(truth.value.is_finite() && truth.bar.is_finite(), "seed {seed}: {truth:?}");
    let drawn = started.elapsed().as_secs_f64();
    let result = catch_unwind(AssertUnwindSafe(|| {
        let case = Case::parse("draw", &text).map_err(|error| format!("refused: {error}"))?;
        certify(&case, &v, &options).map_err(|error| format!("refused: {error}"))
    }));
    let result = result.unwrap_or_else(|_| Err("panicked".into()));
    let seconds = [drawn, started.elapsed().as_secs_f64() - drawn];
    let (declined, violations, bounds) = match result {
        Ok(result) if result.guaranteed => {
            (None, wrong_bounds(&result, truth), result.lower.zip(result.upper))
        }
        Ok(result) => (Some(format!("{:?}", result.caveats)), Vec::new(), None),
        Err(cause) => (Some(cause), Vec::new(), None),
    };
    let context = if declined.is_none() && violations.is_empty() {
        String::new()
    } else {
        let (mesh, levels) = (v.mesh(), Vec::from_iter(v.levels().map(|l| l.vertex_values())));
        let vertices = Vec::from_iter(mesh.vertices().iter().map(|x| &x[..mesh.dimension()]));
        let (shape, times) = (mesh.shape(), v.times());
        format!("{text}{shape:?} {vertices:?}\ntimes {times:?}\nv {levels:?}\n{options:?}")
    };
    Outcome { seed, family, truth, bounds, declined, violations, context, seconds }
}

fn seeds() -> Range<u64> {
    let Ok(text) = std::env::var("HEATPROOF_DRAWS") else { return 0..200 };
    let range = text.split_once("..").and_then(|(a, b)| Some(a.parse().ok()?..b.parse().ok()?));
    range.filter(|range| !range.is_empty()).expect("HEATPROOF_DRAWS must be like 0..20000")
}

#[test]
fn every_draw_is_guaranteed_and_true() {
    let seeds = seeds();
    let next = AtomicU64::new(seeds.start);
    // Each draw keeps to one thread, so that its time is its own.
    let work = || {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let own = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        pool.install(|| Vec::from_iter(own.take_while(|seed| *seed < seeds.end).map(run)))
    };
    let mut outcomes: Vec<Outcome> = thread::scope(|scope| {
        let count = thread::available_parallelism().map_or(1, usize::from);
        let workers = Vec::from_iter((0..count).map(|_| scope.spawn(work)));
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    outcomes.sort_by_key(|outcome| outcome.seed);
    summary::print(&outcomes, &FAMILIES.map(|family| family.0));
    let failed = Vec::from_iter(outcomes.iter().filter(|o| o.has_failed()).map(|o| o.seed));
    assert!(failed.is_empty(), "failed seeds: {failed:?}");
    // A wide bar would hide a false bound.
    let vague = outcomes.iter().filter(|o| o.truth.bar > 1e-4 * o.truth.value).count();
    assert!(vague <= 10 + outcomes.len() / 10, "{vague} truths are vague");
}

//! Follows a run: a progress bar, and the levels that go to a VTU series.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::{thread, time::Duration};

use heatproof::problems::Feature;
use heatproof::{Case, Indicators, Level, Observer, Phase, VtuSeries};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use crate::render::figure;

/// A run that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);

pub struct Watcher {
    bar: ProgressBar,
    series: Option<VtuSeries>,
    /// The names of its cell fields.
    fields: Vec<&'static str>,
}

impl Watcher {
    pub fn new() -> Self {
        let style =
            ProgressStyle::with_template("{msg:9} [{bar:30}] {percent:>3}%  {elapsed}  {prefix}")
                .expect("the template is valid")
                .progress_chars("=> ");
        let bar = ProgressBar::hidden().with_style(style).with_finish(ProgressFinish::AndClear);
        bar.set_length(1);
        bar.set_message("setup");
        if io::stderr().is_terminal() {
            let later = bar.downgrade();
            thread::spawn(move || {
                thread::sleep(PATIENCE);
                if let Some(bar) = later.upgrade() {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(PATIENCE);
                }
            });
        }
        Self { bar, series: None, fields: Vec::new() }
    }

    /// One that also writes a series, if it has a path.
    pub fn recording(case: &Case, path: Option<&Path>) -> heatproof::Result<Self> {
        let is_steady = case.problem().features().contains(&Feature::Steady);
        let create =
            |path| if is_steady { VtuSeries::create_steady(path) } else { VtuSeries::create(path) };
        Ok(Self { series: path.map(create).transpose()?, ..Self::new() })
    }

    /// Clears the bar, and puts the series in place.
    pub fn finish(self) -> heatproof::Result<()> {
        self.bar.finish_and_clear();
        self.series.map_or(Ok(()), VtuSeries::finish)
    }
}

impl Observer for Watcher {
    fn progress(&mut self, phase: Phase, done: usize, total: usize) {
        self.bar.set_message(match phase {
            Phase::Minorant => "minorant",
            Phase::Bracket => "bracket",
            Phase::Output => "output",
            _ => "slabs",
        });
        self.bar.set_length(total as u64);
        self.bar.set_position(done as u64);
    }

    fn wants_indicators(&self) -> bool {
        self.series.is_some()
    }

    fn expect_fields(&mut self, names: &[&'static str]) {
        self.fields = names.to_vec();
    }

    fn proven(&mut self, relative_error: f64) {
        if relative_error < 1.0 {
            self.bar.set_prefix(format!("proven to {}", figure::percent_up(relative_error)));
        }
    }

    fn level(&mut self, level: Level<'_>, cells: Option<&Indicators>) -> heatproof::Result<()> {
        let Some(series) = &mut self.series else { return Ok(()) };
        // No slab ends at the first level, but ParaView wants the same fields throughout.
        let zeros = vec![0.0; level.mesh().cell_count()];
        let field = |&name: &&'static str| {
            cells
                .and_then(|cells| cells.fields().find(|own| own.0 == name))
                .unwrap_or((name, &zeros))
        };
        series.push(&level, &Vec::from_iter(self.fields.iter().map(field)))
    }
}

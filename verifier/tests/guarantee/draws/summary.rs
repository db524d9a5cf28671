//! What a run of draws prints.

use crate::truth::Truth;

pub struct Outcome {
    pub seed: u64,
    pub family: &'static str,
    pub truth: Truth,
    /// The guaranteed lower and upper bounds.
    pub bounds: Option<(f64, f64)>,
    /// Why there is no guarantee.
    pub declined: Option<String>,
    pub violations: Vec<String>,
    /// The case, v and the options of a draw that failed.
    pub context: String,
    /// For the truth, and for the verifier.
    pub seconds: [f64; 2],
}

impl Outcome {
    pub fn has_failed(&self) -> bool {
        self.declined.is_some() || !self.violations.is_empty()
    }
}

fn quantiles(values: impl Iterator<Item = f64>, show: fn(f64) -> String) -> String {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    let at = |percent: usize| values.get(values.len().saturating_sub(1) * percent / 100).copied();
    [0, 10, 50, 90, 100].into_iter().filter_map(at).map(|v| format!("{:>11}", show(v))).collect()
}

pub fn print(outcomes: &[Outcome], families: &[&str]) {
    for own in outcomes.iter().filter(|own| own.has_failed()) {
        let cause = match &own.declined {
            Some(cause) => format!("NOT GUARANTEED {cause}"),
            None => format!("VIOLATION {}", own.violations.join("; ")),
        };
        println!("seed {} ({}): {cause}\n{}\n", own.seed, own.family, own.context);
    }
    let counts = |outcomes: &[&Outcome]| {
        let declined = outcomes.iter().filter(|own| own.declined.is_some()).count();
        let violated = outcomes.iter().filter(|own| !own.violations.is_empty()).count();
        let mean = |i: usize| {
            outcomes.iter().map(|own| own.seconds[i]).sum::<f64>() / outcomes.len() as f64
        };
        format!(
            "{} draws, {declined} not guaranteed, {violated} violated; {:.0} ms for the truth and {:.0} ms for the bounds",
            outcomes.len(),
            1e3 * mean(0),
            1e3 * mean(1)
        )
    };
    let ratio =
        |value: f64| if value < 100.0 { format!("{value:.6}") } else { format!("{value:.1e}") };
    println!("Quantiles at 0, 10, 50, 90 and 100%, of the draws whose error is ten times its bar:");
    for family in families {
        let members = Vec::from_iter(outcomes.iter().filter(|own| own.family == *family));
        if members.is_empty() {
            continue;
        }
        let clear = || members.iter().filter(|own| own.truth.value > 10.0 * own.truth.bar);
        let bounds = || clear().filter_map(|own| Some((own.bounds?, own.truth.value)));
        println!("{family}: {}", counts(&members));
        println!("  upper/truth{}", quantiles(bounds().map(|(b, truth)| b.1 / truth), ratio));
        println!("  lower/truth{}", quantiles(bounds().map(|(b, truth)| b.0 / truth), ratio));
        let bars = clear().map(|own| own.truth.bar / own.truth.value);
        println!("    bar/truth{}", quantiles(bars, |bar| format!("{bar:.0e}")));
    }
    let mut all = Vec::from_iter(outcomes);
    all.sort_by(|a, b| b.seconds[1].total_cmp(&a.seconds[1]));
    for own in all.iter().take(8) {
        println!("slow: seed {} ({}), {:.2} s", own.seed, own.family, own.seconds[1]);
    }
    println!("In all: {}", counts(&all));
}

//! Which bounds are computed, in which norm, and how.

use heatproof::{ErrorNorm, Flux, MinorantNorm, Mu, Options};

use super::values::{choice, count, number, positive, relative};
use crate::Result;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Bound {
    Majorant,
    Minorant,
    Bracket,
    None,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Bounds")]
pub struct BoundFlags {
    /// The bounds to compute, with commas between them
    #[arg(long, value_name = "LIST", value_delimiter = ',', ignore_case = true)]
    #[arg(default_value = "majorant,minorant,bracket")]
    bounds: Vec<Bound>,

    /// The upper/lower − 1 that the bracket aims for
    #[arg(long, value_parser = positive, default_value_t = Options::default().tolerance)]
    tolerance: f64,

    /// The norm that --tolerance is for: that of the theorems, or L² at the final time
    #[arg(long, default_value = "energy", ignore_case = true)]
    #[arg(value_parser = choice([("energy", ErrorNorm::Energy), ("l2", ErrorNorm::L2)]))]
    norm: ErrorNorm,

    /// The width that an output's bounds aim for, as a share of its value [default: a tenth of --tolerance]
    #[arg(long, value_name = "SHARE", value_parser = relative)]
    output_tolerance: Option<f64>,

    /// The work after which the bracket stops refining, in 10⁹ operations. Less than the default
    /// also subdivides less along a curved jump of the data
    #[arg(long, value_parser = positive, default_value_t = Options::default().budget)]
    budget: f64,

    /// The majorant's flux
    #[arg(long, default_value = "optimal", ignore_case = true)]
    #[arg(value_parser = choice([("optimal", Flux::Optimal), ("averaged", Flux::Averaged)]))]
    flux: Flux,

    /// The Raviart–Thomas order of the optimal flux, 0 to 6 [default: the degree of v]
    #[arg(long, value_name = "ORDER")]
    flux_order: Option<usize>,

    /// The optimal flux's degree in time, 1 to 6
    #[arg(long, value_name = "DEGREE", value_parser = count)]
    #[arg(default_value_t = Options::default().flux_time_degree)]
    flux_time_degree: usize,

    /// The share μ of the residual that the majorant lays on the reaction
    #[arg(long, default_value = "optimal", ignore_case = true)]
    #[arg(value_parser = choice([("optimal", Mu::Optimal), ("0", Mu::Zero), ("1", Mu::One)]))]
    mu: Mu,

    /// The norm weighs ‖∇e‖² with 2 − δ, for 0 < δ ≤ 2
    #[arg(long, value_parser = number, default_value_t = Options::default().delta)]
    delta: f64,

    /// The norm weighs ‖√λ̃ e‖² with 2 − 1/γ, for γ ≥ 1/2
    #[arg(long, value_parser = number, default_value_t = Options::default().gamma)]
    gamma: f64,

    /// Give the minorant in the balanced norm of this ϰ, for 0 < ϰ < 2 − δ
    #[arg(long, value_parser = number)]
    kappa: Option<f64>,

    /// Give the minorant in the norm of these four weights
    #[arg(long, value_name = "K1,K2,K3,K4", value_parser = weights, conflicts_with = "kappa")]
    kappas: Option<[f64; 4]>,

    /// Use this Friedrichs constant; no bound is then guaranteed
    #[arg(long, value_name = "C", value_parser = positive)]
    friedrichs: Option<f64>,
}

impl BoundFlags {
    pub fn options(&self) -> Result<Options> {
        let wants = |bound| self.bounds.contains(&bound);
        if wants(Bound::None) && self.bounds.iter().any(|&bound| bound != Bound::None) {
            return Err("--bounds takes `none` alone, or a list of bounds".into());
        }
        let mut options = Options::default();
        options.majorant = wants(Bound::Majorant);
        options.minorant = wants(Bound::Minorant);
        options.bracket = wants(Bound::Bracket);
        (options.tolerance, options.budget) = (self.tolerance, self.budget);
        (options.tolerance_norm, options.output_tolerance) = (self.norm, self.output_tolerance);
        (options.flux, options.mu) = (self.flux.clone(), self.mu);
        (options.flux_order, options.flux_time_degree) = (self.flux_order, self.flux_time_degree);
        (options.delta, options.gamma) = (self.delta, self.gamma);
        options.friedrichs = self.friedrichs;
        let weights = self.kappas.map(MinorantNorm::Weights);
        options.minorant_norm =
            self.kappa.map(MinorantNorm::Balanced).or(weights).unwrap_or_default();
        Ok(options)
    }
}

fn weights(text: &str) -> std::result::Result<[f64; 4], String> {
    let weights = text.split(',').map(positive).collect::<std::result::Result<Vec<_>, _>>()?;
    weights.try_into().map_err(|_| "give four numbers, with commas between them".into())
}

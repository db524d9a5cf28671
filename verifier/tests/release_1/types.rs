//! The traits of each type, and the variants that no run shows. All of this only has to compile.

use std::fmt::{Debug, Display};
use std::hash::Hash;

use heatproof::problems::syntax::{Comparison, Decimal, Definition, Entry, Expr, Function};
use heatproof::problems::{CaseErrorKind, Face, Field, Formula, Problem, Region, Roughness, Stage};
use heatproof::report::Rounding;
use heatproof::tables::{self, Axis, Chart, Check, Curve, Figure, Plot, Table, Verdict};
use heatproof::{
    Assessment, Bracket, Case, CaseError, Claim, Convergence, Discretisation, Error, ErrorTerms,
    Estimator, Flux, Indicators, Indices, Level, MajorantTerms, Mesh, MinorantNorm, Mu, Observer,
    Options, Phase, ReadOptions, Reconstruction, Record, Refine, Refinement, Resolution, Scheme,
    Score, Sequence, Setting, Shape, Solution, Terms, Timings, Trap, Trend, Verification,
    VtuSeries,
};
use serde::Serialize;

macro_rules! have {
    ([$($bounds:tt)+] $($type:ty),+ $(,)?) => {
        const _: () = {
            const fn check<T: ?Sized + $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

have!([Debug + Send + Sync + Unpin] Mesh, VtuSeries, Error);
have!([Debug + Send + Sync + Unpin + Clone] Case, CaseError, Definition, Entry, Stage, Solution,
    Flux, Options, ReadOptions, Verification, Indicators, Convergence, Resolution, Table, Plot,
    tables::Reproduction, tables::Distribution);
have!([Debug + Send + Sync + Unpin + Clone + PartialEq] Expr, Decimal, Setting, Assessment, Score,
    Trend, Figure, Check, Chart, Curve);
have!([Debug + Send + Sync + Unpin + Copy] Level<'static>, Sequence<'static>);
have!([Debug + Send + Sync + Unpin + Copy + PartialEq] Region, Roughness, Bracket, ErrorTerms,
    MajorantTerms, MinorantNorm, Indices, Timings, Record, Terms<ErrorTerms>, Terms<MajorantTerms>);
have!([Debug + Send + Sync + Unpin + Copy + Eq] CaseErrorKind, Discretisation, Refinement,
    Rounding, Axis);
have!([Debug + Send + Sync + Unpin + Copy + Eq + Hash] Face, Field, Comparison, Function, Scheme,
    Shape, Mu, Phase, Claim, Refine, Trap, Verdict);
have!([Eq] Decimal, Check);
have!([Ord] Face);
have!([Default] Stage, Roughness, Scheme, Shape, Mu, Flux, MinorantNorm, ErrorTerms, MajorantTerms,
    ReadOptions, Options, Discretisation, Indices, Timings, Record, Terms<ErrorTerms>, Score,
    Refine, Refinement);
have!([Display] Face, Field, Assessment, Trap, Verdict);
have!([std::error::Error + 'static] Error, CaseError);
have!([Serialize] Scheme, Shape, Mu, MinorantNorm, ErrorTerms, MajorantTerms, Bracket, Indicators,
    Discretisation, Claim, Assessment, Score, Convergence, Resolution, Refine, Trend, Trap,
    Verification, Indices, Setting, Timings, Record, Terms<ErrorTerms>, Table, Figure, Verdict,
    Check);
have!([Send + Sync] dyn Problem, dyn Formula, dyn Reconstruction);
have!([Sync] dyn Estimator);
have!([Send] dyn Observer);

fn _variants(text: fn() -> String) -> heatproof::Result<[Error; 7], CaseError> {
    let _ = [Phase::Slabs, Phase::Minorant, Phase::Bracket];
    let _ = [Refine::Both, Refine::Space, Refine::Time];
    let _ = [Verdict::Match, Verdict::Sharper, Verdict::Unstated, Verdict::Mismatch];
    let _ = [Trap::InElementSpace, Trap::Rounding, Trap::SpaceHidesTime, Trap::TimeHidesSpace];
    let _ = [Trap::Stalled, Trap::NotAsymptotic, Trap::WideBounds];
    Ok([
        Error::Options(text()),
        Error::Mesh(text()),
        Error::Solution(text()),
        Error::NotFinite { field: text(), place: text() },
        Error::TooLarge { what: "cells", size: 2_f64, limit: 1_f64 },
        Error::Precision("cause"),
        Error::File { path: std::path::PathBuf::new(), cause: text() },
    ])
}

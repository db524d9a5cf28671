//! What an estimator may know: the data of the equation, and never its solution.

use crate::{Formula, Geometry, Region};

/// The data of u_t − div(A∇u) + λu = f on a box, with u(·, 0) = φ, u = u_D on the
/// Dirichlet faces and A∇u·n = g on the Neumann faces.
///
/// A problem with [`features`](Self::features) states more, up to
///
/// ```text
/// c u_t − div(A∇u) + b·∇u + λu = f in Ω,   u = u_D on Γ_D,   A∇u·n + σ(u − u_∞) = g elsewhere.
/// ```
pub trait Problem: Send + Sync {
    /// The box: one interval for each dimension. With [`Feature::Mesh`] it is the least around Ω.
    fn domain(&self) -> &[[f64; 2]];

    /// The final time T. A steady problem counts as one with c = 0 and T = 1.
    fn final_time(&self) -> f64;

    /// The faces that carry Neumann data. Without features, all others are Dirichlet.
    fn neumann_faces(&self) -> &[Face];

    /// One field of the data.
    ///
    /// # Panics
    /// May panic if asked for a field that it does not have, such as the flux on a Dirichlet face.
    fn field(&self, field: Field) -> &dyn Formula;

    /// ν₁ > 0: a proven lower bound of the eigenvalues of A over Ω.
    fn ellipticity(&self) -> f64;

    /// A proven upper bound of the eigenvalues of A over `region`.
    fn max_diffusion(&self, region: &Region) -> f64;

    /// A proven upper bound of λ over `region`.
    fn max_reaction(&self, region: &Region) -> f64;

    /// A proven lower bound of λ over Ω. It is below zero where λ ≥ 0 could not be proven,
    /// and the bounds then pay for the difference. By default λ ≥ 0 is taken on trust.
    fn least_reaction(&self) -> f64 {
        0.0
    }

    /// The number of space dimensions, 1 to 3.
    fn dimension(&self) -> usize {
        self.domain().len()
    }

    /// What it has that the methods above do not tell. By default there is nothing.
    fn features(&self) -> Vec<Feature> {
        Vec::new()
    }

    /// The parts of the boundary. The last is all that the others leave, and is Dirichlet.
    fn boundary_parts(&self) -> Vec<BoundaryPart> {
        let of = |&face: &Face| {
            let natural = Natural::neumann(Field::Flux(face));
            BoundaryPart {
                name: face.to_string(),
                face: Some(face),
                condition: Condition::Natural(natural),
            }
        };
        let condition = Condition::Dirichlet {
            value: Field::Dirichlet,
            derivatives: Field::DirichletDerivatives,
        };
        let rest = BoundaryPart { name: "the rest".into(), face: None, condition };
        self.neumann_faces().iter().map(of).chain([rest]).collect()
    }

    /// Ω as a mesh, with its zones and boundary parts. Every problem with features has it.
    fn geometry(&self) -> Option<&Geometry> {
        None
    }

    /// A field within one zone of the [`geometry`](Self::geometry). It has no jump at the zone's edge.
    fn field_in(&self, _zone: usize, field: Field) -> &dyn Formula {
        self.field(field)
    }

    /// What a case file calls a field.
    fn key(&self, field: Field) -> String {
        field.to_string()
    }

    /// What is proven of the terms that the features add.
    fn hypotheses(&self) -> Hypotheses {
        Hypotheses::plain(self.least_reaction())
    }

    /// What x and y stand for. Only a problem with [`Feature::Equation`] has other than Cartesian ones.
    fn coordinates(&self) -> Coordinates {
        Coordinates::Cartesian
    }

    /// The unknown that it is about, if its case file names its unknowns.
    fn unknown(&self) -> Option<&str> {
        None
    }
}

/// What the coordinates stand for. Nothing depends on an angle.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Coordinates {
    /// x, y and z.
    Cartesian,
    /// x is the distance from the axis, and y runs along that.
    Cylindrical,
    /// x is the distance from the centre.
    Spherical,
}

impl Coordinates {
    /// The m of their measure, xᵐ dx dy dz.
    pub fn radial_power(self) -> u32 {
        match self {
            Self::Cartesian => 0,
            Self::Cylindrical => 1,
            Self::Spherical => 2,
        }
    }
}

/// Something that a [`Problem`] may have beyond u_t − div(A∇u) + λu = f on a box.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Feature {
    /// [`Field::Capacity`], which also weighs ‖e(T)‖ in the norm.
    Capacity,
    /// [`Field::Advection`].
    Advection,
    /// A boundary part with a [`Natural::transfer`].
    Robin,
    /// There is no time: c = 0, and no field depends on t.
    Steady,
    /// Ω is the [`Geometry`], and not the box.
    Mesh,
    /// Boundary parts that are not whole faces, or that have Dirichlet data of their own.
    BoundaryParts,
    /// The case has equations, conditions or [`Coordinates`] of its own, which no theorem covers. The
    /// source is that of its first equation. All else states the norm: c = 1, A = I and λ = 0.
    Equation,
}

impl std::fmt::Display for Feature {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Capacity => "capacity",
            Self::Advection => "advection",
            Self::Robin => "robin",
            Self::Steady => "steady",
            Self::Mesh => "mesh",
            Self::BoundaryParts => "boundary-parts",
            Self::Equation => "equation",
        })
    }
}

/// A part of the boundary with one condition.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BoundaryPart {
    /// Its name in the case file.
    pub name: String,
    /// The face of the box, if it is all of the boundary that lies there.
    pub face: Option<Face>,
    /// What holds on it.
    pub condition: Condition,
}

/// A boundary condition, with the fields that hold its data.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Condition {
    /// u = u_D.
    Dirichlet {
        /// u_D.
        value: Field,
        /// u_D with its derivatives.
        derivatives: Field,
    },
    /// Neumann or Robin.
    Natural(Natural),
}

/// A∇u·n + σu = G, where G = g + σu_∞.
///
/// Each of its fields is one number F₀, or has d more components F and stands for F₀ + F·n, with
/// the outward normal n.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Natural {
    /// G.
    pub supply: Field,
    /// σ, on a Robin part.
    pub transfer: Option<Field>,
    /// σ̃ = σ + ½ b·n, which the norm has, unless it is zero.
    pub effective_transfer: Option<Field>,
    /// A proven lower bound of σ̃, or else 0.
    pub least_effective_transfer: f64,
    /// A proven upper bound of |b·n|.
    pub crossing: f64,
}

impl Natural {
    pub(crate) fn neumann(supply: Field) -> Self {
        Self {
            supply,
            transfer: None,
            effective_transfer: None,
            least_effective_transfer: 0.0,
            crossing: 0.0,
        }
    }
}

/// What is proven of a problem's further terms, over all of Ω.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Hypotheses {
    /// The least and the largest c.
    pub capacity: [f64; 2],
    /// The largest |b|.
    pub speed: f64,
    /// The largest |div b|. If it is not zero, the problem has [`Field::EffectiveReaction`].
    pub divergence: f64,
    /// The least λ̃ = λ − ½ div b.
    pub least_effective_reaction: f64,
    /// Why the theorems do not apply, as where λ̃ or σ̃ is negative.
    pub obstacles: Vec<String>,
    /// What they assume of b and u_D, and is not proven.
    pub doubts: Vec<String>,
}

impl Hypotheses {
    /// Those for c = 1 and b = 0.
    pub(crate) fn plain(least_reaction: f64) -> Self {
        let (speed, divergence, obstacles, doubts) = Default::default();
        Self {
            capacity: [1.0; 2],
            speed,
            divergence,
            least_effective_reaction: least_reaction,
            obstacles,
            doubts,
        }
    }
}

/// Names one field of a [`Problem`]. Each has one component unless it says otherwise.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Field {
    /// f(x, t).
    Source,
    /// φ(x).
    Initial,
    /// u_D(x, t). It has a meaning on the boundary only.
    Dirichlet,
    /// u_D, then its d derivatives in space, then its derivative in time.
    DirichletDerivatives,
    /// g(x, t) on a Neumann face, with the outward normal.
    Flux(Face),
    /// A(x), as d × d components row by row.
    Diffusion,
    /// λ(x, t).
    Reaction,
    /// c(x).
    Capacity,
    /// b(x), with d components.
    Advection,
    /// λ̃ = λ − ½ div b, which the norm has.
    EffectiveReaction,
    /// u_D on the [boundary part](Problem::boundary_parts) with this number.
    Value(usize),
    /// The same, with derivatives as in [`DirichletDerivatives`](Self::DirichletDerivatives).
    ValueDerivatives(usize),
    /// The G of a [`Natural`] part.
    Supply(usize),
    /// Its σ.
    Transfer(usize),
    /// Its σ̃.
    EffectiveTransfer(usize),
}

/// One face of the box.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Face {
    /// The axis across the face: 0 for x, 1 for y, 2 for z.
    pub axis: usize,
    /// Whether the face lies at the upper end of that axis.
    pub upper: bool,
}

impl std::fmt::Display for Face {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let axis = ["x", "y", "z"].get(self.axis).unwrap_or(&"?");
        write!(f, "{axis}{}", if self.upper { "max" } else { "min" })
    }
}

impl std::fmt::Display for Field {
    /// The field's key in a case file.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Source => f.write_str("source"),
            Self::Initial => f.write_str("initial"),
            Self::Dirichlet | Self::DirichletDerivatives => f.write_str("dirichlet"),
            Self::Flux(face) => write!(f, "flux.{face}"),
            Self::Diffusion => f.write_str("diffusion"),
            Self::Reaction | Self::EffectiveReaction => f.write_str("reaction"),
            Self::Capacity => f.write_str("capacity"),
            Self::Advection => f.write_str("advection"),
            Self::Value(_) | Self::ValueDerivatives(_) => f.write_str("value"),
            Self::Supply(_) => f.write_str("flux"),
            Self::Transfer(_) | Self::EffectiveTransfer(_) => f.write_str("transfer"),
        }
    }
}

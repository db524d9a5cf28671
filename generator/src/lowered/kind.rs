//! The functions that can be derived from a case: their names, arguments and shapes.

use heatproof_problems::tree::{self, Definition, Place, Role};

use super::Node;
use crate::identifier;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Exact,
    Gradient,
    /// u, then ∇u.
    ExactWithGradient,
    Source,
    Initial,
    Diffusion,
    Reaction,
    Capacity,
    Advection,
    /// A datum of the boundary part with this number.
    Boundary(Datum, usize),
    /// The datum with this number, of a case that has equations of its own.
    Derived(Role, usize),
}

/// What u = u_D or A∇u·n + σ(u − u_∞) = g needs on a part of the boundary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Datum {
    /// u_D.
    Value,
    /// u_D, then its gradient, then its derivative in time.
    ValueDerivatives,
    /// g.
    Flux,
    /// σ.
    Transfer,
    /// u_∞.
    Ambient,
    /// g + σu_∞. Where that is F₀ + F·n with a normal that varies, its components are F₀ and F.
    Supply,
}

/// How the components of a quantity are arranged.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    Scalar,
    Vector,
    /// d × d, row by row.
    Matrix,
}

impl Kind {
    /// What [`Derived`](Self::Derived) counts.
    pub fn data(case: &Definition) -> &[tree::Datum] {
        case.system.as_ref().map_or(&[], |system| &system.data)
    }

    /// The function's name in every language.
    pub fn name(self, case: &Definition) -> String {
        match self {
            Self::Exact => "exact",
            Self::Gradient => "gradient",
            Self::ExactWithGradient => "exact_with_gradient",
            Self::Source => "source",
            Self::Initial => "initial",
            Self::Diffusion => "diffusion",
            Self::Reaction => "reaction",
            Self::Capacity => "capacity",
            Self::Advection => "advection",
            Self::Boundary(datum, part) => return datum.name(case, part),
            Self::Derived(_, index) => return identifier::datum(case, index),
        }
        .to_owned()
    }

    /// A sentence for the function's comment. It holds none of the case's own words.
    pub fn summary(self, case: &Definition) -> String {
        match self {
            Self::Exact => "The exact solution u.",
            Self::Gradient => "The gradient of u.",
            Self::ExactWithGradient => "The exact solution u, then its gradient.",
            Self::Source => "The source f.",
            Self::Initial => "The initial value.",
            Self::Diffusion => "The diffusion matrix A.",
            Self::Reaction => "The reaction coefficient.",
            Self::Capacity => "The capacity c.",
            Self::Advection => "The advection b.",
            Self::Boundary(datum, part) => return datum.summary(case, part),
            Self::Derived(role, index) => return summary(case, role, index),
        }
        .to_owned()
    }

    /// The coordinates, then those of t, the normal and the material that the function takes.
    pub fn arguments(self, case: &Definition) -> Vec<Node> {
        let axes = 0..case.dimension();
        let takes_normal = matches!(self, Self::Boundary(Datum::Flux, part) | Self::Derived(Role::Condition(part), _)
            if !matches!(case.boundary[part].place, Place::Face(_)));
        let takes_material = identifier::has_groups(case) && self.varies_by_material(case);
        (axes.clone().map(Node::Coordinate))
            .chain((case.final_time.is_some() && self.varies_in_time()).then_some(Node::Time))
            .chain(axes.filter(|_| takes_normal).map(Node::Normal))
            .chain(takes_material.then_some(Node::Material))
            .collect()
    }

    fn varies_in_time(self) -> bool {
        use Kind::*;
        !matches!(
            self,
            Initial
                | Derived(Role::Initial, _)
                | Diffusion
                | Capacity
                | Advection
                | Boundary(Datum::Transfer, _)
        )
    }

    pub fn varies_by_material(self, case: &Definition) -> bool {
        match self {
            Self::Advection | Self::Boundary(Datum::Transfer | Datum::Ambient, _) => false,
            Self::Boundary(..) => case.has_exact(),
            _ => true,
        }
    }

    pub fn shape(self) -> Shape {
        match self {
            Self::Gradient | Self::ExactWithGradient | Self::Advection => Shape::Vector,
            Self::Boundary(Datum::ValueDerivatives | Datum::Supply, _) => Shape::Vector,
            Self::Derived(Role::Gradient, _) => Shape::Vector,
            Self::Diffusion => Shape::Matrix,
            _ => Shape::Scalar,
        }
    }
}

impl Datum {
    fn name(self, case: &Definition, part: usize) -> String {
        let stem = match self {
            Self::Value => "dirichlet",
            Self::ValueDerivatives => return Self::Value.name(case, part) + "_derivatives",
            Self::Flux if is_robin(case, part) => "robin",
            Self::Flux => "neumann",
            Self::Transfer => "transfer",
            Self::Ambient => "ambient",
            Self::Supply => "supply",
        };
        match identifier::parts(case).get(part) {
            Some(name) => format!("{stem}_{name}"),
            None => stem.to_owned(),
        }
    }

    fn summary(self, case: &Definition, part: usize) -> String {
        let place = identifier::parts(case).get(part).cloned().unwrap_or_else(|| {
            let is_plain = case.features().is_empty();
            if is_plain { "the Dirichlet faces" } else { "the rest of the boundary" }.to_owned()
        });
        match self {
            Self::Value => format!("The value on {place}."),
            Self::ValueDerivatives => {
                "The Dirichlet value, then its derivatives in x and t.".to_owned()
            }
            Self::Flux => {
                let loss = if is_robin(case, part) { " + transfer * (u - ambient)" } else { "" };
                format!("The flux g = A grad(u) . n{loss} on {place}, with n pointing outward.")
            }
            Self::Transfer => format!("The transfer coefficient on {place}."),
            Self::Ambient => format!("The ambient value on {place}."),
            Self::Supply => format!("g + transfer * ambient on {place}."),
        }
    }
}

fn summary(case: &Definition, role: Role, index: usize) -> String {
    let (origin, parts) = (&Kind::data(case)[index].origin, identifier::parts(case));
    let place = role.part().and_then(|part| parts.get(part));
    let (place, unknown) = (place.map_or("the rest of the boundary", |own| own), origin.unknown());
    match role {
        Role::Exact => format!("The exact solution {unknown}."),
        Role::Gradient => format!("The gradient of {unknown}."),
        Role::Rate(order) => format!("The derivative of order {order} of {unknown} in time."),
        Role::Initial => format!("The initial value of {unknown}."),
        Role::Value(_) => format!("The value of {unknown} on {place}."),
        Role::Source => "The source f: the equation, applied to the exact solution.".to_owned(),
        Role::Condition(_) => {
            format!("The datum g: the condition on {place}, with n pointing outward.")
        }
    }
}

fn is_robin(case: &Definition, part: usize) -> bool {
    matches!(case.boundary[part].kind, tree::Kind::Natural { robin: Some(_), .. })
}

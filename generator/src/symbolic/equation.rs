//! The data of c u_t − div(A∇u) + b·∇u + λu = f within one material, given or derived from u.

use heatproof_problems::tree::{self, Entry, Material, Part, Place};
use symbolica::prelude::Atom;

use super::{Algebra, size};
use crate::error::Obstacle;
use crate::lowered::{Datum, Kind};

type Components = Result<Vec<Atom>, Obstacle>;

impl Algebra<'_> {
    /// A flux that needs the normal comes as F₀ and F, and stands for F₀ + F·n.
    pub(super) fn components(&self, material: &Material, kind: Kind) -> Components {
        let all = |entries: &[Entry]| entries.iter().map(|entry| self.formula(entry)).collect();
        let u = || self.given(&material.exact);
        Ok(match (kind, &material.exact) {
            (Kind::Derived(_, index), _) => self.datum(&Kind::data(self.case)[index])?,
            (Kind::Source, _) if let Some(system) = &self.case.system => {
                self.datum(system.source())?
            }
            (Kind::Exact, _) => vec![u()],
            (Kind::Gradient, _) => self.gradient(&u())?,
            (Kind::ExactWithGradient, _) => [vec![u()], self.gradient(&u())?].concat(),
            (Kind::Source, Some(_)) => vec![self.source(material, &u())?],
            (Kind::Source, None) => vec![self.given(&material.source)],
            (Kind::Initial, Some(exact)) => vec![self.at_start(exact)],
            (Kind::Initial, None) => vec![self.given(&material.initial)],
            (Kind::Diffusion, _) => all(&material.diffusion),
            (Kind::Reaction, _) => vec![self.formula(&material.reaction)],
            (Kind::Capacity, _) => vec![self.capacity(material)],
            (Kind::Advection, _) => all(&self.case.advection),
            (Kind::Boundary(datum, part), _) => {
                self.boundary(material, datum, &self.case.boundary[part])?
            }
        })
    }

    fn boundary(&self, material: &Material, datum: Datum, part: &Part) -> Components {
        let (stated, robin) = match &part.kind {
            tree::Kind::Dirichlet { value } => (value, None),
            tree::Kind::Natural { flux, robin } => (flux, robin.as_deref()),
        };
        let [transfer, ambient] =
            [0, 1].map(|at| robin.map_or(Atom::zero(), |both| self.formula(&both[at])));
        // u, or without it the u_D or g of the file.
        let known = self.given(if material.exact.is_some() { &material.exact } else { stated });
        Ok(match (datum, &material.exact) {
            (Datum::Transfer, _) => vec![transfer],
            (Datum::Ambient, _) => vec![ambient],
            (Datum::Value, _) | (Datum::Flux, None) => vec![known],
            (Datum::ValueDerivatives, _) => {
                let rate = size::derivative(&known, self.instance.time)?;
                [vec![known.clone()], self.gradient(&known)?, vec![rate]].concat()
            }
            (Datum::Supply, None) => vec![known + transfer * ambient],
            (Datum::Supply, Some(_)) => self.with_flux(material, part, transfer * known)?,
            (Datum::Flux, Some(_)) => {
                self.with_flux(material, part, transfer * (known - ambient))?
            }
        })
    }

    /// `scalar` + A∇u·n. On a face, whose normal is known, that is one component.
    fn with_flux(&self, material: &Material, part: &Part, scalar: Atom) -> Components {
        let u = self.given(&material.exact);
        let Place::Face(face) = part.place else {
            let flux = (0..self.case.dimension()).map(|axis| self.flux(material, &u, axis));
            return [Ok(scalar)].into_iter().chain(flux).collect();
        };
        let flux = self.flux(material, &u, face.axis)?;
        Ok(vec![scalar + if face.upper { flux } else { -flux }])
    }

    /// f = c u_t − div(A∇u) + b·∇u + λu.
    fn source(&self, material: &Material, u: &Atom) -> Result<Atom, Obstacle> {
        let mut source = self.capacity(material) * size::derivative(u, self.instance.time)?;
        for (axis, &coordinate) in self.coordinates().iter().enumerate() {
            source -= size::derivative(&self.flux(material, u, axis)?, coordinate)?;
        }
        let transport = self.along(&self.case.advection, u)?;
        Ok(source + transport + self.formula(&material.reaction) * u)
    }

    /// One component of A∇u.
    fn flux(&self, material: &Material, u: &Atom, axis: usize) -> Result<Atom, Obstacle> {
        self.along(&material.diffusion[axis * self.case.dimension()..], u)
    }

    /// `direction` · ∇u.
    fn along(&self, direction: &[Entry], u: &Atom) -> Result<Atom, Obstacle> {
        let terms = self.gradient(u)?.into_iter().zip(direction);
        Ok(terms.map(|(slope, weight)| self.formula(weight) * slope).sum())
    }

    fn gradient(&self, u: &Atom) -> Components {
        let slope = |&coordinate| size::derivative(u, coordinate);
        self.coordinates().iter().map(slope).collect()
    }

    fn capacity(&self, material: &Material) -> Atom {
        material.capacity.as_ref().map_or(Atom::one(), |entry| self.formula(entry))
    }

    fn given(&self, entry: &Option<Entry>) -> Atom {
        self.formula(entry.as_ref().expect("a case has `exact`, or else all its data"))
    }
}

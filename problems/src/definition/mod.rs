//! A case file as written: read and parsed, with its mathematics not yet checked.

mod boundary;
mod entries;
mod materials;
mod outputs;
mod reader;
mod shadow;
mod system;
mod table;
mod text;

use std::{ops::Range, path::Path, sync::Arc};

use crate::error::{CaseError, Fault};
use crate::expression::{Expr, Test};
use crate::geometry::GroupedMesh;
use crate::{Condition, Face, Feature, Field, Natural};

pub(crate) use outputs::{Output, Over};
pub(crate) use reader::MeshSource;
pub use system::{Datum, Named, Role, System};

/// The contents of a case file. [`Case`](crate::Case) checks them and makes them a problem.
#[derive(Debug, Clone)]
pub struct Definition {
    /// The name of the file, without its extension.
    pub name: String,
    /// A line for people to read.
    pub description: Option<String>,
    /// The parameters in the file's order, with their values.
    pub parameters: Vec<(String, f64)>,
    /// Ω.
    pub domain: Domain,
    /// T, unless the case is steady. It may depend on parameters.
    pub final_time: Option<Entry>,
    /// b, or nothing.
    pub advection: Vec<Entry>,
    /// The materials in the file's order, each with what it inherits. The top level comes last, as
    /// the material of the [rest](Place::Rest), unless it leaves keys to the others.
    pub materials: Vec<Material>,
    /// The parts of the boundary: faces in their order, then the others, and last the rest.
    pub boundary: Vec<Part>,
    /// Its own equations. The rest then states only the norm, for one unknown: c = 1, A = I and λ = 0.
    pub system: Option<System>,
    pub(crate) outputs: Vec<Output>,
    /// The keys that the top level leaves to the materials.
    pub(crate) left_out: Vec<&'static str>,
    origin: String,
    text: String,
}

/// Ω as it is given.
#[derive(Debug, Clone)]
pub enum Domain {
    /// An interval for each dimension. The ends may depend on parameters.
    Box(Vec<[Entry; 2]>),
    /// A mesh file.
    Mesh(Arc<GroupedMesh>),
}

/// Where a material or a boundary part lies.
#[derive(Debug, Clone)]
pub enum Place {
    /// All that the others leave.
    Rest,
    /// A face of the box.
    Face(Face),
    /// A physical group of the mesh, by its place in the mesh's list.
    Group(usize),
    /// Where a test holds, which is written so.
    Where(Test, String),
}

/// The coefficients and the data on a part of Ω. Either all materials have `exact`, or none has.
#[derive(Debug, Clone)]
pub struct Material {
    /// Its name, which is empty for the top level.
    pub name: String,
    /// Where it lies.
    pub place: Place,
    /// u. Where it is given, `source`, `initial` and the boundary's `value` and `flux` are only claims.
    pub exact: Option<Entry>,
    /// c. It is 1 if there is none.
    pub capacity: Option<Entry>,
    /// A, as d × d entries row by row, also where the file gives a scalar.
    pub diffusion: Vec<Entry>,
    /// λ.
    pub reaction: Entry,
    /// f. A case without `exact` has it.
    pub source: Option<Entry>,
    /// φ. A case without `exact` has it, unless it is steady. It does not depend on t.
    pub initial: Option<Entry>,
    /// The bytes of the file that say where it lies.
    pub(crate) span: Range<usize>,
}

/// A part of the boundary.
#[derive(Debug, Clone)]
pub struct Part {
    /// Its name: that of its face, or else as the file has it. That of the rest is empty.
    pub name: String,
    /// Where it lies.
    pub place: Place,
    /// What holds there.
    pub kind: Kind,
    /// In a case with a [`System`], what holds there instead.
    pub conditions: Vec<Named>,
    pub(crate) span: Range<usize>,
}

/// A boundary condition.
#[derive(Debug, Clone)]
pub enum Kind {
    /// u = u_D.
    Dirichlet {
        /// u_D. A case without `exact` has it.
        value: Option<Entry>,
    },
    /// A∇u·n + σ(u − u_∞) = g.
    Natural {
        /// g. A case without `exact` has it.
        flux: Option<Entry>,
        /// σ and u_∞, on a Robin part.
        robin: Option<Box<[Entry; 2]>>,
    },
}

/// One formula of a case file.
#[derive(Debug, Clone)]
pub struct Entry {
    /// Its syntax tree.
    pub expr: Expr,
    /// Its text, on one line.
    pub text: String,
    /// Its key, with those of its tables: `material.core.diffusion`.
    pub key: String,
    /// Its bytes in the file: empty for a default.
    pub(crate) span: Range<usize>,
}

impl Definition {
    /// Reads a case file, and names the case after it.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, CaseError> {
        let path = path.as_ref();
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let folder = MeshSource::Folder(path.parent().unwrap_or(path));
        Self::read(&name, &path.display().to_string(), &text::read(path)?, folder)
    }

    /// Parses the text of a case file. A `mesh` is sought from the working directory.
    pub fn parse(name: &str, text: &str) -> Result<Self, CaseError> {
        Self::read(name, name, text, MeshSource::Folder(Path::new("")))
    }

    pub(crate) fn read(
        name: &str,
        origin: &str,
        text: &str,
        mesh: MeshSource,
    ) -> Result<Self, CaseError> {
        text::check_size(origin, text.len())?;
        let text = text::normalise(text);
        reader::read(name, origin, &text, mesh).map_err(|fault| fault.locate(origin, &text))
    }

    /// The number of space dimensions, 1 to 3.
    pub fn dimension(&self) -> usize {
        self.domain.dimension()
    }

    /// The text of the file, decoded and with plain line ends.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether it gives u.
    pub fn has_exact(&self) -> bool {
        self.materials[0].exact.is_some()
    }

    /// What it states beyond u_t − div(A∇u) + λu = f on a box, with Dirichlet and Neumann faces.
    pub fn features(&self) -> Vec<Feature> {
        let is_robin = |part: &Part| matches!(part.kind, Kind::Natural { robin: Some(_), .. });
        let is_plain = |part: &Part| {
            matches!(
                (&part.place, &part.kind),
                (Place::Rest, _) | (Place::Face(_), Kind::Natural { .. })
            )
        };
        let has_capacity = self.materials.iter().any(|material| material.capacity.is_some());
        let all = [
            (Feature::Equation, self.system.is_some()),
            (Feature::Capacity, has_capacity && self.final_time.is_some()),
            (Feature::Advection, !self.advection.is_empty()),
            (Feature::Robin, self.boundary.iter().any(is_robin)),
            (Feature::Steady, self.final_time.is_none()),
            (Feature::Mesh, matches!(self.domain, Domain::Mesh(_))),
            (Feature::BoundaryParts, !self.boundary.iter().all(is_plain)),
        ];
        all.into_iter().filter(|own| own.1).map(|own| own.0).collect()
    }

    /// The fields that hold the data of a boundary part, with nothing yet proven of them.
    pub fn condition(&self, part: usize) -> Condition {
        let dirichlet = |value, derivatives| Condition::Dirichlet { value, derivatives };
        match (&self.boundary[part].place, &self.boundary[part].kind) {
            (Place::Rest, _) => dirichlet(Field::Dirichlet, Field::DirichletDerivatives),
            (_, Kind::Dirichlet { .. }) => {
                dirichlet(Field::Value(part), Field::ValueDerivatives(part))
            }
            (Place::Face(face), Kind::Natural { robin: None, .. }) => {
                Condition::Natural(Natural::neumann(Field::Flux(*face)))
            }
            (_, Kind::Natural { robin, .. }) => {
                let transfer = robin.as_ref().map(|_| Field::Transfer(part));
                Condition::Natural(Natural {
                    transfer,
                    effective_transfer: transfer,
                    ..Natural::neumann(Field::Supply(part))
                })
            }
        }
    }

    /// The boundary part that a field belongs to.
    pub(crate) fn part_of(&self, field: Field) -> Option<usize> {
        use Field::*;
        match field {
            Dirichlet | DirichletDerivatives => Some(self.boundary.len() - 1),
            Flux(face) => self
                .boundary
                .iter()
                .position(|part| matches!(part.place, Place::Face(own) if own == face)),
            Value(part)
            | ValueDerivatives(part)
            | Supply(part)
            | Transfer(part)
            | EffectiveTransfer(part) => Some(part),
            _ => None,
        }
    }

    /// What the file calls a field.
    pub(crate) fn key(&self, field: Field) -> String {
        let part = self.part_of(field).filter(|_| {
            !matches!(field, Field::Flux(_) | Field::Dirichlet | Field::DirichletDerivatives)
        });
        match part.and_then(|part| self.boundary.get(part)) {
            Some(part) => format!("boundary.{}.{field}", part.name.escape_debug()),
            None => field.to_string(),
        }
    }

    /// Those of the box.
    pub(crate) fn faces(&self) -> impl Iterator<Item = Face> + use<> {
        (0..self.dimension()).flat_map(|axis| [false, true].map(|upper| Face { axis, upper }))
    }

    /// Every formula that gives u or a field.
    pub(crate) fn entries(&self) -> impl Iterator<Item = &Entry> {
        let of_materials = self.materials.iter().flat_map(|own| {
            let optional =
                [&own.exact, &own.capacity, &own.initial, &own.source].into_iter().flatten();
            optional.chain(&own.diffusion).chain([&own.reaction])
        });
        let of_parts = self.boundary.iter().flat_map(|part| match &part.kind {
            Kind::Dirichlet { value } => Vec::from_iter(value),
            Kind::Natural { flux, robin } => {
                flux.iter().chain(robin.iter().flat_map(|both| &both[..])).collect()
            }
        });
        of_materials
            .chain(&self.advection)
            .chain(of_parts)
            .chain(self.unknowns().iter().map(|own| &own.entry))
    }

    /// Those of its system.
    pub(crate) fn unknowns(&self) -> &[Named] {
        self.system.as_ref().map_or(&[], |own| &own.unknowns)
    }

    pub(crate) fn locate(&self, fault: Fault) -> CaseError {
        fault.locate(&self.origin, &self.text)
    }
}

impl Domain {
    fn dimension(&self) -> usize {
        match self {
            Self::Box(sides) => sides.len(),
            Self::Mesh(mesh) => mesh.dimension,
        }
    }
}

impl Entry {
    fn default_of(key: &str, number: u32) -> Self {
        Self { expr: Expr::whole(number), text: number.to_string(), key: key.into(), span: 0..0 }
    }
}

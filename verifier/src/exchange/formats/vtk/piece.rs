//! One piece of a time level, and how pieces are laid end to end.

use std::path::{Path, PathBuf};

use super::cells;
use super::lattice::Lattice;
use super::unstructured::Unstructured;
use crate::exchange::formats::fields::{self, Candidate};
use crate::exchange::formats::{Cells, Centring, Field, Grid};
use crate::exchange::{fault, in_file, quoted};
use crate::{Result, limits};

/// The bits of `vtkGhostType` for a cell that another piece owns, is refined, or is blanked.
const ABSENT_CELL: u8 = 1 | 8 | 32;

/// The bit of `vtkGhostType` for a blanked point, which blanks its cells.
const ABSENT_POINT: u8 = 2;

pub(super) enum Geometry {
    Lattice(Lattice),
    Unstructured(Unstructured),
}

pub(super) struct Piece {
    pub file: PathBuf,
    geometry: Geometry,
    pub candidates: Vec<Candidate>,
    /// The field that was wanted, if the piece has it.
    field: Option<Field>,
    /// Which points and which cells are no part of the solution. Empty if all are.
    absent: [Vec<bool>; 2],
}

impl Piece {
    /// `read` gives the values of a candidate, from its number and how many there must be.
    pub fn new(
        file: &Path,
        geometry: Geometry,
        candidates: Vec<Candidate>,
        wanted: Option<&str>,
        read: impl Fn(usize, usize) -> Result<Vec<f64>>,
    ) -> Result<Self> {
        let sizes = match &geometry {
            Geometry::Lattice(own) => own.sizes(),
            Geometry::Unstructured(own) => [own.points.len(), own.codes.len()],
        };
        let values =
            |n: usize| read(n, sizes[usize::from(candidates[n].centring == Centring::Cells)]);
        let mut absent = [Vec::new(), Vec::new()];
        for (n, own) in candidates.iter().enumerate() {
            let (slot, bits) = match (own.name.as_str(), own.centring) {
                ("vtkGhostType", Centring::Points) => (0, ABSENT_POINT),
                ("vtkGhostType", Centring::Cells) => (1, ABSENT_CELL),
                ("vtkGhostLevels", Centring::Cells) => (1, u8::MAX),
                _ => continue,
            };
            absent[slot] = values(n)?.into_iter().map(|flags| flags as u8 & bits != 0).collect();
        }
        let found = wanted.map_or(Ok(None), |name| fields::find(&candidates, name, "field"))?;
        let field = found.filter(|&n| candidates[n].components == 1).map(|n| {
            let Candidate { name, centring, .. } = candidates[n].clone();
            values(n).map(|values| Field { name, centring, values })
        });
        let field = field.transpose()?;
        Ok(Self { file: file.into(), geometry, candidates, field, absent })
    }

    pub fn holds(&self, chosen: &Candidate) -> bool {
        let is_it = |own: &Field| own.name == chosen.name && own.centring == chosen.centring;
        self.field.as_ref().is_some_and(is_it)
    }

    fn dimension(&self) -> Result<usize> {
        match &self.geometry {
            Geometry::Lattice(own) => Ok(own.dimension()),
            Geometry::Unstructured(own) => in_file(&self.file, || {
                own.codes.iter().try_fold(0, |most, &code| Ok(cells::dimension(code)?.max(most)))
            }),
        }
    }

    /// Adds the piece to a level whose cells have up to `dimension` dimensions.
    fn append(self, dimension: usize, all: &mut Cells, field: &mut Field) -> Result<()> {
        let own = match self.geometry {
            Geometry::Lattice(own) => own.into_cells(),
            Geometry::Unstructured(own) => own,
        };
        let added: usize = own.iter().map(|(code, nodes)| cells::parts(code, nodes.len())).sum();
        limits::CELLS.check((all.kinds.len() + added) as f64)?;
        let values = self.field.map(|field| field.values).unwrap_or_default();
        let is_absent = |slot: usize, n: usize| self.absent[slot].get(n) == Some(&true);
        for (cell, (code, nodes)) in own.iter().enumerate() {
            if is_absent(1, cell) || nodes.iter().any(|&node| is_absent(0, node)) {
                continue;
            }
            let outcome = cells::convert(code, nodes, &own.points, |kind, nodes| {
                all.nodes.extend(nodes.iter().map(|node| all.points.len() + node));
                all.ends.push(all.nodes.len());
                all.kinds.push(kind);
                field.values.extend((field.centring == Centring::Cells).then(|| values[cell]));
            });
            // Cells of lower dimension only mark the boundary, so their shape does not matter.
            if cells::dimension(code)? == dimension {
                outcome?;
            }
        }
        if field.centring == Centring::Points {
            field.values.extend(values);
        }
        all.points.extend(own.points);
        all.digits = all.digits.merged(own.digits);
        Ok(())
    }
}

/// The grid that `pieces` make together, and the `chosen` field on it.
pub(super) fn join(mut pieces: Vec<Piece>, chosen: &Candidate) -> Result<(Grid, Field)> {
    if let [only] = &pieces[..]
        && matches!(&only.geometry, Geometry::Lattice(own) if own.is_aligned())
        && !only.absent.iter().flatten().any(|&is_absent| is_absent)
        && let Some(Piece { geometry: Geometry::Lattice(own), field: Some(mut field), .. }) =
            pieces.pop()
    {
        return Ok((Grid::Tensor(own.into_tensor(&mut field)?), field));
    }
    let dimensions = pieces.iter().map(Piece::dimension).collect::<Result<Vec<_>>>()?;
    let highest = dimensions.iter().copied().max().unwrap_or(0);
    let mut all = Cells::default();
    let mut field = Field { name: chosen.name.clone(), centring: chosen.centring, values: vec![] };
    for (piece, dimension) in pieces.into_iter().zip(dimensions) {
        in_file(&piece.file.clone(), || match piece.holds(chosen) {
            true => piece.append(highest, &mut all, &mut field),
            false if dimension < highest => Ok(()),
            false => Err(fault(format!("a piece lacks the field {}", quoted(&chosen.name)))),
        })?;
    }
    if all.kinds.is_empty() {
        return Err(fault("there are no cells"));
    }
    Ok((Grid::Cells(all), field))
}

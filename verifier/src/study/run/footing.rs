//! The mesh on which a run takes the case's data.

use std::sync::Arc;

use super::{Origin, Run};
use crate::approximation::{Regularity, Scheme};
use crate::mesh::Mesh;
use crate::model::{Data, Placement};
use crate::{Error, Result};

/// How the case lies on v's mesh if that conforms, and else on its own outline.
pub(super) struct Footing<'a> {
    pub mesh: &'a Mesh,
    pub placement: &'a Placement,
    /// Only on v's mesh, and for our own equation.
    pub data: Option<&'a Data<'a>>,
    pub conforms: bool,
}

impl Footing<'_> {
    /// How far the remainders of the data can move u.
    pub fn defect(&self) -> f64 {
        self.data.and_then(|data| data.defects.last().copied()).unwrap_or(0.0)
    }
}

impl Run<'_> {
    /// Runs `work` within the thread pool, so that its many short parallel passes need no hand-over.
    pub(super) fn on_footing<T: Send>(
        &self,
        work: impl FnOnce(&Footing) -> Result<T> + Send,
    ) -> Result<T> {
        rayon::scope(|_| {
            let conforms = *self.regularity() == Regularity::Conforming;
            let mesh =
                &if conforms { self.space().mesh.clone() } else { self.cylinder().outline()? };
            let placement = &Placement::new(mesh, self.cylinder())?;
            let has_data = conforms && !self.model.has_own_equation();
            let data = has_data.then(|| self.data(mesh, placement)).transpose()?;
            let unbounded = data.as_ref().and_then(|data| data.audit.caveats.first());
            // Data that has no bound overflows at any scale.
            work(&Footing { mesh, placement, data: data.as_ref(), conforms }).map_err(
                |error| match (error, unbounded) {
                    (Error::Precision(_), Some(cause)) => {
                        Error::Options(format!("there are no finite bounds, since {cause}"))
                    }
                    (error, _) => error,
                },
            )
        })
    }

    fn data<'a>(&'a self, mesh: &Arc<Mesh>, placement: &'a Placement) -> Result<Data<'a>> {
        let data = Data::new(self.demand(), mesh, placement, &self.times)?;
        let is_solved =
            matches!(self.origin, Origin::Own { scheme, .. } if scheme != Scheme::Interpolant);
        if is_solved || self.choice.all().iter().any(|bound| bound.needs_source()) {
            data.staged()
        } else {
            Ok(data)
        }
    }
}

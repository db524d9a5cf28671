//! c u_t − div(A∇u) + b·∇u + λu and its natural conditions as formulas, for a case that has
//! `coordinates` or a `condition`, but no `equation`.

use crate::definition::table::{Keys, array};
use crate::definition::{Entry, Material};

pub struct Standard<'a> {
    pub top: &'a Keys<'a>,
    pub material: &'a Material,
    pub advection: Vec<Entry>,
}

impl Standard<'_> {
    pub fn equation(&self, has_time: bool) -> String {
        let Material { capacity, reaction, .. } = self.material;
        let capacity = capacity.as_ref().map_or(String::new(), |own| factor(own) + "*");
        let mut text = if has_time { format!("{capacity}diff(u, t) - ") } else { "-".to_owned() };
        text += &format!("div({})", self.flow());
        if !self.advection.is_empty() {
            text += &format!(" + dot({}, grad(u))", vector(&self.advection));
        }
        text.extend(self.top.get("reaction").map(|_| format!(" + {}*u", factor(reaction))));
        text
    }

    /// With the σ and u_∞ of a Robin part.
    pub fn condition(&self, robin: Option<&[Entry; 2]>) -> String {
        let loss = robin.map(|both| format!(" + {}*(u - {})", factor(&both[0]), factor(&both[1])));
        format!("dot({}, normal){}", self.flow(), loss.unwrap_or_default())
    }

    /// A∇u.
    fn flow(&self) -> String {
        let diffusion = &self.material.diffusion;
        match self.top.get("diffusion").map(array) {
            None => "grad(u)".to_owned(),
            Some(None) => format!("{}*grad(u)", factor(&diffusion[0])),
            Some(Some(rows)) => {
                let rows = Vec::from_iter(diffusion.chunks(rows.len()).map(vector));
                format!("dot([{}], grad(u))", rows.join(", "))
            }
        }
    }
}

/// Outside an equation, square brackets only group.
fn factor(entry: &Entry) -> String {
    let text = entry.text.trim_end_matches(';').replace('[', "(").replace(']', ")");
    if entry.expr.children().is_empty() { text } else { format!("({text})") }
}

fn vector(entries: &[Entry]) -> String {
    format!("[{}]", Vec::from_iter(entries.iter().map(factor)).join(", "))
}

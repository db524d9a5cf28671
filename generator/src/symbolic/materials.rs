//! Joins the formulas of the materials into one, which chooses by the group or by the point.

use heatproof_problems::Point;
use heatproof_problems::tree::{Comparison, Expr, Material, Place, Test};

use super::Algebra;
use super::lower::Lowering;
use crate::error::Obstacle;
use crate::lowered::{Datum, Id, Kind, Node};

/// A point this share of the box behind a face lies in that face's material, and clear of rounding.
const BEHIND: f64 = 1e-9;

impl Lowering<'_> {
    /// Groups are asked first, then the tests. What is left belongs to the last material.
    pub(super) fn outputs(&mut self, kind: Kind) -> Result<Vec<Id>, Obstacle> {
        let case = self.algebra.case;
        let mut materials: Vec<_> = case.materials.iter().collect();
        materials.sort_by_key(|material| !matches!(material.place, Place::Group(_)));
        let last = materials.pop().expect("a case has a material");
        let mut outputs = self.within(last, kind)?;
        if !kind.varies_by_material(case) {
            return Ok(outputs);
        }
        for (number, material) in materials.into_iter().enumerate().rev() {
            for (rest, own) in outputs.iter_mut().zip(self.within(material, kind)?) {
                *rest = match &material.place {
                    _ if own == *rest => own,
                    Place::Where(test, _) => self.choice(test, own, *rest)?,
                    _ => {
                        let asked = self.graph.insert(Node::Material);
                        self.graph.insert(Node::InGroup(number, [asked, own, *rest]))
                    }
                };
            }
        }
        Ok(outputs)
    }

    fn within(&mut self, material: &Material, kind: Kind) -> Result<Vec<Id>, Obstacle> {
        let components = self.algebra.components(material, kind)?.into_iter();
        let mended: Vec<_> = components.map(|one| self.algebra.arranged(one)).collect();
        let components = self.each(mended.iter().map(|one| one.as_view()))?;
        Ok(match (kind, &components[..]) {
            (Kind::Boundary(Datum::Flux, _), [_, _, ..]) => vec![self.with_normal(&components)],
            _ => components,
        })
    }

    /// F₀ + F·n.
    fn with_normal(&mut self, components: &[Id]) -> Id {
        let zero = self.graph.number(0.0);
        let mut terms = Vec::new();
        for (axis, &own) in components[1..].iter().enumerate().filter(|own| *own.1 != zero) {
            let normal = self.graph.insert(Node::Normal(axis));
            terms.push(self.graph.product(vec![own, normal]));
        }
        terms.extend(Some(components[0]).filter(|&scalar| scalar != zero));
        self.graph.sum(terms)
    }

    fn choice(&mut self, test: &Test, then: Id, otherwise: Id) -> Result<Id, Obstacle> {
        match test {
            Test::All(tests) => {
                tests.iter().try_rfold(then, |then, test| self.choice(test, then, otherwise))
            }
            Test::Any(tests) => {
                tests.iter().try_rfold(otherwise, |rest, test| self.choice(test, then, rest))
            }
            Test::Compare(comparison, sides) => {
                let comparison = self.algebra.on_faces(sides).unwrap_or(*comparison);
                let time = self.algebra.instance.time.into();
                let [left, right] = sides.each_ref().map(|own| self.algebra.translate(own, &time));
                let [left, right] = [self.lower(left.as_view())?, self.lower(right.as_view())?];
                Ok(self.graph.insert(Node::Select(comparison, [left, right, then, otherwise])))
            }
        }
    }
}

impl Algebra<'_> {
    /// Where two sides tie all over a face, as those of x < 1 do at x = 1, the comparison that
    /// leaves that face with the material behind it.
    fn on_faces(&self, [left, right]: &[Expr; 2]) -> Option<Comparison> {
        let (sides, values) = (self.sides(), self.defaults());
        let gap = |shares: Point| {
            let point = [0, 1, 2].map(|axis| {
                let [from, to] = sides.get(axis).copied().unwrap_or_default();
                from * (1.0 - shares[axis]) + to * shares[axis]
            });
            left.value(point, 0.0, &values) - right.value(point, 0.0, &values)
        };
        let corners = (0..8).map(|bits| [0, 1, 2].map(|axis| f64::from(bits >> axis & 1)));
        let mut faces = (0..sides.len()).flat_map(|axis| [(axis, 0.0), (axis, 1.0)]);
        let (axis, end) = faces.find(|&(axis, end)| {
            corners.clone().filter(|corner| corner[axis] == end).all(|corner| gap(corner) == 0.0)
        })?;
        let mut behind = [0.5; 3];
        behind[axis] = (end - BEHIND).abs();
        Some(if gap(behind) < 0.0 { Comparison::LessOrEqual } else { Comparison::Less })
    }
}

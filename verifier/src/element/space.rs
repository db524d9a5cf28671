//! The numbering of an element's degrees of freedom over a mesh.

use std::sync::Arc;

use heatproof_problems::Point;
use rustc_hash::FxHashMap;

use super::Element;
use crate::algebra::{Scratch, Selection};
use crate::mesh::{Mesh, Patch};

/// A conforming finite element space. Lagrange spaces number the mesh's vertices first.
#[derive(Debug)]
pub(crate) struct Space {
    pub mesh: Arc<Mesh>,
    pub element: Element,
    pub size: usize,
    dofs: Vec<u32>,
    /// −1 where a cell sees a shared normal flux from behind.
    signs: Vec<i8>,
}

impl Space {
    pub fn lagrange(mesh: &Arc<Mesh>, degree: usize) -> Arc<Self> {
        Self::new(mesh, Element::lagrange(mesh.reference_cell(), degree))
    }

    pub fn raviart_thomas(mesh: &Arc<Mesh>, order: usize) -> Arc<Self> {
        Self::new(mesh, Element::raviart_thomas(mesh.reference_cell(), order))
    }

    fn new(mesh: &Arc<Mesh>, element: Element) -> Arc<Self> {
        let oriented = !element.is_lagrange();
        let corners = mesh.reference_cell().vertex_count();
        let supports: Vec<Vec<(usize, u16)>> = (element.nodes.iter())
            .map(|node| {
                node.weights.into_iter().enumerate().take(corners).filter(|(_, w)| *w > 0).collect()
            })
            .collect();
        let mut size = if oriented { 0 } else { mesh.vertices().len() as u32 };
        let mut shared = FxHashMap::default();
        let mut dofs = Vec::with_capacity(mesh.cell_count() * element.len());
        let mut signs = Vec::with_capacity(dofs.capacity());
        for cell in 0..mesh.cell_count() {
            let vertices = mesh.corners(cell);
            for support in &supports {
                let (dof, sign) = if support.len() == corners {
                    (size, 1)
                } else if support.len() == 1 && !oriented {
                    (vertices[support[0].0], 1)
                } else {
                    let mut key = [(u32::MAX, 0); 4];
                    for (slot, &(vertex, weight)) in key.iter_mut().zip(support) {
                        *slot = (vertices[vertex], weight);
                    }
                    key.sort_unstable();
                    // A facet has two cells at most, so its entry can go once it is found.
                    let known =
                        if oriented { shared.remove(&key) } else { shared.get(&key).copied() };
                    if known.is_none() {
                        shared.insert(key, size);
                    }
                    known.map_or((size, 1), |dof| (dof, if oriented { -1 } else { 1 }))
                };
                size += u32::from(dof == size);
                dofs.push(dof);
                signs.push(sign);
            }
        }
        Arc::new(Self { mesh: mesh.clone(), element, size: size as usize, dofs, signs })
    }

    pub fn dofs(&self, cell: usize) -> &[u32] {
        &self.dofs[cell * self.element.len()..][..self.element.len()]
    }

    pub fn signs(&self, cell: usize) -> &[i8] {
        &self.signs[cell * self.element.len()..][..self.element.len()]
    }

    /// The unknowns of some cells, function by function.
    pub fn selection(&self, cells: &[usize]) -> Selection {
        let of =
            |i: usize| cells.iter().map(move |&cell| (self.dofs(cell)[i], self.signs(cell)[i]));
        Selection::new((0..self.element.len()).flat_map(of))
    }

    /// The element's functions whose nodes lie on a facet.
    pub fn functions_on(&self, facet: Patch) -> impl Iterator<Item = usize> + '_ {
        let corners = self.mesh.reference_cell().vertex_count();
        let within =
            move |weights: [u16; 8]| (0..corners).all(|v| weights[v] == 0 || facet.entity.has(v));
        (0..self.element.len()).filter(move |&i| within(self.element.nodes[i].weights))
    }

    /// The degrees of freedom on some facets, in rising order.
    pub fn dofs_on<'a>(&self, facets: impl IntoIterator<Item = &'a Patch>) -> Vec<usize> {
        let on = |facet: &Patch| {
            let dofs = self.dofs(facet.cell);
            self.functions_on(*facet).map(|i| dofs[i] as usize)
        };
        let mut dofs: Vec<usize> = facets.into_iter().flat_map(on).collect();
        dofs.sort_unstable();
        dofs.dedup();
        dofs
    }

    /// Where the nodes of a Lagrange space lie.
    pub fn nodes(&self) -> Vec<Point> {
        let mut points = self.mesh.vertices().to_vec();
        let vertex_count = points.len();
        points.resize(self.size, [0.0; 3]);
        for cell in 0..self.mesh.cell_count() {
            let bounds =
                self.mesh.bounds(Patch { cell, entity: self.mesh.reference_cell().whole() });
            for (node, &dof) in self.element.nodes.iter().zip(self.dofs(cell)) {
                if dof as usize >= vertex_count {
                    // Rounding must not push a node out of the box, where data may be undefined.
                    let point = self.mesh.map(cell, node.point);
                    points[dof as usize] =
                        std::array::from_fn(|i| point[i].clamp(bounds[i][0], bounds[i][1]));
                }
            }
        }
        points
    }

    /// A function of a Lagrange space of no higher degree on the same mesh, in this one.
    pub fn embedding(&self, from: &Self) -> impl Fn(&[f64]) -> Scratch + use<> {
        let points: Vec<Point> = self.element.nodes.iter().map(|node| node.point).collect();
        let table = from.element.tabulate(&points).swap_remove(0);
        let (mut is_done, mut entries) = (vec![false; self.size], Vec::new());
        for cell in 0..self.mesh.cell_count() {
            for (column, &dof) in table.column_iter().zip(self.dofs(cell)) {
                if !std::mem::replace(&mut is_done[dof as usize], true) {
                    let terms = column.iter().zip(from.dofs(cell)).filter(|term| *term.0 != 0.0);
                    entries.extend(terms.map(|(&value, &source)| (dof, source, value)));
                }
            }
        }
        let size = self.size;
        move |function| {
            let mut values = Scratch::zeros(size);
            for &(dof, source, value) in &entries {
                values[dof as usize] += value * function[source as usize];
            }
            values
        }
    }
}

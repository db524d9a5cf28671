//! Reference cells: the unit cube and the unit simplex, in 0 to 3 dimensions.

use heatproof_problems::Point;
use serde::Serialize;

/// The shape of a mesh's cells. In 1D both are the interval.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Shape {
    /// Rectangles or bricks.
    #[default]
    Box,
    /// Triangles or tetrahedra.
    Simplex,
}

/// A vertex, edge or facet of a reference cell, or the cell itself: one bit for each vertex.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Entity(u8);

impl Entity {
    pub fn vertices(self) -> impl Iterator<Item = usize> {
        (0..8).filter(move |&vertex| self.has(vertex))
    }

    pub fn has(self, vertex: usize) -> bool {
        self.0 >> vertex & 1 == 1
    }

    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

/// Bit a of a cube's vertex number is its coordinate a. A simplex's vertex 0 is the origin.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct ReferenceCell {
    pub shape: Shape,
    pub dimension: usize,
}

impl ReferenceCell {
    pub fn vertex_count(self) -> usize {
        match self.shape {
            Shape::Box => 1 << self.dimension,
            Shape::Simplex => self.dimension + 1,
        }
    }

    /// The vertex at the end of the unit vector along `axis`.
    pub fn vertex_along(self, axis: usize) -> usize {
        match self.shape {
            Shape::Box => 1 << axis,
            Shape::Simplex => axis + 1,
        }
    }

    pub fn vertex(self, vertex: usize) -> Point {
        std::array::from_fn(|axis| match self.shape {
            Shape::Box => f64::from(vertex >> axis & 1 == 1),
            Shape::Simplex => f64::from(vertex == axis + 1),
        })
    }

    pub fn volume(self) -> f64 {
        match self.shape {
            Shape::Box => 1.0,
            Shape::Simplex => 1.0 / (1..=self.dimension).product::<usize>() as f64,
        }
    }

    pub fn whole(self) -> Entity {
        Entity(u8::MAX >> (8 - self.vertex_count()))
    }

    /// Every entity, the larger ones first.
    pub fn entities(self) -> Vec<Entity> {
        let mut entities: Vec<Entity> = (1..=self.whole().0).map(Entity).collect();
        if self.shape == Shape::Box {
            // A set of a cube's vertices is an entity if it fills its own bounding box.
            entities.retain(|entity| {
                let some = entity.vertices().fold(0, |bits, vertex| bits | vertex);
                let all = entity.vertices().fold(7, |bits, vertex| bits & vertex);
                entity.0.count_ones() == 1 << (some ^ all).count_ones()
            });
        }
        entities.sort_by_key(|entity| entity.0.count_zeros());
        entities
    }

    pub fn facets(self) -> Vec<Entity> {
        let mut facets = self.entities();
        facets.retain(|&entity| self.of(entity).dimension + 1 == self.dimension);
        facets
    }

    /// The entity's own reference cell, whose vertices are the entity's in rising order.
    pub fn of(self, entity: Entity) -> Self {
        let count = entity.0.count_ones();
        let dimension = match self.shape {
            Shape::Box => count.ilog2(),
            Shape::Simplex => count - 1,
        };
        Self { shape: self.shape, dimension: dimension as usize }
    }

    /// The entity's first vertex, and its edge vectors from there.
    pub fn frame(self, entity: Entity) -> (Point, [Point; 3]) {
        let own = self.of(entity);
        let corner = |n| entity.vertices().nth(n).map_or([0.0; 3], |vertex| self.vertex(vertex));
        let origin = corner(0);
        let mut edges = [[0.0; 3]; 3];
        for (axis, edge) in edges.iter_mut().enumerate().take(own.dimension) {
            let end = corner(own.vertex_along(axis));
            *edge = std::array::from_fn(|i| end[i] - origin[i]);
        }
        (origin, edges)
    }

    /// Maps a point of the entity's own reference cell into this one.
    pub fn embed(self, entity: Entity, local: Point) -> Point {
        let (origin, edges) = self.frame(entity);
        std::array::from_fn(|i| origin[i] + (0..3).map(|a| edges[a][i] * local[a]).sum::<f64>())
    }

    /// The outward normal of a facet, with the facet's area as its length.
    pub fn area_normal(self, facet: Entity) -> Point {
        let inner = (0..self.dimension).find_map(|axis| {
            let mut values = facet.vertices().map(|vertex| self.vertex(vertex)[axis]);
            let first = values.next()?;
            let flat = values.all(|value| value == first);
            // A triangle's or tetrahedron's slanted facet has no constant coordinate.
            flat.then_some((axis, 2.0 * first - 1.0))
        });
        let area = self.of(facet).volume();
        std::array::from_fn(|i| match inner {
            Some((axis, sign)) => f64::from(i == axis) * sign * area,
            None => f64::from(i < self.dimension) * area,
        })
    }
}

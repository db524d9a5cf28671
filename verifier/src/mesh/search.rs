//! Finding which of many boxes meet a given one.

use heatproof_problems::Point;

use super::{Bounds, Mesh, enclose, slack};

const LEAF: usize = 8;

/// A balanced tree of boxes. Node n has the children 2n + 1 and 2n + 2, which halve its items.
pub(crate) struct BoxTree {
    items: Vec<(Bounds, usize)>,
    nodes: Vec<Bounds>,
}

impl BoxTree {
    pub fn new(boxes: impl Iterator<Item = Bounds>) -> Self {
        let mut items: Vec<(Bounds, usize)> = boxes.zip(0..).collect();
        let mut nodes = vec![Bounds::default(); 2 * items.len().div_ceil(LEAF).next_power_of_two()];
        build(&mut items, &mut nodes, 0);
        Self { items, nodes }
    }

    /// Calls `visit` with the number of each box that meets `query`.
    pub fn visit(&self, query: &Bounds, visit: &mut impl FnMut(usize)) {
        self.descend(&self.items, 0, query, visit);
    }

    fn descend(
        &self,
        items: &[(Bounds, usize)],
        node: usize,
        query: &Bounds,
        visit: &mut impl FnMut(usize),
    ) {
        let meets = |own: &Bounds| meet(own, query);
        if !meets(&self.nodes[node]) {
            return;
        }
        if items.len() <= LEAF {
            items.iter().filter(|(own, _)| meets(own)).for_each(|&(_, number)| visit(number));
            return;
        }
        let (low, high) = items.split_at(items.len() / 2);
        self.descend(low, 2 * node + 1, query, visit);
        self.descend(high, 2 * node + 2, query, visit);
    }
}

impl Mesh {
    /// That of its cells' bounds.
    pub(crate) fn tree(&self) -> BoxTree {
        BoxTree::new((0..self.cell_count()).map(|cell| self.cell_bounds(cell)))
    }

    /// The cell in which a point of the mesh lies deepest, from the tree of the cells' bounds.
    pub(crate) fn locate(&self, tree: &BoxTree, point: Point) -> usize {
        let mut deepest = (f64::MIN, 0);
        let near = std::array::from_fn(|i| {
            [-1.0, 1.0].map(|sign| point[i] + sign * slack(tree.nodes[0][i]))
        });
        tree.visit(&near, &mut |cell| {
            let depth = self.depth(cell, point);
            deepest = if depth > deepest.0 { (depth, cell) } else { deepest };
        });
        deepest.1
    }
}

/// Whether two closed boxes have a point in common.
pub(crate) fn meet(ours: &Bounds, theirs: &Bounds) -> bool {
    ours.iter().zip(theirs).all(|(a, b)| a[0] <= b[1] && b[0] <= a[1])
}

fn build(items: &mut [(Bounds, usize)], nodes: &mut [Bounds], node: usize) {
    nodes[node] = enclose(items.iter().map(|(bounds, _)| *bounds));
    if items.len() <= LEAF {
        return;
    }
    let starts = enclose(items.iter().map(|(bounds, _)| bounds.map(|[start, _]| [start, start])));
    let spread = starts.map(|[first, last]| last - first);
    let axis = (0..3).max_by(|&a, &b| spread[a].total_cmp(&spread[b])).unwrap_or(0);
    let middle = items.len() / 2;
    items.select_nth_unstable_by(middle, |(a, _), (b, _)| a[axis][0].total_cmp(&b[axis][0]));
    let (low, high) = items.split_at_mut(middle);
    build(low, nodes, 2 * node + 1);
    build(high, nodes, 2 * node + 2);
}

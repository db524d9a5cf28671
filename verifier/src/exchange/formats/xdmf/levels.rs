//! From collections of grids to time levels.

use super::items::Items;
use super::tree::{setting, unsupported};
use crate::exchange::formats::xml::Element;
use crate::exchange::formats::{Digits, number};
use crate::exchange::{fault, quoted};
use crate::{Result, limits};

/// What else a grid holds may change its meaning.
const KNOWN: [&str; 9] =
    ["Grid", "Time", "Topology", "Geometry", "Attribute", "DataItem", "Information", "Set", "Map"];

pub(super) struct Level<'a> {
    pub time: Option<f64>,
    /// The uniform grids that make up the mesh.
    pub pieces: Vec<&'a Element>,
}

/// A walk through the grids.
pub(super) struct Walk<'w, 'a> {
    items: &'w Items<'a>,
    /// Whether a uniform grid counts. It sees them all.
    keep: &'w mut dyn FnMut(&'a Element) -> Result<bool>,
    digits: Digits,
    grids: usize,
}

impl<'w, 'a> Walk<'w, 'a> {
    /// The levels of the grids that `keep` accepts, and what their times show of their rounding.
    pub fn levels(
        items: &'w Items<'a>,
        keep: &'w mut dyn FnMut(&'a Element) -> Result<bool>,
    ) -> Result<(Vec<Level<'a>>, Digits)> {
        let mut walk = Self { items, keep, digits: Digits::default(), grids: 0 };
        let domain = items.tree.only_child(items.tree.root(), "Domain")?;
        Ok((walk.grid(domain, 0)?, walk.digits))
    }

    fn grid(&mut self, grid: &'a Element, depth: usize) -> Result<Vec<Level<'a>>> {
        self.grids += 1;
        limits::XML_ELEMENTS.check(self.grids as f64)?;
        limits::XDMF_DEPTH.check(depth as f64)?;
        let children = self.items.tree.all_children(grid)?;
        children.iter().try_for_each(|child| check(child))?;
        let grids: Vec<&Element> = children.into_iter().filter(|own| own.name == "Grid").collect();
        let default = if grid.name == "Domain" { "tree" } else { "uniform" };
        let mut members = match setting(grid, ["GridType", "Type"], default).as_str() {
            "uniform" if !grids.is_empty() => return Err(fault("a uniform `Grid` holds others")),
            "uniform" if (self.keep)(grid)? => vec![vec![Level { time: None, pieces: vec![grid] }]],
            "uniform" => Vec::new(),
            "collection" | "tree" => {
                grids.iter().map(|own| self.grid(own, depth + 1)).collect::<Result<_>>()?
            }
            other => return Err(unsupported("grid type", other)),
        };
        if members.iter().all(Vec::is_empty) {
            return Ok(Vec::new());
        }
        self.hand_down_times(grid, &mut members)?;
        members.retain(|levels| !levels.is_empty());
        match grid.get("CollectionType").unwrap_or("spatial").to_ascii_lowercase().as_str() {
            "temporal" => Ok(members.into_iter().flatten().collect()),
            "spatial" | "none" => side_by_side(members),
            other => Err(unsupported("collection type", other)),
        }
    }

    /// A grid's time holds for those of its members that have none.
    fn hand_down_times(&mut self, grid: &'a Element, members: &mut [Vec<Level>]) -> Result<()> {
        let is_timed = members.iter().flatten().all(|level| level.time.is_some());
        if is_timed || self.items.tree.children(grid, "Time")?.is_empty() {
            return Ok(());
        }
        let times = self.times(self.items.tree.only_child(grid, "Time")?, members.len())?;
        if times.len() != members.len() {
            let (times, grids) = (times.len(), members.len());
            return Err(fault(format!("a `Time` lists {times} times for {grids} grids")));
        }
        if !times.iter().all(|time| time.is_finite()) {
            return Err(fault("a `Time` is not finite"));
        }
        for (levels, time) in members.iter_mut().zip(times) {
            levels.iter_mut().for_each(|level| level.time = level.time.or(Some(time)));
        }
        Ok(())
    }

    fn times(&mut self, time: &'a Element, members: usize) -> Result<Vec<f64>> {
        let numbers = match time.get("Value") {
            Some(text) => {
                let not_a_time = || fault(format!("the time {} is not a number", quoted(text)));
                let value = number::parse(text).ok_or_else(not_a_time)?;
                self.digits.see_text(text, value);
                vec![value]
            }
            None => self.items.only(time)?.measurements(&mut self.digits)?,
        };
        match (setting(time, ["TimeType", "Type"], "single").as_str(), &numbers[..]) {
            ("single", &[value]) => Ok(vec![value; members]),
            ("list", _) => Ok(numbers),
            ("hyperslab", &[start, step, count]) if count >= members as f64 => {
                Ok((0..members).map(|n| start + n as f64 * step).collect())
            }
            (other, _) => Err(unsupported("time of type", other)),
        }
    }
}

fn check(child: &Element) -> Result<()> {
    if !KNOWN.contains(&child.name.as_str()) {
        return Err(unsupported("element", &child.name));
    }
    match child.get("Ghost") {
        Some(ghost) if ghost != "0" => Err(unsupported("set with the attribute", "Ghost")),
        _ => Ok(()),
    }
}

/// Members with the same times are pieces of one mesh. Grids at one time each are a series.
fn side_by_side(mut members: Vec<Vec<Level>>) -> Result<Vec<Level>> {
    let times = |levels: &[Level]| levels.iter().map(|level| level.time).collect::<Vec<_>>();
    let first = times(&members[0]);
    if members.iter().all(|levels| times(levels) == first) {
        let mut whole = members.remove(0);
        for levels in members {
            whole.iter_mut().zip(levels).for_each(|(level, own)| level.pieces.extend(own.pieces));
        }
        return Ok(whole);
    }
    if members.iter().all(|levels| matches!(levels[..], [Level { time: Some(_), .. }])) {
        return Ok(members.into_iter().flatten().collect());
    }
    Err(fault("several grids have the field, but not at the same times"))
}

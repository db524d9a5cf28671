//! The part of XPath that the writers of XDMF use to point at an element.

use super::tree::Tree;
use crate::exchange::formats::xml::Element;
use crate::exchange::{fault, quoted};
use crate::{Result, limits};

/// A step such as `//Grid[@Name='mesh'][1]`.
struct Step<'p> {
    is_deep: bool,
    name: &'p str,
    tests: Vec<Test<'p>>,
}

enum Test<'p> {
    /// Counted from 1.
    Position(usize),
    Attribute(&'p str, &'p str),
    AnyName(Vec<&'p str>),
}

/// The elements at a path, which may be wrapped as `xpointer(…)`, or be `element(/1/2)`.
pub(super) fn select<'a>(tree: &Tree<'a>, pointer: &str) -> Result<Vec<&'a Element>> {
    let unknown = || fault(format!("the pointer {} cannot be followed", quoted(pointer)));
    // `None` stands for the document, whose only child is the root.
    let mut found = vec![None];
    for step in steps(pointer).ok_or_else(unknown)? {
        let mut next = Vec::new();
        while let Some(parent) = found.pop() {
            let children = match parent {
                Some(parent) => tree.written_children(parent)?,
                None => vec![tree.root()],
            };
            if step.is_deep {
                found.extend(children.iter().copied().map(Some));
            }
            next.extend(step.apply(children));
            limits::XML_ELEMENTS.check(next.len() as f64)?;
        }
        // Elements are stored in the order of the document.
        next.sort_by_key(|&element| std::ptr::from_ref(element));
        next.dedup_by_key(|element| std::ptr::from_ref(*element));
        found = next.into_iter().map(Some).collect();
    }
    let found: Vec<&Element> = found.into_iter().flatten().collect();
    if found.is_empty() {
        return Err(fault(format!("the pointer {} leads to nothing", quoted(pointer))));
    }
    Ok(found)
}

impl Step<'_> {
    fn apply<'a>(&self, mut elements: Vec<&'a Element>) -> Vec<&'a Element> {
        elements.retain(|own| self.name == "*" || own.name == self.name);
        for test in &self.tests {
            match *test {
                Test::Position(n) => elements = elements.get(n - 1).copied().into_iter().collect(),
                Test::Attribute(key, value) => elements.retain(|own| own.get(key) == Some(value)),
                Test::AnyName(ref names) => elements.retain(|own| names.contains(&&*own.name)),
            }
        }
        elements
    }
}

fn steps(pointer: &str) -> Option<Vec<Step<'_>>> {
    let within = |scheme: &str| pointer.strip_prefix(scheme)?.strip_suffix(')');
    if let Some(positions) = within("element(/") {
        let step = |n| Some(Step { is_deep: false, name: "*", tests: vec![position(n)?] });
        return positions.split('/').map(step).collect();
    }
    let (mut rest, mut steps) = (within("xpointer(").unwrap_or(pointer).trim(), Vec::new());
    while !rest.is_empty() {
        let is_deep = rest.starts_with("//");
        rest = rest.strip_prefix("//").or(rest.strip_prefix('/'))?;
        let name = rest.split_terminator(['/', '[']).next()?;
        let mut tests = Vec::new();
        rest = &rest[name.len()..];
        while let Some(opened) = rest.strip_prefix('[') {
            let (inside, after) = opened.split_once(']')?;
            tests.push(test(inside.trim())?);
            rest = after;
        }
        steps.push((name == "*" || is_name(name)).then_some(Step { is_deep, name, tests })?);
    }
    Some(steps)
}

fn test(text: &str) -> Option<Test<'_>> {
    if let Some(comparison) = text.strip_prefix('@') {
        let (key, value) = comparison.split_once('=')?;
        let unquoted = |mark: char| value.trim().strip_prefix(mark)?.strip_suffix(mark);
        let value = unquoted('\'').or(unquoted('"')).filter(|own| !own.contains(['\'', '"']))?;
        return is_name(key.trim()).then_some(Test::Attribute(key.trim(), value));
    }
    let names =
        text.split(" or ").map(|own| own.trim().strip_prefix("self::").filter(|n| is_name(n)));
    position(text).or_else(|| names.collect::<Option<_>>().map(Test::AnyName))
}

fn position(text: &str) -> Option<Test<'_>> {
    text.parse().ok().filter(|&n| n > 0).map(Test::Position)
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(char::is_alphanumeric)
}

//! The document, with its includes and references followed.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use super::pointer;
use crate::exchange::formats::xml::{Document, Element};
use crate::exchange::{fault, quoted};
use crate::{Error, Result, limits};

pub(super) struct Tree<'a> {
    document: &'a Document<'a>,
    /// Each level of a series repeats the pointer to its mesh.
    followed: RefCell<FxHashMap<&'a str, Vec<&'a Element>>>,
    /// Pointers can make a short file stand for a huge one.
    visits: Cell<usize>,
}

impl<'a> Tree<'a> {
    pub fn new(document: &'a Document<'a>) -> Self {
        Self { document, followed: RefCell::default(), visits: Cell::new(0) }
    }

    pub fn root(&self) -> &'a Element {
        self.document.root()
    }

    /// The children as they stand in the file.
    pub fn written_children(&self, parent: &'a Element) -> Result<Vec<&'a Element>> {
        self.visit(self.document.all_children(parent).collect())
    }

    pub fn all_children(&self, parent: &'a Element) -> Result<Vec<&'a Element>> {
        let mut children = Vec::new();
        for child in self.written_children(parent)? {
            match child.name.rsplit(':').next() {
                Some("include") => children.extend(self.included(child)?),
                _ => children.push(child),
            }
            limits::XML_ELEMENTS.check(children.len() as f64)?;
        }
        children.into_iter().map(|child| self.referred(child)).collect()
    }

    pub fn children(&self, parent: &'a Element, name: &str) -> Result<Vec<&'a Element>> {
        Ok(self.all_children(parent)?.into_iter().filter(|child| child.name == name).collect())
    }

    pub fn only_child(&self, parent: &'a Element, name: &str) -> Result<&'a Element> {
        match self.children(parent, name)?[..] {
            [only] => Ok(only),
            ref found => {
                let (parent, count) = (quoted(&parent.name), found.len());
                Err(fault(format!("a {parent} has {count} `{name}` elements, and needs one")))
            }
        }
    }

    fn included(&self, include: &'a Element) -> Result<Vec<&'a Element>> {
        if let Some(file) = include.get("href").filter(|file| !file.is_empty()) {
            let file = quoted(file);
            return Err(fault(format!("an include of another file, {file}, cannot be followed")));
        }
        let found = self.follow(include.require("xpointer")?)?;
        if found.iter().any(|own| own.name.ends_with("include")) {
            return Err(fault("an include of an include cannot be followed"));
        }
        Ok(found)
    }

    fn referred(&self, mut element: &'a Element) -> Result<&'a Element> {
        let mut depth = 0.0;
        while let Some(reference) = element.get("Reference") {
            let pointer = if reference == "XML" { element.text.trim() } else { reference };
            let target = self.follow(pointer)?[0];
            if target.name != element.name {
                return Err(fault(format!("{} is no {}", quoted(pointer), quoted(&element.name))));
            }
            (element, depth) = (target, depth + 1.0);
            limits::XDMF_DEPTH.check(depth)?;
        }
        Ok(element)
    }

    fn follow(&self, pointer: &'a str) -> Result<Vec<&'a Element>> {
        if let Some(found) = self.followed.borrow().get(pointer) {
            return self.visit(found.clone());
        }
        let found = pointer::select(self, pointer)?;
        self.followed.borrow_mut().insert(pointer, found.clone());
        Ok(found)
    }

    fn visit(&self, elements: Vec<&'a Element>) -> Result<Vec<&'a Element>> {
        self.visits.set(self.visits.get() + elements.len());
        limits::XDMF_VISITS.check(self.visits.get() as f64)?;
        Ok(elements)
    }
}

/// A setting in lower case. It has two names, as `Type` stands for `TopologyType`.
pub(super) fn setting(element: &Element, keys: [&str; 2], default: &str) -> String {
    keys.iter().find_map(|key| element.get(key)).unwrap_or(default).to_ascii_lowercase()
}

pub(super) fn unsupported(what: &str, value: &str) -> Error {
    fault(format!("the XDMF {what} {} cannot be read", quoted(value)))
}

/// A list of lengths, such as `Dimensions`.
pub(super) fn lengths(text: &str) -> Result<Vec<usize>> {
    let lengths: Option<Vec<usize>> = text.split_whitespace().map(|n| n.parse().ok()).collect();
    let lengths =
        lengths.ok_or_else(|| fault(format!("{} is no list of lengths", quoted(text))))?;
    limits::ARRAY_AXES.check(lengths.len() as f64)?;
    limits::ARRAY_ENTRIES.check(lengths.iter().map(|&n| n.max(1) as f64).product())?;
    Ok(lengths)
}

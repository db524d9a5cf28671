//! A file as a tree of XML elements, and the binary data that VTK may append to it.

use std::borrow::Cow;

use memchr::memmem;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::input;
use crate::exchange::{fault, quoted};
use crate::{Error, Result, limits};

pub(super) struct Document<'a> {
    /// The root comes first. A flat list is dropped without recursion, however deep the tree.
    elements: Vec<Element>,
    /// What follows the underscore of `AppendedData`.
    pub appended: Option<Cow<'a, [u8]>>,
}

#[derive(Default)]
pub(super) struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    children: Vec<usize>,
    pub text: String,
}

impl<'a> Document<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        // Raw appended data is not XML, nor even text, so it is cut out first.
        let start = memmem::find(bytes, b"<AppendedData");
        let Some(start) = start else {
            let elements = elements(&input::text(bytes)?)?;
            let mut document = Self { elements, appended: None };
            let text = document.child(document.root(), "AppendedData").ok().map(|data| &data.text);
            let data = text.and_then(|text| text.trim_start().strip_prefix('_'));
            document.appended = data.map(|data| data.as_bytes().to_vec().into());
            return Ok(document);
        };
        let (head, rest) = bytes.split_at(start);
        let tag_end = memchr::memchr(b'>', rest).map_or(rest.len(), |n| n + 1);
        let Some(end) = memmem::rfind(&rest[tag_end..], b"</AppendedData") else {
            return Err(fault("the file is truncated: it ends inside `AppendedData`"));
        };
        let (data, tail) = rest[tag_end..].split_at(end);
        Ok(Self {
            elements: elements(&input::text(&[head, &rest[..tag_end], tail].concat())?)?,
            appended: data.trim_ascii_start().strip_prefix(b"_").map(Cow::Borrowed),
        })
    }

    /// All elements, in the order of the file.
    pub fn iter(&self) -> impl Iterator<Item = &Element> {
        self.elements.iter()
    }

    pub fn root(&self) -> &Element {
        &self.elements[0]
    }

    pub fn all_children<'s>(&'s self, parent: &'s Element) -> impl Iterator<Item = &'s Element> {
        parent.children.iter().map(|&n| &self.elements[n])
    }

    pub fn children<'s>(
        &'s self,
        parent: &'s Element,
        name: &'s str,
    ) -> impl Iterator<Item = &'s Element> {
        self.all_children(parent).filter(move |child| child.name == name)
    }

    pub fn child<'s>(&'s self, parent: &'s Element, name: &'s str) -> Result<&'s Element> {
        let missing = || fault(format!("`{}` has no `{name}` element", parent.name));
        self.children(parent, name).next().ok_or_else(missing)
    }
}

impl Element {
    fn new(tag: &BytesStart<'_>) -> Result<Self, quick_xml::Error> {
        let mut element = Self { name: tag.name().0.into(), ..Self::default() };
        for attribute in tag.attributes() {
            let attribute = attribute?;
            let value = attribute.normalized_value(XmlVersion::default())?;
            element.attributes.push((attribute.key.0.into(), value.trim().into()));
        }
        Ok(element)
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| own == key).map(|(_, value)| value.as_str())
    }

    pub fn require(&self, key: &str) -> Result<&str> {
        self.get(key).ok_or_else(|| fault(format!("a `{}` has no `{key}` attribute", self.name)))
    }

    pub fn count(&self, key: &str) -> Result<usize> {
        let text = self.require(key)?;
        text.parse().map_err(|_| fault(format!("`{key}` is {}, not a count", quoted(text))))
    }
}

fn elements(text: &str) -> Result<Vec<Element>> {
    let mut reader = Reader::from_str(text);
    let mut elements: Vec<Element> = Vec::new();
    let mut open: Vec<usize> = Vec::new();
    loop {
        let event = reader.read_event();
        let event = event.map_err(|e| malformed(text, &elements, reader.error_position(), e))?;
        match (&event, open.last()) {
            (Event::Start(_) | Event::Empty(_), None) if !elements.is_empty() => {
                let end = quoted(&format!("</{}>", elements[0].name));
                return Err(fault(format!("there is more after {end}")));
            }
            (Event::Start(tag) | Event::Empty(tag), parent) => {
                let number = elements.len();
                limits::XML_ELEMENTS.check(number as f64)?;
                let element = Element::new(tag)
                    .map_err(|e| malformed(text, &elements, reader.buffer_position(), e))?;
                if let Some(&parent) = parent {
                    elements[parent].children.push(number);
                }
                elements.push(element);
                open.extend(matches!(event, Event::Start(_)).then_some(number));
            }
            (Event::End(_), _) => drop(open.pop()),
            (Event::Text(text), Some(&parent)) => elements[parent].text.push_str(text),
            (Event::CData(text), Some(&parent)) => elements[parent].text.push_str(text),
            (Event::GeneralRef(entity), Some(&parent)) => {
                let named = || resolve_xml_entity(entity)?.chars().next();
                let character = entity.resolve_char_ref().ok().flatten().or_else(named);
                elements[parent].text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
            }
            (Event::Eof, Some(&parent)) => {
                let name = quoted(&elements[parent].name);
                return Err(fault(format!("the file is truncated: it ends inside {name}")));
            }
            (Event::Eof, None) if elements.is_empty() => {
                return Err(fault("the file is truncated: it has no XML element"));
            }
            (Event::Eof, None) => return Ok(elements),
            _ => {}
        }
    }
}

fn malformed(text: &str, elements: &[Element], position: u64, cause: quick_xml::Error) -> Error {
    let before = &text.as_bytes()[..text.len().min(position as usize)];
    let line = 1 + memchr::memchr_iter(b'\n', before).count();
    let root = elements.first().map_or("VTKFile", |root| &root.name);
    let is_whole = text.trim_end().ends_with(&format!("</{root}>"));
    let state =
        if is_whole { "the XML is malformed" } else { "the file is truncated or malformed" };
    let cause: String =
        cause.to_string().replace(char::is_control, " ").chars().take(200).collect();
    fault(format!("{state} at line {line}: {cause}"))
}

//! The sections of a legacy file, found in one pass and not yet decoded.

use std::borrow::Cow;
use std::collections::HashMap;

use super::cursor::{Array, Cursor};
use crate::exchange::fault;
use crate::exchange::formats::Centring;
use crate::exchange::formats::fields::Candidate;
use crate::exchange::formats::vtk::loader::is_time;
use crate::{Result, limits};

/// A list of cells.
pub(super) enum List<'a> {
    /// Up to version 4.2: how many cells, and for each the number of its points and those points.
    Counted(usize, Array<'a>),
    /// From version 5: where each cell starts and the last one ends, and their points.
    Offsets(Array<'a>, Array<'a>),
}

/// Keywords are in capitals here, whatever they are in the file.
#[derive(Default)]
pub(super) struct Sections<'a> {
    pub dataset: String,
    /// The numbers that follow keywords such as `ORIGIN`.
    pub settings: HashMap<String, Cow<'a, str>>,
    /// Points, coordinates and cell types.
    pub arrays: HashMap<String, Array<'a>>,
    pub lists: HashMap<String, List<'a>>,
    pub fields: Vec<(Candidate, Array<'a>)>,
    pub times: Vec<Array<'a>>,
    /// What the fields that follow belong to, and how many of those there are.
    owner: Option<(Centring, usize)>,
}

impl<'a> Sections<'a> {
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let mut cursor = Cursor { rest: bytes.trim_ascii_start(), is_binary: false };
        // The version and the title.
        (0..2).try_for_each(|_| cursor.end_line())?;
        cursor.is_binary = cursor.accept("BINARY");
        if !((cursor.is_binary || cursor.accept("ASCII")) && cursor.accept("DATASET")) {
            let word = cursor.word();
            return Err(cursor.unexpected(&word, "`ASCII` or `BINARY`, and then `DATASET`"));
        }
        let mut sections = Self { dataset: cursor.word().to_ascii_uppercase(), ..Self::default() };
        loop {
            match cursor.word().to_ascii_uppercase() {
                keyword if keyword.is_empty() => return Ok(sections),
                keyword => sections.add(keyword, &mut cursor)?,
            }
        }
    }

    fn add(&mut self, keyword: String, cursor: &mut Cursor<'a>) -> Result<()> {
        let is_repeated = match keyword.as_str() {
            "DIMENSIONS" | "ORIGIN" | "SPACING" | "ASPECT_RATIO" | "EXTENT" | "DIRECTION" => {
                let count = [("EXTENT", 6), ("DIRECTION", 9)].iter().find(|own| own.0 == keyword);
                let numbers = cursor.words(count.map_or(3, |own| own.1))?;
                self.settings.insert(keyword.clone(), numbers).is_some()
            }
            "POINTS" | "X_COORDINATES" | "Y_COORDINATES" | "Z_COORDINATES" | "CELL_TYPES" => {
                let shape = [cursor.count()?, if keyword == "POINTS" { 3 } else { 1 }];
                let kind = if keyword == "CELL_TYPES" { "int".into() } else { cursor.word() };
                self.arrays.insert(keyword.clone(), cursor.array(&keyword, &kind, shape)?).is_some()
            }
            "CELLS" | "VERTICES" | "LINES" | "POLYGONS" | "TRIANGLE_STRIPS" => {
                self.lists.insert(keyword.clone(), list(&keyword, cursor)?).is_some()
            }
            _ => return self.add_data(&keyword, cursor),
        };
        if is_repeated { Err(fault(format!("it has `{keyword}` twice"))) } else { Ok(()) }
    }

    fn add_data(&mut self, keyword: &str, cursor: &mut Cursor<'a>) -> Result<()> {
        match (keyword, self.owner) {
            ("POINT_DATA", _) => self.owner = Some((Centring::Points, cursor.count()?)),
            ("CELL_DATA", _) => self.owner = Some((Centring::Cells, cursor.count()?)),
            ("FIELD", _) => {
                cursor.word();
                (0..cursor.count()?).try_for_each(|_| self.add_field_array(cursor))?;
            }
            (_, Some((_, tuples))) => self.add_attribute(keyword, tuples, cursor)?,
            _ => return Err(cursor.unexpected(keyword, "a keyword")),
        }
        Ok(())
    }

    fn add_attribute(
        &mut self,
        keyword: &str,
        tuples: usize,
        cursor: &mut Cursor<'a>,
    ) -> Result<()> {
        let name = unescaped(&cursor.word());
        let colour = Cow::from("unsigned_char");
        let (components, kind) = match keyword {
            "SCALARS" => scalars_heading(cursor)?,
            "GLOBAL_IDS" | "PEDIGREE_IDS" | "EDGE_FLAGS" => (1, cursor.word()),
            "VECTORS" | "NORMALS" => (3, cursor.word()),
            "TENSORS6" => (6, cursor.word()),
            "TENSORS" => (9, cursor.word()),
            "TEXTURE_COORDINATES" => (cursor.count()?, cursor.word()),
            "COLOR_SCALARS" => (cursor.count()?, colour),
            "LOOKUP_TABLE" => {
                let colours = cursor.count()?;
                return cursor.array(&name, &colour, [colours, 4]).map(drop);
            }
            _ => return Err(cursor.unexpected(keyword, "a keyword")),
        };
        let array = cursor.array(&name, &kind, [tuples, components])?;
        self.offer(array, components, keyword == "SCALARS")
    }

    fn add_field_array(&mut self, cursor: &mut Cursor<'a>) -> Result<()> {
        if cursor.accept("NULL_ARRAY") {
            return Ok(());
        }
        let name = unescaped(&cursor.word());
        let (components, tuples, kind) = (cursor.count()?, cursor.count()?, cursor.word());
        let array = cursor.array(&name, &kind, [tuples, components])?;
        if array.count == 1 && is_time(&name) {
            self.times.push(array);
            return limits::LEGACY_ARRAYS.check(self.times.len() as f64);
        }
        self.offer(array, components, false)
    }

    /// VTK writes its active scalar as `SCALARS`, and other fields under `FIELD`. Where another
    /// writer gives several, none stands out.
    fn offer(&mut self, array: Array<'a>, components: usize, is_active: bool) -> Result<()> {
        let Some((centring, _)) = self.owner else { return Ok(()) };
        let (name, is_integer) = (array.name.clone(), !array.kind.starts_with("Float"));
        self.fields.push((Candidate { name, centring, components, is_integer, is_active }, array));
        limits::LEGACY_ARRAYS.check(self.fields.len() as f64)
    }
}

fn list<'a>(keyword: &str, cursor: &mut Cursor<'a>) -> Result<List<'a>> {
    let (count, size) = (cursor.count()?, cursor.count()?);
    if !cursor.accept("OFFSETS") {
        return Ok(List::Counted(count, cursor.array(keyword, "int", [size, 1])?));
    }
    let kind = cursor.word();
    let offsets = cursor.array("OFFSETS", &kind, [count, 1])?;
    let word = cursor.word();
    if !word.eq_ignore_ascii_case("CONNECTIVITY") {
        return Err(cursor.unexpected(&word, "`CONNECTIVITY`"));
    }
    let kind = cursor.word();
    Ok(List::Offsets(offsets, cursor.array("CONNECTIVITY", &kind, [size, 1])?))
}

/// The components and the type of `SCALARS`, whose count and table may be left out.
fn scalars_heading<'a>(cursor: &mut Cursor<'a>) -> Result<(usize, Cow<'a, str>)> {
    let kind = cursor.word();
    let components = match cursor.tail() {
        tail if tail.is_empty() => 1,
        tail => tail.parse().map_err(|_| cursor.unexpected(&tail, "a count"))?,
    };
    if cursor.accept("LOOKUP_TABLE") {
        cursor.tail();
    }
    Ok((components, kind))
}

/// A name in which `%20` stands for a space, and so on.
fn unescaped(word: &str) -> String {
    let mut parts = word.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        let code = part.get(..2).and_then(|code| u8::from_str_radix(code, 16).ok());
        bytes.push(code.unwrap_or(b'%'));
        bytes.extend(part.bytes().skip(if code.is_some() { 2 } else { 0 }));
    }
    String::from_utf8_lossy(&bytes).into()
}

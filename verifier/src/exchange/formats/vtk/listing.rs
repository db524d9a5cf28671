//! The files that list a series: ParaView's PVD and `.series`, and VisIt's `.visit`.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::value::RawValue;

use super::loader::{kind, sibling};
use crate::exchange::formats::xml::Document;
use crate::exchange::formats::{Digits, Time, input, number};
use crate::exchange::{fault, quoted};
use crate::{Result, limits};

/// How a file names the files of its levels.
#[derive(Clone, Copy)]
pub(in crate::exchange::formats) enum Listing {
    /// It is the one level.
    Itself,
    Pvd,
    Json,
    Visit,
}

/// The files of one time.
pub(super) struct Level {
    pub time: Option<Time>,
    /// Those of one part stand together.
    pub entries: Vec<Entry>,
}

#[derive(Clone)]
pub(super) struct Entry {
    pub part: String,
    pub file: PathBuf,
}

impl Listing {
    pub(super) fn levels(self, path: &Path) -> Result<Vec<Level>> {
        let levels = match self {
            Self::Itself => vec![untimed(vec![Entry { part: String::new(), file: path.into() }])],
            Self::Pvd => pvd(path, &Document::parse(&input::read(path)?)?)?,
            Self::Json => json(path, &input::text(&input::read(path)?)?)?,
            Self::Visit => visit(path, &input::text(&input::read(path)?)?)?,
        };
        limits::STEPS.check(levels.len() as f64 - 1.0)?;
        if levels.is_empty() { Err(fault("there are no time levels")) } else { Ok(levels) }
    }
}

fn pvd(path: &Path, document: &Document<'_>) -> Result<Vec<Level>> {
    if kind(document)? != "Collection" {
        return Listing::Itself.levels(path);
    }
    let mut entries = Vec::new();
    for own in document.children(document.child(document.root(), "Collection")?, "DataSet") {
        let part = [own.get("group").unwrap_or_default(), own.get("part").unwrap_or("0")].join("/");
        let file = sibling(path, own.require("file")?);
        entries.push((own.require("timestep")?, Entry { part, file }));
    }
    by_time(entries)
}

fn json(path: &Path, text: &str) -> Result<Vec<Level>> {
    #[derive(Deserialize)]
    struct Series<'a> {
        #[serde(borrow)]
        files: Vec<File<'a>>,
    }
    #[derive(Deserialize)]
    struct File<'a> {
        name: String,
        /// As it was written, since its digits show its rounding.
        #[serde(borrow)]
        time: &'a RawValue,
    }
    let series: Series = serde_json::from_str(text).map_err(|cause| {
        let state = if cause.is_eof() { "is truncated" } else { "is JSON, but no ParaView series" };
        fault(format!("the file {state}: {}", quoted(&cause.to_string())))
    })?;
    let entry = |own: &File| Entry { part: String::new(), file: sibling(path, &own.name) };
    by_time(series.files.iter().map(|own| (own.time.get().trim_matches('"'), entry(own))).collect())
}

fn visit(path: &Path, text: &str) -> Result<Vec<Level>> {
    let (mut blocks, mut times, mut entries) = (1, Vec::new(), Vec::new());
    for line in
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        limits::LISTED_LINES.check((times.len() + entries.len()) as f64)?;
        match line.split_once(char::is_whitespace).map(|(word, rest)| (word, rest.trim())) {
            Some(("!TIME", time)) => times.push(time),
            Some(("!NBLOCKS", count)) => blocks = count.parse().unwrap_or(0),
            _ => entries.push(Entry { part: entries.len().to_string(), file: sibling(path, line) }),
        }
    }
    if blocks == 0
        || entries.len() % blocks != 0
        || ![0, entries.len() / blocks].contains(&times.len())
    {
        return Err(fault("the file is truncated, or its files do not match its blocks and times"));
    }
    if times.is_empty() {
        return Ok(entries.chunks(blocks).map(|own| untimed(own.to_vec())).collect());
    }
    let timed = entries
        .into_iter()
        .enumerate()
        .map(|(n, entry)| (times[n / blocks], Entry { part: (n % blocks).to_string(), ..entry }));
    by_time(timed.collect())
}

fn untimed(entries: Vec<Entry>) -> Level {
    Level { time: None, entries }
}

/// Gathers entries by the times that their texts give.
fn by_time(entries: Vec<(&str, Entry)>) -> Result<Vec<Level>> {
    let (mut timed, mut digits) = (Vec::new(), Digits::default());
    for (text, entry) in entries {
        let Some(time) = number::parse(text).filter(|time| time.is_finite()) else {
            return Err(fault(format!("the time {} is not a finite number", quoted(text))));
        };
        digits.see_text(text, time);
        timed.push((time + 0.0, entry));
    }
    timed.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.part.cmp(&b.1.part)));
    let level = |own: &[(f64, Entry)]| Level {
        time: Some(Time { value: own[0].0, digits }),
        entries: own.iter().map(|(_, entry)| entry.clone()).collect(),
    };
    Ok(timed.chunk_by(|a, b| a.0 == b.0).map(level).collect())
}

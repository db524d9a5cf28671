//! Writes a file whole or not at all, or checks that it is fresh. Keeps a copy of what others wrote.

use std::{fs, io, io::Write, path::Path, path::PathBuf};

use crate::error::Error;

/// What was found, or done.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Fresh,
    Stale,
    Written,
}

/// Makes `path` hold `text`. With `only_check` it only looks.
pub fn update(path: &Path, text: &str, only_check: bool) -> Result<Outcome, Error> {
    let holds_text =
        || fs::read(path).ok().and_then(|old| plain(&old)).is_some_and(|old| is_fresh(&old, text));
    if path.is_file() && holds_text() {
        Ok(Outcome::Fresh)
    } else if only_check {
        Ok(Outcome::Stale)
    } else {
        write(path, text.as_bytes(), fs::metadata(path).ok())
            .map_err(|cause| Error::io("write", path, cause))?;
        Ok(Outcome::Written)
    }
}

/// A text with a last line, made a `comment`, that tells whether it was changed since.
pub fn sealed(text: &str, comment: impl Fn(&str) -> String) -> String {
    format!("{text}\n{}\n", comment(&seal(text)))
}

fn seal(text: &str) -> String {
    format!("heatproof-gen checksum {:08x}", crc32fast::hash(text.as_bytes()))
}

/// What a sealed text was made from.
fn unsealed(sealed: &str) -> Option<&str> {
    let (text, last) = sealed.trim_end().rsplit_once('\n')?;
    last.trim_end_matches(" */").ends_with(&seal(text)).then_some(text)
}

/// Copies a file to one beside it, unless it is as the generator wrote it, or is about to be.
pub fn keep_copy(path: &Path, new: &str) -> Result<Option<PathBuf>, Error> {
    let Some(metadata) = fs::metadata(path).ok().filter(|own| own.is_file() && own.len() > 0)
    else {
        return Ok(None);
    };
    let old = fs::read(path).map_err(|cause| Error::io("keep a copy of", path, cause))?;
    if plain(&old).is_some_and(|old| unsealed(&old).is_some() || is_fresh(&old, new)) {
        return Ok(None);
    }
    let named = |number| {
        path.with_added_extension(if number > 1 { format!("bak{number}") } else { "bak".into() })
    };
    let is_free = |copy: &PathBuf| {
        !copy.is_symlink()
            && (!copy.exists() || copy.is_file() && fs::read(copy).is_ok_and(|own| own == old))
    };
    let copy = (1_u64..).map(named).find(is_free).expect("the numbers do not end");
    write(&copy, &old, Some(metadata)).map_err(|cause| Error::io("write", &copy, cause))?;
    Ok(Some(copy))
}

/// Git on Windows may have changed the line ends.
fn plain(bytes: &[u8]) -> Option<String> {
    Some(str::from_utf8(bytes).ok()?.replace("\r\n", "\n"))
}

/// The seal may be missing, as it is in the files of format 1.
fn is_fresh(old: &str, new: &str) -> bool {
    old == new || unsealed(new) == Some(old)
}

/// With the permissions of an `old` file.
fn write(path: &Path, text: &[u8], old: Option<fs::Metadata>) -> io::Result<()> {
    // A pipe or a device must be written to, not replaced.
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, text);
    }
    // A link stays a link.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().unwrap_or(&path);
    if !folder.is_dir() {
        let cause = format!("there is no folder {}", folder.display());
        return Err(io::Error::new(io::ErrorKind::NotFound, cause));
    }
    let mut file = tempfile::Builder::new()
        .prefix(".heatproof-gen-")
        .make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(text)?;
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}

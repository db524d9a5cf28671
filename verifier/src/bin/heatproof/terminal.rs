//! The only code that prints. It survives a closed pipe, and lets no control character through.

use std::io::{self, BufWriter, StdoutLock, Write};

use crate::Result;

/// Prints lines on standard output.
pub fn print(text: &str) -> Result<()> {
    print_line(|out| out.write_all(text.trim_end().as_bytes()))
}

/// Prints one object on standard output, without holding its text.
pub fn print_json(object: &impl serde::Serialize) -> Result<()> {
    print_line(|out| Ok(serde_json::to_writer_pretty(out, object)?))
}

fn print_line(write: impl FnOnce(&mut Output) -> io::Result<()>) -> Result<()> {
    let mut out = Output(BufWriter::new(io::stdout().lock()));
    match write(&mut out).and_then(|()| writeln!(out)).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("standard output cannot be written: {cause}").into())
        }
        _ => Ok(()),
    }
}

/// Standard output, made harmless. Each write must hold whole characters.
struct Output(BufWriter<StdoutLock<'static>>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write_all(harmless(&String::from_utf8_lossy(bytes)).as_bytes())?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Prints lines on standard error.
pub fn warn(text: &str) {
    // There is nowhere left to report a failure.
    let _ = writeln!(io::stderr(), "{}", harmless(text));
}

/// Escapes what would steer a terminal. The escapes are JSON's, so that an object stays valid.
fn harmless(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        let reorders = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if reorders || character.is_control() && character != '\n' {
            shown += &format!("\\u{:04x}", u32::from(character));
        } else {
            shown.push(character);
        }
    }
    shown
}

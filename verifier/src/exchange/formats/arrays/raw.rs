//! Numbers that lie one after another, in a file or in a compressed stream.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use flate2::read::DeflateDecoder;

use super::foreign::damaged;
use super::{NumberType, Span, places, strides};
use crate::Result;

pub struct Stream {
    reader: Reader,
    /// Where the stream begins in its file.
    start: u64,
    /// How many of its bytes have been passed.
    position: u64,
}

enum Reader {
    Plain(BufReader<File>),
    Deflated(BufReader<DeflateDecoder<File>>),
}

impl Stream {
    pub fn new(mut file: File, start: u64, is_deflated: bool) -> Result<Self> {
        file.seek(SeekFrom::Start(start)).map_err(damaged)?;
        let reader = match is_deflated {
            true => Reader::Deflated(BufReader::new(DeflateDecoder::new(file))),
            false => Reader::Plain(BufReader::new(file)),
        };
        Ok(Self { reader, start, position: 0 })
    }

    /// The selected entries of an array of `shape` that begins `skip` bytes into the stream.
    pub fn read(
        &mut self,
        skip: u64,
        shape: &[usize],
        number_type: NumberType,
        spans: &[Span],
    ) -> Result<Vec<f64>> {
        let bytes = &mut [0; size_of::<f64>()][..number_type.bytes];
        let entry = |place: usize| {
            self.read_at(skip + (place * number_type.bytes) as u64, bytes).map_err(damaged)?;
            Ok(number_type.decode(bytes))
        };
        places(spans, &strides(shape)).map(entry).collect()
    }

    fn read_at(&mut self, position: u64, bytes: &mut [u8]) -> io::Result<()> {
        if position != self.position {
            self.wind(position)?;
        }
        self.position = position + bytes.len() as u64;
        match &mut self.reader {
            Reader::Plain(reader) => reader.read_exact(bytes),
            Reader::Deflated(reader) => reader.read_exact(bytes),
        }
    }

    fn wind(&mut self, position: u64) -> io::Result<()> {
        let reader = match &mut self.reader {
            Reader::Plain(file) => {
                return file.seek_relative(position as i64 - self.position as i64);
            }
            Reader::Deflated(reader) => reader,
        };
        if position < self.position {
            // A compressed stream can only be read from its start.
            let mut file = reader.get_ref().get_ref().try_clone()?;
            file.seek(SeekFrom::Start(self.start))?;
            (*reader, self.position) = (BufReader::new(DeflateDecoder::new(file)), 0);
        }
        io::copy(&mut reader.take(position - self.position), &mut io::sink()).map(drop)
    }
}

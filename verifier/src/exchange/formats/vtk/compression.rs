//! The three ways in which VTK packs the blocks of an array.

use std::io::{self, Read};

use flate2::bufread::ZlibDecoder;
use lzma_rust2::XzReader;

use crate::Result;
use crate::exchange::{fault, quoted};

/// One byte of LZ4 stands for at most this many.
const LZ4_RATIO: usize = 255;

/// Twice the dictionary of LZMA's strongest preset, in KiB.
const LZMA_MEMORY: u32 = 128 << 10;

#[derive(Clone, Copy)]
pub(super) enum Compressor {
    Zlib,
    Lz4,
    Lzma,
}

impl Compressor {
    pub fn named(name: Option<&str>) -> Result<Option<Self>> {
        match name.unwrap_or_default() {
            "" => Ok(None),
            "vtkZLibDataCompressor" => Ok(Some(Self::Zlib)),
            "vtkLZ4DataCompressor" => Ok(Some(Self::Lz4)),
            "vtkLZMADataCompressor" => Ok(Some(Self::Lzma)),
            other => Err(fault(format!(
                "the compressor {} is not supported; write the file with zlib, LZ4, LZMA or none",
                quoted(other)
            ))),
        }
    }

    /// Stops as soon as the blocks give more than the `size` that they were said to.
    pub fn unpack<'a>(
        self,
        blocks: impl Iterator<Item = &'a [u8]>,
        size: usize,
    ) -> Result<Vec<u8>> {
        let damaged = |cause: String| fault(format!("the compressed data is damaged: {cause}"));
        let mut bytes = Vec::new();
        for block in blocks {
            let room = (size + 1).saturating_sub(bytes.len());
            let outcome = self.append(block, room, &mut bytes);
            outcome.map_err(|cause| damaged(cause.to_string()))?;
        }
        if bytes.len() != size {
            return Err(damaged("it is not of the stated size".into()));
        }
        Ok(bytes)
    }

    fn append(self, block: &[u8], room: usize, bytes: &mut Vec<u8>) -> io::Result<()> {
        match self {
            Self::Zlib => ZlibDecoder::new(block).take(room as u64).read_to_end(bytes).map(drop),
            Self::Lzma => {
                let reader = XzReader::new_mem_limit(block, false, LZMA_MEMORY);
                reader.take(room as u64).read_to_end(bytes).map(drop)
            }
            Self::Lz4 => {
                let start = bytes.len();
                bytes.resize(start + room.min(block.len().saturating_mul(LZ4_RATIO)), 0);
                let length = lz4_flex::block::decompress_into(block, &mut bytes[start..]);
                length.map(|length| bytes.truncate(start + length)).map_err(io::Error::other)
            }
        }
    }
}

//! Reads byte ranges of a file whose offsets and lengths cannot be trusted.
//!
//! Every header parser uses [`BoundedReader`], which gives two guarantees: no allocation is larger
//! than the file, and offsets that form a cycle exhaust a read budget instead of looping forever.

use std::io::{Read, Seek, SeekFrom};

use super::error::{ScanError, ScanResult};

/// No valid header, table or embedded colour profile is larger than this.
const MAX_READ_BYTES: u64 = 32 << 20;
/// Small reads are served from a cached block of this size.
const BLOCK_BYTES: u64 = 4096;

pub trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

pub struct BoundedReader<'a> {
    input: &'a mut dyn ReadSeek,
    length: u64,
    block: Vec<u8>,
    block_start: u64,
    /// How many more bytes may be read. Each read costs its length plus one.
    read_budget: u64,
}

impl<'a> BoundedReader<'a> {
    pub fn new(input: &'a mut dyn ReadSeek) -> ScanResult<Self> {
        let length = input.seek(SeekFrom::End(0))?;
        Ok(Self {
            input,
            length,
            block: Vec::new(),
            block_start: 0,
            read_budget: length.saturating_mul(8) + BLOCK_BYTES,
        })
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// Reads exactly `count` bytes from offset `start`.
    pub fn read(&mut self, start: u64, count: u64) -> ScanResult<&[u8]> {
        let end = start.checked_add(count).ok_or(ScanError::Truncated)?;
        if end > self.length {
            return Err(ScanError::Truncated);
        }
        if count > MAX_READ_BYTES {
            return Err(ScanError::Damaged("a header claims an impossible size"));
        }
        self.read_budget = self
            .read_budget
            .checked_sub(count + 1)
            .ok_or(ScanError::Damaged("its headers form a loop"))?;
        let block_end = self.block_start + self.block.len() as u64;
        if start < self.block_start || end > block_end {
            let block_length = count.max(BLOCK_BYTES).min(self.length - start);
            self.block.resize(block_length as usize, 0);
            self.block_start = start;
            self.input.seek(SeekFrom::Start(start))?;
            self.input.read_exact(&mut self.block)?;
        }
        let offset = (start - self.block_start) as usize;
        Ok(&self.block[offset..][..count as usize])
    }

    /// Reads `count` bytes, or fewer if the file ends first.
    pub fn read_up_to(&mut self, start: u64, count: u64) -> ScanResult<&[u8]> {
        self.read(start, count.min(self.length.saturating_sub(start)))
    }

    /// Reads an unsigned big-endian integer of up to 8 bytes.
    pub fn read_be(&mut self, start: u64, size: u64) -> ScanResult<u64> {
        self.read(start, size).map(be_uint)
    }

    /// Reads an unsigned little-endian integer of up to 8 bytes.
    pub fn read_le(&mut self, start: u64, size: u64) -> ScanResult<u64> {
        self.read(start, size).map(le_uint)
    }

    /// Reads the four-character code that names a chunk or a box.
    pub fn read_fourcc(&mut self, start: u64) -> ScanResult<[u8; 4]> {
        self.read_be(start, 4)
            .map(|number| (number as u32).to_be_bytes())
    }
}

/// Decodes an unsigned big-endian integer.
pub fn be_uint(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .fold(0, |number, byte| number << 8 | u64::from(*byte))
}

/// Decodes an unsigned little-endian integer.
pub fn le_uint(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .rfold(0, |number, byte| number << 8 | u64::from(*byte))
}

/// Decodes the big-endian integer of `size` bytes at `start`, or `None` if `bytes` is too short.
pub fn be_uint_at(bytes: &[u8], start: usize, size: usize) -> Option<u64> {
    bytes.get(start..)?.get(..size).map(be_uint)
}

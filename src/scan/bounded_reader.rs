//! Reads parts of a file that may be lying about itself.
//!
//! Every header reader goes through [`Source`], which gives them two guarantees: nothing is
//! allocated beyond what the file really holds, and offsets that go round in circles run out of
//! allowance instead of looping.

use std::io::{Read, Seek, SeekFrom};

use super::error::ScanError;

pub type ScanResult<T> = Result<T, ScanError>;

/// No header, table or embedded profile is larger.
const LARGEST_READ: u64 = 32 << 20;
const BLOCK: u64 = 4096;

pub trait ReadSeek: Read + Seek {}
impl<T: Read + Seek> ReadSeek for T {}

pub struct BoundedReader<'a> {
    input: &'a mut dyn ReadSeek,
    length: u64,
    block: Vec<u8>,
    block_start: u64,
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
            read_budget: length.saturating_mul(8) + BLOCK,
        })
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    pub fn read(&mut self, start: u64, count: u64) -> ScanResult<&[u8]> {
        let end = start
            .checked_add(count)
            .filter(|end| *end <= self.length)
            .ok_or(ScanError::Truncated)?;
        if count > LARGEST_READ {
            return Err(ScanError::Damaged("a header claims an impossible size"));
        }
        self.read_budget = self
            .read_budget
            .checked_sub(count + 1)
            .ok_or(ScanError::Damaged("its headers go round in a loop"))?;
        if start < self.block_start || end > self.block_start + self.block.len() as u64 {
            self.block
                .resize(count.max(BLOCK).min(self.length - start) as usize, 0);
            self.block_start = start;
            self.input.seek(SeekFrom::Start(start))?;
            self.input.read_exact(&mut self.block)?;
        }
        Ok(&self.block[(start - self.block_start) as usize..][..count as usize])
    }

    /// As many of `count` bytes as the file has.
    pub fn read_up_to(&mut self, start: u64, count: u64) -> ScanResult<&[u8]> {
        self.read(start, count.min(self.length.saturating_sub(start)))
    }

    /// An unsigned big-endian number of up to 8 bytes.
    pub fn read_be(&mut self, start: u64, size: u64) -> ScanResult<u64> {
        self.read(start, size).map(be_uint)
    }

    /// An unsigned little-endian number of up to 8 bytes.
    pub fn read_le(&mut self, start: u64, size: u64) -> ScanResult<u64> {
        self.read(start, size).map(le_uint)
    }

    /// The four letters that name a chunk or a box.
    pub fn read_fourcc(&mut self, start: u64) -> ScanResult<[u8; 4]> {
        self.read_be(start, 4)
            .map(|number| (number as u32).to_be_bytes())
    }
}

pub fn be_uint(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .fold(0, |number, byte| number << 8 | u64::from(*byte))
}

pub fn le_uint(bytes: &[u8]) -> u64 {
    bytes
        .iter()
        .rfold(0, |number, byte| number << 8 | u64::from(*byte))
}

/// A big-endian number within bytes already read, if they reach that far.
pub fn be_uint_at(bytes: &[u8], start: usize, size: usize) -> Option<u64> {
    bytes.get(start..)?.get(..size).map(be_uint)
}

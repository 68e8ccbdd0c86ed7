//! An open scan, checksummed in passing as it is read, so that a master is read only once.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use sha2::{Digest, Sha256};

const BLOCK: usize = 128 * 1024;
/// A read may jump this far ahead and still carry the checksum along with it.
const LONGEST_JUMP: u64 = 4 << 20;

pub struct HashingFile {
    length: u64,
    state: RefCell<HashState>,
}

struct HashState {
    file: File,
    /// The checksum of the file up to `hashed`, if one is wanted.
    hasher: Option<Sha256>,
    hashed_bytes: u64,
}

impl HashingFile {
    pub fn new(file: File, wants_checksum: bool) -> io::Result<Self> {
        let length = file.metadata()?.len();
        Ok(Self {
            length,
            state: RefCell::new(HashState {
                file,
                hasher: wants_checksum.then(Sha256::new),
                hashed_bytes: 0,
            }),
        })
    }

    /// A reader of part of the file. Any number can be in use at once.
    pub fn range_reader(&self, start: u64, length: u64) -> RangeReader<'_> {
        let end = start.saturating_add(length).min(self.length);
        RangeReader {
            file: self,
            position: start.min(end),
            end,
        }
    }

    pub fn reader(&self) -> RangeReader<'_> {
        self.range_reader(0, self.length)
    }

    /// Reads whatever has not been read, and gives the digest as `sha256sum` prints it.
    pub fn checksum(self) -> io::Result<String> {
        let mut state = self.state.into_inner();
        state.hash_up_to(self.length)?;
        Ok(state
            .hasher
            .unwrap_or_default()
            .finalize()
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect())
    }
}

impl HashState {
    fn hash_up_to(&mut self, end: u64) -> io::Result<()> {
        let mut block = vec![0; BLOCK.min(end.saturating_sub(self.hashed_bytes) as usize)];
        while self.hashed_bytes < end {
            let block = &mut block[..BLOCK.min((end - self.hashed_bytes) as usize)];
            self.read(self.hashed_bytes, block)?;
        }
        Ok(())
    }

    fn read(&mut self, start: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(start))?;
        self.file.read_exact(buffer)?;
        let fresh = self
            .hashed_bytes
            .checked_sub(start)
            .and_then(|known| buffer.get(usize::try_from(known).ok()?..));
        if let Some(fresh) = fresh {
            self.hasher
                .iter_mut()
                .for_each(|hasher| hasher.update(fresh));
            self.hashed_bytes += fresh.len() as u64;
        }
        Ok(())
    }
}

pub struct RangeReader<'a> {
    file: &'a HashingFile,
    position: u64,
    end: u64,
}

impl RangeReader<'_> {
    pub fn into_bytes(mut self) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; (self.end - self.position) as usize];
        self.read_exact(&mut bytes).map(|()| bytes)
    }
}

impl Read for RangeReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = buffer
            .len()
            .min(usize::try_from(self.end.saturating_sub(self.position)).unwrap_or(usize::MAX));
        let mut state = self.file.state.borrow_mut();
        if state.hasher.is_some()
            && self.position <= self.end
            && self.position <= state.hashed_bytes + LONGEST_JUMP
        {
            state.hash_up_to(self.position)?;
        }
        state.read(self.position, &mut buffer[..count])?;
        self.position += count as u64;
        Ok(count)
    }
}

/// Positions are those of the whole file.
impl Seek for RangeReader<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let at = match to {
            SeekFrom::Start(at) => Some(at),
            SeekFrom::End(by) => self.end.checked_add_signed(by),
            SeekFrom::Current(by) => self.position.checked_add_signed(by),
        };
        self.position = at.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

//! A file that computes its SHA-256 checksum while it is being decoded, so that a large scan is
//! read from disk only once.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use sha2::{Digest, Sha256};

const BLOCK_BYTES: usize = 128 * 1024;
/// If a read skips ahead by no more than this, the skipped bytes are hashed first. After a longer
/// skip, hashing is left for later.
const MAX_GAP_BYTES: u64 = 4 << 20;

pub struct HashingFile {
    length: u64,
    state: RefCell<HashState>,
}

struct HashState {
    file: File,
    /// The hash of the first `hashed_bytes` of the file, or `None` if no checksum is wanted.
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

    pub fn length(&self) -> u64 {
        self.length
    }

    /// Returns a reader for a byte range, clamped to the file. Several can be in use at once.
    pub fn range_reader(&self, start: u64, length: u64) -> RangeReader<'_> {
        let end = start.saturating_add(length).min(self.length);
        RangeReader {
            file: self,
            position: start.min(end),
            end,
        }
    }

    /// Returns a reader for the entire file.
    pub fn reader(&self) -> RangeReader<'_> {
        self.range_reader(0, self.length)
    }

    /// Hashes the rest of the file and returns the digest in lowercase hex, like `sha256sum`.
    pub fn checksum(self) -> io::Result<String> {
        let mut state = self.state.into_inner();
        state.hash_up_to(self.length)?;
        let digest = state.hasher.unwrap_or_default().finalize();
        Ok(digest.iter().map(|byte| format!("{byte:02x}")).collect())
    }
}

impl HashState {
    fn hash_up_to(&mut self, end: u64) -> io::Result<()> {
        let remaining = end.saturating_sub(self.hashed_bytes) as usize;
        let mut buffer = vec![0; BLOCK_BYTES.min(remaining)];
        while self.hashed_bytes < end {
            let length = BLOCK_BYTES.min((end - self.hashed_bytes) as usize);
            self.read_at(self.hashed_bytes, &mut buffer[..length])?;
        }
        Ok(())
    }

    /// Fills `buffer` from offset `start`, and hashes any of its bytes that directly follow the
    /// bytes hashed so far.
    fn read_at(&mut self, start: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(start))?;
        self.file.read_exact(buffer)?;
        let end = start + buffer.len() as u64;
        if (start..end).contains(&self.hashed_bytes) {
            if let Some(hasher) = &mut self.hasher {
                hasher.update(&buffer[(self.hashed_bytes - start) as usize..]);
            }
            self.hashed_bytes = end;
        }
        Ok(())
    }
}

/// Reads a byte range of a [`HashingFile`].
pub struct RangeReader<'a> {
    file: &'a HashingFile,
    position: u64,
    end: u64,
}

impl RangeReader<'_> {
    pub fn into_bytes(mut self) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; (self.end - self.position) as usize];
        self.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

impl Read for RangeReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let remaining = self.end.saturating_sub(self.position);
        let count = remaining.min(buffer.len() as u64) as usize;
        let mut state = self.file.state.borrow_mut();
        if state.hasher.is_some()
            && self.position <= self.end
            && self.position <= state.hashed_bytes + MAX_GAP_BYTES
        {
            state.hash_up_to(self.position)?;
        }
        state.read_at(self.position, &mut buffer[..count])?;
        self.position += count as u64;
        Ok(count)
    }
}

/// Positions count from the start of the file, not from the start of the range.
impl Seek for RangeReader<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.end.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

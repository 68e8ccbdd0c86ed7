//! An open scan, checksummed in passing as it is read, so that a master is read only once.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use sha2::{Digest, Sha256};

const BLOCK: usize = 128 * 1024;
/// A read may jump this far ahead and still carry the checksum along with it.
const LONGEST_JUMP: u64 = 4 << 20;

pub struct Master {
    length: u64,
    state: RefCell<State>,
}

struct State {
    file: File,
    /// The checksum of the file up to `hashed`, if one is wanted.
    hasher: Option<Sha256>,
    hashed: u64,
}

impl Master {
    pub fn new(file: File, wants_checksum: bool) -> io::Result<Self> {
        let length = file.metadata()?.len();
        Ok(Self {
            length,
            state: RefCell::new(State {
                file,
                hasher: wants_checksum.then(Sha256::new),
                hashed: 0,
            }),
        })
    }

    /// A reader of part of the file. Any number can be in use at once.
    pub fn part(&self, start: u64, length: u64) -> Part<'_> {
        let end = start.saturating_add(length).min(self.length);
        Part {
            master: self,
            at: start.min(end),
            end,
        }
    }

    pub fn whole(&self) -> Part<'_> {
        self.part(0, self.length)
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

impl State {
    fn hash_up_to(&mut self, end: u64) -> io::Result<()> {
        let mut block = vec![0; BLOCK.min(end.saturating_sub(self.hashed) as usize)];
        while self.hashed < end {
            let block = &mut block[..BLOCK.min((end - self.hashed) as usize)];
            self.read(self.hashed, block)?;
        }
        Ok(())
    }

    fn read(&mut self, start: u64, buffer: &mut [u8]) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(start))?;
        self.file.read_exact(buffer)?;
        let fresh = self
            .hashed
            .checked_sub(start)
            .and_then(|known| buffer.get(usize::try_from(known).ok()?..));
        if let Some(fresh) = fresh {
            self.hasher
                .iter_mut()
                .for_each(|hasher| hasher.update(fresh));
            self.hashed += fresh.len() as u64;
        }
        Ok(())
    }
}

pub struct Part<'a> {
    master: &'a Master,
    at: u64,
    end: u64,
}

impl Part<'_> {
    pub fn into_bytes(mut self) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; (self.end - self.at) as usize];
        self.read_exact(&mut bytes).map(|()| bytes)
    }
}

impl Read for Part<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = buffer
            .len()
            .min(usize::try_from(self.end.saturating_sub(self.at)).unwrap_or(usize::MAX));
        let mut state = self.master.state.borrow_mut();
        if state.hasher.is_some() && self.at <= self.end && self.at <= state.hashed + LONGEST_JUMP {
            state.hash_up_to(self.at)?;
        }
        state.read(self.at, &mut buffer[..count])?;
        self.at += count as u64;
        Ok(count)
    }
}

/// Positions are those of the whole file.
impl Seek for Part<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let at = match to {
            SeekFrom::Start(at) => Some(at),
            SeekFrom::End(by) => self.end.checked_add_signed(by),
            SeekFrom::Current(by) => self.at.checked_add_signed(by),
        };
        self.at = at.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.at)
    }
}

//! Tracks the line and column of a UTF-8 stream, for error messages.

use std::io::{self, BufRead, BufReader, Read};

/// A position in a text. Both numbers start at 1, and columns count characters.
#[derive(Clone, Copy)]
pub struct LineColumn {
    pub line: u32,
    pub column: u32,
}

impl LineColumn {
    pub const START: Self = Self { line: 1, column: 1 };

    /// Moves the position past some UTF-8 bytes.
    pub fn advance(&mut self, bytes: &[u8]) {
        for byte in bytes {
            match byte {
                b'\n' => {
                    self.line = self.line.saturating_add(1);
                    self.column = 1;
                }
                // A continuation byte does not start a character.
                0x80..0xc0 => {}
                _ => self.column = self.column.saturating_add(1),
            }
        }
    }
}

/// A buffered reader that tracks the position of the next unread byte.
pub struct PositionTrackingReader {
    inner: BufReader<Box<dyn Read + Send>>,
    position: LineColumn,
}

impl PositionTrackingReader {
    pub fn new(content: impl Read + Send + 'static) -> Self {
        Self {
            inner: BufReader::new(Box::new(content)),
            position: LineColumn::START,
        }
    }

    pub fn position(&self) -> LineColumn {
        self.position
    }
}

impl Read for PositionTrackingReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.inner.read(buffer)?;
        self.position.advance(&buffer[..length]);
        Ok(length)
    }
}

impl BufRead for PositionTrackingReader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.inner.fill_buf()
    }

    fn consume(&mut self, length: usize) {
        self.position.advance(&self.inner.buffer()[..length]);
        self.inner.consume(length);
    }
}

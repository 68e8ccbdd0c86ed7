//! Each TIFF compression as a reader of one strip's or tile's unpacked bytes.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use hayro_ccitt::{DecodeSettings, EncodingMode};

use super::decoders::jpeg_decoder;
use super::downsample::{DecodeResult, MAX_IN_MEMORY_MEGAPIXELS, check_size};
use crate::scan::hashing_file::RangeReader;

pub struct TiffCodec {
    pub compression: u64,
    /// Whether each byte has its bits in reverse order.
    pub is_bit_reversed: bool,
    pub t4_options: u64,
    /// What each JPEG strip leaves out.
    pub jpeg_tables: Vec<u8>,
    pub is_ycbcr: bool,
    pub samples: usize,
}

impl TiffCodec {
    pub fn is_jpeg(&self) -> bool {
        self.compression == 7
    }

    pub fn open<'a>(
        &self,
        part: RangeReader<'a>,
        width: u32,
        rows: u32,
    ) -> DecodeResult<Box<dyn Read + 'a>> {
        let mut packed: Box<dyn Read + 'a> = if self.is_bit_reversed && !self.is_jpeg() {
            Box::new(BitReversedReader(part))
        } else {
            Box::new(part)
        };
        let mut held = || -> DecodeResult<Vec<u8>> {
            let mut bytes = Vec::new();
            check_size(
                width,
                rows,
                if self.is_jpeg() {
                    MAX_IN_MEMORY_MEGAPIXELS
                } else {
                    4 * MAX_IN_MEMORY_MEGAPIXELS
                },
            )?;
            Ok(packed.read_to_end(&mut bytes).map(|_| bytes)?)
        };
        Ok(match self.compression {
            1 => packed,
            2..=4 => Box::new(Cursor::new(self.fax(&held()?, width, rows)?)),
            5 => Box::new(LzwReader::new(BufReader::with_capacity(1 << 15, packed))?),
            7 => Box::new(Cursor::new(self.jpeg(&held()?, width)?)),
            8 | 32946 => Box::new(flate2::read::ZlibDecoder::new(packed)),
            32773 => Box::new(PackBitsReader {
                packed: BufReader::new(packed),
                count: 0,
                repeated: None,
            }),
            6 => return Err("the old style of JPEG in TIFF cannot be decoded".into()),
            other => return Err(format!("TIFF compression {other} cannot be decoded").into()),
        })
    }

    fn fax(&self, packed: &[u8], width: u32, rows: u32) -> DecodeResult<Vec<u8>> {
        let encoding = match self.compression {
            4 => EncodingMode::Group4,
            3 if self.t4_options & 1 == 1 => EncodingMode::Group3_2D,
            _ => EncodingMode::Group3_1D,
        };
        let (end_of_line, rows_are_byte_aligned) = (self.compression == 3, self.compression == 2);
        let settings = DecodeSettings {
            columns: width,
            rows,
            end_of_block: true,
            end_of_line,
            rows_are_byte_aligned,
            encoding,
            strict: false,
            cancel: None,
        };
        let mut page = FaxRows {
            bits: Vec::new(),
            width: width as usize,
        };
        let outcome = hayro_ccitt::decode(packed, &mut page, &settings);
        // A fax that breaks off near its end is still worth seeing.
        let length = page.width.div_ceil(8) * rows as usize;
        if page.bits.len() * 2 < length {
            outcome?;
        }
        page.bits.resize(length, 0);
        Ok(page.bits)
    }

    fn jpeg(&self, strip: &[u8], width: u32) -> DecodeResult<Vec<u8>> {
        let bytes = match (
            self.jpeg_tables.strip_suffix(b"\xff\xd9"),
            strip.strip_prefix(b"\xff\xd8"),
        ) {
            (Some(tables), Some(strip)) => [tables, strip].concat(),
            _ => strip.to_vec(),
        };
        let (mut decoder, model) = jpeg_decoder(&bytes, !self.is_ycbcr)?;
        let (coded_width, coded_rows) = decoder.dimensions().unwrap_or_default();
        check_size(
            coded_width as u32,
            coded_rows as u32,
            MAX_IN_MEMORY_MEGAPIXELS,
        )?;
        if coded_width < width as usize || model.white().len() != self.samples {
            return Err("a JPEG strip does not fit its page".into());
        }
        let samples = decoder.decode()?;
        Ok(samples
            .chunks(coded_width * self.samples)
            .flat_map(|row| &row[..width as usize * self.samples])
            .copied()
            .collect())
    }
}

struct BitReversedReader<R>(R);

impl<R: Read> Read for BitReversedReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        buffer[..count]
            .iter_mut()
            .for_each(|byte| *byte = byte.reverse_bits());
        Ok(count)
    }
}

/// Packed rows in which 1 is black.
struct FaxRows {
    bits: Vec<u8>,
    width: usize,
}

impl hayro_ccitt::Decoder for FaxRows {
    fn push_row(&mut self, changes: &[u32]) {
        let start = self.bits.len();
        self.bits.resize(start + self.width.div_ceil(8), 0);
        for run in changes.chunks(2) {
            for x in run[0] as usize
                ..run
                    .get(1)
                    .map_or(self.width, |end| self.width.min(*end as usize))
            {
                self.bits[start + x / 8] |= 0x80 >> (x % 8);
            }
        }
    }
}

struct LzwReader<R> {
    packed: R,
    decoder: weezl::decode::Decoder,
}

impl<R: BufRead> LzwReader<R> {
    fn new(mut packed: R) -> io::Result<Self> {
        // Before 1992 the codes were packed from the other end.
        let configuration = match packed.fill_buf()? {
            [0, second, ..] if second & 1 == 1 => {
                weezl::decode::Configuration::new(weezl::BitOrder::Lsb, 8)
            }
            _ => weezl::decode::Configuration::with_tiff_size_switch(weezl::BitOrder::Msb, 8),
        };
        // Stopping at a full buffer lets a strip do without its end code.
        Ok(Self {
            packed,
            decoder: configuration.with_yield_on_full_buffer(true).build(),
        })
    }
}

impl<R: BufRead> Read for LzwReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let step = self.decoder.decode_bytes(self.packed.fill_buf()?, buffer);
            self.packed.consume(step.consumed_in);
            match step.status {
                _ if step.consumed_out > 0 => return Ok(step.consumed_out),
                Ok(weezl::LzwStatus::Ok) => {}
                Ok(_) => return Ok(0),
                Err(cause) => return Err(io::Error::other(cause)),
            }
        }
    }
}

struct PackBitsReader<R> {
    packed: R,
    /// How many bytes the present run has left, and the one that it repeats, if it does.
    count: usize,
    repeated: Option<u8>,
}

impl<R: Read> Read for PackBitsReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut byte = [0];
        while self.count == 0 {
            self.packed.read_exact(&mut byte)?;
            (self.count, self.repeated) = match byte[0] {
                code @ 0..128 => (usize::from(code) + 1, None),
                128 => (0, None),
                code => (
                    257 - usize::from(code),
                    Some(self.packed.read_exact(&mut byte).map(|()| byte[0])?),
                ),
            };
        }
        let count = self.count.min(buffer.len());
        match self.repeated {
            Some(byte) => buffer[..count].fill(byte),
            None => self.packed.read_exact(&mut buffer[..count])?,
        }
        self.count -= count;
        Ok(count)
    }
}

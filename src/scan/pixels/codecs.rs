//! Decompresses one TIFF strip or tile, for each supported compression scheme.

use super::memory;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use hayro_ccitt::{DecodeSettings, EncodingMode};
use weezl::decode::Configuration;
use weezl::{BitOrder, LzwStatus};

use super::decoders::jpeg_decoder;
use super::downsample::{DecodeResult, MAX_IN_MEMORY_MEGAPIXELS, check_size};
use crate::scan::hashing_file::RangeReader;
use crate::scan::headers::ifd::compression;

/// The tags of a TIFF page that affect decompression.
pub struct TiffCodec {
    pub compression: u64,
    /// Whether each byte has its bits in reverse order.
    pub is_bit_reversed: bool,
    pub t4_options: u64,
    /// The quantization and Huffman tables that all JPEG strips share.
    pub jpeg_tables: Vec<u8>,
    pub is_ycbcr: bool,
    /// The number of samples per pixel within one strip or tile.
    pub samples: usize,
}

impl TiffCodec {
    pub fn is_jpeg(&self) -> bool {
        self.compression == compression::JPEG
    }

    /// Whether the predictor tag applies. Some writers set it with other compressions too.
    pub fn uses_predictor(&self) -> bool {
        matches!(
            self.compression,
            compression::LZW | compression::DEFLATE | compression::OLD_DEFLATE
        )
    }

    /// Returns a reader of the decompressed bytes of a strip or tile.
    pub fn open<'a>(
        &self,
        tile: RangeReader<'a>,
        width: u32,
        rows: u32,
    ) -> DecodeResult<Box<dyn Read + 'a>> {
        let input: Box<dyn Read + 'a> = if self.is_bit_reversed && !self.is_jpeg() {
            Box::new(BitReversedReader(tile))
        } else {
            Box::new(tile)
        };
        Ok(match self.compression {
            compression::NONE => input,
            compression::CCITT_RLE | compression::CCITT_GROUP_3 | compression::CCITT_GROUP_4 => {
                check_size(width, rows, 4 * MAX_IN_MEMORY_MEGAPIXELS)?;
                Box::new(Cursor::new(self.decode_fax(
                    &read_all(input)?,
                    width,
                    rows,
                )?))
            }
            compression::LZW => Box::new(LzwReader::new(BufReader::with_capacity(1 << 15, input))?),
            compression::JPEG => {
                check_size(width, rows, MAX_IN_MEMORY_MEGAPIXELS)?;
                Box::new(Cursor::new(self.decode_jpeg(&read_all(input)?, width)?))
            }
            compression::DEFLATE | compression::OLD_DEFLATE => {
                Box::new(flate2::read::ZlibDecoder::new(input))
            }
            compression::PACKBITS => Box::new(PackBitsReader {
                input: BufReader::new(input),
                remaining: 0,
                repeated_byte: None,
            }),
            compression::OLD_JPEG => {
                return Err("the old style of JPEG in TIFF cannot be decoded".into());
            }
            other => return Err(format!("TIFF compression {other} cannot be decoded").into()),
        })
    }

    fn decode_fax(&self, compressed: &[u8], width: u32, rows: u32) -> DecodeResult<Vec<u8>> {
        let encoding = match self.compression {
            compression::CCITT_GROUP_4 => EncodingMode::Group4,
            compression::CCITT_GROUP_3 if self.t4_options & 1 == 1 => EncodingMode::Group3_2D,
            _ => EncodingMode::Group3_1D,
        };
        let settings = DecodeSettings {
            columns: width,
            rows,
            end_of_block: true,
            end_of_line: self.compression == compression::CCITT_GROUP_3,
            rows_are_byte_aligned: self.compression == compression::CCITT_RLE,
            encoding,
            strict: false,
            cancel: None,
        };
        let mut page = FaxRows {
            bits: Vec::new(),
            width: width as usize,
        };
        let result = hayro_ccitt::decode(compressed, &mut page, &settings);
        // Ignore an error if at least half was decoded: a partial fax is still worth seeing.
        let expected_length = page.width.div_ceil(8) * rows as usize;
        if page.bits.len() * 2 < expected_length {
            result?;
        }
        page.bits.resize(expected_length, 0);
        Ok(page.bits)
    }

    fn decode_jpeg(&self, strip: &[u8], width: u32) -> DecodeResult<Vec<u8>> {
        // Join the shared tables and the strip into one JPEG, without the end and start markers
        // that would come between them.
        let tables = self.jpeg_tables.strip_suffix(b"\xff\xd9");
        let body = strip.strip_prefix(b"\xff\xd8");
        let bytes = match (tables, body) {
            (Some(tables), Some(body)) => [tables, body].concat(),
            _ => strip.to_vec(),
        };
        let (mut decoder, model) = jpeg_decoder(&bytes, !self.is_ycbcr)?;
        let (jpeg_width, jpeg_height) = decoder.dimensions().unwrap_or_default();
        check_size(
            jpeg_width as u32,
            jpeg_height as u32,
            MAX_IN_MEMORY_MEGAPIXELS,
        )?;
        let _reservation = memory::reserve(
            jpeg_width as u32,
            jpeg_height as u32,
            2 * self.samples as u64,
        )?;
        if jpeg_width < width as usize || model.channels() != self.samples {
            return Err("a JPEG strip does not fit its page".into());
        }
        let samples = decoder.decode()?;
        Ok(samples
            .chunks(jpeg_width * self.samples)
            .flat_map(|row| &row[..width as usize * self.samples])
            .copied()
            .collect())
    }
}

fn read_all(mut input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    Ok(bytes)
}

struct BitReversedReader<R>(R);

impl<R: Read> Read for BitReversedReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        for byte in &mut buffer[..count] {
            *byte = byte.reverse_bits();
        }
        Ok(count)
    }
}

/// Collects decoded fax rows at one bit per pixel, where 1 is black.
struct FaxRows {
    bits: Vec<u8>,
    width: usize,
}

impl hayro_ccitt::Decoder for FaxRows {
    /// `changes` lists the columns at which the colour changes, starting from white.
    fn push_row(&mut self, changes: &[u32]) {
        let row_start = self.bits.len();
        self.bits.resize(row_start + self.width.div_ceil(8), 0);
        for black_run in changes.chunks(2) {
            let start = black_run[0] as usize;
            let end = match black_run.get(1) {
                Some(&end) => self.width.min(end as usize),
                None => self.width,
            };
            for x in start..end {
                self.bits[row_start + x / 8] |= 0x80 >> (x % 8);
            }
        }
    }
}

struct LzwReader<R> {
    input: R,
    decoder: weezl::decode::Decoder,
}

impl<R: BufRead> LzwReader<R> {
    fn new(mut input: R) -> io::Result<Self> {
        // Files from before 1992 pack their codes least significant bit first.
        let configuration = match input.fill_buf()? {
            [0, second, ..] if second & 1 == 1 => Configuration::new(BitOrder::Lsb, 8),
            _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
        };
        // Stopping when the output buffer is full tolerates a strip that lacks its end code.
        let decoder = configuration.with_yield_on_full_buffer(true).build();
        Ok(Self { input, decoder })
    }
}

impl<R: BufRead> Read for LzwReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let result = self.decoder.decode_bytes(self.input.fill_buf()?, buffer);
            self.input.consume(result.consumed_in);
            if result.consumed_out > 0 {
                return Ok(result.consumed_out);
            }
            match result.status {
                Ok(LzwStatus::Ok) => {}
                Ok(_) => return Ok(0),
                Err(cause) => return Err(io::Error::other(cause)),
            }
        }
    }
}

struct PackBitsReader<R> {
    input: R,
    /// The number of bytes left in the current run.
    remaining: usize,
    /// The byte that the current run repeats, or `None` in a run of literal bytes.
    repeated_byte: Option<u8>,
}

impl<R: Read> PackBitsReader<R> {
    fn read_byte(&mut self) -> io::Result<u8> {
        let mut byte = [0];
        self.input.read_exact(&mut byte)?;
        Ok(byte[0])
    }
}

impl<R: Read> Read for PackBitsReader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.remaining == 0 {
            match self.read_byte()? {
                code @ 0..128 => {
                    self.repeated_byte = None;
                    self.remaining = usize::from(code) + 1;
                }
                128 => {}
                code => {
                    self.repeated_byte = Some(self.read_byte()?);
                    self.remaining = 257 - usize::from(code);
                }
            }
        }
        let count = self.remaining.min(buffer.len());
        match self.repeated_byte {
            Some(byte) => buffer[..count].fill(byte),
            None => self.input.read_exact(&mut buffer[..count])?,
        }
        self.remaining -= count;
        Ok(count)
    }
}

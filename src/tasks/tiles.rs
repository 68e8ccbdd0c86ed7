//! Cuts tiles from scans, for zooming in to single pixels.
//!
//! A page is decoded once, at full size. Its pixels, and those of ever smaller halves, are kept in
//! an unnamed temporary file, so memory is needed only while decoding. The most recently used pages
//! are kept.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use super::previews::ScanPreviews;
use crate::error::{Error, Result};
use crate::formats::iiif::PixelDimensions;
use crate::formats::iiif_image::{ImageRequest, TILE_SIZE};
use crate::scan::Picture;

const MAX_PAGES_KEPT: usize = 6;

/// A larger page is reduced to this many pixels.
const MAX_PIXELS: f64 = 200e6;

#[derive(Default)]
pub struct TileCache {
    /// Each pyramid with its name, the most recently used first.
    pyramids: Mutex<VecDeque<(String, Arc<Pyramid>)>>,
    /// Pages are decoded one at a time, which bounds the memory.
    decoding: Mutex<()>,
}

impl TileCache {
    /// Returns a page's pyramid, with no side longer than `max_side`.
    pub fn pyramid(
        &self,
        previews: &ScanPreviews,
        page: u32,
        max_side: u32,
    ) -> Result<Arc<Pyramid>> {
        let name = format!("{} {page} {max_side}", previews.tag());
        if let Some(pyramid) = self.find(&name) {
            return Ok(pyramid);
        }
        let _turn = self.decoding.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(pyramid) = self.find(&name) {
            return Ok(pyramid);
        }
        let picture = previews.decode(page, max_side.min(longest_side_allowed(previews, page)))?;
        let pyramid = Arc::new(Pyramid::new(picture).map_err(temporary_file_error)?);
        let mut pyramids = self.pyramids.lock().unwrap_or_else(PoisonError::into_inner);
        pyramids.truncate(MAX_PAGES_KEPT - 1);
        pyramids.push_front((name, Arc::clone(&pyramid)));
        Ok(pyramid)
    }

    fn find(&self, name: &str) -> Option<Arc<Pyramid>> {
        let mut pyramids = self.pyramids.lock().unwrap_or_else(PoisonError::into_inner);
        let index = pyramids.iter().position(|(known, _)| known == name)?;
        let found = pyramids.remove(index)?;
        let pyramid = Arc::clone(&found.1);
        pyramids.push_front(found);
        Some(pyramid)
    }
}

fn longest_side_allowed(previews: &ScanPreviews, page: u32) -> u32 {
    let Some(size) = previews.content.facts.page_size(page) else {
        return MAX_PIXELS.sqrt() as u32;
    };
    let scale = (MAX_PIXELS / (f64::from(size.width) * f64::from(size.height))).sqrt();
    (f64::from(size.width.max(size.height)) * scale.min(1.0)) as u32
}

fn temporary_file_error(cause: io::Error) -> Error {
    Error::writing(Path::new("a temporary file"), &cause)
}

pub struct Pyramid {
    file: Mutex<File>,
    channels: usize,
    /// The size of each level and its offset in the file. Each is half the one before.
    levels: Vec<(PixelDimensions, u64)>,
}

impl Pyramid {
    fn new(mut picture: Picture) -> io::Result<Self> {
        let mut file = tempfile::tempfile()?;
        let mut levels = Vec::new();
        loop {
            levels.push(((picture.width, picture.height), file.stream_position()?));
            file.write_all(&picture.samples)?;
            if picture.width.max(picture.height) <= TILE_SIZE {
                return Ok(Self {
                    file: Mutex::new(file),
                    channels: picture.channels,
                    levels,
                });
            }
            picture = picture
                .resized(picture.width.div_ceil(2), picture.height.div_ceil(2))
                .map_err(io::Error::other)?;
        }
    }

    pub fn full_size(&self) -> PixelDimensions {
        self.levels[0].0
    }

    pub fn jpeg(&self, request: &ImageRequest) -> Result<Vec<u8>> {
        let (width, height) = request.size;
        let picture = self.read_region(request).map_err(temporary_file_error)?;
        let jpeg = picture
            .resized(width, height)
            .and_then(|picture| picture.encode_jpeg());
        jpeg.map_err(|reason| temporary_file_error(io::Error::other(reason)))
    }

    /// Reads the region from the smallest level that has the pixels asked for. If the size distorts
    /// it, the side that shrinks less may lose detail, so that no request reads a large level whole.
    fn read_region(&self, request: &ImageRequest) -> io::Result<Picture> {
        let ImageRequest { x, y, region, size } = *request;
        let is_enough =
            |level: &usize| region.0.max(region.1).div_ceil(1 << level) >= size.0.max(size.1);
        let level = (0..self.levels.len()).rev().find(is_enough).unwrap_or(0);
        let ((level_width, level_height), offset) = self.levels[level];
        let (left, top) = (x >> level, y >> level);
        let width = region.0.div_ceil(1 << level).min(level_width - left);
        let height = region.1.div_ceil(1 << level).min(level_height - top);

        let row_bytes = width as usize * self.channels;
        let mut samples = vec![0; row_bytes * height as usize];
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        for (row, row_number) in samples.chunks_mut(row_bytes).zip(u64::from(top)..) {
            let first_pixel = row_number * u64::from(level_width) + u64::from(left);
            file.seek(SeekFrom::Start(offset + first_pixel * self.channels as u64))?;
            file.read_exact(row)?;
        }
        Ok(Picture {
            width,
            height,
            channels: self.channels,
            samples,
        })
    }
}

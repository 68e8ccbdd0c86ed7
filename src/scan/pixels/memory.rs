//! Limits the memory of the decoders that hold an entire picture at once.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::downsample::DecodeResult;
use crate::model::file::FileFacts;

pub const MAX_DECODER_MB: u64 = 900;
/// Pictures that need more than this are decoded one at a time.
const MAX_PARALLEL_DECODER_MB: u64 = 150;

static LARGE_DECODE: Mutex<()> = Mutex::new(());

/// Must be held until the picture has been decoded.
pub struct MemoryReservation {
    _turn: Option<MutexGuard<'static, ()>>,
}

/// Fails if the picture needs too much memory, and waits its turn if it needs much.
pub fn reserve(width: u32, height: u32, bytes_per_pixel: u64) -> DecodeResult<MemoryReservation> {
    let megabytes =
        (u64::from(width) * u64::from(height)).saturating_mul(bytes_per_pixel) / 1_000_000;
    if megabytes > MAX_DECODER_MB {
        return Err(
            format!("it is over the limit of {MAX_DECODER_MB} MB of memory for a preview").into(),
        );
    }
    let mut turn = None;
    if megabytes > MAX_PARALLEL_DECODER_MB {
        turn = Some(LARGE_DECODE.lock().unwrap_or_else(PoisonError::into_inner));
    }
    Ok(MemoryReservation { _turn: turn })
}

pub fn samples_per_pixel(facts: &FileFacts) -> u64 {
    facts.samples_per_pixel.unwrap_or(4).into()
}

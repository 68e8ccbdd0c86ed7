//! How a long task tells a face how far it has got.

pub trait Progress: Sync {
    /// Starts a stage of `total` steps, or of an unknown number if that is 0.
    fn start_stage(&self, name: &str, total: u64);

    fn advance(&self, steps: u64);
}

/// For work that is too short to show.
pub struct NoProgress;

impl Progress for NoProgress {
    fn start_stage(&self, _: &str, _: u64) {}

    fn advance(&self, _: u64) {}
}

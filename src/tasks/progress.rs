//! Lets a long task report its progress to the command line or the web interface.

pub trait Progress: Sync {
    /// Starts a stage of `total` steps, or of an unknown number if that is 0.
    fn start_stage(&self, name: &str, total: u64);

    fn advance(&self, steps: u64);
}

/// Ignores progress, for work that is too short to need it.
pub struct NoProgress;

impl Progress for NoProgress {
    fn start_stage(&self, _: &str, _: u64) {}

    fn advance(&self, _: u64) {}
}

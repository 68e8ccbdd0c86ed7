//! How a long task tells a face how far it has got.

pub trait Progress: Sync {
    /// Starts a stage of `total` steps, or of an unknown number if that is 0.
    fn stage(&self, name: &str, total: u64);

    fn advance(&self, steps: u64);
}

/// For work that is too short to show.
pub struct Unseen;

impl Progress for Unseen {
    fn stage(&self, _: &str, _: u64) {}

    fn advance(&self, _: u64) {}
}

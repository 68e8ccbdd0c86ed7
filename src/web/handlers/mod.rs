//! A function for each route, grouped by the work that it serves.

pub mod api;
pub mod arranging;
pub mod changes;
pub mod door;
pub mod editing;
pub mod importing;
pub mod looking;
pub mod partners;
pub mod scans;
pub mod stacks;

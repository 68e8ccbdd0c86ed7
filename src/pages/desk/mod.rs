//! The pages at which staff work. Only the server draws them.

pub mod arranging;
pub mod dashboard;
pub mod door;
pub mod editing;
pub mod importing;
pub mod outcome;
pub mod scanning;
pub mod stacks;

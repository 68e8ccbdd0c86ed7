//! vracat: a VRA Core Work/Image catalog for archives.
//!
//! The crate offers a command line, not a Rust API, so [`run`] is all that it exports.
//! `docs/architecture.md` says what each module is for, and which may import which.

mod atomic_file;
mod cli;
mod error;
mod file_system;
mod formats;
#[cfg(test)]
mod fuzz;
mod interrupt;
mod model;
mod pages;
mod scan;
mod store;
mod tasks;
mod views;
mod web;

pub use cli::run;

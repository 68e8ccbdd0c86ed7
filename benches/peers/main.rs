//! Benchmarks vracat against other programs that do the same work, and prints the ratios.
//!
//! `cargo bench` runs everything; `cargo bench -- probe` or `cargo bench -- scale 100000` runs one
//! benchmark. `probe` and `similarity` accept a folder of images.
//!
//! The benchmarks need the Debian packages time, openssl, sqlite3, libimage-exiftool-perl,
//! libvips-tools and poppler-utils, and sqlite-utils from PyPI.

mod documents;
mod growth;
mod ingest;
mod probe;
mod scale;
mod search;
mod sheet;
mod similarity;
mod skewed;
mod timing;
mod web;

use timing::BenchResult;

const BENCHMARKS: [&str; 10] = [
    "probe",
    "ingest",
    "documents",
    "similarity",
    "web",
    "skewed",
    "growth",
    "search",
    "publish",
    "scale",
];
const SAMPLE_SCANS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/sample_data/scans");

fn main() -> BenchResult<()> {
    let args: Vec<String> = std::env::args()
        .skip(1)
        .filter(|arg| !arg.starts_with("--"))
        .collect();
    if let Some((name, args)) = args.split_first() {
        return run(name, args);
    }
    for name in BENCHMARKS {
        run(name, &[])?;
    }
    Ok(())
}

fn run(name: &str, args: &[String]) -> BenchResult<()> {
    let scratch = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let folder = scratch.path();
    let images = args.first().map_or(SAMPLE_SCANS, String::as_str);
    match name {
        "probe" => probe::run(folder, images.as_ref()),
        "ingest" => ingest::run(folder),
        "documents" => documents::run(folder),
        "similarity" => similarity::run(folder, images.as_ref()),
        "web" => web::run(folder, row_count(args, 100_000)?),
        "skewed" => skewed::run(folder),
        "growth" => growth::run(folder),
        "search" => search::run(folder, row_count(args, 1_000_000)?),
        "publish" => scale::publish(folder, row_count(args, 100_000)?),
        "scale" => {
            let steps = args.get(1..).unwrap_or_default();
            scale::run(folder, row_count(args, 1_000_000)?, steps)
        }
        // Cargo passes its name filter to every target, so a name that matches nothing is no error.
        _ => Ok(()),
    }
}

fn row_count(args: &[String], default: usize) -> BenchResult<usize> {
    match args.first() {
        Some(rows) => Ok(rows.parse()?),
        None => Ok(default),
    }
}

//! Times vracat beside other programs doing the same work, and prints the ratios.
//!
//! `cargo bench` runs everything; `cargo bench -- probe` or `cargo bench -- scale 100000` runs one.
//! `probe` and `likeness` take a folder of images. It needs these Debian packages: time, openssl,
//! sqlite3, libimage-exiftool-perl and libvips-tools; and sqlite-utils from PyPI.

mod ingest;
mod likeness;
mod lopsided;
mod probe;
mod scale;
mod search;
mod sheet;
mod timing;
mod web;

fn main() -> timing::Outcome<()> {
    let words: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with("--"))
        .collect();
    let is_wanted = |name: &str| words.first().is_none_or(|first| first == name);
    let argument = words.get(1).map(String::as_str);
    let scratch = || tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"));
    if is_wanted("probe") {
        probe::run(scratch()?.path(), argument)?;
    }
    if is_wanted("ingest") {
        ingest::run(scratch()?.path())?;
    }
    if is_wanted("likeness") {
        likeness::run(scratch()?.path(), argument)?;
    }
    if is_wanted("web") {
        web::run(scratch()?.path(), argument.map_or(Ok(100_000), str::parse)?)?;
    }
    if is_wanted("lopsided") {
        lopsided::run(scratch()?.path())?;
    }
    if is_wanted("search") {
        search::run(
            scratch()?.path(),
            argument.map_or(Ok(1_000_000), str::parse)?,
        )?;
    }
    if is_wanted("publish") {
        scale::publish(scratch()?.path(), argument.map_or(Ok(100_000), str::parse)?)?;
    }
    if is_wanted("scale") {
        scale::run(
            scratch()?.path(),
            argument.map_or(Ok(1_000_000), str::parse)?,
            words.get(2..).unwrap_or_default(),
        )?;
    }
    Ok(())
}

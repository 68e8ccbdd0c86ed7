//! Writes zip archives. Nothing is compressed, since most of their bytes are pictures.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use walkdir::WalkDir;
use zip::write::SimpleFileOptions;

/// Returns the options for a file that is dated now.
pub fn file_options() -> SimpleFileOptions {
    let now = jiff::ZonedDateTime::now();
    let [month, day, hour, minute] =
        [now.month(), now.day(), now.hour(), now.minute()].map(|part| part as u8);
    let time = zip::DateTime::from_date_and_time(now.year() as u16, month, day, hour, minute, 0);
    SimpleFileOptions::default()
        .compression_method(zip::CompressionMethod::Stored)
        .last_modified_time(time.unwrap_or_default())
}

/// The paths in the archive are relative to `base`, which is the folder or one above it.
pub fn write_folder(folder: &Path, base: &Path, file: &File) -> io::Result<()> {
    let mut zip = zip::ZipWriter::new(BufWriter::new(file));
    let options = file_options();
    for entry in WalkDir::new(folder).sort_by_file_name() {
        let entry = entry?;
        if entry.file_type().is_file()
            && let Ok(relative) = entry.path().strip_prefix(base)
        {
            let is_large = entry.metadata()?.len() >= u64::from(u32::MAX);
            zip.start_file_from_path(relative, options.large_file(is_large))?;
            io::copy(&mut File::open(entry.path())?, &mut zip)?;
        }
    }
    zip.finish()?.flush()
}

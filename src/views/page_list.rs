//! Lists the pages of several records, for a PDF or a set of reproductions.

use foldhash::HashSet;

use super::record::scan_pages;
use super::types::ScanPage;
use crate::error::{Problem, ProblemKind, Result};
use crate::model::record::RecordKey;
use crate::model::text::format_number;
use crate::store::Reader;

pub const MAX_PAGES: usize = 2000;

/// Returns each page once, with the first of the records that has it. Among several records, an
/// access copy is passed over, since its master has the same pages.
pub fn distinct_pages(reader: &Reader, keys: &[RecordKey]) -> Result<Vec<(RecordKey, ScanPage)>> {
    let mut seen = HashSet::default();
    let mut pages = Vec::new();
    for &key in keys {
        if keys.len() > 1 && reader.record(key)?.is_digital() && !reader.is_master(key)? {
            continue;
        }
        for page in scan_pages(reader, key)? {
            if seen.insert((page.scan, page.page)) {
                pages.push((key, page));
            }
        }
        if pages.len() > MAX_PAGES {
            let message = format!(
                "at most {} pages can be put in one file",
                format_number(MAX_PAGES as u64)
            );
            return Err(Problem::new(ProblemKind::TooManyPictures, message)
                .hint("select fewer records")
                .into());
        }
    }
    Ok(pages)
}

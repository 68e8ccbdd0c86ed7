//! One-line descriptions of records, for the commands that list them.

use super::terminal::truncate;
use crate::model::entry::RecordSummary;
use crate::model::text::one_line;
use crate::tasks::trace::Holding;

const MAX_TITLE_CHARS: usize = 70;

/// Returns the title on one line, truncated if it is long.
pub fn short_title(summary: &RecordSummary) -> String {
    let title = one_line(summary.title.as_deref().unwrap_or("(no title)"));
    truncate(&title, MAX_TITLE_CHARS)
}

/// Returns the record's id, type and title. A scan's file name follows, unless it is also the id.
pub fn summary_row(summary: &RecordSummary) -> [String; 3] {
    let mut title = short_title(summary);
    if let Some(file_name) = &summary.file_name
        && file_name != summary.id.as_str()
    {
        title += &format!("  [{file_name}]");
    }
    [summary.id.to_string(), summary.type_label.clone(), title]
}

/// Describes on one line where the original is kept. Returns `None` if there are no holdings.
pub fn describe_holdings(holdings: &[Holding]) -> Option<String> {
    let is_certain = holdings.first()?.certain;
    let mut places = Vec::new();
    for holding in holdings {
        for place in &holding.entry.location.places {
            let description = place.describe();
            if !places.contains(&description) {
                places.push(description);
            }
        }
    }
    if is_certain {
        Some(places.join("; also "))
    } else {
        Some(format!("Probably {}", places.join("; or ")))
    }
}

pub fn original_location_line(holdings: &[Holding]) -> String {
    match describe_holdings(holdings) {
        Some(location) => format!("Original: {location}"),
        None => "Original: no box or folder is recorded".to_owned(),
    }
}

//! Records in a few words, for the commands that list them.

use crate::model::entry::RecordSummary;
use crate::model::text::one_line;
use crate::tasks::trace::Holding;

/// The title on one line, cut short if it is long.
pub fn short_title(brief: &RecordSummary) -> String {
    const LONGEST: usize = 70;
    let title = one_line(brief.title.as_deref().unwrap_or("(no title)"));
    if title.chars().count() > LONGEST {
        title.chars().take(LONGEST - 1).chain(['…']).collect()
    } else {
        title
    }
}

/// The id, what it is, and its title; for a scan, its file too.
pub fn summary_row(brief: &RecordSummary) -> [String; 3] {
    let file = brief
        .file_name
        .as_ref()
        .filter(|name| *name != brief.id.as_str());
    let file = file.map(|name| format!("  [{name}]")).unwrap_or_default();
    [
        brief.id.to_string(),
        brief.type_label.clone(),
        short_title(brief) + &file,
    ]
}

/// Where the original is, on one line.
pub fn describe_holdings(holdings: &[Holding]) -> Option<String> {
    let mut places = Vec::new();
    for place in holdings
        .iter()
        .flat_map(|holding| &holding.entry.location.places)
        .map(|place| place.describe())
    {
        if !places.contains(&place) {
            places.push(place);
        }
    }
    Some(if holdings.first()?.certain {
        places.join("; also ")
    } else {
        format!("Probably {}", places.join("; or "))
    })
}

pub fn original_location_line(holdings: &[Holding]) -> String {
    format!(
        "Original: {}",
        describe_holdings(holdings).unwrap_or_else(|| "no box or folder is recorded".to_owned())
    )
}

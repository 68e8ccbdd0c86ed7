//! Looks through the whole catalog for the dashboard.

use uuid::Uuid;

use super::cards::load_card;
use super::check::check_records;
use super::printouts::{self, ProgressRow, total_progress};
use super::profile::ActiveProfile;
use crate::error::Result;
use crate::model::finding::Finding;
use crate::store::{Reader, SearchOrder, Selection};

const MOST_LISTED: usize = 25;

/// What takes a look at every record to know.
#[derive(Default)]
pub struct DashboardSummary {
    /// A row for each series.
    pub progress: Vec<ProgressRow>,
    /// Errors first, and then the commonest.
    pub finding_groups: Vec<FindingGroup>,
}

/// Those with one code, about one field.
pub struct FindingGroup {
    pub count: u64,
    /// The first of them, each with its record's UUID and title.
    pub examples: Vec<(Uuid, String, Finding)>,
}

pub struct FileStatusCounts {
    /// Those present, missing, changed and awaited.
    pub counts: [u64; 4],
    /// When the one that has waited longest was last seen whole.
    pub oldest_verified_at: Option<String>,
}

pub fn summarize(reader: &Reader, house: &ActiveProfile) -> Result<DashboardSummary> {
    let keys = reader.select_sorted(&Selection::default(), SearchOrder::Created, usize::MAX)?;
    let boxes = printouts::scanning_progress(reader, &keys)?;
    let series = |boxes: &[ProgressRow]| ProgressRow {
        series: boxes[0].series.clone(),
        series_title: boxes[0].series_title.clone(),
        ..total_progress(boxes)
    };
    let mut findings: Vec<FindingGroup> = Vec::new();
    check_records(reader, &keys, house, |finding| {
        let known = findings.iter().position(|own| {
            (own.examples[0].2.kind, &own.examples[0].2.field) == (finding.kind, &finding.field)
        });
        let is_listed = known.is_none_or(|at| findings[at].examples.len() < MOST_LISTED);
        let key = if is_listed {
            reader.find_by_id(finding.id.as_str())?
        } else {
            None
        };
        let listed = key
            .map(|key| load_card(reader, key))
            .transpose()?
            .map(|card| {
                (
                    card.uuid,
                    format!("{} ({})", card.title, card.type_label),
                    finding,
                )
            });
        match known {
            Some(at) => {
                findings[at].count += 1;
                findings[at].examples.extend(listed);
            }
            None => findings.extend(listed.map(|first| FindingGroup {
                count: 1,
                examples: vec![first],
            })),
        }
        Ok(())
    })?;
    findings.sort_by_key(|own| (own.examples[0].2.severity, std::cmp::Reverse(own.count)));
    Ok(DashboardSummary {
        progress: boxes
            .chunk_by(|a, b| a.series == b.series)
            .map(series)
            .collect(),
        finding_groups: findings,
    })
}

pub fn file_status_counts(reader: &Reader) -> Result<FileStatusCounts> {
    let whole = reader.fixity_summary()?;
    Ok(FileStatusCounts {
        counts: [whole.present, whole.missing, whole.changed, whole.awaited],
        oldest_verified_at: whole.oldest_verified_at,
    })
}

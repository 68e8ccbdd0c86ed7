//! Looks through the whole catalog for the dashboard.

use uuid::Uuid;

use super::cards::card;
use super::check::check;
use super::printouts::{self, Headway, total};
use super::profile::House;
use crate::error::Result;
use crate::model::finding::Finding;
use crate::store::{Order, Reader, Selection};

const MOST_LISTED: usize = 25;

/// What takes a look at every record to know.
#[derive(Default)]
pub struct Survey {
    /// A row for each series.
    pub progress: Vec<Headway>,
    /// Errors first, and then the commonest.
    pub findings: Vec<Findings>,
}

/// Those with one code, about one field.
pub struct Findings {
    pub count: u64,
    /// The first of them, each with its record's UUID and title.
    pub first: Vec<(Uuid, String, Finding)>,
}

pub struct Files {
    /// Those present, missing, changed and awaited.
    pub counts: [u64; 4],
    /// When the one that has waited longest was last seen whole.
    pub oldest: Option<String>,
}

pub fn survey(reader: &Reader, house: &House) -> Result<Survey> {
    let keys = reader.sorted(&Selection::default(), Order::Entered, usize::MAX)?;
    let boxes = printouts::progress(reader, &keys)?;
    let series = |boxes: &[Headway]| Headway {
        series: boxes[0].series.clone(),
        series_title: boxes[0].series_title.clone(),
        ..total(boxes)
    };
    let mut findings: Vec<Findings> = Vec::new();
    check(reader, &keys, house, |finding| {
        let known = findings.iter().position(|own| {
            (own.first[0].2.kind, &own.first[0].2.field) == (finding.kind, &finding.field)
        });
        let is_listed = known.is_none_or(|at| findings[at].first.len() < MOST_LISTED);
        let key = if is_listed {
            reader.find(finding.id.as_str())?
        } else {
            None
        };
        let listed = key.map(|key| card(reader, key)).transpose()?.map(|card| {
            (
                card.uuid,
                format!("{} ({})", card.title, card.nature),
                finding,
            )
        });
        match known {
            Some(at) => {
                findings[at].count += 1;
                findings[at].first.extend(listed);
            }
            None => findings.extend(listed.map(|first| Findings {
                count: 1,
                first: vec![first],
            })),
        }
        Ok(())
    })?;
    findings.sort_by_key(|own| (own.first[0].2.severity, std::cmp::Reverse(own.count)));
    Ok(Survey {
        progress: boxes
            .chunk_by(|a, b| a.series == b.series)
            .map(series)
            .collect(),
        findings,
    })
}

pub fn files(reader: &Reader) -> Result<Files> {
    let whole = reader.wholeness()?;
    Ok(Files {
        counts: [whole.present, whole.missing, whole.changed, whole.awaited],
        oldest: whole.oldest,
    })
}

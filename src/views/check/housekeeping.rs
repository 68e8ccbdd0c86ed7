//! What is amiss under any profile: Works with no Image, things with no box, duplicates and stray spellings.

use foldhash::HashMap;

use super::rules::rename_hint;
use crate::error::ProblemKind;
use crate::error::Result;
use crate::error::{Hint, Remedy};
use crate::model::container::{BOX, ContainerKey};
use crate::model::finding::{Finding, Severity};
use crate::model::id::Id;
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::relation::RelationType;
use crate::model::term::label_key;
use crate::model::text::{format_count, quoted};
use crate::model::value::Value;

use crate::store::Reader;
use crate::views::originals::{find_housed_originals, is_original};
use crate::views::profile::RecordContext;

/// A Work is compared with this many earlier ones of the same title.
const MOST_NAMESAKES: usize = 50;

/// What has been seen of the records so far.
#[derive(Default)]
pub struct HousekeepingCheck {
    works_by_title: HashMap<String, Vec<WorkSignature>>,
    /// By element and [`label_key`], how often each spelling is used.
    spelling_variants: HashMap<(&'static str, String), Vec<(String, u64)>>,
}

/// What tells two Works of one title apart.
struct WorkSignature {
    id: Id,
    /// Its date, creator and type.
    year_creator_type: [Option<String>; 3],
    container: Option<ContainerKey>,
}

impl WorkSignature {
    fn of(record: &Record) -> Self {
        let first = |element: &str| {
            record
                .values
                .iter()
                .find(|value| value.field.element() == element)
        };
        let year = |date: &Value| Some(date.earliest.or(date.latest)?.parts().0.to_string());
        let name = |value: &Value| label_key(value.label());
        let marks = [
            first("date").and_then(year),
            first("creator").map(name),
            first("type").map(name),
        ];
        Self {
            id: record.id.clone(),
            year_creator_type: marks,
            container: record.containers.first().copied(),
        }
    }

    /// Nothing speaks against it; and if they are kept apart, both the date and the creator speak for it.
    fn may_be(&self, other: &Self) -> bool {
        let pairs = || {
            self.year_creator_type
                .iter()
                .zip(&other.year_creator_type)
                .map(|(own, theirs)| own.as_ref().zip(theirs.as_ref()))
        };
        let are_apart = self
            .container
            .zip(other.container)
            .is_some_and(|(own, theirs)| own != theirs);
        pairs().flatten().all(|(own, theirs)| own == theirs)
            && (!are_apart || pairs().take(2).all(|pair| pair.is_some()))
    }
}

/// Most titles and spellings stand alone, and a list otherwise starts with room for four.
fn room_for_one<T>() -> Vec<T> {
    Vec::with_capacity(1)
}

/// A role is no spelling of a name.
fn list_of(value: &Value, heading: &str) -> &'static str {
    if heading == "creator.role" {
        "role"
    } else {
        value.field.element()
    }
}

impl HousekeepingCheck {
    /// `reported` is what the profile has found, which is not said twice.
    pub fn check_record(
        &mut self,
        case: &RecordContext,
        reported: &[Finding],
    ) -> Result<Vec<Finding>> {
        let (reader, entry, record) = (case.reader, &case.entry, &case.entry.record);
        let warn = |kind, field: &str, message: &str, hint: Hint| {
            Finding::new(
                kind,
                Severity::Warning,
                record,
                field,
                message.to_owned(),
                hint,
            )
        };
        if record.provisional {
            let hint = Hint::new(
                "describe it, or import a row for it",
                Remedy::edit("title=TEXT"),
            )
            .or(
                "or merge it into its real record",
                Remedy::command("merge", &[record.id.as_str(), "INTO"]),
            );
            return Ok(vec![warn(
                ProblemKind::Provisional,
                "title",
                "the program made it up, and nobody has described it",
                hint,
            )]);
        }
        for value in &record.values {
            for (field, text) in value.headings() {
                let spellings = self
                    .spelling_variants
                    .entry((list_of(value, field), label_key(text)))
                    .or_insert_with(room_for_one);
                match spellings.iter_mut().find(|(spelling, _)| spelling == text) {
                    Some((_, count)) => *count += 1,
                    None => spellings.push((text.to_owned(), 1)),
                }
            }
        }
        let mut findings = Vec::new();
        let is_work = matches!(record.kind, Kind::Work | Kind::Intermediate);
        if is_work
            && !entry
                .relations
                .iter()
                .any(|link| link.relation == RelationType::IMAGE_OF.reciprocal())
        {
            findings.push(warn(
                ProblemKind::NoImage,
                "relation",
                "it has no Image",
                Hint::new("record a scan of it", Remedy::RecordScans { of: None }),
            ));
        }
        if is_original(reader, entry.key, record)?
            && !reported.iter().any(|finding| finding.field == BOX)
        {
            let holders = find_housed_originals(reader, entry.key)?;
            if holders.keys.is_empty() || (!holders.is_certain && !is_work) {
                findings.push(warn(
                    ProblemKind::NoBox,
                    BOX,
                    "it is a physical item, but in no container",
                    Hint::new("give its box", Remedy::edit("box=LABEL")),
                ));
            }
        }
        if let Some(title) = record.texts("title").next().filter(|_| is_work) {
            let (namesakes, own) = (
                self.works_by_title
                    .entry(label_key(title))
                    .or_insert_with(room_for_one),
                WorkSignature::of(record),
            );
            if let Some(twin) = namesakes
                .iter()
                .rev()
                .take(MOST_NAMESAKES)
                .find(|other| own.may_be(other))
            {
                let message = format!(
                    "it may be the same as {}: both are called {}",
                    quoted(twin.id.as_str()),
                    quoted(title)
                );
                let hint = Hint::new(
                    "if so, merge them",
                    Remedy::command("merge", &[record.id.as_str(), twin.id.as_str()]),
                )
                .or_advice("if not, let the title or date tell them apart");
                findings.push(warn(ProblemKind::DuplicateWork, "title", &message, hint));
            }
            namesakes.push(own);
        }
        Ok(findings)
    }

    /// Each use of a heading that is more often written otherwise.
    pub fn spelling_variants(
        mut self,
        reader: &Reader,
        keys: &[RecordKey],
    ) -> Result<Vec<Finding>> {
        self.spelling_variants
            .retain(|_, spellings| spellings.len() > 1);
        let mut findings = Vec::new();
        for &key in keys.iter().filter(|_| !self.spelling_variants.is_empty()) {
            let record = reader.record(key)?;
            for value in &record.values {
                for (field, text) in value.headings() {
                    let Some(spellings) = self
                        .spelling_variants
                        .get(&(list_of(&value, field), label_key(text)))
                    else {
                        continue;
                    };
                    let preferred = reader
                        .term_for_heading(field, text, |_| true)?
                        .map(|term| term.label);
                    let best = spellings.iter().rev().max_by_key(|(spelling, count)| {
                        (Some(spelling) == preferred.as_ref(), *count)
                    });
                    if let Some((usual, count)) = best.filter(|(usual, _)| usual != text) {
                        let message = format!(
                            "{} is written {} in {}",
                            quoted(text),
                            quoted(usual),
                            format_count(*count, "other place")
                        );
                        let hint = rename_hint(text, usual);
                        findings.push(Finding::new(
                            ProblemKind::HeadingSpelling,
                            Severity::Warning,
                            &record,
                            field,
                            message,
                            hint,
                        ));
                    }
                }
            }
        }
        Ok(findings)
    }
}

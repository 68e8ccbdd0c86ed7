//! Checks that apply under any profile: provisional records, Works with no Image, items with no
//! box, duplicate Works and inconsistent spellings.

use foldhash::HashMap;

use super::terms::rename_hint;
use crate::error::{Hint, ProblemKind, Remedy, Result};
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

/// A Work is compared with at most this many earlier Works of the same title.
const MAX_DUPLICATE_CANDIDATES: usize = 50;

/// The titles and spellings of the records checked so far.
#[derive(Default)]
pub struct HousekeepingCheck {
    works_by_title: HashMap<String, Vec<WorkSignature>>,
    /// How often each spelling of a heading is used, by [`spelling_key`].
    spellings: HashMap<(&'static str, String), Vec<(String, u64)>>,
}

impl HousekeepingCheck {
    /// Checks a record, and remembers its title and spellings for comparison with later ones.
    /// `reported` holds the findings of the profile's rules, which are not repeated.
    pub fn check_record(
        &mut self,
        context: &RecordContext,
        reported: &[Finding],
    ) -> Result<Vec<Finding>> {
        let record = &context.entry.record;
        if record.provisional {
            return Ok(vec![provisional_finding(record)]);
        }
        self.count_spellings(record);

        let mut findings = Vec::new();
        if is_work(record) && !has_image(context) {
            let message = "it has no Image".to_owned();
            let hint = Hint::new("record a scan of it", Remedy::RecordScans { of: None });
            let finding = warning(ProblemKind::NoImage, record, "relation", message, hint);
            findings.push(finding);
        }
        let is_box_reported = reported.iter().any(|finding| finding.field == BOX);
        if !is_box_reported && needs_container(context)? {
            let message = "it is a physical item, but in no container".to_owned();
            let hint = Hint::new("give its box", Remedy::edit("box=LABEL"));
            findings.push(warning(ProblemKind::NoBox, record, BOX, message, hint));
        }
        if is_work(record)
            && let Some(duplicate) = self.check_duplicate(record)
        {
            findings.push(duplicate);
        }
        Ok(findings)
    }

    fn count_spellings(&mut self, record: &Record) {
        for value in &record.values {
            for (field, text) in value.headings() {
                let spellings = self
                    .spellings
                    .entry(spelling_key(value, field, text))
                    .or_insert_with(vec_for_one);
                match spellings.iter_mut().find(|(spelling, _)| spelling == text) {
                    Some((_, count)) => *count += 1,
                    None => spellings.push((text.to_owned(), 1)),
                }
            }
        }
    }

    /// Compares a Work with earlier Works of the same title, and adds it to them.
    fn check_duplicate(&mut self, work: &Record) -> Option<Finding> {
        let title = work.texts("title").next()?;
        let signature = WorkSignature::of(work);
        let same_title = self
            .works_by_title
            .entry(label_key(title))
            .or_insert_with(vec_for_one);
        let finding = same_title
            .iter()
            .rev()
            .take(MAX_DUPLICATE_CANDIDATES)
            .find(|other| signature.may_duplicate(other))
            .map(|other| duplicate_finding(work, title, &other.id));
        same_title.push(signature);
        finding
    }

    /// Reports each use of a heading that differs from its preferred or most common spelling.
    /// Call it after [`Self::check_record`] has seen every record.
    pub fn check_spellings(mut self, reader: &Reader, keys: &[RecordKey]) -> Result<Vec<Finding>> {
        self.spellings.retain(|_, spellings| spellings.len() > 1);
        if self.spellings.is_empty() {
            return Ok(Vec::new());
        }
        let mut findings = Vec::new();
        for &key in keys {
            let record = reader.record(key)?;
            for value in &record.values {
                for (field, text) in value.headings() {
                    if let Some(spellings) = self.spellings.get(&spelling_key(value, field, text))
                        && let Some(finding) =
                            check_spelling(reader, &record, field, text, spellings)?
                    {
                        findings.push(finding);
                    }
                }
            }
        }
        Ok(findings)
    }
}

/// The facts that distinguish two Works with the same title.
struct WorkSignature {
    id: Id,
    year: Option<String>,
    creator: Option<String>,
    work_type: Option<String>,
    container: Option<ContainerKey>,
}

impl WorkSignature {
    fn of(work: &Record) -> Self {
        Self {
            id: work.id.clone(),
            year: first_value(work, "date").and_then(first_year),
            creator: first_value(work, "creator").map(|value| label_key(value.label())),
            work_type: first_value(work, "type").map(|value| label_key(value.label())),
            container: work.containers.first().copied(),
        }
    }

    /// Whether the year, creator and type agree wherever both Works have them. Works in different
    /// containers must also both have a year and a creator.
    fn may_duplicate(&self, other: &Self) -> bool {
        if conflicts(&self.year, &other.year)
            || conflicts(&self.creator, &other.creator)
            || conflicts(&self.work_type, &other.work_type)
        {
            return false;
        }
        if conflicts(&self.container, &other.container) {
            return self.has_year_and_creator() && other.has_year_and_creator();
        }
        true
    }

    fn has_year_and_creator(&self) -> bool {
        self.year.is_some() && self.creator.is_some()
    }
}

/// Whether both values are known and they differ.
fn conflicts<T: PartialEq>(a: &Option<T>, b: &Option<T>) -> bool {
    a.is_some() && b.is_some() && a != b
}

fn first_value<'a>(record: &'a Record, element: &str) -> Option<&'a Value> {
    record
        .values
        .iter()
        .find(|value| value.field.element() == element)
}

fn first_year(date: &Value) -> Option<String> {
    let (year, ..) = date.earliest.or(date.latest)?.parts();
    Some(year.to_string())
}

/// Saves memory: most titles and spellings are unique, and a `Vec` otherwise allocates for four.
fn vec_for_one<T>() -> Vec<T> {
    Vec::with_capacity(1)
}

/// Returns the key that all spellings of a heading share: its element and its [`label_key`].
/// Creator roles are kept separate from creator names.
fn spelling_key(value: &Value, field: &str, text: &str) -> (&'static str, String) {
    let element = if field == "creator.role" {
        "role"
    } else {
        value.field.element()
    };
    (element, label_key(text))
}

fn is_work(record: &Record) -> bool {
    matches!(record.kind, Kind::Work | Kind::Intermediate)
}

fn has_image(context: &RecordContext) -> bool {
    let links = &context.entry.relations;
    links
        .iter()
        .any(|link| link.relation == RelationType::IMAGE_OF.reciprocal())
}

/// Whether the record is a physical item whose container is not known.
fn needs_container(context: &RecordContext) -> Result<bool> {
    let entry = &context.entry;
    if !is_original(context.reader, entry.key, &entry.record)? {
        return Ok(false);
    }
    let originals = find_housed_originals(context.reader, entry.key)?;
    Ok(originals.keys.is_empty() || (!originals.is_certain && !is_work(&entry.record)))
}

/// `spellings` holds each spelling of the heading `text`, with its number of uses.
fn check_spelling(
    reader: &Reader,
    record: &Record,
    field: &str,
    text: &str,
    spellings: &[(String, u64)],
) -> Result<Option<Finding>> {
    let term = reader.term_for_heading(field, text, |_| true)?;
    let preferred = term.map(|term| term.label);
    // Reversed so that the first spelling seen wins a tie.
    let best = spellings
        .iter()
        .rev()
        .max_by_key(|(spelling, count)| (Some(spelling) == preferred.as_ref(), *count));
    let Some((usual, count)) = best.filter(|(usual, _)| usual != text) else {
        return Ok(None);
    };
    let message = format!(
        "{} is written {} in {}",
        quoted(text),
        quoted(usual),
        format_count(*count, "other place")
    );
    let hint = rename_hint(text, usual);
    let finding = warning(ProblemKind::HeadingSpelling, record, field, message, hint);
    Ok(Some(finding))
}

fn provisional_finding(record: &Record) -> Finding {
    let message = "it was created automatically, and nobody has described it".to_owned();
    let edit = Remedy::edit("title=TEXT");
    let merge = Remedy::command("merge", &[record.id.as_str(), "INTO"]);
    let hint = Hint::new("describe it, or import a row for it", edit)
        .or("or merge it into its real record", merge);
    warning(ProblemKind::Provisional, record, "title", message, hint)
}

fn duplicate_finding(work: &Record, title: &str, other: &Id) -> Finding {
    let other_name = if other.is_generated() {
        "another Work".to_owned()
    } else {
        quoted(other.as_str())
    };
    let message = format!(
        "it may be the same as {other_name}: both are called {}",
        quoted(title)
    );
    let merge = Remedy::command("merge", &[work.id.as_str(), other.as_str()]);
    let hint = Hint::new("if so, merge them", merge)
        .or_advice("if not, let the title or date tell them apart");
    warning(ProblemKind::DuplicateWork, work, "title", message, hint)
}

fn warning(
    kind: ProblemKind,
    record: &Record,
    field: &str,
    message: String,
    hint: Hint,
) -> Finding {
    Finding::new(kind, Severity::Warning, record, field, message, hint)
}

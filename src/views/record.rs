//! Loads everything that a record's page shows.

use super::cards::{join_with_dots, load_card, load_cards, original_locations};
use super::digital_object::public_terms_of_use;
use super::originals::scans_of;
use super::profile::ActiveProfile;
use super::types::{Card, FieldHeading, FieldRow, RecordTreeNode, RecordView, ScanPage, ValueView};
use super::{check, history};
use crate::error::Result;
use crate::model::entry::{Entry, ShownValue, ValueOrigin};
use crate::model::field::COMPONENT_ID;
use crate::model::file::FileFacts;
use crate::model::profile::Profile;
use crate::model::record::{Audience, Kind, RecordKey};
use crate::model::text::capitalise;
use crate::model::value::Part;
use crate::store::Reader;
use crate::views::contents::Contents;
use crate::views::file_problems::file_problems_of;

/// The maximum number of children shown under one node of the record tree.
const MAX_TREE_CHILDREN: usize = 12;
const MAX_RELATED_RECORDS: usize = 100;
const MAX_HISTORY_ENTRIES: usize = 30;
/// Of a longer line of collections, the first and the last few are shown. EAD numbers twelve levels.
const MAX_ANCESTORS: usize = 12;

/// Loads a record's view. For a collection, `page` selects the page of its items.
pub fn record_view(
    reader: &Reader,
    profile: &ActiveProfile,
    key: RecordKey,
    page: usize,
) -> Result<RecordView> {
    let context = profile.record_context(reader, key)?;
    let entry = &context.entry;
    let is_staff = reader.audience() == Audience::Staff;

    let (measured, descriptive): (Vec<&ShownValue>, Vec<&ShownValue>) = entry
        .shown_values
        .iter()
        .partition(|shown| shown.origin == ValueOrigin::Measured);
    let mut rows = field_rows(reader, &profile.profile, entry, descriptive)?;
    let mut technical_rows = field_rows(reader, &profile.profile, entry, measured)?;
    let scan_pages = scan_pages(reader, key)?;
    if let Some(row) = scan_rights_row(entry, &scan_pages) {
        rows.push(row);
    }
    rows.extend(property_rows(entry, is_staff));

    let mut findings = Vec::new();
    let mut history = Vec::new();
    let mut file_problems = Vec::new();
    if is_staff {
        technical_rows.extend(file_rows(entry));
        if let Some(text) = operator_text(reader, key)? {
            technical_rows.push(text_row("Recorded by", text));
        }
        findings = check::check_record(&context)?;
        file_problems = file_problems_of(reader, key)?;
        history = history::record_history(reader, key)?;
        history.truncate(MAX_HISTORY_ENTRIES);
    }
    let contents = if entry.record.kind == Kind::Collection {
        Some(Contents::of_collection(reader, key)?.page(reader, page)?)
    } else {
        None
    };
    Ok(RecordView {
        card: load_card(reader, key)?,
        ancestors: ancestor_cards(reader, entry)?,
        originals: original_locations(reader, key)?,
        scan_pages,
        rows,
        technical_rows,
        tree: record_tree(reader, entry)?,
        related: related_cards(reader, entry)?,
        contents,
        findings,
        file_problems,
        history,
        entry: context.entry,
    })
}

fn ancestor_cards(reader: &Reader, entry: &Entry) -> Result<Vec<Card>> {
    let mut keys: Vec<RecordKey> = entry.location.units.iter().map(|unit| unit.key).collect();
    keys.retain(|key| *key != entry.key);
    if keys.len() > MAX_ANCESTORS {
        keys.drain(MAX_ANCESTORS / 2..keys.len() - MAX_ANCESTORS / 2);
    }
    load_cards(reader, &keys)
}

fn related_cards(reader: &Reader, entry: &Entry) -> Result<Vec<(String, Card)>> {
    let links = entry.relations.iter().filter(|link| !link.structural);
    let mut related = Vec::new();
    for link in links.take(MAX_RELATED_RECORDS) {
        related.push((link.relation.label(), load_card(reader, link.other.key)?));
    }
    Ok(related)
}

/// Returns a record's scans without their access copies. A digital Image is its own scan.
pub fn master_scans(reader: &Reader, key: RecordKey) -> Result<Vec<RecordKey>> {
    if reader.record(key)?.is_digital() {
        return Ok(vec![key]);
    }
    let mut masters = Vec::new();
    for scan in scans_of(reader, key)? {
        if reader.is_master(scan)? {
            masters.push(scan);
        }
    }
    Ok(masters)
}

/// Returns the viewable pages of a record's master scans. If a master cannot be decoded, its
/// access copy is shown instead.
pub fn scan_pages(reader: &Reader, key: RecordKey) -> Result<Vec<ScanPage>> {
    let mut pages = Vec::new();
    let first_number = if reader.record(key)?.is_digital() {
        reader.first_page_number(key)? as usize
    } else {
        1
    };
    for master in master_scans(reader, key)? {
        let Some(scan) = reader.cover_scan(master)? else {
            continue;
        };
        let Some(content) = scan.file_content() else {
            continue;
        };
        let facts = &content.facts;

        let title = scan
            .values
            .iter()
            .find(|value| value.field.name() == "title" && value.is_public());
        let is_public = reader.is_public(master)?;
        let rights = public_terms_of_use(reader, master)?;
        let Some(scan_key) = reader.find_by_uuid(scan.uuid)? else {
            continue;
        };
        let pages_with_words = reader.pages_with_words(scan_key)?;
        for page in 0..facts.viewable_pages() {
            let label = match title {
                Some(title) if facts.viewable_pages() == 1 => title.text.clone(),
                _ => format!("Page {}", pages.len() + first_number),
            };
            pages.push(ScanPage {
                scan_key,
                has_text: pages_with_words.binary_search(&page).is_ok(),
                scan: scan.uuid,
                page,
                label,
                technical_summary: technical_summary(facts, page),
                rights: rights.clone(),
                is_public,
            });
        }
    }
    Ok(pages)
}

fn technical_summary(facts: &FileFacts, page: u32) -> String {
    let Some(size) = facts.page_size(page) else {
        return facts.format.clone();
    };

    join_with_dots(&[
        &size.describe().unwrap_or_default(),
        &facts.format,
        &size.resolution().unwrap_or_default(),
    ])
}

/// Groups values into one row for each field.
fn field_rows(
    reader: &Reader,
    profile: &Profile,
    entry: &Entry,
    mut values: Vec<&ShownValue>,
) -> Result<Vec<FieldRow>> {
    // The title is already the page's heading. An inherited title stays, to be marked as inherited.
    values.retain(|shown| !is_own_main_title(entry, shown));
    if reader.audience() == Audience::Public {
        values.retain(|shown| shown.value.field.name() != COMPONENT_ID);
    }
    let mut rows = Vec::new();
    for group in values.chunk_by(|a, b| a.value.field == b.value.field) {
        let field = &group[0].value.field;
        let label = match profile.field_label(field.name()) {
            Some(label) => label.to_owned(),
            None => field.label(),
        };
        let values = group
            .iter()
            .map(|shown| value_view(reader, shown))
            .collect::<Result<_>>()?;
        rows.push(FieldRow { label, values });
    }
    Ok(rows)
}

fn is_own_main_title(entry: &Entry, shown: &ShownValue) -> bool {
    // Compares addresses, because a second title may have the same text.
    shown.origin == ValueOrigin::Own
        && entry
            .title()
            .is_some_and(|title| std::ptr::eq(title, &*shown.value.text))
}

fn value_view(reader: &Reader, shown: &ShownValue) -> Result<ValueView> {
    let value = &shown.value;
    let text = value.label();

    let mut annotations: Vec<&str> = Part::ALL
        .into_iter()
        .filter_map(|part| value.part(part))
        .collect();
    for name in ["display", "notes"] {
        if let Some(attribute) = value.attribute(name) {
            annotations.push(attribute);
        }
    }
    annotations.retain(|annotation| *annotation != text);

    let mut inherited_from = None;
    if let ValueOrigin::Inherited(id) = &shown.origin
        && let Some(owner) = reader.find_by_id(id.as_str())?
    {
        inherited_from = Some(load_card(reader, owner)?);
    }
    Ok(ValueView {
        text: text.to_owned(),
        heading: linked_heading(reader, shown)?,
        authority_name: shown
            .authority()
            .and(shown.term.as_ref())
            .map(|term| term.label.clone()),
        annotation: join_with_dots(&annotations),
        inherited_from,
        is_private: !value.is_public(),
    })
}

/// Returns the heading that a value links to, in its vocabulary's preferred form if it has one.
fn linked_heading(reader: &Reader, shown: &ShownValue) -> Result<Option<FieldHeading>> {
    if shown.origin == ValueOrigin::Measured {
        return Ok(None);
    }
    let value = &shown.value;
    let label = value.label();
    let Some((field, _)) = value.headings().find(|(_, heading)| *heading == label) else {
        return Ok(None);
    };
    let text = match reader.term_for_heading(field, label, |_| true)? {
        Some(term) => term.label,
        None => label.to_owned(),
    };
    Ok(Some(FieldHeading {
        field: value.field.element().to_owned(),
        text,
    }))
}

fn text_value(text: String) -> ValueView {
    ValueView {
        text,
        ..ValueView::default()
    }
}

fn text_row(label: &str, text: String) -> FieldRow {
    FieldRow {
        label: label.to_owned(),
        values: vec![text_value(text)],
    }
}

/// Returns a row of the rights statements that the scans have and the record itself does not.
fn scan_rights_row(entry: &Entry, pages: &[ScanPage]) -> Option<FieldRow> {
    let mut values: Vec<ValueView> = Vec::new();
    for text in pages.iter().flat_map(|page| &page.rights) {
        let is_shown = values.iter().any(|value| value.text == *text)
            || entry.rights().any(|statement| statement == text);
        if !is_shown {
            values.push(text_value(text.clone()));
        }
    }
    if values.is_empty() {
        return None;
    }
    Some(FieldRow {
        label: "Rights in the pictures".to_owned(),
        values,
    })
}

/// Returns the rows for the record's id, code and access.
fn property_rows(entry: &Entry, is_staff: bool) -> Vec<FieldRow> {
    let record = &entry.record;
    let mut rows = Vec::new();
    if is_staff || !record.id.is_generated() {
        rows.push(text_row("Id", record.id.to_string()));
    }
    if let Some(code) = &record.code {
        rows.push(text_row("Code", code.clone()));
    }
    if is_staff {
        rows.push(text_row("Access", capitalise(&entry.describe_access())));
    }
    rows
}

/// Returns who recorded a scan and on which day, as in `ana on 2026-03-14`.
pub fn operator_text(reader: &Reader, key: RecordKey) -> Result<Option<String>> {
    let Some((who, at)) = reader.scan_operator(key)? else {
        return Ok(None);
    };
    let day = match at.parse::<jiff::Timestamp>() {
        Ok(time) => time
            .to_zoned_datetime(jiff::tz::TimeZone::system())
            .date()
            .to_string(),
        Err(_) => at,
    };
    Ok(Some(format!("{who} on {day}")))
}

/// Returns the rows for the file's path and fixity. Only staff may see them.
fn file_rows(entry: &Entry) -> Vec<FieldRow> {
    let mut rows = Vec::new();
    if let Some(file) = &entry.record.file {
        let text = format!("{} ({})", file.path, entry.file_status());
        rows.push(text_row("File", text));
    }
    if let Some(fixity) = &entry.fixity
        && let Some(timestamp) = &fixity.verified_at
    {
        let date = timestamp.split('T').next().unwrap_or(timestamp);
        rows.push(text_row("Last verified", date.to_owned()));
    }
    if let Some(content) = entry.record.file_content() {
        rows.push(text_row("SHA-256", content.sha256.clone()));
    }
    rows
}

/// Builds the tree from the record's Primary Work down, with each Image under its source.
/// Returns `None` if the tree would have only one node.
fn record_tree(reader: &Reader, entry: &Entry) -> Result<Option<RecordTreeNode>> {
    let works = reader.follow_links(Some(entry.key), |record| record.of)?;
    let sources = reader.follow_links(Some(entry.key), |record| record.made_from)?;
    let root = works.last().map_or(entry.key, |(key, _)| *key);
    let path: Vec<RecordKey> = works.iter().chain(&sources).map(|(key, _)| *key).collect();
    let tree = tree_node(reader, root, &path)?;
    if tree.children.is_empty() {
        return Ok(None);
    }
    Ok(Some(tree))
}

/// The records in `path` lead to the page's own record, so they are never omitted.
fn tree_node(reader: &Reader, key: RecordKey, path: &[RecordKey]) -> Result<RecordTreeNode> {
    let child_keys = reader.tree_children(key)?;
    let mut children = Vec::new();
    for (index, child) in child_keys.iter().enumerate() {
        if index < MAX_TREE_CHILDREN || path.contains(child) {
            children.push(tree_node(reader, *child, path)?);
        }
    }
    Ok(RecordTreeNode {
        card: load_card(reader, key)?,
        omitted_count: child_keys.len() - children.len(),
        children,
    })
}

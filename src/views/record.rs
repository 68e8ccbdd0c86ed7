//! All that a record's page shows.

use super::browse::collection_contents;
use super::cards::{join_with_dots, load_card, load_cards, original_locations};
use super::originals::scans_of;
use super::profile::ActiveProfile;
use super::types::{FieldHeading, FieldRow, RecordTreeNode, RecordView, ScanPage, ValueView};
use super::{check, history};
use crate::error::Result;
use crate::model::entry::{Entry, ShownValue, ValueOrigin};
use crate::model::field::Field;
use crate::model::profile::Profile;
use crate::model::record::{Audience, Kind, RecordKey};
use crate::model::text::capitalise;
use crate::model::value::Part;
use crate::store::Reader;

/// So many of a record's Images are drawn in its tree, and so many of its links and changes are listed.
const MOST_KIN: usize = 12;
const MOST_RELATED: usize = 100;
const MOST_CHANGES: usize = 30;

/// `page` is that of a collection's items.
pub fn record_view(
    reader: &Reader,
    house: &ActiveProfile,
    key: RecordKey,
    page: usize,
) -> Result<RecordView> {
    let case = house.record_context(reader, key)?;
    let (entry, is_staff) = (&case.entry, reader.audience() == Audience::Staff);
    let above: Vec<RecordKey> = entry
        .location
        .units
        .iter()
        .map(|unit| unit.key)
        .filter(|unit| *unit != key)
        .collect();
    let related = entry
        .relations
        .iter()
        .filter(|link| !link.structural)
        .take(MOST_RELATED);
    let (measured, described): (Vec<&ShownValue>, Vec<&ShownValue>) = entry
        .shown_values
        .iter()
        .partition(|shown| shown.origin == ValueOrigin::Measured);
    let (mut rows, mut technical) = (
        rows(reader, &house.profile, entry, &described)?,
        rows(reader, &house.profile, entry, &measured)?,
    );
    let (own, of_file) = facts(entry, is_staff);
    let leaves = scan_pages(reader, key)?;
    let mut rights: Vec<&String> = Vec::new();
    for text in leaves.iter().flat_map(|leaf| &leaf.rights) {
        rights.extend(
            (!rights.contains(&text) && !entry.rights().any(|own| own == text)).then_some(text),
        );
    }
    let values: Vec<ValueView> = rights
        .into_iter()
        .map(|text| ValueView {
            text: text.clone(),
            ..ValueView::default()
        })
        .collect();
    rows.extend((!values.is_empty()).then(|| FieldRow {
        label: "Rights in the pictures".to_owned(),
        values,
    }));
    rows.extend(own);
    technical.extend(of_file);
    Ok(RecordView {
        card: load_card(reader, key)?,
        ancestors: load_cards(reader, &above)?,
        originals: original_locations(reader, key)?,
        scan_pages: leaves,
        tree: family(reader, entry)?,
        related: related
            .map(|link| Ok((link.relation.label(), load_card(reader, link.other.key)?)))
            .collect::<Result<_>>()?,
        contents: (entry.record.kind == Kind::Collection)
            .then(|| collection_contents(reader, key, page))
            .transpose()?,
        findings: if is_staff {
            check::check_record(&case)?
        } else {
            Vec::new()
        },
        history: if is_staff {
            history::record_history(reader, key)?
                .into_iter()
                .take(MOST_CHANGES)
                .collect()
        } else {
            Vec::new()
        },
        rows,
        technical_rows: technical,
        entry: case.entry,
    })
}

/// The scans that are a record's pages: itself, or those of it, less their access copies.
pub fn master_scans(reader: &Reader, key: RecordKey) -> Result<Vec<RecordKey>> {
    if reader.record(key)?.is_digital() {
        return Ok(vec![key]);
    }
    let mut masters = Vec::new();
    for scan in scans_of(reader, key)? {
        masters.extend(reader.is_master(scan)?.then_some(scan));
    }
    Ok(masters)
}

/// A master that cannot be decoded is shown by its access copy.
pub fn scan_pages(reader: &Reader, key: RecordKey) -> Result<Vec<ScanPage>> {
    let mut leaves = Vec::new();
    for master in master_scans(reader, key)? {
        let Some(scan) = reader.cover_scan(master)? else {
            continue;
        };
        let Some(facts) = scan.file_content().map(|content| &content.facts) else {
            continue;
        };
        let (width, height) = facts.upright_size();
        let about = join_with_dots(&[
            &format!("{width} × {height} pixels"),
            &facts.format,
            &facts.resolution().unwrap_or_default(),
        ]);
        let title = scan
            .values
            .iter()
            .find(|value| value.field.name() == "title" && value.is_public());
        let is_public = reader.is_public(master)?;
        let mut rights = Vec::new();
        for value in reader.shown_values(master, Field::is_terms_of_use)? {
            if value.is_public() {
                rights.push(value.text.clone());
            }
        }
        for page in 0..facts.viewable_pages() {
            let label = title.filter(|_| facts.viewable_pages() == 1).map_or_else(
                || format!("Page {}", leaves.len() + 1),
                |title| title.text.clone(),
            );
            leaves.push(ScanPage {
                scan: scan.uuid,
                page,
                label,
                technical_summary: about.clone(),
                rights: rights.clone(),
                is_public,
            });
        }
    }
    Ok(leaves)
}

fn rows(
    reader: &Reader,
    profile: &Profile,
    entry: &Entry,
    values: &[&ShownValue],
) -> Result<Vec<FieldRow>> {
    let mut rows = Vec::new();
    // The title stands above them, but one that is inherited is marked here.
    let is_title = |shown: &ShownValue| {
        shown.origin == ValueOrigin::Own
            && entry
                .title()
                .is_some_and(|title| std::ptr::eq(title, &*shown.value.text))
    };
    let values: Vec<&ShownValue> = values
        .iter()
        .copied()
        .filter(|shown| !is_title(shown))
        .collect();
    for same in values.chunk_by(|a, b| a.value.field == b.value.field) {
        let field = &same[0].value.field;
        let label = profile
            .field_label(field.name())
            .map_or_else(|| field.label(), String::from);
        rows.push(FieldRow {
            label,
            values: same
                .iter()
                .map(|shown| said(reader, shown))
                .collect::<Result<_>>()?,
        });
    }
    Ok(rows)
}

fn said(
    reader: &Reader,
    ShownValue {
        value,
        origin: basis,
        ..
    }: &ShownValue,
) -> Result<ValueView> {
    let text = value.label();
    let heading = value
        .headings()
        .find(|(_, own)| *own == text && *basis != ValueOrigin::Measured)
        .map(|(field, _)| {
            let label = reader
                .term_for_heading(field, text, |_| true)?
                .map_or_else(|| text.to_owned(), |term| term.label);
            Ok::<_, crate::error::Error>(FieldHeading {
                field: value.field.element().to_owned(),
                text: label,
            })
        });
    let asides = Part::ALL
        .into_iter()
        .filter_map(|part| value.part(part))
        .chain(
            ["display", "notes"]
                .into_iter()
                .filter_map(|name| value.attribute(name)),
        );
    let owner = if let ValueOrigin::Inherited(id) = basis {
        reader.find_by_id(id.as_str())?
    } else {
        None
    };
    Ok(ValueView {
        text: text.to_owned(),
        heading: heading.transpose()?,
        annotation: join_with_dots(&asides.filter(|aside| *aside != text).collect::<Vec<_>>()),
        inherited_from: owner.map(|owner| load_card(reader, owner)).transpose()?,
        is_private: !value.is_public(),
    })
}

/// What is not a value: first of the record, and then of its file.
fn facts(entry: &Entry, is_staff: bool) -> (Vec<FieldRow>, Vec<FieldRow>) {
    let rows = |facts: Vec<(&str, Option<String>)>| {
        let row = |(label, text): (&str, Option<String>)| {
            Some(FieldRow {
                label: label.to_owned(),
                values: vec![ValueView {
                    text: text?,
                    ..ValueView::default()
                }],
            })
        };
        facts.into_iter().filter_map(row).collect()
    };
    let (record, file) = (
        &entry.record,
        entry.record.file.as_ref().filter(|_| is_staff),
    );
    let own = vec![
        (
            "Id",
            (is_staff || !record.id.is_generated()).then(|| record.id.to_string()),
        ),
        ("Code", record.code.clone()),
        (
            "Access",
            is_staff.then(|| capitalise(&entry.describe_access())),
        ),
    ];
    let of_file = vec![
        (
            "File",
            file.map(|file| format!("{} ({})", file.path, entry.file_status())),
        ),
        (
            "Last seen whole",
            entry
                .fixity
                .as_ref()
                .filter(|_| is_staff)
                .and_then(|fixity| {
                    Some(fixity.verified_at.as_ref()?.split('T').next()?.to_owned())
                }),
        ),
        (
            "SHA-256",
            record
                .file_content()
                .filter(|_| is_staff)
                .map(|content| content.sha256.clone()),
        ),
    ];
    (rows(own), rows(of_file))
}

/// From the Primary Work down. An Image stands beneath what it was made from.
fn family(reader: &Reader, entry: &Entry) -> Result<Option<RecordTreeNode>> {
    let mut line: Vec<RecordKey> = reader
        .follow_links(Some(entry.key), |record| record.of)?
        .into_iter()
        .map(|(key, _)| key)
        .collect();
    let top = line.last().copied().unwrap_or(entry.key);
    line.extend(
        reader
            .follow_links(Some(entry.key), |record| record.made_from)?
            .into_iter()
            .map(|(key, _)| key),
    );
    Ok(Some(kin(reader, top, &line)?).filter(|kin| !kin.children.is_empty()))
}

/// Those in `line` lead to the page's own record, so they are always drawn.
fn kin(reader: &Reader, key: RecordKey, line: &[RecordKey]) -> Result<RecordTreeNode> {
    let branches = reader.tree_children(key)?;
    let drawn = branches
        .iter()
        .enumerate()
        .filter(|(at, next)| *at < MOST_KIN || line.contains(next));
    let within: Vec<RecordTreeNode> = drawn
        .map(|(_, next)| kin(reader, *next, line))
        .collect::<Result<_>>()?;
    Ok(RecordTreeNode {
        card: load_card(reader, key)?,
        omitted_count: branches.len() - within.len(),
        children: within,
    })
}

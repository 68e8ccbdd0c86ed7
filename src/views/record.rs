//! All that a record's page shows.

use super::browse::contents_of;
use super::cards::{card, cards, dotted, originals};
use super::originals::scans_of;
use super::profile::House;
use super::types::{Heading, Kin, Leaf, RecordView, Row, Said};
use super::{check, history};
use crate::error::Result;
use crate::model::entry::{Basis, Entry, Shown};
use crate::model::field::Field;
use crate::model::profile::Profile;
use crate::model::record::{Audience, Key, Kind};
use crate::model::text::capitalised;
use crate::model::value::Part;
use crate::store::Reader;

/// So many of a record's Images are drawn in its tree, and so many of its links and changes are listed.
const MOST_KIN: usize = 12;
const MOST_RELATED: usize = 100;
const MOST_CHANGES: usize = 30;

/// `page` is that of a collection's items.
pub fn view(reader: &Reader, house: &House, key: Key, page: usize) -> Result<RecordView> {
    let case = house.case(reader, key)?;
    let (entry, is_staff) = (&case.entry, reader.audience() == Audience::Staff);
    let above: Vec<Key> = entry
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
    let (measured, described): (Vec<&Shown>, Vec<&Shown>) = entry
        .shown
        .iter()
        .partition(|shown| shown.basis == Basis::Measured);
    let (mut rows, mut technical) = (
        rows(reader, &house.profile, entry, &described)?,
        rows(reader, &house.profile, entry, &measured)?,
    );
    let (own, of_file) = facts(entry, is_staff);
    let leaves = leaves(reader, key)?;
    let mut rights: Vec<&String> = Vec::new();
    for text in leaves.iter().flat_map(|leaf| &leaf.rights) {
        rights.extend(
            (!rights.contains(&text) && !entry.rights().any(|own| own == text)).then_some(text),
        );
    }
    let values: Vec<Said> = rights
        .into_iter()
        .map(|text| Said {
            text: text.clone(),
            ..Said::default()
        })
        .collect();
    rows.extend((!values.is_empty()).then(|| Row {
        label: "Rights in the pictures".to_owned(),
        values,
    }));
    rows.extend(own);
    technical.extend(of_file);
    Ok(RecordView {
        card: card(reader, key)?,
        above: cards(reader, &above)?,
        originals: originals(reader, key)?,
        leaves,
        family: family(reader, entry)?,
        related: related
            .map(|link| Ok((link.relation.label(), card(reader, link.other.key)?)))
            .collect::<Result<_>>()?,
        contents: (entry.record.kind == Kind::Collection)
            .then(|| contents_of(reader, key, page))
            .transpose()?,
        findings: if is_staff {
            check::of_record(&case)?
        } else {
            Vec::new()
        },
        history: if is_staff {
            history::of_record(reader, key)?
                .into_iter()
                .take(MOST_CHANGES)
                .collect()
        } else {
            Vec::new()
        },
        rows,
        technical,
        entry: case.entry,
    })
}

/// The scans that are a record's pages: itself, or those of it, less their access copies.
pub fn masters(reader: &Reader, key: Key) -> Result<Vec<Key>> {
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
pub fn leaves(reader: &Reader, key: Key) -> Result<Vec<Leaf>> {
    let mut leaves = Vec::new();
    for master in masters(reader, key)? {
        let Some(scan) = reader.cover(master)? else {
            continue;
        };
        let Some(facts) = scan.content().map(|content| &content.facts) else {
            continue;
        };
        let (width, height) = facts.upright();
        let about = dotted(&[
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
        for page in 0..facts.pictures() {
            let label = title.filter(|_| facts.pictures() == 1).map_or_else(
                || format!("Page {}", leaves.len() + 1),
                |title| title.text.clone(),
            );
            leaves.push(Leaf {
                scan: scan.uuid,
                page,
                label,
                facts: about.clone(),
                rights: rights.clone(),
                is_public,
            });
        }
    }
    Ok(leaves)
}

fn rows(reader: &Reader, profile: &Profile, entry: &Entry, values: &[&Shown]) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    // The title stands above them, but one that is inherited is marked here.
    let is_title = |shown: &Shown| {
        shown.basis == Basis::Own
            && entry
                .title()
                .is_some_and(|title| std::ptr::eq(title, &*shown.value.text))
    };
    let values: Vec<&Shown> = values
        .iter()
        .copied()
        .filter(|shown| !is_title(shown))
        .collect();
    for same in values.chunk_by(|a, b| a.value.field == b.value.field) {
        let field = &same[0].value.field;
        let label = profile
            .label(field.name())
            .map_or_else(|| field.label(), String::from);
        rows.push(Row {
            label,
            values: same
                .iter()
                .map(|shown| said(reader, shown))
                .collect::<Result<_>>()?,
        });
    }
    Ok(rows)
}

fn said(reader: &Reader, Shown { value, basis, .. }: &Shown) -> Result<Said> {
    let text = value.label();
    let heading = value
        .headings()
        .find(|(_, own)| *own == text && *basis != Basis::Measured)
        .map(|(field, _)| {
            let label = reader
                .term_for(field, text, |_| true)?
                .map_or_else(|| text.to_owned(), |term| term.label);
            Ok::<_, crate::error::Error>(Heading {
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
                .filter_map(|name| value.said(name)),
        );
    let owner = if let Basis::Inherited(id) = basis {
        reader.find(id.as_str())?
    } else {
        None
    };
    Ok(Said {
        text: text.to_owned(),
        heading: heading.transpose()?,
        aside: dotted(&asides.filter(|aside| *aside != text).collect::<Vec<_>>()),
        inherited_from: owner.map(|owner| card(reader, owner)).transpose()?,
        is_private: !value.is_public(),
    })
}

/// What is not a value: first of the record, and then of its file.
fn facts(entry: &Entry, is_staff: bool) -> (Vec<Row>, Vec<Row>) {
    let rows = |facts: Vec<(&str, Option<String>)>| {
        let row = |(label, text): (&str, Option<String>)| {
            Some(Row {
                label: label.to_owned(),
                values: vec![Said {
                    text: text?,
                    ..Said::default()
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
            (is_staff || !record.id.is_made()).then(|| record.id.to_string()),
        ),
        ("Code", record.code.clone()),
        (
            "Access",
            is_staff.then(|| capitalised(&entry.access_in_words())),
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
                .and_then(|fixity| Some(fixity.whole_at.as_ref()?.split('T').next()?.to_owned())),
        ),
        (
            "SHA-256",
            record
                .content()
                .filter(|_| is_staff)
                .map(|content| content.sha256.clone()),
        ),
    ];
    (rows(own), rows(of_file))
}

/// From the Primary Work down. An Image stands beneath what it was made from.
fn family(reader: &Reader, entry: &Entry) -> Result<Option<Kin>> {
    let mut line: Vec<Key> = reader
        .chain(Some(entry.key), |record| record.of)?
        .into_iter()
        .map(|(key, _)| key)
        .collect();
    let top = line.last().copied().unwrap_or(entry.key);
    line.extend(
        reader
            .chain(Some(entry.key), |record| record.made_from)?
            .into_iter()
            .map(|(key, _)| key),
    );
    Ok(Some(kin(reader, top, &line)?).filter(|kin| !kin.within.is_empty()))
}

/// Those in `line` lead to the page's own record, so they are always drawn.
fn kin(reader: &Reader, key: Key, line: &[Key]) -> Result<Kin> {
    let branches = reader.branches(key)?;
    let drawn = branches
        .iter()
        .enumerate()
        .filter(|(at, next)| *at < MOST_KIN || line.contains(next));
    let within: Vec<Kin> = drawn
        .map(|(_, next)| kin(reader, *next, line))
        .collect::<Result<_>>()?;
    Ok(Kin {
        card: card(reader, key)?,
        more: branches.len() - within.len(),
        within,
    })
}

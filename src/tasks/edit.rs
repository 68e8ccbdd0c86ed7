//! Changes that staff type: add, edit, delete, link and unlink.

use std::path::Path;

use foldhash::HashSet;
use uuid::Uuid;

use super::locate::Locator;
use super::previews;
use super::progress::Unseen;
use super::report::Report;
use super::write::apply::{Applier, Rules, links};
use super::write::transaction::{Listing, Writing};
use crate::error::{Error, Problem, Result};
use crate::formats::sheet::column::Column;
use crate::formats::sheet::{Assignment, Notes, draft_from};
use crate::model::draft::Draft;
use crate::model::field::Field;
use crate::model::id::Id;
use crate::model::record::{Key, Kind, Link, Record};
use crate::model::relation::RelationType;
use crate::model::text::{listed, quoted};
use crate::store::paths::Base;
use crate::store::{Batch, Catalog};
use crate::views::profile::{Choice, House};
use crate::views::selection::Asking;

pub fn add(writing: &Writing, kind: Kind, assignments: &[Assignment]) -> Result<Report> {
    let texts = assignments
        .iter()
        .flat_map(|assignment| [assignment.name.as_str(), assignment.text.as_str()]);
    let made_id = Some(Id::made(kind.letter(), texts));
    let rules = Rules {
        only_new: true,
        ..Rules::default()
    };
    apply(
        writing,
        Catalog::open_or_start(&writing.catalog)?,
        &rules,
        |_, _| {
            Ok(vec![(
                Draft {
                    kind: Some(kind),
                    made_id,
                    ..Draft::default()
                },
                assignments.to_vec(),
            )])
        },
    )
}

/// The records that an edit is for.
pub enum Which {
    One(String),
    Selected(Asking),
}

/// `choices` name wordings that the profile offers.
pub fn edit(
    writing: &Writing,
    which: &Which,
    assignments: &[Assignment],
    choices: &[String],
) -> Result<Report> {
    let is_single = |assignment: &&Assignment| {
        matches!(assignment.column, Column::Id | Column::File | Column::Uuid)
    };
    if let Some(single) = assignments
        .iter()
        .find(is_single)
        .filter(|_| matches!(which, Which::Selected(_)))
    {
        return Err(Error::usage(
            format!("no two records can have one {}", single.name),
            "edit them one at a time",
        ));
    }
    let rules = Rules {
        update: true,
        ..Rules::default()
    };
    apply(
        writing,
        Catalog::open(&writing.catalog)?,
        &rules,
        |batch, base| {
            let keys = match which {
                Which::One(id) => vec![batch.require(id)?],
                Which::Selected(asking) => batch.in_order(&asking.exactly(batch)?)?,
            };
            let selected: HashSet<Key> = keys.iter().copied().collect();
            let house = (!choices.is_empty())
                .then(|| House::open(batch, base, None))
                .transpose()?;
            let mut edits = Vec::new();
            for key in keys {
                let record = batch.record(key)?;
                let mut own = assignments.to_vec();
                if let Some(house) = &house {
                    own.extend(chosen(
                        house,
                        batch,
                        key,
                        choices,
                        matches!(which, Which::One(_)),
                    )?);
                }
                own.retain(|assignment| !would_inherit(&record, &assignment.column, &selected));
                edits.push((
                    Draft {
                        uuid: Some(record.uuid),
                        id: Some(record.id.clone()),
                        ..Draft::default()
                    },
                    own,
                ));
            }
            Ok(edits)
        },
    )
}

/// Numbers Images in the order given. An access copy keeps to its master.
pub fn reorder(writing: &Writing, images: &[Uuid]) -> Result<Report> {
    writing.batch(
        &mut Catalog::open(&writing.catalog)?,
        Listing::InDryRun,
        |batch, _| {
            for (uuid, sequence) in images.iter().zip(1..) {
                let key = batch.require(&uuid.to_string())?;
                let image = batch.record(key)?;
                let copies = if image.file.is_some() {
                    batch.derivatives(key)?
                } else {
                    Vec::new()
                };
                [key].into_iter().chain(copies).try_for_each(|key| {
                    batch.change(key, |record| {
                        record.sequence = if record.of == image.of {
                            Some(sequence)
                        } else {
                            record.sequence
                        }
                    })
                })?;
            }
            Ok(())
        },
    )
}

/// Whether a record gets the change anyway, from another that is being changed with it.
fn would_inherit(record: &Record, column: &Column, selected: &HashSet<Key>) -> bool {
    let lacks = |field: &Field| !record.values.iter().any(|value| value.field == *field);
    let is_selected = |key: Option<Key>| key.is_some_and(|key| selected.contains(&key));
    match column {
        Column::Coded(_) | Column::Parent => record.parent.is_none() && is_selected(record.of),
        Column::Value(field) if field.name() == "rights" => {
            record.is_digital() && lacks(field) && is_selected(record.made_from.or(record.of))
        }
        Column::Value(field) => {
            field.is_inherited() && lacks(field) && is_selected(record.image_of())
        }
        _ => false,
    }
}

/// Among many records, one that the wordings are not meant for is passed over.
fn chosen(
    house: &House,
    batch: &Batch,
    key: Key,
    names: &[String],
    is_alone: bool,
) -> Result<Vec<Assignment>> {
    let choices = house.case(batch, key)?.choices()?;
    let mut assignments = Vec::new();
    for name in names {
        let is_known = house
            .profile
            .fields
            .iter()
            .flat_map(|rule| &rule.offers)
            .any(|offer| offer.name == *name);
        let refuse = |message: String, hint: &str| {
            Err(Problem::new("unknown-choice", message).hint(hint).into())
        };
        match choices.iter().find(|choice| choice.name == *name) {
            Some(Choice {
                field,
                text: Some(text),
                ..
            }) => {
                let column = Column::require(field)?;
                assignments.push(Assignment::new(column.clone(), &column.cell(text)));
            }
            Some(_) => {
                return refuse(
                    format!("the wording {} lacks a name to put in it", quoted(name)),
                    "`vracat settings \"repository=NAME\"`",
                );
            }
            None if is_known && !is_alone => {}
            None => {
                return refuse(
                    format!(
                        "{} offers no wording {} for this record",
                        house.profile.name,
                        quoted(name)
                    ),
                    "`vracat show ID` lists those that it does",
                );
            }
        }
    }
    Ok(assignments)
}

/// `edits` gives, for each record, a draft that says which it is, and what is to be set in it.
fn apply(
    writing: &Writing,
    mut catalog: Catalog,
    rules: &Rules,
    edits: impl FnOnce(&Batch, &Base) -> Result<Vec<(Draft, Vec<Assignment>)>>,
) -> Result<Report> {
    let base = Base::new(&catalog.folder());
    let mut has_files = false;
    let mut report = writing.batch(&mut catalog, Listing::Always, |batch, report| {
        let mut edits = edits(batch, &base)?;
        for parent in edits
            .iter_mut()
            .flat_map(|(_, own)| own)
            .filter(|own| own.column == Column::Parent)
        {
            if let Some(unit) = batch
                .find_unit(&parent.text)?
                .filter(|_| batch.find(&parent.text).is_ok_and(|key| key.is_none()))
            {
                parent.text = batch.record(unit)?.id.to_string();
            }
        }
        let mut applier = Applier::new(batch, report, rules)?;
        for (
            Draft {
                kind,
                made_id,
                uuid,
                id,
                ..
            },
            assignments,
        ) in edits
        {
            let mut notes = Notes::default();
            let own = draft_from(&assignments, &mut notes);
            let mut draft = Draft {
                kind: kind.or(own.kind),
                made_id,
                uuid: uuid.or(own.uuid),
                id: own.id.or(id),
                ..own
            };
            has_files |= !draft.files.is_keep();
            Locator::new(&base, Base::new(Path::new("")), None).resolve(&mut draft, &mut notes)?;
            let is_faulty = !notes.errors.is_empty();
            applier.note(draft.origin, notes);
            applier.offer(&draft)?;
            // The same fault would be reported for every record.
            if is_faulty {
                break;
            }
        }
        applier.finish().map(drop)
    })?;
    if report.batch.is_some() && has_files {
        previews::catch_up(&mut catalog, &mut report, &Unseen);
    }
    Ok(report)
}

/// Deletes records, but never their files, and never one that another still depends on.
pub fn delete(writing: &Writing, ids: &[String]) -> Result<Report> {
    const MOST_NAMED: usize = 20;
    writing.batch(
        &mut Catalog::open(&writing.catalog)?,
        Listing::Always,
        |batch, report| {
            let mut keys: Vec<Key> = ids
                .iter()
                .map(|id| batch.require(id))
                .collect::<Result<_>>()?;
            keys.sort();
            keys.dedup();
            let name = |key: &Key| Ok(quoted(batch.record(*key)?.id.as_str()));
            let staying = |others: Vec<Key>| {
                others
                    .iter()
                    .filter(|other| keys.binary_search(other).is_err())
                    .map(name)
                    .collect()
            };
            for key in &keys {
                let dependants: Result<Vec<String>> = staying(batch.dependants(*key, u32::MAX)?);
                let linked: Result<Vec<String>> =
                    staying(batch.links(*key)?.iter().map(|link| link.target).collect());
                if let dependants @ [_, ..] = &dependants?[..] {
                    let verb = if dependants.len() == 1 {
                        "depends"
                    } else {
                        "depend"
                    };
                    let message = format!(
                        "{} cannot be deleted: {} {verb} on it",
                        name(key)?,
                        listed(dependants, MOST_NAMED)
                    );
                    report.errors.push(
                        Problem::new("has-dependants", message)
                            .hint("delete those with it, or link them elsewhere first"),
                    );
                    report.refused = true;
                } else if let linked @ [_, ..] = &linked?[..] {
                    let message = format!(
                        "the links between {} and {} go with it",
                        name(key)?,
                        listed(linked, MOST_NAMED)
                    );
                    report.warn(Problem::new("links-removed", message));
                }
            }
            report.deleted = keys.len() as u64;
            if report.refused {
                Ok(())
            } else {
                keys.iter().try_for_each(|key| batch.delete(*key))
            }
        },
    )
}

/// Adds a link, or with `keep` false removes it.
pub fn relate(
    writing: &Writing,
    from: &str,
    relation: &str,
    to: &str,
    keep: bool,
) -> Result<Report> {
    writing.batch(
        &mut Catalog::open(&writing.catalog)?,
        Listing::Always,
        |batch, report| {
            let relation =
                RelationType::parse(relation).ok_or_else(|| RelationType::unknown(relation))?;
            let (key, link) = (
                batch.require(from)?,
                Link {
                    relation,
                    target: batch.require(to)?,
                },
            );
            let is_changed = if keep {
                links::connect(batch, key, link)?
            } else {
                links::disconnect(batch, key, link)?
            };
            if !is_changed && !keep {
                let problem = Problem::new(
                    "no-such-link",
                    format!(
                        "there is no link {} {relation} {}",
                        quoted(from),
                        quoted(to)
                    ),
                );
                return Err(problem
                    .hint("`vracat show ID` lists a record's links")
                    .into());
            }
            *if is_changed {
                &mut report.updated
            } else {
                &mut report.unchanged
            } = 1;
            Ok(())
        },
    )
}

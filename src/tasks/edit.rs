//! Changes to single records: add, edit, delete, link and unlink.

use std::path::Path;

use super::apply::{Applier, Rules, links};
use super::locate::Locator;
use super::paths::Base;
use super::previews;
use super::progress::Unseen;
use super::report::Report;
use super::writing::{Listing, Writing};
use crate::error::{Problem, Result};
use crate::formats::sheet::column::Column;
use crate::formats::sheet::{Assignment, Notes, draft_from};
use crate::model::draft::Draft;
use crate::model::id::Id;
use crate::model::record::{Key, Kind, Link};
use crate::model::relation::RelationType;
use crate::model::text::{listed, quoted};
use crate::store::{Batch, Catalog};

pub fn add(writing: &Writing, kind: Kind, assignments: &[Assignment]) -> Result<Report> {
    let texts = assignments.iter().flat_map(|assignment| [assignment.name.as_str(), assignment.text.as_str()]);
    let made_id = Some(Id::made(kind.letter(), texts));
    let rules = Rules { only_new: true, ..Rules::default() };
    let catalog = Catalog::open_or_start(&writing.catalog)?;
    apply(writing, catalog, &rules, assignments, |_, draft| Ok(Draft { kind: Some(kind), made_id, ..draft }))
}

pub fn edit(writing: &Writing, id: &str, assignments: &[Assignment]) -> Result<Report> {
    let rules = Rules { update: true, ..Rules::default() };
    apply(writing, Catalog::open(&writing.catalog)?, &rules, assignments, |batch, draft| {
        let record = batch.record(batch.require(id)?)?;
        Ok(Draft { uuid: Some(record.uuid), id: draft.id.or_else(|| Some(record.id.clone())), ..draft })
    })
}

fn apply(
    writing: &Writing,
    mut catalog: Catalog,
    rules: &Rules,
    assignments: &[Assignment],
    complete: impl FnOnce(&Batch, Draft) -> Result<Draft>,
) -> Result<Report> {
    let base = Base::new(&catalog.folder());
    let mut report = writing.batch(&mut catalog, Listing::Always, |batch, report| {
        let mut notes = Notes::default();
        let mut draft = complete(batch, draft_from(assignments, &mut notes))?;
        Locator::new(&base, Base::new(Path::new("")), None).resolve(&mut draft, &mut notes)?;
        let mut applier = Applier::new(batch, report, rules)?;
        applier.note(draft.origin, notes);
        applier.offer(&draft)?;
        applier.finish()
    })?;
    if report.batch.is_some() && assignments.iter().any(|assignment| assignment.column == Column::File) {
        previews::catch_up(&mut catalog, &mut report, &Unseen);
    }
    Ok(report)
}

/// Deletes records, but never their files, and never one that another still depends on.
pub fn delete(writing: &Writing, ids: &[String]) -> Result<Report> {
    const MOST_NAMED: usize = 20;
    writing.batch(&mut Catalog::open(&writing.catalog)?, Listing::Always, |batch, report| {
        let mut keys: Vec<Key> = ids.iter().map(|id| batch.require(id)).collect::<Result<_>>()?;
        keys.sort();
        keys.dedup();
        let name = |key: &Key| Ok(quoted(batch.record(*key)?.id.as_str()));
        let staying =
            |others: Vec<Key>| others.iter().filter(|other| keys.binary_search(other).is_err()).map(name).collect();
        for key in &keys {
            let dependants: Result<Vec<String>> = staying(batch.dependants(*key, u32::MAX)?);
            let linked: Result<Vec<String>> = staying(batch.links(*key)?.iter().map(|link| link.target).collect());
            if let dependants @ [_, ..] = &dependants?[..] {
                let verb = if dependants.len() == 1 { "depends" } else { "depend" };
                let message =
                    format!("{} cannot be deleted: {} {verb} on it", name(key)?, listed(dependants, MOST_NAMED));
                report.errors.push(
                    Problem::new("has-dependants", message).hint("delete those with it, or link them elsewhere first"),
                );
                report.refused = true;
            } else if let linked @ [_, ..] = &linked?[..] {
                let message = format!("the links between {} and {} go with it", name(key)?, listed(linked, MOST_NAMED));
                report.warn(Problem::new("links-removed", message));
            }
        }
        report.deleted = keys.len() as u64;
        if report.refused { Ok(()) } else { keys.iter().try_for_each(|key| batch.delete(*key)) }
    })
}

/// Adds a link, or with `keep` false removes it.
pub fn relate(writing: &Writing, from: &str, relation: &str, to: &str, keep: bool) -> Result<Report> {
    writing.batch(&mut Catalog::open(&writing.catalog)?, Listing::Always, |batch, report| {
        let relation = RelationType::parse(relation).ok_or_else(|| RelationType::unknown(relation))?;
        let (key, link) = (batch.require(from)?, Link { relation, target: batch.require(to)? });
        let is_changed = if keep { links::connect(batch, key, link)? } else { links::disconnect(batch, key, link)? };
        if !is_changed && !keep {
            let problem =
                Problem::new("no-such-link", format!("there is no link {} {relation} {}", quoted(from), quoted(to)));
            return Err(problem.hint("`vracat show ID` lists a record's links").into());
        }
        *if is_changed { &mut report.updated } else { &mut report.unchanged } = 1;
        Ok(())
    })
}

//! Merges two records of one thing, and links scans to their probable sources.

use foldhash::HashMap;

use super::rehouse::ContainerMover;
use super::report::Report;
use super::write::apply::links;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::field::Field;
use crate::model::inherit::drop_values_repeated_from_work;
use crate::model::location::Container;
use crate::model::record::{Access, Kind, Record, RecordKey};
use crate::model::text::{format_list, quoted};
use crate::model::value::Value;
use crate::store::{Batch, Catalog, OpenRequest};
use crate::views::originals::find_housed_originals;
use crate::views::selection::SearchRequest;

/// Gives `into` all the content and dependants of `from`, and deletes `from`.
pub fn merge(options: &WriteOptions, from: &str, into: &str) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let from = batch.require_record(from)?;
        let into = batch.require_record(into)?;
        merge_records(batch, report, from, into)
    })
}

/// Merges each of the other records into `into`, in one batch.
pub fn merge_all(options: &WriteOptions, keys: &[RecordKey], into: &str) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let into = batch.require_record(into)?;
        for from in batch.existing_keys(keys)? {
            if from != into {
                merge_records(batch, report, from, into)?;
            }
        }
        report.updated = report.updated.min(1);
        Ok(())
    })
}

fn merge_records(
    batch: &mut Batch,
    report: &mut Report,
    from: RecordKey,
    into: RecordKey,
) -> Result<()> {
    check_can_merge(batch, from, into)?;
    let source = batch.record(from)?;
    let target = batch.record(into)?;
    if target.provisional && batch.is_public(from)? {
        batch.request_opening(into, OpenRequest::Described);
    }
    let mut source_links = batch.links(from)?;
    // The source's `of` and `made_from` are kept as further links where the target's differ.
    source_links.extend(source.structural_links());
    // Only one record can have a file, so the source gives it up first.
    batch.update(from, |source| source.file = None)?;

    let mut merged = merged_record(&source, &target);
    let target_made_from = target.made_from.filter(|key| *key != from);
    let source_made_from = source.made_from.filter(|key| *key != into);
    merged.made_from = target_made_from.or(source_made_from);
    if let Some(of) = merged.image_of() {
        let work = batch.record(of)?;
        drop_values_repeated_from_work(&mut merged, &work, |value| {
            target.values.iter().any(|other| other.field == value.field)
        });
    }
    batch.update(into, |target| *target = merged)?;

    move_dependants(batch, report, from, into)?;
    move_containers(batch, report, from, into)?;
    batch.delete(from)?;
    for link in source_links {
        if link.target != into {
            links::connect(batch, into, link)?;
        }
    }
    report.updated += 1;
    report.deleted += 1;
    Ok(())
}

fn check_can_merge(batch: &Batch, from: RecordKey, into: RecordKey) -> Result<()> {
    let source = batch.record(from)?;
    let target = batch.record(into)?;
    let refuse = |reason: &str, hint: &str| {
        let from = quoted(source.display_name());
        let into = quoted(target.display_name());
        let message = format!("{from} cannot be merged into {into}: {reason}");
        let problem = Problem::new(ProblemKind::CannotMerge, message).hint(hint);
        Err(problem.into())
    };
    if from == into {
        return refuse("they are one record", "name two");
    }
    if !have_compatible_kinds(&source, &target) {
        let reason = format!(
            "one is {} and the other {}",
            source.kind.label_with_article(),
            target.kind.label_with_article()
        );
        return refuse(&reason, "link them instead");
    }
    if source.file_content().is_some() && target.file_content().is_some() {
        return refuse(
            "each has a file of its own",
            "delete one, or say that it is made_from the other",
        );
    }
    // An Image may be merged with its direct source, but not with one further up the chain.
    let would_make_cycle = if source.kind == Kind::Image {
        is_ancestor(batch, from, into, 2)? || is_ancestor(batch, into, from, 2)?
    } else {
        is_ancestor(batch, from, into, 1)?
    };
    if would_make_cycle {
        return refuse(
            "one is beneath the other",
            "merge them the other way round, or unlink them first",
        );
    }
    if target.kind != Kind::Work && has_intermediate_sets(batch, from)? {
        return refuse(
            "the first has Intermediate Sets, which only a Primary Work can",
            "merge them the other way round",
        );
    }
    Ok(())
}

fn have_compatible_kinds(source: &Record, target: &Record) -> bool {
    let is_work = |record: &Record| matches!(record.kind, Kind::Work | Kind::Intermediate);
    source.kind == target.kind
        || (is_work(source) && is_work(target))
        || (source.provisional && target.kind == Kind::Collection)
}

/// Whether `ancestor` is at least `min_steps` links above `key`, by `made_from` or `parent`.
fn is_ancestor(
    batch: &Batch,
    ancestor: RecordKey,
    key: RecordKey,
    min_steps: usize,
) -> Result<bool> {
    let chain = batch.follow_links(Some(key), |record| record.made_from.or(record.parent))?;
    let mut steps = chain.iter().skip(min_steps);
    Ok(steps.any(|(step, _)| *step == ancestor))
}

fn has_intermediate_sets(batch: &Batch, key: RecordKey) -> Result<bool> {
    for member in batch.members(key)? {
        if batch.record(member)?.kind == Kind::Intermediate {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Returns the target with the source's content added, and the stricter of their access settings.
fn merged_record(source: &Record, target: &Record) -> Record {
    let mut merged = target.clone();
    if target.provisional && !source.provisional {
        // The public values of a provisional record were generated, and are not worth keeping.
        merged.values.retain(|value| !value.is_public());
    }
    add_values(&mut merged.values, values_to_carry_over(source));
    for container in &source.containers {
        if !target.containers.contains(container) {
            merged.containers.push(*container);
        }
    }
    // A file that has arrived wins over an awaited one. Between equals, the target's wins.
    let only_source_has_arrived =
        source.file_content().is_some() && target.file_content().is_none();
    if only_source_has_arrived || target.file.is_none() {
        merged.file.clone_from(&source.file);
    }
    if target.parent.is_none() && target.kind == Kind::Work {
        merged.parent = source.parent;
    }
    merged.custody.inherit(&source.custody);
    merged.provisional &= source.provisional;
    merged.numbers_boxes |= source.numbers_boxes;
    if !source.provisional {
        merged.review.status = source.review.status.min(target.review.status);
    }
    if merged.file != target.file {
        merged.display = source.display;
    }
    if is_closed_for_longer(source, target) {
        merged.access = source.access;
        merged.access_until.clone_from(&source.access_until);
    }
    merged
}

/// Returns the source's values, without generated ones, and with its id as a former id.
fn values_to_carry_over(source: &Record) -> Vec<Value> {
    let mut values = source.values.clone();
    if source.provisional {
        values.retain(|value| !value.is_public());
    } else if !source.id.is_generated() {
        let field = Field::from_name("id_number.former_id");
        values.push(Value::new(field, source.id.to_string()));
    }
    values
}

/// Adds the values that are not there yet. A value in both lists is staff-only if either copy is.
fn add_values(values: &mut Vec<Value>, additions: Vec<Value>) {
    let identity = |value: &Value| (value.field.clone(), value.text_with_parts());
    let mut positions = HashMap::default();
    for (position, value) in values.iter().enumerate() {
        positions.entry(identity(value)).or_insert(position);
    }
    for value in additions {
        let position = *positions.entry(identity(&value)).or_insert(values.len());
        match values.get_mut(position) {
            Some(existing) => existing.staff_only |= value.staff_only,
            None => values.push(value),
        }
    }
    values.sort_by(|a, b| a.field.cmp(&b.field));
}

/// Whether `record` is staff-only, and stays so for longer than `other`.
fn is_closed_for_longer(record: &Record, other: &Record) -> bool {
    if record.access != Access::Staff {
        return false;
    }
    if other.access != Access::Staff {
        return true;
    }
    match (&record.access_until, &other.access_until) {
        (_, None) => false,
        (None, Some(_)) => true,
        (Some(date), Some(other_date)) => date > other_date,
    }
}

/// Points the records that depend on `from` to `into` instead.
fn move_dependants(
    batch: &mut Batch,
    report: &mut Report,
    from: RecordKey,
    into: RecordKey,
) -> Result<()> {
    // The source's pages are numbered after the target's.
    let mut last_page = 0;
    for member in batch.members(into)? {
        last_page = last_page.max(batch.record(member)?.sequence.unwrap_or(0));
    }
    for key in batch.dependants(from, u32::MAX)? {
        if key == into {
            continue;
        }
        let record = batch.record(key)?;
        if record.parent == Some(from)
            && let Some(duplicate) = find_equivalent_child(batch, into, &record)?
        {
            merge_records(batch, report, key, duplicate)?;
            continue;
        }
        batch.update(key, |record| {
            if record.of == Some(from) {
                record.sequence = record.sequence.map(|page| page.saturating_add(last_page));
            }
            for link in [&mut record.of, &mut record.made_from, &mut record.parent] {
                if *link == Some(from) {
                    *link = Some(into);
                }
            }
            links::drop_redundant(record);
        })?;
        links::drop_redundant_incoming(batch, key)?;
    }
    Ok(())
}

/// Returns the collection in `parent` that has the same level and code as `collection`.
fn find_equivalent_child(
    batch: &Batch,
    parent: RecordKey,
    collection: &Record,
) -> Result<Option<RecordKey>> {
    let Some(code) = &collection.code else {
        return Ok(None);
    };
    for key in batch.find_collections_by_code(Some(parent), code)? {
        if batch.record(key)?.level == collection.level {
            return Ok(Some(key));
        }
    }
    Ok(None)
}

/// Moves the containers that `from` numbers to `into`. Two records of one series number the same
/// boxes, so containers with the same label are joined.
fn move_containers(
    batch: &mut Batch,
    report: &mut Report,
    from: RecordKey,
    into: RecordKey,
) -> Result<()> {
    for key in batch.child_containers(from, None)? {
        let moved = Container {
            scope: into,
            ..Container::clone(&*batch.container(key)?)
        };
        let mut mover = ContainerMover {
            batch,
            report,
            allow_join: true,
        };
        mover.relocate(key, moved, true)?;
    }
    Ok(())
}

/// Sets `made_from` on each selected scan that has exactly one probable physical source.
pub fn confirm_sources(options: &WriteOptions, search: &SearchRequest) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        for key in batch.select_in_export_order(&search.to_strict_selection(batch)?)? {
            let scan = batch.record(key)?;
            if !scan.is_digital() || scan.made_from.is_some() {
                continue;
            }
            let originals = find_housed_originals(batch, key)?;
            if originals.is_certain {
                continue;
            }
            match originals.keys[..] {
                [] => {}
                [only] => {
                    batch.update(key, |scan| scan.made_from = Some(only))?;
                    report.updated += 1;
                }
                _ => {
                    report.warn(several_sources_warning(batch, &scan, &originals.keys)?);
                    report.unchanged += 1;
                }
            }
        }
        Ok(())
    })
}

fn several_sources_warning(batch: &Batch, scan: &Record, sources: &[RecordKey]) -> Result<Problem> {
    let mut ids = Vec::new();
    for &key in sources {
        ids.push(quoted(batch.record(key)?.display_name()));
    }
    let message = format!(
        "{} was left alone: it may be made from {}",
        quoted(scan.display_name()),
        format_list(&ids, 5)
    );
    let hint = Hint::new("say which", Remedy::edit("made_from=SOURCE")).about(scan.id.as_str());
    Ok(Problem::new(ProblemKind::SeveralSources, message).hint(hint))
}

//! Moves records, folders and boxes, and edits a container's label, barcode and shelf.
//!
//! This changes housing only: what is moved stays where it is in the arrangement.

use super::list::box_and_folder_labels;
use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::container::{BOX, ContainerKey, ContainerLabel, SHELF, nesting_depth};
use crate::model::location::{Container, numbering_unit};
use crate::model::record::RecordKey;
use crate::model::text::{format_list, normalize, one_line, quoted};
use crate::store::{Batch, Catalog, Reader};
use crate::tasks::container_selector::ContainerSelector;
use crate::views::selection::SearchRequest;

/// What to move.
pub enum MoveSource {
    Records(Vec<String>),
    Keys(Vec<RecordKey>),
    /// The selected records that are in a container.
    Selection(SearchRequest),
    Container(ContainerSelector),
}

/// Where to move to. What is not stated stays as it is, and an empty label removes that level of
/// container.
pub struct MoveDestination {
    /// The collection that numbers the box.
    pub unit: Option<String>,
    pub box_label: Option<String>,
    pub folder: Option<String>,
    pub shelf: Option<String>,
    /// Whether a folder may be emptied into one with the same label that is already there.
    pub allow_join: bool,
}

impl MoveDestination {
    /// Returns the container labels, outermost first, for something moved here from `current`.
    fn labels_after_move(
        &self,
        reader: &Reader,
        current: Option<ContainerKey>,
    ) -> Result<Vec<ContainerLabel>> {
        let stated = box_and_folder_labels(&self.box_label, &self.folder);
        let mut labels = Vec::new();
        if let Some(key) = current {
            for container in reader.place(key)?.containers {
                let kind = &container.name.kind;
                // A new box is not in the old box's drawer, nor on its bare shelf.
                let is_outside_box = kind == SHELF || nesting_depth(kind) < nesting_depth(BOX);
                let is_left_behind = self.box_label.is_some() && is_outside_box;
                let is_replaced = stated.iter().any(|label| label.kind == *kind);
                if !is_left_behind && !is_replaced {
                    labels.push(container.name);
                }
            }
        }
        labels.extend(stated.into_iter().filter(|label| !label.label.is_empty()));
        labels.sort_by_key(|label| nesting_depth(&label.kind));
        Ok(labels)
    }

    /// Sets the shelf, if one is stated, on the outermost container around `key`.
    fn apply_shelf(&self, batch: &mut Batch, key: ContainerKey) -> Result<()> {
        let Some(shelf) = &self.shelf else {
            return Ok(());
        };
        let outermost = batch.outermost_container(key)?;
        batch.update_container(outermost, |container| container.shelf = non_blank(shelf))
    }
}

/// Returns the text normalized to one line, or `None` if it is blank.
pub fn non_blank(text: &str) -> Option<String> {
    let text = one_line(&normalize(text));
    if text.is_empty() { None } else { Some(text) }
}

pub fn rehouse(
    options: &WriteOptions,
    source: &MoveSource,
    destination: &MoveDestination,
) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let scope = match &destination.unit {
            Some(unit) => box_scope_of(batch, batch.require_unit(unit)?)?,
            None => None,
        };
        let mut keys = match source {
            MoveSource::Container(selector) => {
                return move_container(batch, report, selector.find(batch)?, scope, destination);
            }
            MoveSource::Records(ids) => ids
                .iter()
                .map(|id| batch.require_record(id))
                .collect::<Result<_>>()?,
            MoveSource::Keys(keys) => batch.existing_keys(keys)?,
            MoveSource::Selection(search) => {
                batch.select_in_export_order(&search.to_strict_selection(batch)?)?
            }
        };
        keys.dedup();
        let is_selection = matches!(source, MoveSource::Selection(_));
        for key in keys {
            if is_selection && batch.record(key)?.containers.is_empty() {
                continue;
            }
            if move_record(batch, key, scope, destination)? {
                report.updated += 1;
            } else {
                report.unchanged += 1;
            }
        }
        Ok(())
    })
}

/// Returns the collection that numbers the boxes of `collection`.
fn box_scope_of(reader: &Reader, collection: RecordKey) -> Result<Option<RecordKey>> {
    let units = reader.unit_path(Some(collection))?;
    Ok(numbering_unit(&units).map(|unit| unit.key))
}

/// Returns whether the record's container changed.
fn move_record(
    batch: &mut Batch,
    key: RecordKey,
    stated_scope: Option<RecordKey>,
    destination: &MoveDestination,
) -> Result<bool> {
    let record = batch.record(key)?;
    let id = quoted(record.display_name());
    if record.containers.len() > 1 {
        let message = format!("{id} is kept in several places");
        let problem = Problem::new(ProblemKind::BadContainer, message)
            .hint(Hint::new("give them all", Remedy::edit("box=4|9")));
        return Err(problem.into());
    }
    let current = record.containers.first().copied();
    let current_scope = match current {
        Some(container) => Some(batch.container(container)?.scope),
        None => None,
    };
    let default_scope = match batch.collection_of(key)? {
        Some(collection) => box_scope_of(batch, collection)?,
        None => None,
    };
    let Some(scope) = stated_scope.or(current_scope).or(default_scope) else {
        let message = format!("{id} is in no collection to number its box");
        let problem = Problem::new(ProblemKind::BadContainer, message)
            .hint(Hint::new("name one", Remedy::Flag("--to UNIT")));
        return Err(problem.into());
    };

    let labels = destination.labels_after_move(batch, current)?;
    let innermost = batch.find_or_create_containers(scope, labels)?;
    batch.update(key, |record| record.containers = Vec::from_iter(innermost))?;
    if let Some(container) = innermost {
        destination.apply_shelf(batch, container)?;
    }
    Ok(innermost != current)
}

fn move_container(
    batch: &mut Batch,
    report: &mut Report,
    key: ContainerKey,
    stated_scope: Option<RecordKey>,
    destination: &MoveDestination,
) -> Result<()> {
    let container = batch.container(key)?;
    let old_place = batch.place(key)?;
    let mut labels = destination.labels_after_move(batch, Some(key))?;
    let Some(name) = labels.pop_if(|name| name.kind == container.name.kind) else {
        let place = old_place.describe();
        let message = format!("{place} cannot become a container of another type");
        let hint = Hint::new("move its records instead", Remedy::Flag("--where QUERY"));
        let problem = Problem::new(ProblemKind::BadContainer, message).hint(hint);
        return Err(problem.into());
    };
    let scope = stated_scope.unwrap_or(container.scope);
    let parent = batch.find_or_create_containers(scope, labels)?;
    let record_count = batch.records_anywhere_in(key)?.len() as u64;
    // A label that the user typed is intended, even if another container already has it.
    let is_label_stated = box_and_folder_labels(&destination.box_label, &destination.folder)
        .iter()
        .any(|label| label.kind == name.kind);
    let moved = Container {
        scope,
        parent,
        name,
        ..Container::clone(&container)
    };
    warn_of_ranges_left_behind(batch, report, key, &moved)?;
    let mut mover = ContainerMover {
        batch,
        report,
        allow_join: destination.allow_join,
    };
    let new_key = mover.relocate(key, moved, is_label_stated)?;
    destination.apply_shelf(batch, new_key)?;
    if batch.place(new_key)? == old_place {
        report.unchanged = record_count;
    } else {
        report.updated = record_count;
    }
    Ok(())
}

/// Warns if a container that gets another number is also named in a range such as `3-5`.
fn warn_of_ranges_left_behind(
    batch: &Batch,
    report: &mut Report,
    key: ContainerKey,
    moved: &Container,
) -> Result<()> {
    let container = batch.container(key)?;
    if (moved.scope, moved.parent) == (container.scope, container.parent)
        && moved.name.is_same(&container.name)
    {
        return Ok(());
    }
    for other in batch.overlapping_containers(key)? {
        let mut names = Vec::new();
        for record in batch.records_anywhere_in(other)? {
            names.push(quoted(batch.record(record)?.display_name()));
        }
        let message = format!(
            "{} overlaps {}, and was not changed; it holds {}",
            batch.place(other)?.describe(),
            container.name.describe(),
            format_list(&names, 5)
        );
        let hint = Hint::new(
            "if its label is now wrong, correct it",
            Remedy::command(
                "container",
                &["--in", "UNIT", "--box", "LABEL", "label=TEXT"],
            ),
        );
        report.warn(Problem::new(ProblemKind::BoxRange, message).hint(hint));
    }
    Ok(())
}

pub struct ContainerMover<'a, 'b> {
    pub batch: &'a mut Batch<'b>,
    pub report: &'a mut Report,
    /// Whether any container, at any depth, may be emptied into one that has the same label.
    pub allow_join: bool,
}

impl ContainerMover<'_, '_> {
    /// Replaces a container with `moved`, or empties it into the container that already has that
    /// place and label. `may_join` allows the latter for this container but not for those in it.
    /// Returns the container that now holds the contents.
    pub fn relocate(
        &mut self,
        key: ContainerKey,
        moved: Container,
        may_join: bool,
    ) -> Result<ContainerKey> {
        let old_scope = self.batch.container(key)?.scope;
        let children = self.batch.child_containers(old_scope, Some(key))?;
        let scope = moved.scope;
        let existing = self
            .batch
            .find_container(scope, moved.parent, &moved.name)?;
        let target = existing.unwrap_or(key);
        if target == key {
            self.batch
                .update_container(key, |container| *container = moved)?;
        } else if may_join || self.allow_join {
            self.move_records(key, target)?;
        } else {
            let place = self.batch.place(target)?.describe();
            let message = format!("there is a {place} already");
            let hint = Hint::from("give one of them another label first")
                .or("or put their contents together", Remedy::Flag("--join"));
            let problem = Problem::new(ProblemKind::ContainerExists, message).hint(hint);
            return Err(problem.into());
        }
        for child in children {
            let moved_child = Container {
                scope,
                parent: Some(target),
                ..Container::clone(&*self.batch.container(child)?)
            };
            self.relocate(child, moved_child, false)?;
        }
        Ok(target)
    }

    /// Moves the records that are directly in one container to another.
    fn move_records(&mut self, from: ContainerKey, into: ContainerKey) -> Result<()> {
        if let Some(barcode) = &self.batch.container(from)?.barcode {
            let place = self.batch.place(from)?.describe();
            let message = format!("{place} is left empty, so it goes, with its barcode {barcode}");
            self.report
                .warn(Problem::new(ProblemKind::ContainerRemoved, message));
        }
        for key in self.batch.records_directly_in(from)? {
            self.batch.update(key, |record| {
                if record.containers.contains(&into) {
                    record.containers.retain(|container| *container != from);
                }
                for container in &mut record.containers {
                    if *container == from {
                        *container = into;
                    }
                }
            })?;
        }
        Ok(())
    }
}

/// Applies `label=`, `barcode=` and `shelf=` assignments to a container.
pub fn edit_container(
    options: &WriteOptions,
    selector: &ContainerSelector,
    assignments: &[String],
) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let key = selector.find(batch)?;
        let before = batch.container(key)?;
        let mut container = Container::clone(&before);
        for assignment in assignments {
            apply_assignment(&mut container, assignment)?;
        }
        if let Some(barcode) = &container.barcode {
            batch.check_barcode_is_unique(barcode, key)?;
        }
        warn_of_ranges_left_behind(batch, report, key, &container)?;
        if container == *before {
            report.unchanged = 1;
        } else {
            report.updated = 1;
        }
        let mut mover = ContainerMover {
            batch,
            report,
            allow_join: false,
        };
        mover.relocate(key, container, false)?;
        Ok(())
    })
}

fn apply_assignment(container: &mut Container, assignment: &str) -> Result<()> {
    let (name, text) = assignment.split_once('=').unwrap_or_default();
    if matches!(name, "barcode" | "shelf") && container.parent.is_some() {
        let message = "a barcode and a shelf belong to the outermost container";
        let problem = Problem::new(ProblemKind::BadContainer, message)
            .hint("name the box alone, without a folder");
        return Err(problem.into());
    }
    match (name, non_blank(text)) {
        ("label", Some(label)) => {
            container.name = ContainerLabel::new(&container.name.kind, &label);
        }
        ("barcode", barcode) => container.barcode = barcode,
        ("shelf", shelf) => container.shelf = shelf,
        _ => {
            return Err(Error::usage(
                format!("{} cannot be set", quoted(assignment)),
                "write label=TEXT, barcode=TEXT or shelf=TEXT",
            ));
        }
    }
    Ok(())
}

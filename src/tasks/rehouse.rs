//! Moves records, folders and boxes, and changes what is written on a container.
//!
//! This is housing only: what is moved stays where it is in the arrangement.

use super::list::{ListFilter, ListItem, ListNode, box_and_folder_labels, list};
use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::model::container::{BOX, ContainerKey, ContainerLabel, SHELF, nesting_depth};
use crate::model::location::{Container, numbering_unit};
use crate::model::record::RecordKey;
use crate::model::text::{format_list, normalize, one_line, quoted};
use crate::store::{Batch, Catalog, Reader};
use crate::views::selection::SearchRequest;

/// A container, by its barcode or by its collection and labels.
#[derive(Default)]
pub struct ContainerSelector {
    pub unit: Option<String>,
    pub box_label: Option<String>,
    pub folder: Option<String>,
    pub barcode: Option<String>,
}

pub enum MoveSource {
    Records(Vec<String>),
    /// Those of the selected records that are in a container.
    Selection(SearchRequest),
    Container(ContainerSelector),
}

/// Where things are to go. What is not stated stays as it is, and an empty label takes that container away.
pub struct MoveDestination {
    /// The collection that numbers the box.
    pub unit: Option<String>,
    pub box_label: Option<String>,
    pub folder: Option<String>,
    pub shelf: Option<String>,
    /// Whether a folder may be emptied into one with the same label that is there already.
    pub allow_join: bool,
}

impl ContainerSelector {
    fn find(&self, reader: &Reader) -> Result<ContainerKey> {
        let unknown = |message: String, hint: Hint| {
            Error::from(Problem::new(ProblemKind::UnknownContainer, message).hint(hint))
        };
        if let Some(barcode) = &self.barcode {
            let message = format!("no container has the barcode {}", quoted(barcode));
            return reader
                .find_container_by_barcode_or_address(&normalize(barcode))?
                .ok_or_else(|| {
                    unknown(
                        message,
                        Hint::new("look the barcode up", Remedy::ListCollections),
                    )
                });
        }
        let unit = self
            .unit
            .as_deref()
            .map(|unit| reader.require_unit(unit))
            .transpose()?;
        let wanted = box_and_folder_labels(&self.box_label, &self.folder);
        let mut pending: Vec<ListNode> = list(
            reader,
            &ListFilter {
                unit,
                box_label: self.box_label.clone(),
                folder: self.folder.clone(),
            },
        )?;
        let (mut found, mut places) = (Vec::new(), Vec::new());
        while let Some(branch) = pending.pop() {
            pending.extend(branch.children);
            let ListItem::Container(key) = branch.item else {
                continue;
            };
            let place = reader.place(key)?;
            let has = |label: &ContainerLabel| {
                place
                    .containers
                    .iter()
                    .any(|container| container.name.is_same(label))
            };
            if wanted.iter().all(has)
                && place.containers.last().map(|own| &own.name.kind)
                    == wanted.last().map(|own| &own.kind)
            {
                found.push(key);
                places.insert(0, place.describe());
            }
        }
        let name = wanted
            .iter()
            .map(ContainerLabel::describe)
            .collect::<Vec<_>>()
            .join(", ");
        match found[..] {
            [only] => Ok(only),
            [] => Err(unknown(
                format!("there is no {name} there"),
                Hint::new("look the label up", Remedy::ListCollections)
                    .or_advice("give a range such as 2-4 in full"),
            )),
            _ => Err(unknown(
                format!("{name} could be {}", format_list(&places, 5)),
                Hint::new("say which", Remedy::Flag("--in UNIT and --box LABEL")),
            )),
        }
    }
}

pub fn rehouse(writing: &WriteOptions, load: &MoveSource, to: &MoveDestination) -> Result<Report> {
    writing.run_batch(
        &mut Catalog::open(&writing.catalog_path)?,
        ListChanges::Always,
        |batch, report| {
            let scope = to
                .unit
                .as_deref()
                .map(|unit| box_numberer(batch, batch.require_unit(unit)?))
                .transpose()?
                .flatten();
            let mut keys = match load {
                MoveSource::Container(named) => {
                    return move_container(batch, report, named.find(batch)?, scope, to);
                }
                MoveSource::Records(ids) => ids
                    .iter()
                    .map(|id| batch.require_record(id))
                    .collect::<Result<_>>()?,
                MoveSource::Selection(asking) => {
                    batch.select_in_export_order(&asking.to_strict_selection(batch)?)?
                }
            };
            keys.dedup();
            for key in keys {
                if matches!(load, MoveSource::Records(_))
                    || !batch.record(key)?.containers.is_empty()
                {
                    let is_moved = move_record(batch, key, scope, to)?;
                    *if is_moved {
                        &mut report.updated
                    } else {
                        &mut report.unchanged
                    } += 1;
                }
            }
            Ok(())
        },
    )
}

fn box_numberer(reader: &Reader, collection: RecordKey) -> Result<Option<RecordKey>> {
    Ok(numbering_unit(&reader.unit_path(Some(collection))?).map(|unit| unit.key))
}

impl MoveDestination {
    /// The labels of a place once it has moved.
    fn applied_to(
        &self,
        reader: &Reader,
        present: Option<ContainerKey>,
    ) -> Result<Vec<ContainerLabel>> {
        let stated = box_and_folder_labels(&self.box_label, &self.folder);
        let present = present
            .map(|key| reader.place(key))
            .transpose()?
            .into_iter()
            .flat_map(|place| place.containers);
        // A new box is not in the old one's drawer, nor on a bare shelf.
        let is_left = |own: &ContainerLabel| {
            self.box_label.is_some()
                && (own.kind == SHELF || nesting_depth(&own.kind) < nesting_depth(BOX))
        };
        let mut path: Vec<ContainerLabel> = present.map(|container| container.name).collect();
        path.retain(|own| !is_left(own) && !stated.iter().any(|label| label.kind == own.kind));
        path.extend(stated.into_iter().filter(|label| !label.label.is_empty()));
        path.sort_by_key(|label| nesting_depth(&label.kind));
        Ok(path)
    }

    fn shelve(&self, batch: &mut Batch, mut key: ContainerKey) -> Result<()> {
        while let Some(parent) = batch.container(key)?.parent {
            key = parent;
        }
        self.shelf.iter().try_for_each(|shelf| {
            batch.update_container(key, |container| container.shelf = filled(shelf))
        })
    }
}

fn filled(text: &str) -> Option<String> {
    Some(one_line(&normalize(text))).filter(|text| !text.is_empty())
}

fn move_record(
    batch: &mut Batch,
    key: RecordKey,
    scope: Option<RecordKey>,
    to: &MoveDestination,
) -> Result<bool> {
    let record = batch.record(key)?;
    let refuse = |fault: &str, hint: Hint| {
        Problem::new(
            ProblemKind::BadContainer,
            format!("{} {fault}", quoted(record.id.as_str())),
        )
        .hint(hint)
    };
    if record.containers.len() > 1 {
        return Err(refuse(
            "is kept in several places",
            Hint::new("give them all", Remedy::edit("box=4|9")),
        )
        .into());
    }
    let present = record.containers.first().copied();
    let present_scope = present
        .map(|key| batch.container(key))
        .transpose()?
        .map(|container| container.scope);
    let usual = batch
        .collection_of(key)?
        .map(|unit| box_numberer(batch, unit))
        .transpose()?
        .flatten();
    let scope = scope.or(present_scope).or(usual).ok_or_else(|| {
        refuse(
            "is in no collection to number its box",
            Hint::new("name one", Remedy::Flag("--to UNIT")),
        )
    })?;
    let innermost = batch.find_or_create_containers(scope, to.applied_to(batch, present)?)?;
    batch.update(key, |record| {
        record.containers = innermost.into_iter().collect()
    })?;
    innermost
        .into_iter()
        .try_for_each(|container| to.shelve(batch, container))?;
    Ok(innermost != present)
}

fn move_container(
    batch: &mut Batch,
    report: &mut Report,
    key: ContainerKey,
    scope: Option<RecordKey>,
    to: &MoveDestination,
) -> Result<()> {
    let (container, before) = (batch.container(key)?, batch.place(key)?);
    let mut path = to.applied_to(batch, Some(key))?;
    let Some(name) = path.pop().filter(|name| name.kind == container.name.kind) else {
        let problem = Problem::new(
            ProblemKind::BadContainer,
            format!(
                "{} cannot become a container of another type",
                before.describe()
            ),
        );
        return Err(problem
            .hint(Hint::new(
                "move its records instead",
                Remedy::Flag("--where QUERY"),
            ))
            .into());
    };
    let scope = scope.unwrap_or(container.scope);
    let parent = batch.find_or_create_containers(scope, path)?;
    let count = batch.records_anywhere_in(key)?.len() as u64;
    // A label that was typed is meant, whether or not it is in use.
    let is_typed = box_and_folder_labels(&to.box_label, &to.folder)
        .iter()
        .any(|label| label.kind == name.kind);
    let now = ContainerMover {
        batch,
        report,
        allow_join: to.allow_join,
    }
    .relocate(
        key,
        Container {
            scope,
            parent,
            name,
            ..Container::clone(&container)
        },
        is_typed,
    )?;
    to.shelve(batch, now)?;
    *if batch.place(now)? == before {
        &mut report.unchanged
    } else {
        &mut report.updated
    } = count;
    Ok(())
}

pub struct ContainerMover<'a, 'b> {
    pub batch: &'a mut Batch<'b>,
    pub report: &'a mut Report,
    pub allow_join: bool,
}

impl ContainerMover<'_, '_> {
    /// Gives a container another place or label, or empties it into the one that has those already.
    pub fn relocate(
        &mut self,
        key: ContainerKey,
        wanted: Container,
        may_join: bool,
    ) -> Result<ContainerKey> {
        let present = self.batch.container(key)?;
        let inner = self.batch.child_containers(present.scope, Some(key))?;
        let scope = wanted.scope;
        let heir = self
            .batch
            .find_container(scope, wanted.parent, &wanted.name)?
            .unwrap_or(key);
        if heir == key {
            self.batch
                .update_container(key, |container| *container = wanted)?;
        } else if may_join || self.allow_join {
            self.pour(key, heir)?;
        } else {
            let problem = Problem::new(
                ProblemKind::ContainerExists,
                format!("there is a {} already", self.batch.place(heir)?.describe()),
            );
            return Err(problem
                .hint(
                    Hint::from("give one of them another label first")
                        .or("or put their contents together", Remedy::Flag("--join")),
                )
                .into());
        }
        for child in inner {
            let moved = Container {
                scope,
                parent: Some(heir),
                ..Container::clone(&*self.batch.container(child)?)
            };
            self.relocate(child, moved, false)?;
        }
        Ok(heir)
    }

    fn pour(&mut self, from: ContainerKey, into: ContainerKey) -> Result<()> {
        if let Some(barcode) = &self.batch.container(from)?.barcode {
            let message = format!(
                "{} is left empty, so it goes, with its barcode {barcode}",
                self.batch.place(from)?.describe()
            );
            self.report
                .warn(Problem::new(ProblemKind::ContainerRemoved, message));
        }
        for key in self.batch.records_directly_in(from)? {
            self.batch.update(key, |record| {
                if record.containers.contains(&into) {
                    record.containers.retain(|own| *own != from);
                }
                record
                    .containers
                    .iter_mut()
                    .filter(|own| **own == from)
                    .for_each(|own| *own = into);
            })?;
        }
        Ok(())
    }
}

/// Applies `label=`, `barcode=` and `shelf=` to a container.
pub fn edit_container(
    writing: &WriteOptions,
    named: &ContainerSelector,
    assignments: &[String],
) -> Result<Report> {
    writing.run_batch(
        &mut Catalog::open(&writing.catalog_path)?,
        ListChanges::Always,
        |batch, report| {
            let key = named.find(batch)?;
            let before = batch.container(key)?;
            let mut container = Container::clone(&before);
            for typed in assignments {
                match typed
                    .split_once('=')
                    .map(|(name, text)| (name, filled(text)))
                {
                    Some(("label", Some(label))) => {
                        container.name = ContainerLabel::new(&container.name.kind, &label)
                    }
                    Some(("barcode" | "shelf", _)) if container.parent.is_some() => {
                        let problem = Problem::new(
                            ProblemKind::BadContainer,
                            "a barcode and a shelf belong to the outermost container",
                        );
                        return Err(problem.hint("name the box alone, without a folder").into());
                    }
                    Some(("barcode", barcode)) => container.barcode = barcode,
                    Some(("shelf", shelf)) => container.shelf = shelf,
                    _ => {
                        return Err(Error::usage(
                            format!("{} cannot be set", quoted(typed)),
                            "write label=TEXT, barcode=TEXT or shelf=TEXT",
                        ));
                    }
                }
            }
            container
                .barcode
                .iter()
                .try_for_each(|barcode| batch.check_barcode_is_unique(barcode, key))?;
            *if container == *before {
                &mut report.unchanged
            } else {
                &mut report.updated
            } = 1;
            ContainerMover {
                batch,
                report,
                allow_join: false,
            }
            .relocate(key, container, false)
            .map(drop)
        },
    )
}

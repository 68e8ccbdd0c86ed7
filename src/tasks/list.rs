//! Walks the arrangement and its containers in shelf order.

use foldhash::HashSet;

use crate::error::Result;
use crate::model::container::{BOX, ContainerKey, FOLDER, Label};
use crate::model::location::Unit;
use crate::model::record::Key;
use crate::model::text::tidy;
use crate::store::Reader;

#[derive(Debug, Default)]
pub struct Filter {
    pub unit: Option<Key>,
    pub box_label: Option<String>,
    pub folder: Option<String>,
}

pub enum Node {
    Unit(Unit),
    Container(ContainerKey),
}

/// A collection or a container, with what is directly in it.
pub struct Branch {
    pub node: Node,
    pub branches: Vec<Branch>,
    /// For a container, the records that it houses.
    pub records: Vec<Key>,
}

impl Branch {
    /// Every record housed at or beneath it, once each, in shelf order.
    pub fn all_records(branches: &[Self]) -> Vec<Key> {
        fn gather(branch: &Branch, keys: &mut Vec<Key>) {
            keys.extend(&branch.records);
            branch
                .branches
                .iter()
                .for_each(|branch| gather(branch, keys));
        }
        let mut keys = Vec::new();
        branches.iter().for_each(|branch| gather(branch, &mut keys));
        let mut seen = HashSet::default();
        keys.retain(|key| seen.insert(*key));
        keys
    }
}

/// A box and a folder as flags give them, outermost first.
pub fn labels(box_label: &Option<String>, folder: &Option<String>) -> Vec<Label> {
    [(BOX, box_label), (FOLDER, folder)]
        .iter()
        .filter_map(|(kind, label)| Some(Label::new(kind, &tidy(label.as_ref()?))))
        .collect()
}

pub fn list(reader: &Reader, filter: &Filter) -> Result<Vec<Branch>> {
    let wanted = labels(&filter.box_label, &filter.folder);
    let walk = Walk {
        reader,
        wanted: &wanted,
    };
    let Some(unit) = filter.unit else {
        return walk.units(&reader.collections(None)?);
    };
    let mut branches = walk.units(&[unit])?;
    // Its records may be in boxes that a collection above it numbers.
    let line = reader.units(Some(unit))?;
    for above in line.iter().rev().skip(1) {
        let shared = walk.containers(above.key, None, &wanted, Some(unit))?;
        match (branches.first_mut(), line.last()) {
            (Some(branch), _) => branch.branches.extend(shared),
            (None, Some(own)) if !shared.is_empty() => branches.push(Branch {
                node: Node::Unit(own.clone()),
                branches: shared,
                records: Vec::new(),
            }),
            _ => {}
        }
    }
    Ok(branches)
}

struct Walk<'a> {
    reader: &'a Reader<'a>,
    wanted: &'a [Label],
}

impl Walk<'_> {
    fn units(&self, keys: &[Key]) -> Result<Vec<Branch>> {
        let mut found = Vec::new();
        for &key in keys {
            let mut branches = self.containers(key, None, self.wanted, None)?;
            branches.extend(self.units(&self.reader.collections(Some(key))?)?);
            if !branches.is_empty() || self.wanted.is_empty() {
                let unit = self.reader.units(Some(key))?.pop();
                found.extend(unit.map(|unit| Branch {
                    node: Node::Unit(unit),
                    branches,
                    records: Vec::new(),
                }));
            }
        }
        Ok(found)
    }

    /// `wanted` are the labels still to be met on the way in. With `within`, only that collection's records count.
    fn containers(
        &self,
        scope: Key,
        parent: Option<ContainerKey>,
        wanted: &[Label],
        within: Option<Key>,
    ) -> Result<Vec<Branch>> {
        let mut found = Vec::new();
        for key in self.reader.containers_in(scope, parent)? {
            let container = self.reader.container(key)?;
            let (same_type, further): (Vec<Label>, Vec<Label>) = wanted
                .iter()
                .cloned()
                .partition(|label| label.kind == container.name.kind);
            if same_type.iter().any(|label| !container.name.meets(label)) {
                continue;
            }
            let mut records = Vec::new();
            for record in if further.is_empty() {
                self.reader.housed_in(key)?
            } else {
                Vec::new()
            } {
                let is_within = |unit| {
                    Ok::<_, crate::error::Error>(
                        self.reader
                            .units(self.reader.collection_of(record)?)?
                            .iter()
                            .any(|above| above.key == unit),
                    )
                };
                records.extend(within.map_or(Ok(true), is_within)?.then_some(record));
            }
            let branches = self.containers(scope, Some(key), &further, within)?;
            if !records.is_empty() || !branches.is_empty() {
                found.push(Branch {
                    node: Node::Container(key),
                    branches,
                    records,
                });
            }
        }
        Ok(found)
    }
}

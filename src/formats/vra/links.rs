//! Works out which record each relation in a file means.

use foldhash::HashMap;

use super::DERIVED;
use crate::formats::xml::Node;
use crate::model::id::Id;
use crate::model::record::Kind;
use crate::model::relation::RelationType;

/// How a relation names a record.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Reference {
    /// By `relids`.
    Id(String),
    /// By `refid`.
    Number(String),
}

impl Reference {
    /// The id of a provisional Work that stands in for it, which the real one takes over.
    pub fn stand_in(&self) -> Id {
        match self {
            Self::Id(id) => Id::parse(id).unwrap_or_else(|_| Id::made('w', ["relids", id])),
            Self::Number(number) => Id::made('w', ["refid", number]),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Target {
    pub id: Id,
    pub kind: Kind,
}

/// One target of one relation element.
pub struct Stated {
    pub relation: Option<RelationType>,
    /// In the order in which they are tried.
    pub references: Vec<Reference>,
}

/// A relation element may name several records.
pub fn stated(element: &Node) -> Vec<Stated> {
    let relation = element.attribute("type").and_then(RelationType::parse);
    let number = element
        .attribute("refid")
        .map(|number| Reference::Number(number.to_owned()));
    let ids: Vec<Reference> = element
        .attribute("relids")
        .unwrap_or_default()
        .split_whitespace()
        .map(|id| Reference::Id(id.to_owned()))
        .collect();
    if ids.len() > 1 {
        return ids
            .into_iter()
            .map(|id| Stated {
                relation,
                references: vec![id],
            })
            .collect();
    }
    vec![Stated {
        relation,
        references: ids.into_iter().chain(number).collect(),
    }]
}

pub fn relations(record: &Node) -> impl Iterator<Item = &Node> {
    let all = record
        .named("relationSet")
        .flat_map(|set| set.named("relation"))
        .chain(record.named("relation"));
    all.filter(|element| element.attribute("rules") != Some(DERIVED))
}

/// The records that references lead to: those in the file, and then those that were found elsewhere.
#[derive(Default)]
pub struct Directory(HashMap<Reference, Vec<Target>>);

impl Directory {
    pub fn add(&mut self, reference: Reference, target: Target) {
        self.0.entry(reference).or_default().push(target);
    }

    pub fn all(&self, reference: &Reference) -> &[Target] {
        self.0.get(reference).map_or(&[], Vec::as_slice)
    }

    /// Works and Images are numbered apart, so a number means a record of the kind that suits the relation.
    /// Between Works, some files repeat the record's own number, which means nothing.
    pub fn find(&self, stated: &Stated, own: &Id) -> Option<&Target> {
        let wants_image = stated.relation == Some(RelationType::IMAGE_OF.reciprocal());
        stated.references.iter().find_map(|reference| {
            let others = || {
                self.all(reference)
                    .iter()
                    .filter(|target| target.id != *own)
            };
            let suited = others().find(|target| (target.kind == Kind::Image) == wants_image);
            let is_unmistakable = matches!(reference, Reference::Id(_))
                || others()
                    .next()
                    .is_some_and(|target| *reference == Reference::Number(target.id.to_string()));
            suited.or_else(|| others().next().filter(|_| is_unmistakable))
        })
    }
}

//! Works out which record each relation in a file means.

use foldhash::HashMap;

use super::DERIVED;
use crate::formats::xml::XmlElement;
use crate::model::id::Id;
use crate::model::record::Kind;
use crate::model::relation::RelationType;

/// How a relation names a record.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum VraReference {
    /// By `relids`.
    RelId(String),
    /// By `refid`.
    RefId(String),
}

impl VraReference {
    /// The id of a provisional Work that stands in for it, which the real one takes over.
    pub fn placeholder_id(&self) -> Id {
        match self {
            Self::RelId(id) => Id::parse(id).unwrap_or_else(|_| Id::generate('w', ["relids", id])),
            Self::RefId(number) => Id::generate('w', ["refid", number]),
        }
    }
}

#[derive(Clone, Debug)]
pub struct RelationTarget {
    pub id: Id,
    pub kind: Kind,
}

/// One target of one relation element.
pub struct VraRelation {
    pub relation: Option<RelationType>,
    /// In the order in which they are tried.
    pub references: Vec<VraReference>,
}

/// A relation element may name several records.
pub fn parse_relations(element: &XmlElement) -> Vec<VraRelation> {
    let relation = element.attribute("type").and_then(RelationType::parse);
    let number = element
        .attribute("refid")
        .map(|number| VraReference::RefId(number.to_owned()));
    let ids: Vec<VraReference> = element
        .attribute("relids")
        .unwrap_or_default()
        .split_whitespace()
        .map(|id| VraReference::RelId(id.to_owned()))
        .collect();
    if ids.len() > 1 {
        return ids
            .into_iter()
            .map(|id| VraRelation {
                relation,
                references: vec![id],
            })
            .collect();
    }
    vec![VraRelation {
        relation,
        references: ids.into_iter().chain(number).collect(),
    }]
}

pub fn relation_elements(record: &XmlElement) -> impl Iterator<Item = &XmlElement> {
    let all = record
        .children_named("relationSet")
        .flat_map(|set| set.children_named("relation"))
        .chain(record.children_named("relation"));
    all.filter(|element| element.attribute("rules") != Some(DERIVED))
}

/// The records that references lead to: those in the file, and then those that were found elsewhere.
#[derive(Default)]
pub struct ReferenceIndex(HashMap<VraReference, Vec<RelationTarget>>);

impl ReferenceIndex {
    pub fn add(&mut self, reference: VraReference, target: RelationTarget) {
        self.0.entry(reference).or_default().push(target);
    }

    pub fn targets(&self, reference: &VraReference) -> &[RelationTarget] {
        self.0.get(reference).map_or(&[], Vec::as_slice)
    }

    /// Works and Images are numbered apart, so a number means a record of the kind that suits the relation.
    /// Between Works, some files repeat the record's own number, which means nothing.
    pub fn resolve(&self, stated: &VraRelation, own: &Id) -> Option<&RelationTarget> {
        let wants_image = stated.relation == Some(RelationType::IMAGE_OF.reciprocal());
        stated.references.iter().find_map(|reference| {
            let others = || {
                self.targets(reference)
                    .iter()
                    .filter(|target| target.id != *own)
            };
            let suited = others().find(|target| (target.kind == Kind::Image) == wants_image);
            let is_unmistakable = matches!(reference, VraReference::RelId(_))
                || others()
                    .next()
                    .is_some_and(|target| *reference == VraReference::RefId(target.id.to_string()));
            suited.or_else(|| others().next().filter(|_| is_unmistakable))
        })
    }
}

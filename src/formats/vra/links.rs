//! Resolves the relations in a Core 4 file to records.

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
    /// Returns the id for a provisional Work. The real Work replaces it when it is imported.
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
    /// The references to the target, in the order in which they are tried.
    pub references: Vec<VraReference>,
}

/// Parses a `relation` element, which may name several records.
pub fn parse_relations(element: &XmlElement) -> Vec<VraRelation> {
    let relation = element.attribute("type").and_then(RelationType::parse);
    let mut references: Vec<VraReference> = element
        .attribute("relids")
        .unwrap_or_default()
        .split_whitespace()
        .map(|id| VraReference::RelId(id.to_owned()))
        .collect();
    if references.len() > 1 {
        return references
            .into_iter()
            .map(|id| VraRelation {
                relation,
                references: vec![id],
            })
            .collect();
    }
    if let Some(refid) = element.attribute("refid") {
        references.push(VraReference::RefId(refid.to_owned()));
    }
    vec![VraRelation {
        relation,
        references,
    }]
}

/// Returns a record's `relation` elements, except for derived ones.
pub fn relation_elements(record: &XmlElement) -> impl Iterator<Item = &XmlElement> {
    record
        .children_named("relationSet")
        .flat_map(|set| set.children_named("relation"))
        .chain(record.children_named("relation"))
        .filter(|element| element.attribute("rules") != Some(DERIVED))
}

/// The records that each reference names: first those in the file, then external ones.
#[derive(Default)]
pub struct ReferenceIndex(HashMap<VraReference, Vec<RelationTarget>>);

impl ReferenceIndex {
    pub fn add(&mut self, reference: VraReference, target: RelationTarget) {
        self.0.entry(reference).or_default().push(target);
    }

    pub fn targets(&self, reference: &VraReference) -> &[RelationTarget] {
        self.0.get(reference).map_or(&[], Vec::as_slice)
    }

    /// Returns the target of a relation that the record `source` states.
    ///
    /// Works and Images are numbered separately, so a `refid` means a record of the kind that suits
    /// the relation. Some files repeat a Work's own `refid` in its relations, which is ignored.
    pub fn resolve(&self, link: &VraRelation, source: &Id) -> Option<&RelationTarget> {
        let wants_image = link.relation == Some(RelationType::IMAGE_OF.reciprocal());
        for reference in &link.references {
            let targets = self.targets(reference).iter();
            let mut others = targets.filter(|target| target.id != *source);
            let suitable = others
                .clone()
                .find(|target| (target.kind == Kind::Image) == wants_image);
            if suitable.is_some() {
                return suitable;
            }
            let Some(first) = others.next() else {
                continue;
            };
            let is_unambiguous = match reference {
                VraReference::RelId(_) => true,
                VraReference::RefId(refid) => refid == first.id.as_str(),
            };
            if is_unambiguous {
                return Some(first);
            }
        }
        None
    }
}

//! The second pass over a Core 4 file: turns one record element into a draft.
//!
//! A record is "native" if vracat wrote it. Its embedded cells then state its id and arrangement.
//! For any other record, those are inferred from its relations and its nesting.

use foldhash::HashMap;

use super::links::{
    ReferenceIndex, RelationTarget, VraReference, VraRelation, parse_relations, relation_elements,
};
use super::read_values::{self, copy_attributes, paragraph_text};
use super::sets::VraSet;
use super::summary::{VraRecordSummary, embedded_cells, index_references, record_kind};
use crate::error::{Problem, ProblemKind};
use crate::formats::sheet::read_embedded_row;
use crate::formats::xml::XmlElement;
use crate::model::draft::{Draft, Patch};
use crate::model::field::Field;
use crate::model::id::Id;
use crate::model::input_problems::InputProblems;
use crate::model::record::Kind;
use crate::model::relation::RelationType;
use crate::model::text::{fold_to_alphanumeric, normalize, quoted};
use crate::model::value::Value;

type ResolvedRelation = (RelationType, RelationTarget);
/// A relation that matches no record, with the element that states it.
type UnresolvedRelation<'a> = (&'a XmlElement, VraRelation);

/// What building one draft needs to know about the rest of the file.
pub struct VraFileIndex {
    pub records: Vec<VraRecordSummary>,
    pub references: ReferenceIndex,
    /// By folded id, the relations that other records state to a record, seen from its side.
    incoming_links: HashMap<String, Vec<ResolvedRelation>>,
    /// The id of the file's Work, if it has exactly one.
    only_work: Option<Id>,
}

impl VraFileIndex {
    pub fn new(mut records: Vec<VraRecordSummary>) -> Self {
        let references = index_references(&mut records);
        let mut incoming_links: HashMap<String, Vec<ResolvedRelation>> = HashMap::default();
        for record in &records {
            for link in &record.links {
                if let Some(relation) = link.relation
                    && let Some(target) = references.resolve(link, &record.identity.id)
                {
                    let incoming = incoming_links.entry(target.id.folded()).or_default();
                    incoming.push((relation.reciprocal(), record.identity.clone()));
                }
            }
        }
        let mut works = records
            .iter()
            .filter(|record| record.identity.kind == Kind::Work);
        let only_work = match (works.next(), works.next()) {
            (Some(work), None) => Some(work.identity.id.clone()),
            _ => None,
        };
        Self {
            records,
            references,
            incoming_links,
            only_work,
        }
    }
}

pub struct VraDraftBuilder<'a> {
    file: &'a VraFileIndex,
    /// The folded titles of the file's records, by folded id.
    titles: &'a HashMap<String, &'a str>,
    summary: &'a VraRecordSummary,
    is_native: bool,
    pub draft: Draft,
    pub problems: InputProblems,
    /// A provisional Work, if the record is an Image whose Work is not in the file.
    pub placeholder_work: Option<Draft>,
}

impl<'a> VraDraftBuilder<'a> {
    pub fn new(
        file: &'a VraFileIndex,
        titles: &'a HashMap<String, &'a str>,
        summary: &'a VraRecordSummary,
    ) -> Self {
        Self {
            file,
            titles,
            summary,
            is_native: false,
            draft: Draft::default(),
            problems: InputProblems::default(),
            placeholder_work: None,
        }
    }

    pub fn read(&mut self, record: &XmlElement) {
        let cells = embedded_cells(record);
        self.is_native = !cells.is_empty();
        self.read_cells(&cells);
        self.read_sets(record, &cells);
        if !self.is_native {
            self.read_record_attributes(record);
        }
        self.read_relations(record);
    }

    fn read_cells(&mut self, cells: &[(String, String)]) {
        let identity = &self.summary.identity;
        let mut draft = read_embedded_row(cells, &mut self.problems);
        // Empty cells are not written, so if any code is given, the missing ones are empty.
        if draft.arrangement.codes.iter().any(|code| !code.is_keep()) {
            for code in &mut draft.arrangement.codes {
                if code.is_keep() {
                    *code = Patch::Clear;
                }
            }
        }
        draft.id = Some(identity.id.clone());
        draft.kind = draft.kind.or(Some(identity.kind));
        draft.links_guessed = true;
        self.draft = draft;
    }

    /// Reads the values of every set that the cells do not override.
    fn read_sets(&mut self, record: &XmlElement, cells: &[(String, String)]) {
        let fields_in_cells = self.draft.stated_values.replaced_fields.iter();
        let mut sets_in_cells: Vec<&str> = fields_in_cells
            .filter_map(VraSet::for_field)
            .map(|set| set.name)
            .collect();
        // A corporate body with no personal name has cells only for its parts.
        if cells.iter().any(|(name, _)| name.starts_with("creator.")) {
            sets_in_cells.push("agent");
        }
        for child in record.children() {
            if record_kind(child).is_some() {
                continue;
            }
            let Some(set) = VraSet::from_name(&child.name) else {
                let text = child.text();
                if !text.is_empty() {
                    self.add_set_value(Value::new(Field::local(&child.name), text));
                }
                continue;
            };
            if !sets_in_cells.contains(&set.name) {
                for value in read_values::read_set(set, child) {
                    self.add_set_value(value);
                }
            }
        }
    }

    /// A native record may repeat a value on purpose. In any other, duplicates are dropped.
    fn add_set_value(&mut self, value: Value) {
        if self.is_native {
            self.draft.stated_values.replace(value);
        } else {
            self.add_unique(value);
        }
    }

    fn add_unique(&mut self, value: Value) {
        if !self.draft.stated_values.values.contains(&value) {
            self.draft.stated_values.replace(value);
        }
    }

    /// Reads the `refid`, `source` and `href` of the record element itself.
    fn read_record_attributes(&mut self, record: &XmlElement) {
        let identity = &self.summary.identity;
        let refid = record.attribute("refid");
        let source = record.attribute("source");
        if let Some(refid) = refid
            && refid != identity.id.as_str()
        {
            let mut former_id = normalized_value("id_number.former_id", refid);
            former_id.add_attribute("source", source);
            self.add_unique(former_id);
        } else if let Some(source) = source {
            self.add_unique(normalized_value("source", source));
        }
        if let Some(href) = record.attribute("href") {
            self.add_unique(normalized_value("link", href));
        }
        if let Some(refid) = refid
            && identity.kind != Kind::Image
        {
            let alias = VraReference::RefId(refid.to_owned()).placeholder_id();
            self.draft.aliases.push(alias);
        }
    }

    fn read_relations(&mut self, record: &XmlElement) {
        let identity = &self.summary.identity;
        let replaced_fields = &self.draft.stated_values.replaced_fields;
        let has_related_cell =
            self.is_native && replaced_fields.contains(&Field::from_name("related"));
        let mut resolved = Vec::new();
        let mut unresolved = Vec::new();
        for element in relation_elements(record) {
            for link in parse_relations(element) {
                if let Some(target) = self.file.references.resolve(&link, &identity.id) {
                    let relation = link.relation.unwrap_or(RelationType::RELATED_TO);
                    resolved.push((relation, target.clone()));
                    if !self.only_repeats_title(element, target) {
                        self.add_unique(related_value(element, &link));
                    }
                } else if !link.references.is_empty() || !has_related_cell {
                    unresolved.push((element, link));
                }
            }
        }
        if !self.is_native {
            self.infer_arrangement(&mut resolved, &mut unresolved);
        }

        self.draft.links.replace_all = self.is_native;
        for (relation, target) in resolved {
            let relation = valid_relation(identity.kind, relation, target.kind);
            self.draft.links.stated.push((relation, target.id));
        }
        for (element, link) in unresolved {
            self.keep_as_text(element, &link);
        }
    }

    /// A relation's text is usually just the title of its target, which is not worth keeping.
    fn only_repeats_title(&self, element: &XmlElement, target: &RelationTarget) -> bool {
        let text = fold_to_alphanumeric(&element.text());
        match self.titles.get(&target.id.folded()) {
            Some(title) => title.contains(&text),
            None => text.is_empty(),
        }
    }

    fn keep_as_text(&mut self, element: &XmlElement, link: &VraRelation) {
        let value = related_value(element, link);
        if value.text.is_empty() {
            return;
        }
        let message = format!(
            "the relation to {} leads to no record, so it is kept as text",
            quoted(&value.text)
        );
        let problem = Problem::new(ProblemKind::LinkKeptAsText, message);
        self.problems.add_warning("relation", problem);
        self.add_unique(value);
    }

    /// Sets an Image's Work, or another record's parent collection, and removes from `resolved`
    /// the links that the arrangement now expresses.
    fn infer_arrangement(
        &mut self,
        resolved: &mut Vec<ResolvedRelation>,
        unresolved: &mut Vec<UnresolvedRelation>,
    ) {
        let identity = &self.summary.identity;
        let kind = identity.kind;
        let mut candidates = resolved.clone();
        if let Some(incoming) = self.file.incoming_links.get(&identity.id.folded()) {
            candidates.extend_from_slice(incoming);
        }
        if let Some(index) = self.summary.enclosing_record {
            let relation = match kind {
                Kind::Image => RelationType::IMAGE_OF,
                _ => RelationType::PART_OF,
            };
            let nesting = (relation, self.file.records[index].identity.clone());
            candidates.push(nesting.clone());
            resolved.push(nesting);
        }

        if kind == Kind::Image {
            self.draft.of = Patch::Set(self.work_of_image(&candidates, unresolved));
        } else if let Some((_, parent)) = candidates
            .iter()
            .find(|(relation, target)| is_arrangement(kind, *relation, target.kind))
        {
            self.draft.arrangement.parent = Patch::Set(parent.id.clone());
        }

        let parent = self.draft.arrangement.parent.get();
        resolved.retain(|(relation, target)| {
            let is_parent =
                is_arrangement(kind, *relation, target.kind) && parent == Some(&target.id);
            // A child takes this record as its parent. If it has another, it keeps the link itself.
            let is_child = is_arrangement(target.kind, relation.reciprocal(), kind);
            !is_parent && !is_child
        });
    }

    /// Returns the id of the Work that an Image shows, adding a provisional one if necessary.
    fn work_of_image(
        &mut self,
        links: &[ResolvedRelation],
        unresolved: &mut Vec<UnresolvedRelation>,
    ) -> Id {
        if let Some(work) = linked_work(links, RelationType::IMAGE_OF) {
            return work.clone();
        }
        let missing_work = unresolved
            .iter()
            .position(|(_, link)| link.relation == Some(RelationType::IMAGE_OF));
        // If the Image names its Work by id, do not substitute another that happens to be here.
        let is_named_by_id = missing_work.is_some_and(|index| {
            let (_, link) = &unresolved[index];
            matches!(link.references.first(), Some(VraReference::RelId(_)))
        });
        if !is_named_by_id {
            let only_work = self.file.only_work.as_ref();
            if let Some(work) = only_work.or_else(|| linked_work(links, RelationType::DEPICTS)) {
                return work.clone();
            }
        }
        self.add_placeholder_work(missing_work.map(|index| unresolved.remove(index)))
    }

    /// Adds a provisional Work, using the Image's unresolved `imageOf` relation if it has one.
    fn add_placeholder_work(&mut self, image_of: Option<UnresolvedRelation>) -> Id {
        let mut id = Id::generate('w', [self.summary.identity.id.as_str()]);
        let mut title = String::new();
        if let Some((element, link)) = image_of {
            if let Some(reference) = link.references.first() {
                id = reference.placeholder_id();
            }
            title = paragraph_text(element);
        }
        if title.is_empty() {
            // The Image keeps its own title too, because the real Work may not share it.
            let values = &self.draft.stated_values.values;
            title = match values.iter().find(|value| value.field.name() == "title") {
                Some(image_title) => format!("[{}]", image_title.text),
                None => id.to_string(),
            };
        }
        let mut work = Draft {
            id: Some(id.clone()),
            kind: Some(Kind::Work),
            provisional: Some(true),
            is_placeholder: true,
            ..Draft::default()
        };
        let title = Value::new(Field::from_name("title"), title);
        work.stated_values.replace(title);
        self.placeholder_work = Some(work);

        let problem = Problem::new(
            ProblemKind::ProvisionalParent,
            "its Work is not in the file, so a provisional one stands in for it",
        )
        .hint("importing the Work later fills it in");
        self.problems.add_warning("relation", problem);
        id
    }
}

fn normalized_value(field: &str, text: &str) -> Value {
    Value::new(Field::from_name(field), normalize(text).into_owned())
}

/// Returns the first target of this relation that is not an Image.
fn linked_work(links: &[ResolvedRelation], wanted: RelationType) -> Option<&Id> {
    links
        .iter()
        .find(|(relation, target)| *relation == wanted && target.kind != Kind::Image)
        .map(|(_, target)| &target.id)
}

/// Whether the relation places its source in a collection.
fn is_arrangement(source: Kind, relation: RelationType, target: Kind) -> bool {
    relation == RelationType::PART_OF && target == Kind::Collection && source != Kind::Image
}

/// Replaces a misused `imageOf`, in either direction, with the relation that it must mean.
/// Only an Image can be an image of something, and never of another Image.
fn valid_relation(source: Kind, relation: RelationType, target: Kind) -> RelationType {
    if relation.is_reversed() {
        valid_forward_relation(target, relation.reciprocal(), source).reciprocal()
    } else {
        valid_forward_relation(source, relation, target)
    }
}

fn valid_forward_relation(source: Kind, relation: RelationType, target: Kind) -> RelationType {
    if relation != RelationType::IMAGE_OF {
        return relation;
    }
    match (source, target) {
        (Kind::Image, Kind::Image) => RelationType::DERIVED_FROM,
        (Kind::Image, _) => RelationType::IMAGE_OF,
        _ => RelationType::DEPICTS,
    }
}

/// Returns a relation as a `related` value: its text, or else the reference to its target.
fn related_value(element: &XmlElement, link: &VraRelation) -> Value {
    let mut text = paragraph_text(element);
    if text.is_empty() {
        let target = match link.references.last() {
            Some(VraReference::RelId(name) | VraReference::RefId(name)) => name.as_str(),
            None => element.attribute("href").unwrap_or_default(),
        };
        text = normalize(target).into_owned();
    }
    let mut value = Value::new(Field::from_name("related"), text);
    copy_attributes(&mut value, element, "", &[]);
    value
}

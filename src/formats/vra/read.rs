//! Streams a Core 4 file as drafts. It is read twice: once to learn what its records are called.

use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};

use super::CELL;
use super::links::{
    ReferenceIndex, RelationTarget, VraReference, VraRelation, parse_relations, relation_elements,
};
use super::read_values::{self, copy_attributes, paragraph_text};
use super::sets::VraSet;
use crate::error::ProblemKind;
use crate::error::{Problem, Result};

use crate::formats::sheet::read_embedded_row;
use crate::formats::xml::{XmlElement, XmlReader};
use crate::model::draft::{Draft, Patch};
use crate::model::field::Field;
use crate::model::id::{Id, short_digest};
use crate::model::input_problems::InputProblems;
use crate::model::record::Kind;
use crate::model::relation::RelationType;
use crate::model::text::{fold_to_alphanumeric, normalize, quoted};
use crate::model::value::Value;

pub struct VraReader {
    path: PathBuf,
    encoding: Option<String>,
    records: Vec<VraRecordSummary>,
    reference_index: ReferenceIndex,
    /// By folded id, the records that name it as their Image or their part.
    incoming_links: HashMap<String, Vec<(RelationType, RelationTarget)>>,
    only_work: Option<Id>,
}

/// What the first reading learns of a record.
struct VraRecordSummary {
    identity: RelationTarget,
    line: u32,
    /// The record that it is nested in.
    enclosing_record: Option<usize>,
    links: Vec<VraRelation>,
    /// Its titles, in [`bare`] form.
    title: String,
}

fn kind_of(node: &XmlElement) -> Option<Kind> {
    Kind::parse(&node.name).filter(|kind| *kind != Kind::Intermediate)
}

/// Hands over each record in a node, outer ones first, with how deep it is among records.
/// A wrapper, such as a harvester's, is looked through.
fn each_record(
    node: &XmlElement,
    depth: usize,
    take: &mut dyn FnMut(&XmlElement, Kind, usize) -> Result<()>,
) -> Result<()> {
    let kind = kind_of(node);
    kind.iter().try_for_each(|kind| take(node, *kind, depth))?;
    let mut inner = node
        .children()
        .filter(|child| kind.is_none() || kind_of(child).is_some());
    inner.try_for_each(|child| each_record(child, depth + usize::from(kind.is_some()), take))
}

fn each_in(
    mut document: XmlReader,
    take: &mut dyn FnMut(&XmlElement, Kind, usize) -> Result<()>,
) -> Result<Vec<Problem>> {
    let mut root = document.root.clone();
    while let Some(node) = document.next_child()? {
        if kind_of(&root).is_some() {
            root = root.with_children([node])
        } else {
            each_record(&node, 0, take)?
        }
    }
    kind_of(&root)
        .iter()
        .try_for_each(|_| each_record(&root, 0, take))?;
    Ok(document.warnings)
}

/// The native cells that a record carries, as a column's name and its text.
fn cells(record: &XmlElement) -> Vec<(String, String)> {
    let all = record
        .children_named("textrefSet")
        .flat_map(|set| set.children_named("textref"))
        .filter(|textref| textref.attribute("source") == Some(CELL));
    all.filter_map(|textref| {
        Some((
            textref.child("name")?.text(),
            textref.child("refid")?.direct_text(),
        ))
    })
    .collect()
}

fn title_of(record: &XmlElement) -> String {
    record
        .children_named("titleSet")
        .flat_map(XmlElement::children)
        .map(XmlElement::text)
        .collect::<Vec<_>>()
        .join(" ")
}

impl VraReader {
    /// Also returns the file's warnings.
    pub fn open(
        document: XmlReader,
        path: &Path,
        encoding: Option<&str>,
    ) -> Result<(Self, Vec<Problem>)> {
        let (mut records, mut names, mut around) =
            (Vec::<VraRecordSummary>::new(), Vec::new(), Vec::new());
        let (mut used, mut whole) = (HashSet::default(), String::new());
        let mut warnings = each_in(document, &mut |node, kind, depth| {
            let native = cells(node)
                .into_iter()
                .find(|(name, _)| name == "id")
                .map(|(_, id)| id);
            let given = native
                .as_deref()
                .or(node.attribute("id"))
                .or(node.attribute("refid"));
            let digest = short_digest([node.text().as_str()]);
            whole = short_digest([whole.as_str(), &digest]);
            let id = given
                .and_then(|id| Id::parse(&normalize(id)).ok())
                .or_else(|| {
                    (!node.text().is_empty()).then(|| Id::generate(kind.id_letter(), [&*digest]))
                });
            let own = RelationTarget {
                id: id.unwrap_or_else(|| Id::from_stored(String::new())),
                kind,
            };
            around.truncate(depth);
            let links = relation_elements(node).flat_map(parse_relations).collect();
            records.push(VraRecordSummary {
                identity: own,
                line: node.line,
                enclosing_record: around.last().copied(),
                links,
                title: fold_to_alphanumeric(&title_of(node)),
            });
            around.push(records.len() - 1);
            names.push([
                node.attribute("id")
                    .map(|id| VraReference::RelId(id.to_owned())),
                node.attribute("refid")
                    .map(|id| VraReference::RefId(id.to_owned())),
            ]);
            Ok(())
        })?;
        let mut directory = ReferenceIndex::default();
        for (
            VraRecordSummary {
                identity: own,
                line,
                ..
            },
            names,
        ) in records.iter_mut().zip(names)
        {
            // A blank record is known only by the file that it is in.
            if own.id.as_str().is_empty() {
                own.id = Id::generate(own.kind.id_letter(), [whole.as_str()]);
            }
            let given = own.id.clone();
            while !used.insert(own.id.folded()) {
                own.id = Id::generate(own.kind.id_letter(), [own.id.as_str()]);
            }
            if own.id != given && !given.is_generated() {
                let message = format!(
                    "line {line}: an earlier record has the id {}, so this one is {}",
                    quoted(given.as_str()),
                    own.id
                );
                warnings.push(Problem::new(ProblemKind::IdNotUnique, message));
            }
            names
                .into_iter()
                .flatten()
                .for_each(|name| directory.add(name, own.clone()));
        }
        let mut claims: HashMap<String, Vec<_>> = HashMap::default();
        for VraRecordSummary {
            identity: own,
            links,
            ..
        } in &records
        {
            for (link, target) in links
                .iter()
                .filter_map(|link| Some((link.relation?, directory.resolve(link, &own.id)?)))
            {
                claims
                    .entry(target.id.folded())
                    .or_default()
                    .push((link.reciprocal(), own.clone()));
            }
        }
        let mut works = records
            .iter()
            .filter(|record| record.identity.kind == Kind::Work);
        let only_work = works
            .next()
            .filter(|_| works.next().is_none())
            .map(|work| work.identity.id.clone());
        Ok((
            Self {
                path: path.to_owned(),
                encoding: encoding.map(String::from),
                records,
                reference_index: directory,
                incoming_links: claims,
                only_work,
            },
            warnings,
        ))
    }

    /// The line on which each record begins.
    pub fn record_lines(&self) -> Vec<u32> {
        self.records.iter().map(|record| record.line).collect()
    }

    /// The records in this file that a reference means.
    pub fn find_records(&self, reference: &VraReference) -> Vec<(Id, Kind)> {
        self.reference_index
            .targets(reference)
            .iter()
            .map(|target| (target.id.clone(), target.kind))
            .collect()
    }

    /// The references that lead to no record in the file.
    pub fn unresolved_references(&self) -> Vec<VraReference> {
        let loose = self.records.iter().flat_map(|record| {
            record.links.iter().filter(|link| {
                self.reference_index
                    .resolve(link, &record.identity.id)
                    .is_none()
            })
        });
        let mut seen = HashSet::default();
        loose
            .flat_map(|link| link.references.clone())
            .filter(|reference| seen.insert(reference.clone()))
            .collect()
    }

    /// Tells it of a record outside the file that a reference means.
    pub fn add_external_record(&mut self, reference: VraReference, id: Id, kind: Kind) {
        self.reference_index
            .add(reference, RelationTarget { id, kind });
    }

    /// Hands over each record's drafts. One for a provisional Work may come before its own.
    pub fn for_each_record(
        &self,
        mut take: impl FnMut(Vec<Draft>, InputProblems) -> Result<()>,
    ) -> Result<()> {
        let titles: HashMap<String, &str> = self
            .records
            .iter()
            .map(|record| (record.identity.id.folded(), record.title.as_str()))
            .collect();
        let (mut outlines, mut made_up) = (self.records.iter(), HashSet::default());
        let mut read = |node: &XmlElement, _, _| {
            let Some(outline) = outlines.next() else {
                return Ok(());
            };
            let mut reading = VraDraftBuilder {
                file: self,
                titles: &titles,
                summary: outline,
                draft: Draft::default(),
                problems: InputProblems::default(),
                placeholder_work: None,
            };
            let is_native = reading.values(node);
            reading.links(node, is_native);
            let stand_in = reading
                .placeholder_work
                .filter(|work| made_up.insert(work.id.as_ref().map(Id::folded)));
            take(
                stand_in.into_iter().chain([reading.draft]).collect(),
                reading.problems,
            )
        };
        each_in(
            XmlReader::open(&self.path, self.encoding.as_deref())?,
            &mut read,
        )
        .map(drop)
    }
}

struct VraDraftBuilder<'a> {
    file: &'a VraReader,
    titles: &'a HashMap<String, &'a str>,
    summary: &'a VraRecordSummary,
    draft: Draft,
    problems: InputProblems,
    placeholder_work: Option<Draft>,
}

impl VraDraftBuilder<'_> {
    /// Returns whether the record is one that this program wrote.
    fn values(&mut self, node: &XmlElement) -> bool {
        let row = cells(node);
        let is_native = !row.is_empty();
        let own = &self.summary.identity;
        let mut given = read_embedded_row(&row, &mut self.problems);
        // Empty cells are not written, and a path of codes is whole.
        if given.arrangement.codes.iter().any(|code| !code.is_keep()) {
            given
                .arrangement
                .codes
                .iter_mut()
                .filter(|code| code.is_keep())
                .for_each(|code| *code = Patch::Clear);
        }
        self.draft = Draft {
            id: Some(own.id.clone()),
            kind: given.kind.or(Some(own.kind)),
            links_guessed: true,
            ..given
        };
        // A corporate body with no personal name has only cells for its parts.
        let by_parts = row
            .iter()
            .any(|(name, _)| name.starts_with("creator."))
            .then(|| Field::from_name("creator"));
        let in_cells: Vec<&str> = self
            .draft
            .stated_values
            .replaced_fields
            .iter()
            .chain(&by_parts)
            .filter_map(VraSet::for_field)
            .map(|set| set.name)
            .collect();
        let mut values = Vec::new();
        for child in node.children().filter(|child| kind_of(child).is_none()) {
            match VraSet::from_name(&child.name) {
                Some(set) if in_cells.contains(&set.name) => {}
                Some(set) => values.extend(read_values::read_set(set, child)),
                None => values.extend(
                    Some(child.text())
                        .filter(|text| !text.is_empty())
                        .map(|text| Value::new(Field::local(&child.name), text)),
                ),
            }
        }
        if !is_native {
            let number = node
                .attribute("refid")
                .filter(|number| *number != own.id.as_str());
            let mut number = number.map(|number| {
                Value::new(
                    Field::from_name("id_number.former_id"),
                    normalize(number).into_owned(),
                )
            });
            match (&mut number, node.attribute("source")) {
                (Some(number), source) => number.add_attribute("source", source),
                (None, source) => values.extend(source.map(|source| {
                    Value::new(Field::from_name("source"), normalize(source).into_owned())
                })),
            }
            let link = node
                .attribute("href")
                .map(|href| Value::new(Field::from_name("link"), normalize(href).into_owned()));
            values.extend(number.into_iter().chain(link));
            let number = node.attribute("refid").filter(|_| own.kind != Kind::Image);
            self.draft.aliases.extend(
                number.map(|number| VraReference::RefId(number.to_owned()).placeholder_id()),
            );
        }
        values.into_iter().for_each(|value| {
            if is_native {
                self.draft.stated_values.replace(value)
            } else {
                self.add(value)
            }
        });
        is_native
    }

    fn add(&mut self, value: Value) {
        if !self.draft.stated_values.values.contains(&value) {
            self.draft.stated_values.replace(value);
        }
    }

    fn links(&mut self, node: &XmlElement, is_native: bool) {
        let VraRecordSummary {
            identity: own,
            enclosing_record: around,
            ..
        } = self.summary;
        let has_texts = self
            .draft
            .stated_values
            .replaced_fields
            .contains(&Field::from_name("related"));
        self.draft.links.replace_all = is_native;
        let mut links: Vec<(RelationType, RelationTarget)> = Vec::new();
        let mut loose = Vec::new();
        for element in relation_elements(node) {
            for link in parse_relations(element) {
                let target = self.file.reference_index.resolve(&link, &own.id);
                let relation = link.relation.unwrap_or(RelationType::RELATED_TO);
                links.extend(target.map(|target| (relation, target.clone())));
                let text = fold_to_alphanumeric(&element.text());
                match target {
                    None if link.references.is_empty() && is_native && has_texts => {}
                    None => loose.push((element, link)),
                    // Its text is most often the other record's title, which is then not worth keeping.
                    Some(target)
                        if !self
                            .titles
                            .get(&target.id.folded())
                            .map_or(text.is_empty(), |title| title.contains(&text)) =>
                    {
                        self.add(related(element, &link));
                    }
                    Some(_) => {}
                }
            }
        }
        if !is_native {
            let claimed = self
                .file
                .incoming_links
                .get(&own.id.folded())
                .into_iter()
                .flatten()
                .cloned();
            let outer = around.map(|at| self.file.records[at].identity.clone());
            let nested = outer.map(|outer| {
                (
                    if own.kind == Kind::Image {
                        RelationType::IMAGE_OF
                    } else {
                        RelationType::PART_OF
                    },
                    outer,
                )
            });
            let all: Vec<_> = links
                .iter()
                .cloned()
                .chain(claimed)
                .chain(nested.clone())
                .collect();
            self.place(&all, &mut loose);
            links.extend(nested);
            links.retain(|link| {
                !is_arrangement(own.kind, link)
                    || self.draft.arrangement.parent.get() != Some(&link.1.id)
            });
            // The other end makes this its parent, unless it has another, and then says so itself.
            links.retain(|(relation, target)| {
                !is_arrangement(target.kind, &(relation.reciprocal(), own.clone()))
            });
        }
        for (relation, target) in links {
            self.draft
                .links
                .stated
                .push((possible(own.kind, relation, target.kind), target.id));
        }
        for (element, link) in loose {
            let value = related(element, &link);
            if !value.text.is_empty() {
                let message = format!(
                    "the relation to {} leads to no record, so it is kept as text",
                    quoted(&value.text)
                );
                self.problems.add_warning(
                    "relation",
                    Problem::new(ProblemKind::LinkKeptAsText, message),
                );
                self.add(value);
            }
        }
    }

    /// Gives an Image its Work, and anything else its collection.
    fn place(
        &mut self,
        links: &[(RelationType, RelationTarget)],
        loose: &mut Vec<(&XmlElement, VraRelation)>,
    ) {
        let own = &self.summary.identity;
        if let Some((_, parent)) = links.iter().find(|link| is_arrangement(own.kind, link)) {
            self.draft.arrangement.parent = Patch::Set(parent.id.clone());
        }
        if own.kind != Kind::Image {
            return;
        }
        let shown = |wanted| {
            links
                .iter()
                .find(|(relation, target)| *relation == wanted && target.kind != Kind::Image)
                .map(|(_, work)| work.id.clone())
        };
        let absent = loose
            .iter()
            .position(|(_, link)| link.relation == Some(RelationType::IMAGE_OF));
        // A Work that is named but is not here is not the one that happens to be.
        let is_named = absent.is_some_and(|at| {
            matches!(loose[at].1.references.first(), Some(VraReference::RelId(_)))
        });
        let found = shown(RelationType::IMAGE_OF)
            .or_else(|| self.file.only_work.clone().filter(|_| !is_named))
            .or_else(|| shown(RelationType::DEPICTS).filter(|_| !is_named));
        let of = found.unwrap_or_else(|| {
            let named = absent.map(|at| loose.remove(at));
            let id = named
                .as_ref()
                .and_then(|(_, link)| link.references.first())
                .map_or_else(
                    || Id::generate('w', [own.id.as_str()]),
                    VraReference::placeholder_id,
                );
            let text = named
                .map(|(element, _)| paragraph_text(element))
                .filter(|text| !text.is_empty());
            let mut work = Draft {
                id: Some(id.clone()),
                kind: Some(Kind::Work),
                provisional: Some(true),
                is_placeholder: true,
                ..Draft::default()
            };
            let own_title = self
                .draft
                .stated_values
                .values
                .iter()
                .find(|value| value.field.name() == "title")
                .map(|title| title.text.clone());
            // The Image keeps its own title, which the real Work may not share.
            let title = text
                .or(own_title.map(|title| format!("[{title}]")))
                .unwrap_or_else(|| id.to_string());
            work.stated_values
                .replace(Value::new(Field::from_name("title"), title));
            let problem = Problem::new(
                ProblemKind::ProvisionalParent,
                "its Work is not in the file, so a provisional one stands in for it",
            );
            self.problems.add_warning(
                "relation",
                problem.hint("importing the Work later fills it in"),
            );
            self.placeholder_work = Some(work);
            id
        });
        self.draft.of = Patch::Set(of);
    }
}

fn is_arrangement(own: Kind, (relation, target): &(RelationType, RelationTarget)) -> bool {
    *relation == RelationType::PART_OF && target.kind == Kind::Collection && own != Kind::Image
}

/// Only an Image can be an image of something, and never of an Image. What such a link means has another name.
fn possible(own: Kind, relation: RelationType, other: Kind) -> RelationType {
    let (forward, [first, second]) = if relation.is_reversed() {
        (relation.reciprocal(), [other, own])
    } else {
        (relation, [own, other])
    };
    let meant = match (first == Kind::Image, second == Kind::Image) {
        _ if forward != RelationType::IMAGE_OF => forward,
        (true, false) => forward,
        (true, true) => RelationType::DERIVED_FROM,
        (false, _) => RelationType::DEPICTS,
    };
    if relation.is_reversed() {
        meant.reciprocal()
    } else {
        meant
    }
}

/// A relation as text: its own words, or else whatever it names its target by.
fn related(element: &XmlElement, link: &VraRelation) -> Value {
    let named = link
        .references
        .last()
        .map(|(VraReference::RelId(name) | VraReference::RefId(name))| name.as_str())
        .or(element.attribute("href"));
    let text = Some(paragraph_text(element))
        .filter(|text| !text.is_empty())
        .unwrap_or_else(|| normalize(named.unwrap_or_default()).into_owned());
    let mut value = Value::new(Field::from_name("related"), text);
    copy_attributes(&mut value, element, "", &[]);
    value
}

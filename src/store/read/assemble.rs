//! Assembles a record with its inherited values, relations and location, for one audience.

use std::ops::Deref;
use std::rc::Rc;

use uuid::Uuid;

use super::reader::{Reader, dangling_link_error};
use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::entry::{Entry, RecordRef, RecordSummary, Relation, ShownValue, ValueOrigin};
use crate::model::field::Field;
use crate::model::field::ValueType;
use crate::model::inherit::inherited_values;
use crate::model::location::{Container, Location, Place, Unit};
use crate::model::record::{Audience, Kind, Link, MAX_CHAIN_LENGTH, Record, RecordKey};
use crate::model::relation::RelationType;
use crate::model::term::main_heading;
use crate::model::text::natural_sort_key;
use crate::model::value::Value;
use crate::model::value::is_default;
use crate::model::visible::{Visible, VisibleRecord};
use crate::store::database::connection::damaged_catalog;

impl Reader<'_> {
    pub fn entry(&self, key: RecordKey) -> Result<Entry> {
        let stored = self.stored_record(key)?;
        let record = self.record(key)?;
        let shown_values = self.values_with_origins(&stored)?;
        Ok(Entry {
            key,
            of: self.optional_record_ref(stored.of)?,
            made_from: self.optional_record_ref(stored.made_from)?,
            parent: self.optional_record_ref(stored.parent)?,
            public: self.is_public(key)?,
            shows_review: self.audience == Audience::Staff
                && (self.is_review_on()? || !is_default(&stored.review)),
            relations: self.relations(key, &record)?,
            location: self.location(key)?,
            fixity: match &stored.file {
                Some(file) => self.fixity(file)?,
                None => None,
            },
            composed_texts: Vec::new(),
            list_order: None,
            transcriptions: Default::default(),
            shown_values,
            record,
        })
    }

    /// Returns the values that the audience may see, including the measurements of the record's
    /// file, sorted by field.
    fn values_with_origins(&self, stored: &Record) -> Result<Vec<ShownValue>> {
        let mut shown = Vec::new();
        self.each_stored_value(stored, |value, origin| {
            if let Some(value) = Visible::value(value, self.audience) {
                let term = self.term_for_value(&value)?;
                let mut main_term = None;
                if term.is_none()
                    && value.field.value_type() == ValueType::Terms
                    && let Some(main) = main_heading(&value.text)
                {
                    main_term = self.term_for_heading(value.field.name(), main, |_| true)?;
                }
                shown.push(ShownValue {
                    origin: origin(),
                    term,
                    main_heading_vocabulary: main_term.map(|term| term.vocabulary),
                    value,
                });
            }
            Ok(())
        })?;
        if let Some(content) = stored.file_content() {
            for measured in content.facts.measurements() {
                if !stored.values.contains(&measured)
                    && let Some(value) = Visible::value(&measured, self.audience)
                {
                    shown.push(ShownValue {
                        value,
                        origin: ValueOrigin::Measured,
                        term: None,
                        main_heading_vocabulary: None,
                    });
                }
            }
        }
        shown.sort_by(|a, b| a.value.field.cmp(&b.value.field));
        Ok(shown)
    }

    pub fn brief(&self, key: RecordKey) -> Result<RecordSummary> {
        let mut values = self.shown_values(key, RecordSummary::uses_field)?;
        values.sort_by(|a, b| a.field.cmp(&b.field));
        let record = self.record(key)?;
        Ok(RecordSummary::new(&record, values.iter().map(Deref::deref)))
    }

    /// Returns the values in the wanted fields that the audience may see: first the record's own,
    /// and then the values that it inherits or that its file implies.
    pub fn shown_values(
        &self,
        key: RecordKey,
        is_wanted: impl Fn(&Field) -> bool,
    ) -> Result<Vec<Visible<Value>>> {
        let mut values = Vec::new();
        if !self.is_visible(key)? {
            return Ok(values);
        }
        let stored = self.stored_record(key)?;
        self.each_stored_value(&stored, |value, _| {
            if is_wanted(&value.field)
                && let Some(visible) = Visible::value(value, self.audience)
            {
                values.push(visible);
            }
            Ok(())
        })?;
        Ok(values)
    }

    /// Calls `visit` with each value of the record, regardless of audience: its own values, then
    /// inherited ones, then those that its file implies for fields that are still empty.
    ///
    /// The origin is passed as a function, so that an id is cloned only for callers that need it.
    pub(in crate::store) fn each_stored_value(
        &self,
        record: &Record,
        mut visit: impl FnMut(&Value, &dyn Fn() -> ValueOrigin) -> Result<()>,
    ) -> Result<()> {
        for value in &record.values {
            visit(value, &|| ValueOrigin::Own)?;
        }

        let Some(of) = record.image_of() else {
            return Ok(());
        };
        let of = self.stored_record(of)?;
        let chain = self.stored_chain(record.made_from, |source| source.made_from)?;
        let sources: Vec<&Record> = chain.iter().map(|(_, source)| source.as_ref()).collect();
        let inherited = inherited_values(record, &of, &sources);
        for (value, owner) in &inherited {
            visit(value, &|| ValueOrigin::Inherited(owner.id.clone()))?;
        }

        let Some(file) = &record.file else {
            return Ok(());
        };
        for implied in file.implied_values() {
            let same_field = |value: &Value| value.field == implied.field;
            let is_stated = record.values.iter().any(same_field)
                || inherited.iter().any(|(value, _)| same_field(value));
            if !is_stated {
                visit(&implied, &|| ValueOrigin::Measured)?;
            }
        }
        Ok(())
    }

    /// Returns the records reached by following one kind of link, starting with `first`.
    pub fn follow_links(
        &self,
        first: Option<RecordKey>,
        link: fn(&Record) -> Option<RecordKey>,
    ) -> Result<Vec<(RecordKey, VisibleRecord)>> {
        let mut chain = Vec::new();
        for (key, _) in self.stored_chain(first, link)? {
            chain.push((key, self.record(key)?));
        }
        Ok(chain)
    }

    /// Like [`Self::follow_links`], but with nothing filtered out.
    pub(in crate::store) fn stored_chain(
        &self,
        first: Option<RecordKey>,
        link: fn(&Record) -> Option<RecordKey>,
    ) -> Result<Vec<(RecordKey, Rc<Record>)>> {
        let mut chain = Vec::new();
        let mut next = first;
        while let Some(key) = next {
            if chain.len() > MAX_CHAIN_LENGTH * MAX_CHAIN_LENGTH {
                return Err(damaged_catalog(&"its links go round in a circle"));
            }
            let record = self.stored_record(key)?;
            next = link(&record);
            chain.push((key, record));
        }
        Ok(chain)
    }

    /// Returns the collection that a record is arranged in, directly or by inheritance. For a
    /// collection, returns the collection itself.
    pub fn collection_of(&self, key: RecordKey) -> Result<Option<RecordKey>> {
        let record = self.stored_record(key)?;
        if record.kind == Kind::Collection {
            Ok(Some(key))
        } else {
            self.parent_collection(&record)
        }
    }

    pub fn parent_collection(&self, record: &Record) -> Result<Option<RecordKey>> {
        match (record.parent, record.of) {
            (None, Some(of)) => self.collection_of(of),
            (parent, _) => Ok(parent),
        }
    }

    /// Returns the collections from the top level down to this one.
    pub fn unit_path(&self, collection: Option<RecordKey>) -> Result<Vec<Unit>> {
        let chain = self.stored_chain(collection, |record| record.parent)?;
        Ok(chain
            .iter()
            .rev()
            .map(|(key, record)| Unit::from_record(*key, record, self.audience))
            .collect())
    }

    pub fn location(&self, key: RecordKey) -> Result<Location> {
        let record = self.stored_record(key)?;
        let mut places = self.places(&record)?;
        places.retain(|place| !place.containers.is_empty());
        Ok(Location {
            units: self.unit_path(self.collection_of(key)?)?,
            places,
        })
    }

    pub fn places(&self, record: &Record) -> Result<Vec<Place>> {
        record
            .containers
            .iter()
            .map(|innermost| self.place(*innermost))
            .collect()
    }

    pub fn place(&self, innermost: ContainerKey) -> Result<Place> {
        let scope = self.stored_container(innermost)?.scope;
        let scope_path = if self.is_visible(scope)? {
            self.unit_path(Some(scope))?
        } else {
            Vec::new()
        };
        let mut place = Place {
            scope: scope_path,
            containers: Vec::new(),
        };
        let mut next = Some(innermost);
        while let Some(key) = next {
            let visible = self.container(key)?;
            let container = Container::clone(&visible);
            next = container.parent;
            if self.audience == Audience::Staff || container.name.is_public() {
                place.containers.insert(0, container);
            }
        }
        Ok(place)
    }

    /// Returns a reference to a record. Does not load the entire record, because a Work may refer
    /// to thousands.
    pub fn record_ref(&self, key: RecordKey) -> Result<RecordRef> {
        if let Some(record) = self.records.get(&key) {
            return Ok(RecordRef {
                key,
                id: record.id.clone(),
                uuid: record.uuid,
                kind: record.kind,
            });
        }
        let record_ref = self.db.query_row(
            "SELECT id, uuid, kind FROM record WHERE key = ?",
            [key],
            |row| {
                Ok(RecordRef {
                    key,
                    id: row.get(0)?,
                    uuid: Uuid::from_bytes(row.get(1)?),
                    kind: row.get(2)?,
                })
            },
        )?;
        record_ref.ok_or_else(dangling_link_error)
    }

    fn optional_record_ref(&self, key: Option<RecordKey>) -> Result<Option<RecordRef>> {
        key.map(|key| self.record_ref(key)).transpose()
    }

    /// Returns a record's structural relations, followed by its stated ones.
    fn relations(&self, key: RecordKey, record: &Record) -> Result<Vec<Relation>> {
        let stated = self.stated_relations(key)?;
        let mut relations = self.structural_relations(key, record)?;
        // An Intermediate Set is "relatedTo" its Primary Work only until a type is stated.
        relations.retain(|link| {
            link.relation != RelationType::RELATED_TO
                || !stated.iter().any(|typed| typed.other.key == link.other.key)
        });
        relations.extend(stated);
        Ok(relations)
    }

    fn stated_relations(&self, key: RecordKey) -> Result<Vec<Relation>> {
        let mut relations = Vec::new();
        for Link { relation, target } in self.links(key)? {
            relations.push(Relation {
                relation,
                other: self.record_ref(target)?,
                structural: false,
            });
        }
        relations.sort_by_cached_key(|link| {
            let id = &link.other.id;
            (link.relation, natural_sort_key(id.as_str()), id.folded())
        });
        Ok(relations)
    }

    /// Returns the relations that follow from `of` and `made_from`, in both directions.
    fn structural_relations(&self, key: RecordKey, record: &Record) -> Result<Vec<Relation>> {
        let mut relations = Vec::new();
        for Link { relation, target } in record.structural_links() {
            relations.push(structural_relation(relation, self.record_ref(target)?));
        }
        if record.kind != Kind::Image {
            for member in self.members(key)? {
                let member = self.record_ref(member)?;
                let relation = member.kind.of_relation_type().reciprocal();
                relations.push(structural_relation(relation, member));
            }
        }
        for derivative in self.derivatives(key)? {
            let relation = RelationType::DERIVED_FROM.reciprocal();
            relations.push(structural_relation(relation, self.record_ref(derivative)?));
        }
        Ok(relations)
    }
}

fn structural_relation(relation: RelationType, other: RecordRef) -> Relation {
    Relation {
        relation,
        other,
        structural: true,
    }
}

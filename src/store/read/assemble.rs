//! Puts a record together with all that it inherits, for the reader's audience.

use std::rc::Rc;

use uuid::Uuid;

use super::reader::{Reader, dangling_link_error};
use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::entry::{Entry, RecordRef, RecordSummary, Relation, ShownValue, ValueOrigin};
use crate::model::field::Field;
use crate::model::inherit::inherited_values;
use crate::model::location::{Container, Location, Place, Unit};
use crate::model::record::{Audience, Kind, Link, MAX_CHAIN_LENGTH, Record, RecordKey};
use crate::model::relation::RelationType;
use crate::model::text::natural_sort_key;
use crate::model::value::Value;
use crate::model::visible::{Visible, VisibleRecord};
use crate::store::database::connection::damaged_catalog;

impl Reader<'_> {
    pub fn entry(&self, key: RecordKey) -> Result<Entry> {
        let whole = self.stored_record(key)?;
        let record = self.record(key)?;
        let mut shown = Vec::new();
        self.each_stored_value(&whole, |value, basis| {
            if let Some(value) = Visible::value(value, self.audience) {
                shown.push(ShownValue {
                    origin: basis(),
                    term: self.term_for_value(&value)?,
                    value,
                });
            }
            Ok(())
        })?;
        if let Some(content) = whole.file_content() {
            for measured in content.facts.measurements() {
                if !whole.values.contains(&measured)
                    && let Some(value) = Visible::value(&measured, self.audience)
                {
                    shown.push(ShownValue {
                        value,
                        origin: ValueOrigin::Measured,
                        term: None,
                    });
                }
            }
        }
        shown.sort_by(|a, b| a.value.field.cmp(&b.value.field));

        let named = |key: Option<RecordKey>| key.map(|key| self.record_ref(key)).transpose();
        Ok(Entry {
            key,
            of: named(whole.of)?,
            made_from: named(whole.made_from)?,
            parent: named(whole.parent)?,
            public: self.is_public(key)?,
            relations: self.relations(key, &record)?,
            location: self.location(key)?,
            fixity: whole
                .file
                .as_ref()
                .map(|file| self.fixity(file))
                .transpose()?
                .flatten(),
            composed_texts: Vec::new(),
            shown_values: shown,
            record,
        })
    }

    pub fn brief(&self, key: RecordKey) -> Result<RecordSummary> {
        let mut values = self.shown_values(key, RecordSummary::uses_field)?;
        values.sort_by(|a, b| a.field.cmp(&b.field));
        let record = self.record(key)?;
        Ok(RecordSummary::new(
            &record,
            values.iter().map(|value| &**value),
        ))
    }

    /// The values that the record shows to the audience in the wanted fields: its own first, and
    /// then those that it inherits or that its file implies.
    pub fn shown_values(
        &self,
        key: RecordKey,
        is_wanted: impl Fn(&Field) -> bool,
    ) -> Result<Vec<Visible<Value>>> {
        let mut values = Vec::new();
        if !self.is_visible(key)? {
            return Ok(values);
        }
        self.each_stored_value(&*self.stored_record(key)?, |value, _| {
            if is_wanted(&value.field)
                && let Some(visible) = Visible::value(value, self.audience)
            {
                values.push(visible);
            }
            Ok(())
        })?;
        Ok(values)
    }

    /// Each value that the record shows, unfiltered: its own, inherited, or else implied by its file.
    pub(in crate::store) fn each_stored_value(
        &self,
        record: &Record,
        mut take: impl FnMut(&Value, &dyn Fn() -> ValueOrigin) -> Result<()>,
    ) -> Result<()> {
        record
            .values
            .iter()
            .try_for_each(|value| take(value, &|| ValueOrigin::Own))?;
        let Some(of) = record.image_of() else {
            return Ok(());
        };
        let (of, sources) = (
            self.stored_record(of)?,
            self.stored_chain(record.made_from, |source| source.made_from)?,
        );
        let sources: Vec<&Record> = sources.iter().map(|(_, source)| &**source).collect();
        let inherited = inherited_values(record, &of, &sources);
        inherited.iter().try_for_each(|(value, owner)| {
            take(value, &|| ValueOrigin::Inherited(owner.id.clone()))
        })?;
        let stated = || {
            record
                .values
                .iter()
                .chain(inherited.iter().map(|(value, _)| *value))
        };
        let implied = record.file.iter().flat_map(|file| file.implied_values());
        implied
            .filter(|value| !stated().any(|other| other.field == value.field))
            .try_for_each(|value| take(&value, &|| ValueOrigin::Measured))
    }

    /// The records reached by following one kind of link, starting with `first`.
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

    /// The same records, unfiltered.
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

    /// The collection that a record is arranged in, its own or inherited. A collection is in itself.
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

    /// The line of collections from the top down to this one.
    pub fn unit_path(&self, collection: Option<RecordKey>) -> Result<Vec<Unit>> {
        let line = self.stored_chain(collection, |record| record.parent)?;
        Ok(line
            .iter()
            .rev()
            .map(|(key, record)| Unit::from_record(*key, record, self.audience))
            .collect())
    }

    pub fn location(&self, key: RecordKey) -> Result<Location> {
        let mut places = self.places(&*self.stored_record(key)?)?;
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
        let mut place = Place {
            scope: self.unit_path(self.is_visible(scope)?.then_some(scope))?,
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

    /// A record that is not in hand is not read whole for this, since a Work may name thousands.
    pub fn record_ref(&self, key: RecordKey) -> Result<RecordRef> {
        if let Some(record) = self.records.get(&key) {
            return Ok(RecordRef {
                key,
                id: record.id.clone(),
                uuid: record.uuid,
                kind: record.kind,
            });
        }
        let named = self.db.query_row(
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
        named.ok_or_else(dangling_link_error)
    }

    fn relations(&self, key: RecordKey, record: &Record) -> Result<Vec<Relation>> {
        let mut stated = Vec::new();
        for Link { relation, target } in self.links(key)? {
            if self.is_visible(target)? {
                stated.push(Relation {
                    relation,
                    other: self.record_ref(target)?,
                    structural: false,
                });
            }
        }
        stated.sort_by_cached_key(|link| {
            (
                link.relation,
                natural_sort_key(link.other.id.as_str()),
                link.other.id.folded(),
            )
        });

        let mut structural = Vec::new();
        let mut add = |relation, other| {
            structural.push(Relation {
                relation,
                other,
                structural: true,
            })
        };
        for Link { relation, target } in record.structural_links() {
            add(relation, self.record_ref(target)?);
        }
        for member in if record.kind == Kind::Image {
            Vec::new()
        } else {
            self.members(key)?
        } {
            let member = self.record_ref(member)?;
            add(member.kind.of_relation_type().reciprocal(), member);
        }
        for made in self.derivatives(key)? {
            add(
                RelationType::DERIVED_FROM.reciprocal(),
                self.record_ref(made)?,
            );
        }
        // An Intermediate Set is "relatedTo" its Primary Work only until a type is stated.
        structural.retain(|link| {
            link.relation != RelationType::RELATED_TO
                || !stated.iter().any(|typed| typed.other.key == link.other.key)
        });
        structural.extend(stated);
        Ok(structural)
    }
}

//! Puts a record together with all that it inherits, for the reader's audience.

use std::rc::Rc;

use uuid::Uuid;

use super::reader::{Reader, dangling};
use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::entry::{Basis, Brief, Entry, Named, Relation, Shown};
use crate::model::field::Field;
use crate::model::inherit::inherited;
use crate::model::location::{Container, Location, Place, Unit};
use crate::model::record::{Audience, Key, Kind, LONGEST_CHAIN, Link, Record};
use crate::model::relation::RelationType;
use crate::model::text::natural;
use crate::model::value::Value;
use crate::model::visible::{Visible, VisibleRecord};
use crate::store::database::connection::damaged;

impl Reader<'_> {
    pub fn entry(&self, key: Key) -> Result<Entry> {
        let whole = self.stored_record(key)?;
        let record = self.record(key)?;
        let mut shown = Vec::new();
        self.each_stored_value(&whole, |value, basis| {
            if let Some(value) = Visible::value(value, self.audience) {
                shown.push(Shown {
                    basis: basis(),
                    term: self.term_of(&value)?,
                    value,
                });
            }
            Ok(())
        })?;
        if let Some(content) = whole.content() {
            for measured in content.facts.measurements() {
                if !whole.values.contains(&measured)
                    && let Some(value) = Visible::value(&measured, self.audience)
                {
                    shown.push(Shown {
                        value,
                        basis: Basis::Measured,
                        term: None,
                    });
                }
            }
        }
        shown.sort_by(|a, b| a.value.field.cmp(&b.value.field));

        let named = |key: Option<Key>| key.map(|key| self.named(key)).transpose();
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
            composed: Vec::new(),
            shown,
            record,
        })
    }

    pub fn brief(&self, key: Key) -> Result<Brief> {
        let mut values = self.shown_values(key, Brief::needs)?;
        values.sort_by(|a, b| a.field.cmp(&b.field));
        let record = self.record(key)?;
        Ok(Brief::of(&record, values.iter().map(|value| &**value)))
    }

    /// The values that the record shows to the audience in the wanted fields: its own first, and
    /// then those that it inherits or that its file implies.
    pub fn shown_values(
        &self,
        key: Key,
        is_wanted: impl Fn(&Field) -> bool,
    ) -> Result<Vec<Visible<Value>>> {
        let mut values = Vec::new();
        if !self.may_see(key)? {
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
        mut take: impl FnMut(&Value, &dyn Fn() -> Basis) -> Result<()>,
    ) -> Result<()> {
        record
            .values
            .iter()
            .try_for_each(|value| take(value, &|| Basis::Own))?;
        let Some(of) = record.image_of() else {
            return Ok(());
        };
        let (of, sources) = (
            self.stored_record(of)?,
            self.stored_chain(record.made_from, |source| source.made_from)?,
        );
        let sources: Vec<&Record> = sources.iter().map(|(_, source)| &**source).collect();
        let inherited = inherited(record, &of, &sources);
        inherited
            .iter()
            .try_for_each(|(value, owner)| take(value, &|| Basis::Inherited(owner.id.clone())))?;
        let stated = || {
            record
                .values
                .iter()
                .chain(inherited.iter().map(|(value, _)| *value))
        };
        let implied = record.file.iter().flat_map(|file| file.implied_values());
        implied
            .filter(|value| !stated().any(|other| other.field == value.field))
            .try_for_each(|value| take(&value, &|| Basis::Measured))
    }

    /// The records reached by following one kind of link, starting with `first`.
    pub fn chain(
        &self,
        first: Option<Key>,
        link: fn(&Record) -> Option<Key>,
    ) -> Result<Vec<(Key, VisibleRecord)>> {
        let mut chain = Vec::new();
        for (key, _) in self.stored_chain(first, link)? {
            chain.push((key, self.record(key)?));
        }
        Ok(chain)
    }

    /// The same records, unfiltered.
    pub(in crate::store) fn stored_chain(
        &self,
        first: Option<Key>,
        link: fn(&Record) -> Option<Key>,
    ) -> Result<Vec<(Key, Rc<Record>)>> {
        let mut chain = Vec::new();
        let mut next = first;
        while let Some(key) = next {
            if chain.len() > LONGEST_CHAIN * LONGEST_CHAIN {
                return Err(damaged(&"its links go round in a circle"));
            }
            let record = self.stored_record(key)?;
            next = link(&record);
            chain.push((key, record));
        }
        Ok(chain)
    }

    /// The collection that a record is arranged in, its own or inherited. A collection is in itself.
    pub fn collection_of(&self, key: Key) -> Result<Option<Key>> {
        let record = self.stored_record(key)?;
        if record.kind == Kind::Collection {
            Ok(Some(key))
        } else {
            self.collection_above(&record)
        }
    }

    pub fn collection_above(&self, record: &Record) -> Result<Option<Key>> {
        match (record.parent, record.of) {
            (None, Some(of)) => self.collection_of(of),
            (parent, _) => Ok(parent),
        }
    }

    /// The line of collections from the top down to this one.
    pub fn units(&self, collection: Option<Key>) -> Result<Vec<Unit>> {
        let line = self.stored_chain(collection, |record| record.parent)?;
        Ok(line
            .iter()
            .rev()
            .map(|(key, record)| Unit::of(*key, record, self.audience))
            .collect())
    }

    pub fn location(&self, key: Key) -> Result<Location> {
        let mut places = self.places(&*self.stored_record(key)?)?;
        places.retain(|place| !place.containers.is_empty());
        Ok(Location {
            units: self.units(self.collection_of(key)?)?,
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
            scope: self.units(self.may_see(scope)?.then_some(scope))?,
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
    pub fn named(&self, key: Key) -> Result<Named> {
        if let Some(record) = self.records.held(&key) {
            return Ok(Named {
                key,
                id: record.id.clone(),
                uuid: record.uuid,
                kind: record.kind,
            });
        }
        let named = self.db.row(
            "SELECT id, uuid, kind FROM record WHERE key = ?",
            [key],
            |row| {
                Ok(Named {
                    key,
                    id: row.get(0)?,
                    uuid: Uuid::from_bytes(row.get(1)?),
                    kind: row.get(2)?,
                })
            },
        )?;
        named.ok_or_else(dangling)
    }

    fn relations(&self, key: Key, record: &Record) -> Result<Vec<Relation>> {
        let mut stated = Vec::new();
        for Link { relation, target } in self.links(key)? {
            if self.may_see(target)? {
                stated.push(Relation {
                    relation,
                    other: self.named(target)?,
                    structural: false,
                });
            }
        }
        stated.sort_by_cached_key(|link| {
            (
                link.relation,
                natural(link.other.id.as_str()),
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
            add(relation, self.named(target)?);
        }
        for member in if record.kind == Kind::Image {
            Vec::new()
        } else {
            self.members(key)?
        } {
            let member = self.named(member)?;
            add(member.kind.relation_to_its_of().reciprocal(), member);
        }
        for made in self.derivatives(key)? {
            add(RelationType::DERIVED_FROM.reciprocal(), self.named(made)?);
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

//! The order in which the records of a container are listed.
//!
//! Each record has a list position, which comes from the order of entry until staff change it.
//! Records with a sequence, such as pages and the components of a finding aid, are then put in
//! that order among their siblings, and a component is followed by its own components.

use foldhash::{HashMap, HashSet};

use super::reader::{Reader, dangling_link_error};
use crate::error::Result;
use crate::model::record::{Audience, Record, RecordKey};
use crate::store::tables::records;

/// What decides a record's place in a list.
#[derive(Clone, Copy)]
pub struct ListOrder {
    pub key: RecordKey,
    pub position: i64,
    pub sequence: Option<u32>,
    /// The sequence counts within `of` if there is one, and otherwise within `parent`.
    pub of: Option<RecordKey>,
    pub parent: Option<RecordKey>,
}

impl Reader<'_> {
    /// Does not load the records' values, because a list may have thousands of records.
    pub fn list_orders(&self, keys: &[RecordKey]) -> Result<Vec<ListOrder>> {
        let position = self.db.list_position_sql("r")?;
        let sql =
            format!("SELECT {position}, sequence, of_key, parent FROM record r WHERE key = ?");
        let mut orders = Vec::with_capacity(keys.len());
        for &key in keys {
            let row = self.db.query_row(&sql, [key], |row| row.try_into())?;
            let (position, sequence, of, parent) = row.ok_or_else(dangling_link_error)?;
            orders.push(ListOrder {
                key,
                position,
                sequence,
                of,
                parent,
            });
        }
        Ok(orders)
    }

    /// Returns a record's links, containers and position, which is much quicker than loading it. Only
    /// staff may ask.
    pub fn record_without_values(&self, key: RecordKey) -> Result<Record> {
        match records::load_without_values(self.db, key)? {
            Some(record) if self.audience == Audience::Staff => Ok(record),
            _ => Err(dangling_link_error()),
        }
    }

    pub fn in_list_order(&self, keys: &[RecordKey]) -> Result<Vec<RecordKey>> {
        let mut orders = self.list_orders(keys)?;
        orders.sort_by_key(|order| (order.position, order.key));

        let mut indexes_by_owner: HashMap<_, Vec<usize>> = HashMap::default();
        for (index, order) in orders.iter().enumerate() {
            if order.sequence.is_some() {
                let owner = (order.of.is_some(), order.of.or(order.parent));
                indexes_by_owner.entry(owner).or_default().push(index);
            }
        }
        let mut sorted = orders.clone();
        for indexes in indexes_by_owner.values() {
            let mut siblings: Vec<ListOrder> = indexes.iter().map(|&index| orders[index]).collect();
            siblings.sort_by_key(|sibling| sibling.sequence);
            for (&index, sibling) in indexes.iter().zip(siblings) {
                sorted[index] = sibling;
            }
        }
        Ok(components_after_their_parents(&sorted))
    }
}

fn components_after_their_parents(orders: &[ListOrder]) -> Vec<RecordKey> {
    let listed: HashSet<RecordKey> = orders.iter().map(|order| order.key).collect();
    let mut components: HashMap<RecordKey, Vec<RecordKey>> = HashMap::default();
    let mut stack = Vec::new();
    for order in orders.iter().rev() {
        let is_component = order.sequence.is_some() && order.of.is_none();
        match order.parent {
            Some(parent) if is_component && listed.contains(&parent) => {
                components.entry(parent).or_default().push(order.key);
            }
            _ => stack.push(order.key),
        }
    }
    let mut keys = Vec::with_capacity(orders.len());
    while let Some(key) = stack.pop() {
        keys.push(key);
        stack.extend(components.remove(&key).unwrap_or_default());
    }
    keys
}

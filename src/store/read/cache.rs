//! A bounded cache for rows that are read repeatedly, such as an Image's Work and collections.

use std::cell::RefCell;
use std::hash::Hash;
use std::rc::Rc;

use foldhash::HashMap;

use crate::error::Result;

/// A map that discards all of its entries when it is full.
pub(in crate::store) struct Cache<K, T> {
    entries: RefCell<HashMap<K, Rc<T>>>,
    capacity: usize,
}

impl<K: Eq + Hash, T> Cache<K, T> {
    pub(super) fn new(capacity: usize) -> Self {
        Self {
            entries: RefCell::default(),
            capacity,
        }
    }

    pub fn get(&self, key: &K) -> Option<Rc<T>> {
        self.entries.borrow().get(key).cloned()
    }

    /// Returns the cached item, or else calls `load`. A result of `None` is not cached.
    pub fn get_or_load(
        &self,
        key: K,
        load: impl FnOnce() -> Result<Option<T>>,
    ) -> Result<Option<Rc<T>>> {
        if let Some(cached) = self.get(&key) {
            return Ok(Some(cached));
        }
        Ok(load()?.map(|item| self.insert(key, item)))
    }

    pub fn insert(&self, key: K, item: T) -> Rc<T> {
        let mut entries = self.entries.borrow_mut();
        if entries.len() >= self.capacity {
            entries.clear();
        }
        let item = Rc::new(item);
        entries.insert(key, Rc::clone(&item));
        item
    }

    pub fn remove(&self, key: &K) {
        self.entries.borrow_mut().remove(key);
    }

    pub fn clear(&self) {
        self.entries.borrow_mut().clear();
    }
}

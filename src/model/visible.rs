//! [`Visible`]: data from which whatever its audience may not see has been removed.
//!
//! The fields are private, so the filters in this file are the only way to make one. The store gives
//! records, values and containers to pages and exports only in this form. Leaving the filter out
//! therefore does not compile. Whether the audience may see a record at all is the store's
//! decision.

use std::ops::Deref;
use std::rc::Rc;

use super::access::Audience;
use super::address::{is_file_path, is_web_address};
use super::custody::Custody;
use super::field::Field;
use super::file::ScanFile;
use super::location::Container;
use super::record::Record;
use super::review::Review;
use super::value::{Part, Value};

#[derive(Clone, Debug, PartialEq)]
pub struct Visible<T>(T);

pub type VisibleContainer = Visible<Rc<Container>>;

impl<T> Deref for Visible<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl Visible<Value> {
    /// Returns `None` if the audience may not see the value. For the public, email addresses and
    /// file paths are removed from its attributes.
    pub fn value(value: &Value, audience: Audience) -> Option<Self> {
        if audience == Audience::Staff {
            return Some(Self(value.clone()));
        }
        if !value.is_public() {
            return None;
        }
        let mut value = value.clone();
        remove_private_attributes(&mut value);
        Some(Self(value))
    }

    /// Wraps a value that an export composes from already filtered data, such as a count of boxes.
    pub fn composed(field: Field, text: String) -> Self {
        Self(Value::new(field, text))
    }

    pub fn remove_characters(&mut self, characters: &[char]) {
        self.0
            .text
            .retain(|character| !characters.contains(&character));
    }
}

fn remove_private_attributes(value: &mut Value) {
    value
        .details
        .attributes
        .retain(|name, text| is_public_attribute(name, text));
}

fn is_public_attribute(name: &str, text: &str) -> bool {
    if name == Part::Email.name() || is_file_path(text) {
        return false;
    }
    !name.ends_with("href") || is_web_address(text)
}

/// A record's own content, filtered for an audience.
#[derive(Clone, Debug)]
pub struct VisibleRecord {
    filtered: Rc<Record>,
    stored: Rc<Record>,
}

impl Deref for VisibleRecord {
    type Target = Record;

    fn deref(&self) -> &Record {
        &self.filtered
    }
}

impl VisibleRecord {
    /// The public sees only public values, and not the path of a file, an assignee, a review note or a loan.
    pub fn record(stored: Rc<Record>, audience: Audience) -> Self {
        if audience == Audience::Staff {
            return Self {
                filtered: Rc::clone(&stored),
                stored,
            };
        }
        let mut filtered = Record::clone(&stored);
        filtered.review = Review::default();
        filtered.custody = Custody::default();
        filtered.values.retain(Value::is_public);
        for value in &mut filtered.values {
            remove_private_attributes(value);
        }
        if let Some(file) = &mut filtered.file {
            file.path.clear();
        }
        Self {
            filtered: Rc::new(filtered),
            stored,
        }
    }

    /// The record's file with its real path, for reading its pixels. The path must not be shown.
    pub fn file_to_open(&self) -> Option<&ScanFile> {
        self.stored.file.as_ref()
    }

    pub fn retain_values(&mut self, keep: impl FnMut(&Value) -> bool) {
        Rc::make_mut(&mut self.filtered).values.retain(keep);
    }

    pub fn remove_parent(&mut self) {
        Rc::make_mut(&mut self.filtered).parent = None;
    }
}

impl VisibleContainer {
    /// The public sees no shelf, barcode or loan, nor the label of a container that is itself a shelf.
    pub fn container(container: Rc<Container>, audience: Audience) -> Self {
        if audience == Audience::Staff {
            return Self(container);
        }
        let mut container = Rc::unwrap_or_clone(container);
        container.shelf = None;
        container.barcode = None;
        container.custody = Custody::default();
        if !container.name.is_public() {
            container.name.label.clear();
        }
        Self(Rc::new(container))
    }
}

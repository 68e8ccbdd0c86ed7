//! An in-memory XML element tree, with methods to build and query it.

use crate::model::text::{normalize, one_line};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct XmlElement {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub content: Vec<XmlContent>,
    /// The line of the start tag, or 0 if the element was not read from a file.
    pub line: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub enum XmlContent {
    Text(String),
    Element(XmlElement),
}

impl XmlElement {
    pub fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            ..Self::default()
        }
    }

    pub fn with_text(name: &str, text: &str) -> Self {
        Self::new(name).append_text(text)
    }

    /// Builds an element with a child for each (name, text) pair whose text is not empty.
    pub fn from_pairs<const N: usize>(name: &str, pairs: [(&str, &str); N]) -> Self {
        Self::new(name).with_children(
            pairs
                .into_iter()
                .filter_map(|(name, text)| Self::with_text(name, text).non_empty()),
        )
    }

    pub fn append_text(mut self, text: &str) -> Self {
        self.push_text(text);
        self
    }

    /// Appends text, merging it with any text that the content already ends with.
    pub(super) fn push_text(&mut self, text: &str) {
        if text.is_empty() {
            return;
        }
        match self.content.last_mut() {
            Some(XmlContent::Text(existing)) => existing.push_str(text),
            _ => self.content.push(XmlContent::Text(text.to_owned())),
        }
    }

    /// Adds an attribute, unless the value is missing or empty, or the attribute is already set.
    pub fn with_attribute<'a>(mut self, name: &str, value: impl Into<Option<&'a str>>) -> Self {
        if let Some(value) = value.into()
            && !value.is_empty()
            && self.attribute(name).is_none()
        {
            self.attributes.push((name.to_owned(), value.to_owned()));
        }
        self
    }

    /// Adds the attributes that give the location of the schema for a namespace.
    pub fn with_schema(self, namespace: &str, schema: &str) -> Self {
        let location = format!("{namespace} {schema}");
        self.with_attribute("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
            .with_attribute("xsi:schemaLocation", location.as_str())
    }

    pub fn with_children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.content
            .extend(children.into_iter().map(XmlContent::Element));
        self
    }

    /// Returns `None` if the element has no content, even if it has attributes.
    pub fn non_empty(self) -> Option<Self> {
        if self.content.is_empty() {
            None
        } else {
            Some(self)
        }
    }

    /// Returns an attribute's trimmed value, or `None` if it is absent or blank.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|(key, _)| key == name)
            .map(|(_, value)| value.trim())
            .filter(|value| !value.is_empty())
    }

    pub fn children(&self) -> impl Iterator<Item = &Self> {
        self.content.iter().filter_map(|content| match content {
            XmlContent::Element(child) => Some(child),
            XmlContent::Text(_) => None,
        })
    }

    pub fn children_named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children().find(|child| child.name == name)
    }

    /// Returns this element and all its descendants, in document order.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let element = stack.pop()?;
            let first_child = stack.len();
            stack.extend(element.children());
            stack[first_child..].reverse();
            Some(element)
        })
    }

    /// Returns the element's own text unchanged, without that of its children.
    pub fn direct_text(&self) -> String {
        let mut direct_text = String::new();
        for content in &self.content {
            if let XmlContent::Text(text) = content {
                direct_text.push_str(text);
            }
        }
        direct_text
    }

    /// Returns all the text in the element and its descendants, normalized to one line. Element
    /// boundaries become spaces.
    pub fn text(&self) -> String {
        let mut all_text = String::new();
        for content in &self.content {
            match content {
                XmlContent::Text(text) => all_text.push_str(text),
                XmlContent::Element(child) => all_text.extend([" ", &child.text(), " "]),
            }
        }
        one_line(&normalize(&all_text))
    }
}

//! An element with all that it holds.

use crate::model::text::{normalize, one_line};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct XmlElement {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub content: Vec<XmlContent>,
    /// Where it begins, if it was read.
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

    pub fn append_text(mut self, text: &str) -> Self {
        match self.content.last_mut() {
            _ if text.is_empty() => {}
            Some(XmlContent::Text(begun)) => begun.push_str(text),
            _ => self.content.push(XmlContent::Text(text.to_owned())),
        }
        self
    }

    /// Sets an attribute, unless it has no value or is set already.
    pub fn with_attribute<'a>(mut self, name: &str, value: impl Into<Option<&'a str>>) -> Self {
        let value = value
            .into()
            .filter(|value| !value.is_empty() && self.attribute(name).is_none());
        self.attributes
            .extend(value.map(|value| (name.to_owned(), value.to_owned())));
        self
    }

    pub fn with_schema(self, namespace: &str, schema: &str) -> Self {
        self.with_attribute("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
            .with_attribute("xsi:schemaLocation", &*format!("{namespace} {schema}"))
    }

    pub fn with_children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.content
            .extend(children.into_iter().map(XmlContent::Element));
        self
    }

    pub fn non_empty(self) -> Option<Self> {
        (!self.content.is_empty()).then_some(self)
    }

    /// A blank attribute counts as absent.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|(own, _)| own == name)
            .map(|(_, value)| value.trim())
            .filter(|value| !value.is_empty())
    }

    pub fn children(&self) -> impl Iterator<Item = &Self> {
        self.content.iter().filter_map(|content| {
            if let XmlContent::Element(node) = content {
                Some(node)
            } else {
                None
            }
        })
    }

    pub fn children_named<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children().find(|child| child.name == name)
    }

    /// Itself and every element within it, in the document's order.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(next.children().collect::<Vec<_>>().into_iter().rev());
            Some(next)
        })
    }

    /// The text directly within it, just as it is.
    pub fn direct_text(&self) -> String {
        self.content
            .iter()
            .filter_map(|content| {
                if let XmlContent::Text(text) = content {
                    Some(text.as_str())
                } else {
                    None
                }
            })
            .collect()
    }

    /// All the text within it, on one line, with a space between that of any two elements.
    pub fn text(&self) -> String {
        let piece = |content: &XmlContent| match content {
            XmlContent::Text(text) => text.clone(),
            XmlContent::Element(node) => format!(" {} ", node.text()),
        };
        one_line(&normalize(
            &self.content.iter().map(piece).collect::<String>(),
        ))
    }
}

//! Streams an EAD 2002 finding aid, one component at a time.

use std::io::Write;

use super::component::{EadComponent, EadComponentBuilder};
use super::header::EadHeaderBuilder;
use super::value_elements::EadElementBuilder;
use crate::error::Result;
use crate::formats::xml::XLINK_NAMESPACE;
use crate::formats::xml::{XmlElement, XmlWriter};
use crate::model::crosswalk::EadOptions;
use crate::model::entry::Entry;
use crate::model::settings::Settings;

const DOCTYPE: &str = "\n<!DOCTYPE ead PUBLIC \"+//ISBN 1-931666-00-8//DTD ead.dtd \
    (Encoded Archival Description (EAD) Version 2002)//EN\" \"ead.dtd\">";
const NAMESPACE: &str = "urn:isbn:1-931666-22-9";
const SCHEMA: &str = "http://www.loc.gov/ead/ead.xsd";

/// Numbered components run from `c01` to `c12`. A deeper finding aid uses `c` throughout.
const MAX_NUMBERED_DEPTH: usize = 12;

pub struct EadWriter<'a> {
    writer: XmlWriter<'a>,
    options: &'a EadOptions,
    settings: &'a Settings,
    uses_dtd: bool,
    uses_numbered_components: bool,
    /// How many components are open.
    depth: usize,
    is_dsc_open: bool,
}

impl<'a> EadWriter<'a> {
    /// `max_depth` is how deeply the components will be nested.
    pub fn new(
        out: &'a mut dyn Write,
        options: &'a EadOptions,
        settings: &'a Settings,
        uses_dtd: bool,
        max_depth: usize,
    ) -> Self {
        Self {
            writer: XmlWriter::new(out, if uses_dtd { DOCTYPE } else { "" }),
            options,
            settings,
            uses_dtd,
            uses_numbered_components: max_depth <= MAX_NUMBERED_DEPTH,
            depth: 0,
            is_dsc_open: false,
        }
    }

    /// Writes the header and the description of the collection.
    ///
    /// `index_note` introduces the collection's headings, unless it has such a note of its own.
    pub fn write_start(
        &mut self,
        top: &Entry,
        collection: &EadComponent,
        publicid: Option<&str>,
        index_note: Option<&str>,
    ) -> Result<()> {
        let elements = self.element_builder();
        let mut root = XmlElement::new("ead");
        if !self.uses_dtd {
            root = root
                .with_attribute("xmlns", NAMESPACE)
                .with_attribute("xmlns:xlink", XLINK_NAMESPACE)
                .with_schema(NAMESPACE, SCHEMA);
        }
        if collection.is_internal {
            root = root.with_attribute("audience", "internal");
        }
        let header = EadHeaderBuilder {
            top,
            settings: self.settings,
            apply_profile: &|element| elements.apply_profile(element),
        };
        let root = elements
            .apply_profile(root)
            .with_children([header.build(publicid)]);
        self.writer.open(&root)?;

        let builder = EadComponentBuilder {
            elements,
            index_note,
        };
        let archdesc = builder
            .build("archdesc", collection)
            .with_attribute("level", "collection");
        self.writer.open(&archdesc)
    }

    /// Starts a component. Write its children next, then call [`Self::close_component`].
    pub fn open_component(&mut self, component: &EadComponent) -> Result<()> {
        if !self.is_dsc_open {
            self.is_dsc_open = true;
            let dsc = XmlElement::new("dsc")
                .with_attribute("type", "combined")
                .with_children(self.element_builder().head("dsc", None));
            self.writer.open(&dsc)?;
        }
        self.depth += 1;
        let name = if self.uses_numbered_components {
            format!("c{:02}", self.depth)
        } else {
            "c".to_owned()
        };
        let builder = EadComponentBuilder {
            elements: self.element_builder(),
            index_note: None,
        };
        self.writer.open(&builder.build(&name, component))
    }

    pub fn close_component(&mut self) -> Result<()> {
        self.depth -= 1;
        self.writer.close()
    }

    /// Closes the `dsc`, if there is one, then the `archdesc` and the root.
    pub fn finish(mut self) -> Result<()> {
        if self.is_dsc_open {
            self.writer.close()?;
        }
        self.writer.close()?;
        self.writer.close()
    }

    fn element_builder(&self) -> EadElementBuilder<'a> {
        EadElementBuilder {
            options: self.options,
            settings: self.settings,
            uses_dtd: self.uses_dtd,
            is_top_level: self.depth == 0,
        }
    }
}

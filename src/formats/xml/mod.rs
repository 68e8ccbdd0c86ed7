//! Reads and writes XML one subtree at a time.
//!
//! The reader drops namespace prefixes from names, because real files use any prefix or none.

mod detect;
mod doctype;
mod element;
mod position;
mod read;
mod write;

pub use detect::is_xml;
pub use element::{XmlContent, XmlElement};
pub use read::XmlReader;
pub use write::{
    XLINK_NAMESPACE, XmlWriter, serialize_document, serialize_fragment, to_nmtoken, to_uri,
};

//! XML, in and out, a subtree at a time. Names lose their prefixes on the way in, as real files use any or none.

mod doctype;
mod element;
mod read;
mod write;

pub use element::{XmlContent, XmlElement};
pub use read::{XmlReader, is_xml};
pub use write::{XmlWriter, serialize_document, to_nmtoken, to_uri};

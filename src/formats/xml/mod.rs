//! XML, in and out, a subtree at a time. Names lose their prefixes on the way in, as real files use any or none.

mod doctype;
mod node;
mod read;
mod write;

pub use node::{Content, Node};
pub use read::{Document, is_xml};
pub use write::{Writer, document, token, uri};

//! Applies `audience="internal"`, which may stand on any element of a finding aid.

use crate::formats::xml::{XmlContent, XmlElement};

/// Whether the element is marked as staff-only.
pub fn is_internal(node: &XmlElement) -> bool {
    node.attribute("audience")
        .is_some_and(|audience| audience.eq_ignore_ascii_case("internal"))
}

/// Whether the element or anything in it is marked as staff-only.
pub fn has_internal_part(node: &XmlElement) -> bool {
    node.descendants().any(is_internal)
}

/// Returns a copy of the element without its staff-only descendants.
pub fn public_part(node: &XmlElement) -> XmlElement {
    let mut content = Vec::new();
    for part in &node.content {
        match part {
            XmlContent::Element(child) if is_internal(child) => {}
            XmlContent::Element(child) => content.push(XmlContent::Element(public_part(child))),
            XmlContent::Text(_) => content.push(part.clone()),
        }
    }
    XmlElement {
        name: node.name.clone(),
        attributes: node.attributes.clone(),
        content,
        line: node.line,
    }
}

pub fn with_audience(element: XmlElement, is_internal: bool) -> XmlElement {
    if is_internal {
        element.with_attribute("audience", "internal")
    } else {
        element
    }
}

//! Converts EAD's paragraphs, lists and tables to plain text and back.
//!
//! In plain text, a blank line separates paragraphs, a list item is a line that starts with `- `
//! or with its number, and the cells of a table row are separated by ` | `.

use crate::formats::xml::{XmlContent, XmlElement};
use crate::model::text::{normalize, one_line};

pub type ElementFilter<'a> = &'a dyn Fn(&XmlElement) -> bool;

/// Returns an element's content as plain text, without the descendants that match `skip`.
pub fn to_plain_text(node: &XmlElement, skip: ElementFilter) -> String {
    let mut text = String::new();
    push_content(&mut text, node, skip);
    let lines: Vec<String> = normalize(&text).lines().map(one_line).collect();
    let paragraphs = lines.split(String::is_empty).map(|lines| lines.join("\n"));
    join_non_empty(paragraphs, "\n\n")
}

pub fn to_single_line(node: &XmlElement, skip: ElementFilter) -> String {
    one_line(&to_plain_text(node, skip))
}

pub fn join_non_empty(texts: impl IntoIterator<Item = String>, separator: &str) -> String {
    let texts: Vec<String> = texts.into_iter().filter(|text| !text.is_empty()).collect();
    texts.join(separator)
}

fn push_content(out: &mut String, node: &XmlElement, skip: ElementFilter) {
    let is_numbered =
        node.attribute("type") == Some("ordered") || node.attribute("listtype") == Some("ordered");
    let mut item_number = 0;
    for content in &node.content {
        let child = match content {
            XmlContent::Element(child) => child,
            XmlContent::Text(text) => {
                for c in text.chars() {
                    out.push(if c.is_whitespace() { ' ' } else { c });
                }
                continue;
            }
        };
        if skip(child) {
            continue;
        }
        match child.name.as_str() {
            "lb" => out.push('\n'),
            "row" | "listhead" => start_line(out, &join_children(child, " | ", skip)),
            "chronitem" => start_line(out, &join_children(child, ": ", skip)),
            "defitem" | "indexentry" => {
                start_line(out, "- ");
                out.push_str(&join_children(child, ": ", skip));
            }
            "item" | "addressline" | "event" => {
                item_number += 1;
                if child.name != "item" {
                    start_line(out, "");
                } else if is_numbered {
                    start_line(out, &format!("{item_number}. "));
                } else {
                    start_line(out, "- ");
                }
                push_content(out, child, skip);
            }
            "p" | "list" | "table" | "chronlist" | "blockquote" | "head" | "address" | "note"
            | "div" => {
                out.push_str("\n\n");
                push_content(out, child, skip);
                out.push_str("\n\n");
            }
            _ => push_inline(out, child, &node.name, skip),
        }
    }
}

/// Appends an inline element, followed by its `href` if its text does not already contain that.
fn push_inline(out: &mut String, node: &XmlElement, parent_name: &str, skip: ElementFilter) {
    let is_citation = matches!(node.name.as_str(), "bibref" | "archref");
    if is_citation && !matches!(parent_name, "p" | "item") {
        out.push_str("\n\n");
    } else if out.ends_with(char::is_alphanumeric) && node.name != "emph" {
        // Emphasis may start inside a word. Any other element starts a new word.
        out.push(' ');
    }
    let start = out.len();
    push_content(out, node, skip);
    if let Some(href) = node.attribute("href")
        && !out[start..].contains(href)
    {
        out.extend([" <", href, ">"]);
    }
}

/// Ends the current line, if there is one, and starts the next with `text`.
fn start_line(out: &mut String, text: &str) {
    out.truncate(out.trim_end_matches(' ').len());
    if !out.ends_with('\n') {
        out.push('\n');
    }
    out.push_str(text);
}

fn join_children(node: &XmlElement, separator: &str, skip: ElementFilter) -> String {
    let texts: Vec<String> = node
        .children()
        .filter(|child| !skip(child))
        .map(|child| to_single_line(child, skip))
        .collect();
    texts.join(separator)
}

/// Converts plain text to the paragraphs and lists that [`to_plain_text`] reads back unchanged.
pub fn to_block_elements(text: &str) -> Vec<XmlElement> {
    text.split("\n\n")
        .map(|block| block.trim_matches('\n'))
        .filter(|block| !block.is_empty())
        .map(|block| to_list(block).unwrap_or_else(|| element_with_line_breaks("p", block)))
        .collect()
}

/// Converts a block to a `list` if every line is an item. One numbered line is not a list.
fn to_list(block: &str) -> Option<XmlElement> {
    let mut items = Vec::new();
    for (index, line) in block.lines().enumerate() {
        let text = line
            .strip_prefix("- ")
            .or_else(|| line.strip_prefix(&format!("{}. ", index + 1)))?;
        items.push(XmlElement::with_text("item", text));
    }
    let kind = if block.starts_with('-') {
        "simple"
    } else if items.len() > 1 {
        "ordered"
    } else {
        return None;
    };
    let list = XmlElement::new("list").with_attribute("type", kind);
    Some(list.with_children(items))
}

/// Builds an element with an `lb` for each line break in the text.
pub fn element_with_line_breaks(name: &str, text: &str) -> XmlElement {
    let mut element = XmlElement::new(name);
    for (index, line) in text.lines().enumerate() {
        if index > 0 {
            element = element.with_children([XmlElement::new("lb")]);
        }
        element = element.append_text(line);
    }
    element
}

/// Converts text to a `chronlist` if every line has the form `DATE: EVENT`.
pub fn to_chronlist(text: &str) -> Option<XmlElement> {
    let mut items = Vec::new();
    for line in text.lines().filter(|line| !line.is_empty()) {
        let (date, event) = line.split_once(": ")?;
        items.push(XmlElement::new("chronitem").with_children([
            XmlElement::with_text("date", date),
            XmlElement::with_text("event", event),
        ]));
    }
    XmlElement::new("chronlist")
        .with_children(items)
        .non_empty()
}

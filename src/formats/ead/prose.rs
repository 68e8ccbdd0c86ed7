//! EAD's paragraphs, lists and tables, to plain text and back.
//!
//! A blank line parts paragraphs, a list's item is a line that begins `- ` or with its number, and a
//! row's cells are parted by ` | `.

use crate::formats::xml::{XmlContent, XmlElement};
use crate::model::text::{normalize, one_line};

pub fn is_internal(node: &XmlElement) -> bool {
    node.attribute("audience") == Some("internal")
}

/// The text of what a node holds, less the elements for which `skip` holds.
pub fn to_plain_text(node: &XmlElement, skip: &dyn Fn(&XmlElement) -> bool) -> String {
    let mut raw = String::new();
    gather(node, skip, &mut raw);
    let lines: Vec<String> = normalize(&raw).lines().map(one_line).collect();
    lines
        .split(String::is_empty)
        .filter(|lines| !lines.is_empty())
        .map(|lines| lines.join("\n"))
        .collect::<Vec<_>>()
        .join("\n\n")
}

pub fn to_single_line(node: &XmlElement, skip: &dyn Fn(&XmlElement) -> bool) -> String {
    one_line(&to_plain_text(node, skip))
}

fn gather(node: &XmlElement, skip: &dyn Fn(&XmlElement) -> bool, raw: &mut String) {
    let is_numbered =
        [node.attribute("type"), node.attribute("listtype")].contains(&Some("ordered"));
    let mut count = 0;
    for content in &node.content {
        let child = match content {
            XmlContent::Text(text) => {
                raw.extend(
                    text.chars()
                        .map(|c| if c.is_whitespace() { ' ' } else { c }),
                );
                continue;
            }
            XmlContent::Element(child) if skip(child) => continue,
            XmlContent::Element(child) => child,
        };
        let parts = |joint: &str| {
            child
                .children()
                .filter(|part| !skip(part))
                .map(|part| to_single_line(part, skip))
                .collect::<Vec<_>>()
                .join(joint)
        };
        let new_line = |raw: &mut String, start: &str| {
            raw.truncate(raw.trim_end_matches(' ').len());
            raw.extend([if raw.ends_with('\n') { "" } else { "\n" }, start]);
        };
        match child.name.as_str() {
            "lb" => raw.push('\n'),
            "row" | "listhead" => new_line(raw, &parts(" | ")),
            "chronitem" => new_line(raw, &parts(": ")),
            "defitem" | "indexentry" => new_line(raw, &format!("- {}", parts(": "))),
            "item" | "addressline" | "event" => {
                count += 1;
                let mark = if is_numbered {
                    format!("{count}. ")
                } else {
                    "- ".to_owned()
                };
                new_line(raw, if child.name == "item" { &mark } else { "" });
                gather(child, skip, raw);
            }
            "p" | "list" | "table" | "chronlist" | "blockquote" | "head" | "address" | "note"
            | "div" => {
                raw.push_str("\n\n");
                gather(child, skip, raw);
                raw.push_str("\n\n");
            }
            name => {
                // Emphasis may fall within a word. Any other element is a word of its own.
                let is_block =
                    matches!(name, "bibref" | "archref") && node.name != "p" && node.name != "item";
                let gap = if is_block {
                    "\n\n"
                } else if raw.ends_with(char::is_alphanumeric) && name != "emph" {
                    " "
                } else {
                    ""
                };
                raw.push_str(gap);
                let start = raw.len();
                gather(child, skip, raw);
                if let Some(href) = child
                    .attribute("href")
                    .filter(|href| !raw[start..].contains(href))
                {
                    raw.extend([" <", href, ">"]);
                }
            }
        }
    }
}

/// The paragraphs and lists that [`text`] reads back as this text.
pub fn to_block_elements(text: &str) -> Vec<XmlElement> {
    let block = |lines: &str| {
        let marked = |(at, line): (usize, &'_ str)| {
            line.strip_prefix("- ")
                .or_else(|| line.strip_prefix(&format!("{}. ", at + 1)))
                .map(|item| XmlElement::with_text("item", item))
        };
        match lines
            .lines()
            .enumerate()
            .map(marked)
            .collect::<Option<Vec<XmlElement>>>()
        {
            Some(items) if lines.starts_with('-') || items.len() > 1 => XmlElement::new("list")
                .with_attribute(
                    "type",
                    if lines.starts_with('-') {
                        "simple"
                    } else {
                        "ordered"
                    },
                )
                .with_children(items),
            _ => element_with_line_breaks("p", lines),
        }
    };
    text.split("\n\n")
        .map(|lines| lines.trim_matches('\n'))
        .filter(|lines| !lines.is_empty())
        .map(block)
        .collect()
}

pub fn element_with_line_breaks(name: &str, text: &str) -> XmlElement {
    let mut lines = text.lines();
    let first = XmlElement::with_text(name, lines.next().unwrap_or_default());
    lines.fold(first, |node, line| {
        node.with_children([XmlElement::new("lb")])
            .append_text(line)
    })
}

/// Lines of `DATE: EVENT` as a chronology, if they all are.
pub fn to_chronlist(text: &str) -> Option<XmlElement> {
    let item = |line: &str| {
        let (date, event) = line.split_once(": ")?;
        Some(XmlElement::new("chronitem").with_children([
            XmlElement::with_text("date", date),
            XmlElement::with_text("event", event),
        ]))
    };
    XmlElement::new("chronlist")
        .with_children(
            text.lines()
                .filter(|line| !line.is_empty())
                .map(item)
                .collect::<Option<Vec<_>>>()?,
        )
        .non_empty()
}

//! EAD's paragraphs, lists and tables, to plain text and back.
//!
//! A blank line parts paragraphs, a list's item is a line that begins `- ` or with its number, and a
//! row's cells are parted by ` | `.

use crate::formats::xml::{Content, Node};
use crate::model::text::{one_line, tidy};

pub fn is_internal(node: &Node) -> bool {
    node.attribute("audience") == Some("internal")
}

/// The text of what a node holds, less the elements for which `skip` holds.
pub fn text(node: &Node, skip: &dyn Fn(&Node) -> bool) -> String {
    let mut raw = String::new();
    gather(node, skip, &mut raw);
    let lines: Vec<String> = tidy(&raw).lines().map(one_line).collect();
    lines
        .split(String::is_empty)
        .filter(|lines| !lines.is_empty())
        .map(|lines| lines.join("\n"))
        .collect::<Vec<_>>()
        .join("\n\n")
}

pub fn line(node: &Node, skip: &dyn Fn(&Node) -> bool) -> String {
    one_line(&text(node, skip))
}

fn gather(node: &Node, skip: &dyn Fn(&Node) -> bool, raw: &mut String) {
    let is_numbered =
        [node.attribute("type"), node.attribute("listtype")].contains(&Some("ordered"));
    let mut count = 0;
    for content in &node.content {
        let child = match content {
            Content::Text(text) => {
                raw.extend(
                    text.chars()
                        .map(|c| if c.is_whitespace() { ' ' } else { c }),
                );
                continue;
            }
            Content::Node(child) if skip(child) => continue,
            Content::Node(child) => child,
        };
        let parts = |joint: &str| {
            child
                .children()
                .filter(|part| !skip(part))
                .map(|part| line(part, skip))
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
pub fn blocks(text: &str) -> Vec<Node> {
    let block = |lines: &str| {
        let marked = |(at, line): (usize, &'_ str)| {
            line.strip_prefix("- ")
                .or_else(|| line.strip_prefix(&format!("{}. ", at + 1)))
                .map(|item| Node::with_text("item", item))
        };
        match lines
            .lines()
            .enumerate()
            .map(marked)
            .collect::<Option<Vec<Node>>>()
        {
            Some(items) if lines.starts_with('-') || items.len() > 1 => Node::new("list")
                .with(
                    "type",
                    if lines.starts_with('-') {
                        "simple"
                    } else {
                        "ordered"
                    },
                )
                .holding(items),
            _ => with_breaks("p", lines),
        }
    };
    text.split("\n\n")
        .map(|lines| lines.trim_matches('\n'))
        .filter(|lines| !lines.is_empty())
        .map(block)
        .collect()
}

pub fn with_breaks(name: &str, text: &str) -> Node {
    let mut lines = text.lines();
    let first = Node::with_text(name, lines.next().unwrap_or_default());
    lines.fold(first, |node, line| {
        node.holding([Node::new("lb")]).saying(line)
    })
}

/// Lines of `DATE: EVENT` as a chronology, if they all are.
pub fn chronology(text: &str) -> Option<Node> {
    let item = |line: &str| {
        let (date, event) = line.split_once(": ")?;
        Some(Node::new("chronitem").holding([
            Node::with_text("date", date),
            Node::with_text("event", event),
        ]))
    };
    Node::new("chronlist")
        .holding(
            text.lines()
                .filter(|line| !line.is_empty())
                .map(item)
                .collect::<Option<Vec<_>>>()?,
        )
        .unless_empty()
}

//! The `trace` command, which finds where the original of a record or scan is kept.

use std::path::{Path, PathBuf};

use clap::Args;
use serde_json::json;

use super::context::{CommandContext, CommandStatus};
use super::record_summary::{original_location_line, short_title};
use super::terminal;
use crate::error::{Error, Result};
use crate::formats::{json, toml_file};
use crate::model::entry::Entry;
use crate::model::record::Audience;
use crate::model::text::{format_count, non_blank_lines};
use crate::tasks::picture_search::PictureMatch;
use crate::tasks::trace::{self, Holding, MatchedBy, TraceResult};

#[derive(Args)]
pub struct TraceArgs {
    /// A record's id, a scan's file name, a barcode, or the path of any copy of a scan, even a
    /// detail, a screenshot or a photograph of it
    #[arg(required_unless_present = "from", value_name = "ID|FILE")]
    wanted: Vec<String>,
    /// Also trace each line of this file; - for standard input
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
}

/// Reads the non-blank lines of a file, or of standard input if the path is `-`.
pub fn read_list_file(path: &Path) -> Result<Vec<String>> {
    let text = if path == Path::new("-") {
        std::io::read_to_string(std::io::stdin()).map_err(|cause| Error::reading(path, &cause))?
    } else {
        toml_file::read(path)?
    };
    Ok(non_blank_lines(&text))
}

impl TraceArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let catalog = context.open_catalog()?;
        if self.from.is_none() && self.wanted.len() == 1 {
            catalog.use_small_cache()?;
        }
        let reader = catalog.read(Audience::Staff)?;
        let mut inputs = self.wanted;
        if let Some(path) = &self.from {
            inputs.extend(read_list_file(path)?);
        }

        let mut has_problems = false;
        let mut separator = "";
        for input in &inputs {
            let results = match trace::trace(&catalog, &reader, input) {
                Ok(results) => results,
                Err(error) => {
                    let problem = error.into_refusal()?;
                    context.flush()?;
                    terminal::print_problem("error", &problem);
                    has_problems = true;
                    continue;
                }
            };
            for result in &results {
                if context.json {
                    context.print_json(&to_json(input, result))?;
                } else {
                    context.print_line(format_args!("{separator}{}", to_text(input, result)))?;
                    separator = "\n";
                }
            }
        }
        Ok(CommandStatus::from_has_problems(has_problems))
    }
}

fn to_json(input: &str, result: &TraceResult) -> serde_json::Value {
    let chain: Vec<_> = result.chain.iter().map(|entry| &entry.record.id).collect();
    let holdings: Vec<_> = result.holdings.iter().map(holding_json).collect();
    let scans: Vec<_> = result.scans.iter().map(|entry| &entry.record.id).collect();
    let score = result
        .picture_match
        .map(|picture| (f64::from(picture.score) * 100.0).round() / 100.0);
    let to_thousandths = |share: f32| (f64::from(share) * 1000.0).round() / 1000.0;
    json!({
        "id": chain.first(),
        "matched_by": result.matched_by,
        "chain": chain,
        "holdings": holdings,
        "scans": scans,
        "asked": input,
        "score": score,
        "page": result.picture_match.map(|picture| picture.page),
        "region": result.picture_match.map(|picture| picture.region.map(to_thousandths)),
    })
}

fn holding_json(holding: &Holding) -> serde_json::Value {
    json!({
        "id": holding.entry.record.id,
        "certain": holding.certain,
        "out": holding.custody.out,
        "loss": holding.custody.loss,
        "location": json::location_json(&holding.entry.location),
    })
}

/// Formats the tree of records, then the location of the original, then the match's scans.
fn to_text(input: &str, result: &TraceResult) -> String {
    let mut lines = tree_lines(input, result);
    lines.push(original_location_line(&result.holdings));
    lines.extend_from_slice(&result.custody_notes);
    if !result.scans.is_empty() {
        let count = format_count(result.scans.len() as u64, "scan");
        lines.push(format!("{count} of it:"));
    }
    for scan in &result.scans {
        lines.push(format!("  {}", describe_node(scan, result.chain.first())));
    }
    lines.join("\n")
}

/// Draws the chain as a tree, from the Primary Work down to the match.
fn tree_lines(input: &str, result: &TraceResult) -> Vec<String> {
    let mut lines = Vec::new();
    let mut parent: Option<&Entry> = None;
    for (depth, entry) in result.chain.iter().rev().enumerate() {
        let is_match = depth + 1 == result.chain.len();
        let mut line = describe_node(entry, parent);
        if depth > 0 {
            line = format!("{}└─ {line}", "   ".repeat(depth - 1));
        }
        if is_match && let Some(note) = describe_match(input, result) {
            line = format!("{line}  ← {note}");
        }
        lines.push(line);

        let indent = "   ".repeat(depth);
        let holdings = holdings_outside_chain(result, entry);
        for (index, holding) in holdings.iter().enumerate() {
            let is_last_child = is_match && index + 1 == holdings.len();
            let branch = if is_last_child { "└─" } else { "├─" };
            let node = describe_node(&holding.entry, Some(entry));
            lines.push(format!("{indent}{branch} {node}"));
        }
        parent = Some(entry);
    }
    lines
}

/// Returns the holdings that are Images of `parent` and are not in the chain themselves.
fn holdings_outside_chain<'a>(result: &'a TraceResult, parent: &Entry) -> Vec<&'a Holding> {
    let is_in_chain = |entry: &Entry| result.chain.iter().any(|other| other.key == entry.key);
    result
        .holdings
        .iter()
        .filter(|holding| holding.entry.record.of == Some(parent.key))
        .filter(|holding| !is_in_chain(&holding.entry))
        .collect()
}

/// Explains how the input matched. A match by id needs no explanation.
fn describe_match(input: &str, result: &TraceResult) -> Option<String> {
    match result.matched_by {
        MatchedBy::Checksum => Some(format!("the same content as {input}")),
        MatchedBy::Barcode => Some(format!("in {input}")),
        MatchedBy::Name => Some("matched by file name".to_owned()),
        MatchedBy::Id | MatchedBy::Picture => {
            let PictureMatch { score, page, .. } = result.picture_match?;
            let note = format!("matched by likeness to {input}, score {score:.2}");
            if page > 1 {
                Some(format!("page {page} {note}"))
            } else {
                Some(note)
            }
        }
    }
}

/// Describes a record on one line. The title is omitted if it is the same as the parent's.
fn describe_node(entry: &Entry, parent: Option<&Entry>) -> String {
    let summary = entry.summary();
    let mut parts = vec![format!("{}  ({})", entry.record.id, summary.type_label)];
    if parent.is_none_or(|parent| parent.title() != entry.title()) {
        parts.push(short_title(&summary));
    }
    if let Some(file) = &entry.record.file {
        let note = if file.content.is_none() {
            " (awaited)"
        } else {
            ""
        };
        parts.push(format!("{}{note}", file.path));
    }
    for place in &entry.location.places {
        parts.push(place.describe_containers());
    }
    parts.join("  ")
}

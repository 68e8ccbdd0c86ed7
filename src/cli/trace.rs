//! `trace`.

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
use crate::model::text::{format_count, normalize};
use crate::tasks::trace::{self, Holding, MatchedBy, PictureMatch};

#[derive(Args)]
pub struct TraceArgs {
    /// A record's id, a scan's file name, a barcode, or the path of any copy of a scan, even a small or altered one
    #[arg(required_unless_present = "from", value_name = "ID|FILE")]
    wanted: Vec<String>,
    /// Also each line of this list; - for standard input
    #[arg(long, value_name = "FILE")]
    from: Option<PathBuf>,
}

/// The lines of a list that are not blank.
pub fn read_list_file(path: &Path) -> Result<Vec<String>> {
    let typed =
        || std::io::read_to_string(std::io::stdin()).map_err(|cause| Error::reading(path, &cause));
    let text = if path == Path::new("-") {
        typed()
    } else {
        toml_file::read(path)
    }?;
    Ok(text
        .split(['\n', '\r'])
        .map(|line| normalize(line).into_owned())
        .filter(|line| !line.is_empty())
        .collect())
}

impl TraceArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let catalog = context.open_catalog()?;
        if self.from.is_none() && self.wanted.len() == 1 {
            catalog.use_small_cache()?;
        }
        let reader = catalog.read(Audience::Staff)?;
        let (mut has_faults, mut is_first) = (false, true);
        let listed = self.from.as_deref().map(read_list_file).transpose()?;
        for text in self.wanted.iter().chain(listed.iter().flatten()) {
            let traces = trace::trace(&reader, text).or_else(|error| {
                let problem = error.into_refusal()?;
                has_faults = true;
                context
                    .flush()
                    .map(|()| terminal::print_problem("error", &problem))
                    .map(|()| Vec::new())
            })?;
            for found in &traces {
                if context.json {
                    context.print_json(&to_json(text, found))?;
                } else {
                    let gap = if std::mem::take(&mut is_first) {
                        ""
                    } else {
                        "\n"
                    };
                    context.print_line(format_args!("{gap}{}", drawn(text, found)))?;
                }
            }
        }
        Ok(CommandStatus::from_has_problems(has_faults))
    }
}

fn to_json(text: &str, found: &trace::TraceResult) -> serde_json::Value {
    let holding = |Holding { entry, certain }: &Holding| json!({ "id": entry.record.id, "certain": certain, "location": json::location_json(&entry.location) });
    let chain: Vec<_> = found.chain.iter().map(|entry| &entry.record.id).collect();
    let holdings: Vec<_> = found.holdings.iter().map(holding).collect();
    let scans: Vec<_> = found.scans.iter().map(|entry| &entry.record.id).collect();
    let score = found
        .picture_match
        .map(|likeness| (f64::from(likeness.score) * 100.0).round() / 100.0);
    json!({ "id": chain.first(), "matched_by": found.matched_by, "chain": chain, "holdings": holdings, "scans": scans, "asked": text, "score": score, "page": found.picture_match.map(|likeness| likeness.page) })
}

/// The chain as a tree from the Primary Work down, then one plain line.
fn drawn(text: &str, found: &trace::TraceResult) -> String {
    let mut lines = Vec::new();
    let is_in_chain = |holding: &&Holding| {
        found
            .chain
            .iter()
            .any(|entry| entry.key == holding.entry.key)
    };
    let mut above: Option<&Entry> = None;
    for (depth, entry) in found.chain.iter().rev().enumerate() {
        let (indent, is_match) = ("   ".repeat(depth), depth + 1 == found.chain.len());
        let branch = if depth == 0 {
            String::new()
        } else {
            format!("{}└─ ", &indent[3..])
        };
        let mark = match found.matched_by {
            MatchedBy::Checksum if is_match => format!("  ← the same content as {text}"),
            MatchedBy::Barcode if is_match => format!("  ← in {text}"),
            MatchedBy::Name if is_match => "  ← matched by file name".to_owned(),
            _ => found.picture_match.filter(|_| is_match).map_or(
                String::new(),
                |PictureMatch { score, page }| {
                    let page = if page > 1 {
                        format!("page {page} ")
                    } else {
                        String::new()
                    };
                    format!("  ← {page}matched by likeness to {text}, score {score:.2}")
                },
            ),
        };
        lines.push(format!("{branch}{}{mark}", node(entry, above)));
        let beside = found
            .holdings
            .iter()
            .filter(|holding| !is_in_chain(holding) && holding.entry.record.of == Some(entry.key));
        let beside: Vec<&Holding> = beside.collect();
        for (at, holding) in beside.iter().enumerate() {
            let branch = if is_match && at + 1 == beside.len() {
                "└─"
            } else {
                "├─"
            };
            lines.push(format!(
                "{indent}{branch} {}",
                node(&holding.entry, Some(entry))
            ));
        }
        above = Some(entry);
    }
    lines.push(original_location_line(&found.holdings));
    lines.extend(
        (!found.scans.is_empty())
            .then(|| format!("{} of it:", format_count(found.scans.len() as u64, "scan"))),
    );
    lines.extend(
        found
            .scans
            .iter()
            .map(|scan| format!("  {}", node(scan, above))),
    );
    lines.join("\n")
}

/// A title is given only where it differs from the one above.
fn node(entry: &Entry, above: Option<&Entry>) -> String {
    let (id, brief) = (&entry.record.id, entry.summary());
    let mut parts = vec![format!("{id}  ({})", brief.type_label)];
    parts.extend(
        above
            .is_none_or(|above| above.title() != entry.title())
            .then(|| short_title(&brief)),
    );
    parts.extend(entry.record.file.as_ref().map(|file| {
        format!(
            "{}{}",
            file.path,
            if file.content.is_none() {
                " (awaited)"
            } else {
                ""
            }
        )
    }));
    parts.extend(
        entry
            .location
            .places
            .iter()
            .map(|place| place.describe_containers()),
    );
    parts.join("  ")
}

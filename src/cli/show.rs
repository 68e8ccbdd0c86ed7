//! The `show` command, which prints one record in full.

use clap::Args;

use super::context::{CommandContext, CommandStatus};
use super::record_summary::original_location_line;
use crate::error::Result;
use crate::formats::json;
use crate::model::entry::{Entry, ShownValue, ValueOrigin};
use crate::model::location::unit_path;
use crate::model::profile::Profile;
use crate::model::record::{Audience, Kind};
use crate::tasks::trace::holdings;
use crate::views::custody::custody_notes;
use crate::views::profile::RecordContext;

#[derive(Args)]
pub struct ShowArgs {
    /// The record's id or UUID, or a collection's path of codes
    id: String,
    /// Use this profile's labels and texts rather than the catalog's own
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
}

impl ShowArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let catalog = context.open_catalog()?;
        let reader = catalog.read(Audience::Staff)?;
        let active_profile = context.active_profile(&catalog, &reader, self.profile.as_deref())?;
        let key = reader.require_record(&self.id)?;
        let record_context = active_profile.record_context(&reader, key)?;
        let entry = &record_context.entry;
        if context.json {
            context.print_json(&json::record_json(entry))?;
            return Ok(CommandStatus::Success);
        }

        let type_label = entry.summary().type_label;
        context.print_line(format_args!("{}  ({type_label})\n", entry.record.id))?;
        context.print_table("  ", &detail_table(entry, &active_profile.profile).rows)?;
        let holdings = holdings(&reader, entry.key)?;
        if !holdings.is_empty() || entry.record.kind != Kind::Collection {
            context.print_line(format_args!("\n{}", original_location_line(&holdings)))?;
        }
        for note in custody_notes(&reader, key)? {
            context.print_line(note)?;
        }
        print_standard_texts(context, &record_context)?;
        Ok(CommandStatus::Success)
    }
}

/// Suggests the profile's standard texts for the record's empty fields.
fn print_standard_texts(context: &mut CommandContext, record: &RecordContext) -> Result<()> {
    const NEEDS_REPOSITORY: &str =
        "(its wording needs the repository's name: see `vracat settings`)";
    let id = record.entry.record.id.as_str();
    for standard in record.standard_texts()? {
        if record.entry.first_text(&standard.field).is_some() {
            continue;
        }
        let command = context.shell_command(&["edit", id, "--choose", &standard.name]);
        let text = standard.text.as_deref().unwrap_or(NEEDS_REPOSITORY);
        context.print_line(format_args!(
            "\nFor {}, if {}:\n  {text}\n  {command}",
            standard.field, standard.when_to_use
        ))?;
    }
    Ok(())
}

/// Rows of labels and text, in which a label is left blank if it repeats the previous one.
#[derive(Default)]
struct DetailTable {
    rows: Vec<[String; 2]>,
    previous_label: String,
}

impl DetailTable {
    /// Adds a row for each line of `text`.
    fn add(&mut self, label: &str, text: &str) {
        for line in text.lines() {
            let shown_label = if label == self.previous_label {
                ""
            } else {
                label
            };
            self.rows.push([shown_label.to_owned(), line.to_owned()]);
            self.previous_label = label.to_owned();
        }
    }
}

fn detail_table(entry: &Entry, profile: &Profile) -> DetailTable {
    let record = &entry.record;
    let mut table = DetailTable::default();
    for shown in &entry.shown_values {
        let field = shown.value.field.name();
        let label = profile.field_label(field).unwrap_or(field);
        table.add(label, &describe_value(shown));
    }
    for link in &entry.relations {
        table.add("relation", &format!("{} {}", link.relation, link.other.id));
    }
    if let Some(sequence) = record.sequence {
        table.add("sequence", &sequence.to_string());
    }
    add_location(&mut table, entry);
    add_file(&mut table, entry);
    table.add("access", &entry.describe_access());
    table.add("uuid", &record.uuid.to_string());
    for composed in &entry.composed_texts {
        table.add(&composed.label, &composed.text);
    }
    table
}

fn add_location(table: &mut DetailTable, entry: &Entry) {
    table.add("collection", &unit_path(&entry.location.units));
    for place in &entry.location.places {
        table.add("kept in", &place.describe_containers());
    }
    let Some(first_place) = entry.location.places.first() else {
        return;
    };
    if let Some(shelf) = first_place.shelf() {
        table.add("shelf", shelf);
    }
    if let Some(container) = first_place.containers.first()
        && let Some(barcode) = &container.barcode
    {
        table.add("barcode", barcode);
    }
}

fn add_file(table: &mut DetailTable, entry: &Entry) {
    let Some(file) = &entry.record.file else {
        return;
    };
    table.add("file", &format!("{}  [{}]", file.path, entry.file_status()));
    if let Some(fixity) = &entry.fixity
        && let Some(verified_at) = &fixity.verified_at
    {
        table.add("verified", verified_at);
    }
    if let Some(content) = &file.content {
        table.add("sha256", &content.sha256);
    }
}

/// Formats a value with its vocabulary, its origin, and its `display` and `notes` attributes.
fn describe_value(shown: &ShownValue) -> String {
    let value = &shown.value;
    let mut text = value.text_with_parts();
    if let Some(term) = &shown.term {
        if term.is_preferred(value.label()) {
            text += &format!("  [{}]", term.vocabulary);
        } else {
            text += &format!("  [{} prefers {}]", term.vocabulary, term.label);
        }
    }
    match &shown.origin {
        ValueOrigin::Own if value.staff_only => text += "  [staff only]",
        ValueOrigin::Own => {}
        ValueOrigin::Inherited(id) => text += &format!("  [from {id}]"),
        ValueOrigin::Measured => text += "  [from the file]",
    }
    for name in ["display", "notes"] {
        if let Some(attribute) = value.attribute(name) {
            text += &format!("\n  ({name}: {attribute})");
        }
    }
    text
}

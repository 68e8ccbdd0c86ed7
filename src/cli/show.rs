//! `show`.

use clap::Args;

use super::context::{CommandContext, CommandStatus};
use super::record_summary::original_location_line;
use super::terminal::align_columns;
use crate::error::Result;
use crate::formats::json;
use crate::model::entry::{Entry, ShownValue, ValueOrigin};
use crate::model::location::unit_path;
use crate::model::profile::Profile;
use crate::model::record::{Audience, Kind};
use crate::tasks::trace::holdings;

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
        let house = context.active_profile(&catalog, &reader, self.profile.as_deref())?;
        let case = house.record_context(&reader, reader.require_record(&self.id)?)?;
        let entry = &case.entry;
        if context.json {
            return context
                .print_json(&json::record_json(entry))
                .map(|()| CommandStatus::Success);
        }
        context.print_line(format_args!(
            "{}  ({})\n",
            entry.record.id,
            entry.summary().type_label
        ))?;
        let mut rows: Vec<[String; 2]> = Vec::new();
        let mut last_label = String::new();
        for (label, text) in lines(entry, &house.profile) {
            for line in text.lines() {
                rows.push([
                    if label == last_label {
                        String::new()
                    } else {
                        label.clone()
                    },
                    line.to_owned(),
                ]);
                last_label.clone_from(&label);
            }
        }
        align_columns(&rows)
            .iter()
            .try_for_each(|line| context.print_line(format_args!("  {line}")))?;
        let holdings = holdings(&reader, entry.key)?;
        if !holdings.is_empty() || entry.record.kind != Kind::Collection {
            context.print_line(format_args!("\n{}", original_location_line(&holdings)))?;
        }
        for choice in case
            .standard_texts()?
            .iter()
            .filter(|choice| entry.first_text(&choice.field).is_none())
        {
            let command = context.shell_command(&[
                "edit",
                entry.record.id.as_str(),
                "--choose",
                &choice.name,
            ]);
            let text = choice
                .text
                .as_deref()
                .unwrap_or("(its wording needs the repository's name: see `vracat settings`)");
            context.print_line(format_args!(
                "\nFor {}, if {}:\n  {text}\n  {command}",
                choice.field, choice.when_to_use
            ))?;
        }
        Ok(CommandStatus::Success)
    }
}

fn lines(entry: &Entry, profile: &Profile) -> Vec<(String, String)> {
    let record = &entry.record;
    let label = |field: &str| profile.field_label(field).unwrap_or(field).to_owned();
    let mut lines: Vec<(String, String)> = entry
        .shown_values
        .iter()
        .map(|shown| (label(shown.value.field.name()), value(shown)))
        .collect();
    let mut add =
        |label: &str, text: Option<String>| lines.extend(text.map(|text| (label.to_owned(), text)));
    entry.relations.iter().for_each(|link| {
        add(
            "relation",
            Some(format!("{} {}", link.relation, link.other.id)),
        )
    });
    add(
        "sequence",
        record.sequence.map(|sequence| sequence.to_string()),
    );
    add(
        "collection",
        Some(unit_path(&entry.location.units)).filter(|path| !path.is_empty()),
    );
    entry
        .location
        .places
        .iter()
        .for_each(|place| add("kept in", Some(place.describe_containers())));
    add(
        "shelf",
        entry
            .location
            .places
            .first()
            .and_then(|place| place.shelf().map(String::from)),
    );
    add(
        "barcode",
        entry
            .location
            .places
            .first()
            .and_then(|place| place.containers.first()?.barcode.clone()),
    );
    if let Some(file) = &record.file {
        add(
            "file",
            Some(format!("{}  [{}]", file.path, entry.file_status())),
        );
        add(
            "last whole",
            entry
                .fixity
                .as_ref()
                .and_then(|fixity| fixity.verified_at.clone()),
        );
        add(
            "sha256",
            file.content.as_ref().map(|content| content.sha256.clone()),
        );
    }
    add("access", Some(entry.describe_access()));
    add("uuid", Some(record.uuid.to_string()));
    entry
        .composed_texts
        .iter()
        .for_each(|composed| add(&composed.label, Some(composed.text.clone())));
    lines
}

fn value(
    ShownValue {
        value,
        origin: basis,
        term,
    }: &ShownValue,
) -> String {
    let term = term.as_ref().map_or(String::new(), |term| {
        match term.is_preferred(value.label()) {
            true => format!("  [{}]", term.vocabulary),
            false => format!("  [{} prefers {}]", term.vocabulary, term.label),
        }
    });
    let mark = match basis {
        ValueOrigin::Own if value.staff_only => "  [staff only]".to_owned(),
        ValueOrigin::Own => String::new(),
        ValueOrigin::Inherited(id) => format!("  [from {id}]"),
        ValueOrigin::Measured => "  [from the file]".to_owned(),
    };
    let said = ["display", "notes"]
        .into_iter()
        .filter_map(|name| Some(format!("\n  ({name}: {})", value.attribute(name)?)));
    value.text_with_parts() + &term + &mark + &said.collect::<String>()
}

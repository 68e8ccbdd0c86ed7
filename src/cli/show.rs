//! `show`.

use clap::Args;

use super::context::{Context, Status};
use super::record_summary::original;
use super::terminal::aligned;
use crate::error::Result;
use crate::formats::json;
use crate::model::entry::{Basis, Entry, Shown};
use crate::model::location::path;
use crate::model::profile::Profile;
use crate::model::record::{Audience, Kind};
use crate::tasks::trace::holdings;

#[derive(Args)]
pub struct Show {
    /// The record's id or UUID, or a collection's path of codes
    id: String,
    /// Use this profile's labels and texts rather than the catalog's own
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
}

impl Show {
    pub fn run(self, context: &mut Context) -> Result<Status> {
        let catalog = context.open()?;
        let reader = catalog.read(Audience::Staff)?;
        let house = context.house(&catalog, &reader, self.profile.as_deref())?;
        let case = house.case(&reader, reader.require(&self.id)?)?;
        let entry = &case.entry;
        if context.json {
            return context.object(&json::record(entry)).map(|()| Status::Done);
        }
        context.line(format_args!(
            "{}  ({})\n",
            entry.record.id,
            entry.brief().nature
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
        aligned(&rows)
            .iter()
            .try_for_each(|line| context.line(format_args!("  {line}")))?;
        let holdings = holdings(&reader, entry.key)?;
        if !holdings.is_empty() || entry.record.kind != Kind::Collection {
            context.line(format_args!("\n{}", original(&holdings)))?;
        }
        for choice in case
            .choices()?
            .iter()
            .filter(|choice| entry.text(&choice.field).is_none())
        {
            let command =
                context.command(&["edit", entry.record.id.as_str(), "--choose", &choice.name]);
            let text = choice
                .text
                .as_deref()
                .unwrap_or("(its wording needs the repository's name: see `vracat settings`)");
            context.line(format_args!(
                "\nFor {}, if {}:\n  {text}\n  {command}",
                choice.field, choice.when
            ))?;
        }
        Ok(Status::Done)
    }
}

fn lines(entry: &Entry, profile: &Profile) -> Vec<(String, String)> {
    let record = &entry.record;
    let label = |field: &str| profile.label(field).unwrap_or(field).to_owned();
    let mut lines: Vec<(String, String)> = entry
        .shown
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
        Some(path(&entry.location.units)).filter(|path| !path.is_empty()),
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
                .and_then(|fixity| fixity.whole_at.clone()),
        );
        add(
            "sha256",
            file.content.as_ref().map(|content| content.sha256.clone()),
        );
    }
    add("access", Some(entry.access_in_words()));
    add("uuid", Some(record.uuid.to_string()));
    entry
        .composed
        .iter()
        .for_each(|composed| add(&composed.label, Some(composed.text.clone())));
    lines
}

fn value(Shown { value, basis, term }: &Shown) -> String {
    let term = term.as_ref().map_or(String::new(), |term| {
        match term.is_preferred(value.label()) {
            true => format!("  [{}]", term.vocabulary),
            false => format!("  [{} prefers {}]", term.vocabulary, term.label),
        }
    });
    let mark = match basis {
        Basis::Own if value.staff_only => "  [staff only]".to_owned(),
        Basis::Own => String::new(),
        Basis::Inherited(id) => format!("  [from {id}]"),
        Basis::Measured => "  [from the file]".to_owned(),
    };
    let said = ["display", "notes"]
        .into_iter()
        .filter_map(|name| Some(format!("\n  ({name}: {})", value.said(name)?)));
    value.in_full() + &term + &mark + &said.collect::<String>()
}

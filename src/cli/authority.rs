//! The `authority` command, which lists, shows and changes the authority records of names.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::output_file::{check_output_path, write_output_file};
use super::record_summary::summary_row;
use super::write_report::print_write_result;
use crate::error::Result;
use crate::formats::sheet::writer::write_objects_as_csv;
use crate::model::authority::authority_properties;
use crate::model::record::Audience;
use crate::model::text::one_line;
use crate::store::Reader;
use crate::tasks::vocabulary::{
    authority_rows, remove_authority, require_authority, save_authority,
};
use crate::views::authorities::{AuthorityView, authority_view};

#[derive(Args)]
pub struct AuthorityArgs {
    /// The preferred name or a variant; without it, all are listed
    name: Option<String>,
    /// kind=person|family|organisation, name=, variants=A|B, dates=, biography=, lcnaf=, ulan=, viaf= or wikidata=
    #[arg(value_name = "KEY=TEXT", value_parser = parse_assignment)]
    assignments: Vec<(String, String)>,
    /// Remove the authority record; the records keep the name
    #[arg(long, requires = "name", conflicts_with = "assignments")]
    remove: bool,
    /// Write all of them as a CSV file, which `vocab load` reads
    #[arg(short, long, value_name = "FILE", conflicts_with = "name")]
    output: Option<PathBuf>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

fn parse_assignment(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=').ok_or("write it as KEY=TEXT")? {
        ("variants", variants) => Ok(("variants".to_owned(), variants.replace('|', "\n"))),
        (key, text) => Ok((key.to_owned(), text.to_owned())),
    }
}

impl AuthorityArgs {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let options = context.write_options(&self.dry_run);
        match &self.name {
            Some(name) if self.remove => {
                return print_write_result(context, remove_authority(&options, name));
            }
            Some(name) if !self.assignments.is_empty() => {
                return print_write_result(
                    context,
                    save_authority(&options, name, &self.assignments),
                );
            }
            _ => {}
        }
        let catalog = context.open_catalog()?;
        let reader = catalog.read(Audience::Staff)?;
        if let Some(name) = &self.name {
            print_authority(
                context,
                &reader,
                &authority_view(&reader, require_authority(&reader, name)?.0)?,
            )?;
        } else if let Some(path) = &self.output {
            check_output_path(&catalog, path, Audience::Staff)?;
            let rows = authority_rows(&reader)?;
            write_output_file(path, |out| write_objects_as_csv(&rows, out))?;
        } else {
            for (key, name) in reader.authority_names()? {
                if context.json {
                    print_authority(context, &reader, &authority_view(&reader, key)?)?;
                } else {
                    context.print_line(name)?;
                }
            }
        }
        Ok(CommandStatus::Success)
    }
}

fn print_authority(
    context: &mut CommandContext,
    reader: &Reader,
    view: &AuthorityView,
) -> Result<()> {
    let term = &view.term;
    let authority = term.authority.clone().unwrap_or_default();
    if context.json {
        let mut works = Vec::new();
        for (role, key) in &view.works {
            works.push(json!({"role": role, "id": reader.record(*key)?.id}));
        }
        return context.print_json(&json!({
            "name": term.label,
            "variants": term.variants,
            "kind": authority.kind,
            "dates": authority.dates,
            "biography": authority.biography,
            "identifiers": authority.identifiers,
            "works": works,
        }));
    }
    context.print_line(&term.label)?;
    let mut rows: Vec<[String; 2]> = term
        .variants
        .iter()
        .map(|variant| ["variant".to_owned(), variant.clone()])
        .collect();
    for property in authority_properties() {
        rows.extend(
            authority
                .get(property)
                .map(|text| [property.to_owned(), one_line(text)]),
        );
    }
    context.print_table("  ", &rows)?;
    for works in view.works.chunk_by(|a, b| a.0 == b.0) {
        context.print_line(format_args!("\n{}", works[0].0))?;
        let mut rows = Vec::new();
        for (_, key) in works {
            rows.push(summary_row(&reader.entry(*key)?.summary()));
        }
        context.print_table("  ", &rows)?;
    }
    Ok(())
}

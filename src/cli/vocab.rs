//! `vocab`.

use std::path::PathBuf;

use clap::{Args, Subcommand};
use serde_json::json;

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::edit::print_write_result;
use super::terminal::{TerminalProgress, align_columns, print_stderr};
use super::write_report;
use crate::error::Result;
use crate::model::field::ValueType;
use crate::model::record::Audience;
use crate::model::selector::Selector;
use crate::model::term::TermKey;
use crate::model::text::{format_count, format_list};
use crate::store::Reader;
use crate::tasks::report::Report;
use crate::tasks::vocabulary::{
    HeadingRename, VocabularyLoadOptions, load, remove, rename_heading,
};

#[derive(Subcommand)]
pub enum VocabCommand {
    /// Load the TGM's text, SKOS or MADS from the Library of Congress, the Getty's RDF, or a list of your own
    Load {
        /// Files as they were downloaded, packed or not; a list is CSV or a workbook
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// What to call it [default: its published name, such as tgm or aat, or else its file's]
        #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
        name: Option<String>,
        /// The field that its terms are for [default: those that it is known to serve, or else any]
        #[arg(long, value_name = "FIELD", value_parser = term_field)]
        field: Vec<Selector>,
        /// The text's encoding, such as utf-8, windows-1252 or mac-roman
        #[arg(long, value_name = "NAME")]
        encoding: Option<String>,
        #[command(flatten)]
        dry_run: DryRunArgs,
    },
    /// List the loaded vocabularies, or the terms of one
    List {
        /// A vocabulary
        name: Option<String>,
    },
    /// Look a term up by any of its labels
    Find {
        /// Words of a label, the last perhaps only begun
        #[arg(required = true)]
        words: Vec<String>,
        /// Only in this vocabulary
        #[arg(long, value_name = "NAME")]
        vocab: Option<String>,
        /// Show at most this many
        #[arg(long, value_name = "N", default_value_t = 10)]
        limit: usize,
    },
    /// Change a heading in every record, and in your own lists
    Rename(RenameTermArgs),
    /// The same, and where both are terms, make the first a variant of the second
    Merge(RenameTermArgs),
    /// Take a vocabulary out; the records keep their texts
    Remove {
        /// The vocabulary
        name: String,
        #[command(flatten)]
        dry_run: DryRunArgs,
    },
}

#[derive(Args)]
pub struct RenameTermArgs {
    /// The heading as it is, whatever its case and punctuation
    old: String,
    /// The heading as it should be
    new: String,
    /// Only in this field, and not in the vocabularies
    #[arg(long, value_name = "FIELD", value_parser = term_field)]
    field: Option<Selector>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

fn term_field(name: &str) -> Result<Selector, &'static str> {
    Selector::parse(name)
        .filter(|selector| selector.value_type() == ValueType::Terms)
        .ok_or("name a field that `vracat fields` marks as a list")
}

impl RenameTermArgs {
    fn run(self, context: &mut CommandContext, merges: bool) -> Result<CommandStatus> {
        let mending = HeadingRename {
            old: &self.old,
            new: &self.new,
            field: self.field,
            merge_terms: merges,
        };
        print_write_result(
            context,
            rename_heading(&context.write_options(&self.dry_run), &mending),
        )
    }
}

impl VocabCommand {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        match self {
            Self::Load {
                files,
                name,
                field,
                encoding,
                dry_run,
            } => {
                let options = VocabularyLoadOptions {
                    name,
                    fields: field.iter().map(ToString::to_string).collect(),
                    encoding,
                };
                let loaded = load(
                    &context.write_options(&dry_run),
                    &files,
                    &options,
                    &TerminalProgress::new(),
                );
                let (report, names) = match loaded {
                    Ok(loaded) => {
                        for description in loaded.descriptions {
                            print_stderr(description);
                        }
                        (loaded.report, loaded.vocabularies)
                    }
                    Err(error) => (Report::from_refusal(error.into_refusal()?), Vec::new()),
                };
                write_report::print_report(
                    context,
                    &report,
                    &format!(
                        "Loaded {} into {}",
                        format_count(report.rows, "term"),
                        format_list(&names, 5)
                    ),
                )
            }
            Self::Rename(mend) => mend.run(context, false),
            Self::Merge(mend) => mend.run(context, true),
            Self::Remove { name, dry_run } => {
                print_write_result(context, remove(&context.write_options(&dry_run), &name))
            }
            Self::List { name } => list(context, name.as_deref()).map(|()| CommandStatus::Success),
            Self::Find {
                words,
                vocab,
                limit,
            } => {
                let catalog = context.open_catalog()?;
                let reader = catalog.read(Audience::Staff)?;
                let keys = reader.search_terms(
                    &words.join(" "),
                    vocab.map(|name| name.to_lowercase()).as_deref(),
                    limit,
                )?;
                if keys.is_empty() {
                    print_stderr("No loaded term has such a label.");
                }
                keys.into_iter()
                    .try_for_each(|key| print_term(context, &reader, key))
                    .map(|()| CommandStatus::Success)
            }
        }
    }
}

fn list(context: &mut CommandContext, name: Option<&str>) -> Result<()> {
    let catalog = context.open_catalog()?;
    let reader = catalog.read(Audience::Staff)?;
    if let Some(name) = name {
        return reader
            .require_vocabulary(name)?
            .into_iter()
            .try_for_each(|key| match context.json {
                true => print_term(context, &reader, key),
                false => context.print_line(reader.term(key)?.label),
            });
    }
    let vocabularies = reader.vocabularies()?;
    if vocabularies.is_empty() {
        print_stderr("No vocabulary is loaded; `vracat vocab load FILE` loads one.");
    }
    if context.json {
        return vocabularies
            .iter()
            .try_for_each(|vocabulary| context.print_json(vocabulary));
    }
    let rows = vocabularies.iter().map(|own| {
        [
            own.vocabulary.clone(),
            format_count(own.terms as u64, "term"),
            format_count(own.variants as u64, "variant"),
        ]
    });
    align_columns(&rows.collect::<Vec<_>>())
        .iter()
        .try_for_each(|line| context.print_line(line))
}

fn print_term(context: &mut CommandContext, reader: &Reader, key: TermKey) -> Result<()> {
    let labels = |keys: Vec<TermKey>| {
        keys.into_iter()
            .map(|key| Ok(reader.term(key)?.label))
            .collect::<Result<Vec<_>>>()
    };
    let (term, broader, narrower) = (
        reader.term(key)?,
        labels(reader.broader_terms(key)?)?,
        labels(reader.narrower_terms(key)?)?,
    );
    if context.json {
        return context.print_json(&json!({
            "term": term.label, "vocab": term.vocabulary, "uri": term.uri, "variants": term.variants,
            "broader": broader, "narrower": narrower, "fields": term.fields, "note": term.note,
        }));
    }
    context.print_line(format_args!(
        "{}  ({})  {}",
        term.label,
        term.vocabulary,
        term.uri.unwrap_or_default()
    ))?;
    let note = Vec::from_iter(term.note);
    let lines = [
        ("used for", &term.variants),
        ("broader", &broader),
        ("narrower", &narrower),
        ("serves", &term.fields),
        ("note", &note),
    ];
    for (name, texts) in lines.into_iter().filter(|(_, texts)| !texts.is_empty()) {
        let more = texts
            .len()
            .checked_sub(12)
            .filter(|more| *more > 0)
            .map(|more| format!("; and {more} more"))
            .unwrap_or_default();
        context.print_line(format_args!(
            "  {name:<9} {}{more}",
            texts[..texts.len().min(12)].join("; ")
        ))?;
    }
    Ok(())
}

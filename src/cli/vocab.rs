//! The `vocab` subcommands, which manage controlled vocabularies and rename headings.

use std::path::PathBuf;

use clap::builder::NonEmptyStringValueParser;
use clap::{Args, Subcommand};
use serde_json::json;

use super::context::{CommandContext, CommandStatus, DryRunArgs};
use super::terminal::{TerminalProgress, print_stderr};
use super::write_report::{print_report, print_write_result};
use crate::error::Result;
use crate::model::field::ValueType;
use crate::model::record::Audience;
use crate::model::selector::Selector;
use crate::model::term::TermKey;
use crate::model::text::format_number;
use crate::model::text::{format_count, format_list};
use crate::store::Reader;
use crate::tasks::report::Report;
use crate::tasks::vocabulary::{
    HeadingRename, VocabularyLoadOptions, load, remove, rename_heading,
};
use crate::tasks::vocabulary::{dismiss_spellings, unify_spellings};
use crate::views::clusters::find_clusters;

/// The limit on the variants, broader terms or narrower terms printed for one term.
const MAX_LABELS_SHOWN: usize = 12;

#[derive(Subcommand)]
pub enum VocabCommand {
    /// Load the TGM's text, SKOS or MADS from the Library of Congress, the Getty's RDF, or a list
    /// of your own
    Load(LoadVocabArgs),
    /// List the loaded vocabularies, or the terms of one
    List {
        /// The vocabulary whose terms to list
        name: Option<String>,
    },
    /// Look up a term by any of its labels
    Find(FindTermArgs),
    /// Change a heading in every record, and in your own lists
    Rename(RenameTermArgs),
    /// Rename a heading and, if both headings are terms, make the first a variant of the second
    Merge(RenameTermArgs),
    /// Propose the spellings in a field that are probably one heading
    Clusters {
        /// A field that holds headings, such as creator or subject
        #[arg(value_parser = parse_term_field)]
        field: Selector,
    },
    /// Give every record the first spelling, and keep the others as its variants
    Unify(SpellingsArgs),
    /// Record that these spellings are different headings, so that they are not proposed again
    Dismiss(SpellingsArgs),
    /// Remove a vocabulary; the records keep their headings
    Remove {
        /// The vocabulary
        name: String,
        #[command(flatten)]
        dry_run: DryRunArgs,
    },
}

#[derive(Args)]
pub struct LoadVocabArgs {
    /// Files as they were downloaded, compressed or not; your own list can be CSV or a workbook
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// What to call it [default: its published name, such as tgm or aat, or else its file name]
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    name: Option<String>,
    /// The field that its terms are for [default: the vocabulary's usual fields, or else any]
    #[arg(long, value_name = "FIELD", value_parser = parse_term_field)]
    field: Vec<Selector>,
    /// The text's encoding, such as utf-8, windows-1252 or mac-roman
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

#[derive(Args)]
pub struct FindTermArgs {
    /// Words from the label; the last word may be incomplete
    #[arg(required = true)]
    words: Vec<String>,
    /// Only in this vocabulary
    #[arg(long, value_name = "NAME")]
    vocab: Option<String>,
    /// Show at most this many terms
    #[arg(long, value_name = "N", default_value_t = 10)]
    limit: usize,
}

#[derive(Args)]
pub struct RenameTermArgs {
    /// The current heading; case and punctuation are ignored
    old: String,
    /// The new heading
    new: String,
    /// Only in this field, and not in the vocabularies
    #[arg(long, value_name = "FIELD", value_parser = parse_term_field)]
    field: Option<Selector>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

#[derive(Args)]
pub struct SpellingsArgs {
    #[arg(value_parser = parse_term_field)]
    field: Selector,
    #[arg(required = true, num_args = 2.., value_name = "SPELLING")]
    spellings: Vec<String>,
    #[command(flatten)]
    dry_run: DryRunArgs,
}

fn parse_term_field(name: &str) -> Result<Selector, &'static str> {
    match Selector::parse(name) {
        Some(selector) if selector.value_type() == ValueType::Terms => Ok(selector),
        _ => Err("name a field that `vracat fields` marks as a list"),
    }
}

impl VocabCommand {
    pub fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        match self {
            Self::Load(args) => args.run(context),
            Self::List { name: Some(name) } => list_terms(context, &name),
            Self::List { name: None } => list_vocabularies(context),
            Self::Find(args) => args.run(context),
            Self::Rename(args) => args.run(context, false),
            Self::Merge(args) => args.run(context, true),
            Self::Clusters { field } => list_clusters(context, &field),
            Self::Unify(args) => {
                let options = context.write_options(&args.dry_run);
                print_write_result(
                    context,
                    unify_spellings(
                        &options,
                        &args.field,
                        &args.spellings[0],
                        &args.spellings[1..],
                    ),
                )
            }
            Self::Dismiss(args) => {
                let options = context.write_options(&args.dry_run);
                print_write_result(
                    context,
                    dismiss_spellings(&options, &args.field, &args.spellings),
                )
            }
            Self::Remove { name, dry_run } => {
                let options = context.write_options(&dry_run);
                print_write_result(context, remove(&options, &name))
            }
        }
    }
}

impl LoadVocabArgs {
    fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let load_options = VocabularyLoadOptions {
            name: self.name,
            fields: self.field.iter().map(ToString::to_string).collect(),
            encoding: self.encoding,
        };
        let options = context.write_options(&self.dry_run);
        let result = load(
            &options,
            &self.files,
            &load_options,
            &TerminalProgress::new(),
        );
        let (report, names) = match result {
            Ok(loaded) => {
                for description in loaded.descriptions {
                    print_stderr(description);
                }
                (loaded.report, loaded.vocabularies)
            }
            Err(error) => (Report::from_refusal(error.into_refusal()?), Vec::new()),
        };
        let terms = format_count(report.rows, "term");
        let summary = format!("Loaded {terms} into {}", format_list(&names, 5));
        print_report(context, &report, &summary)
    }
}

impl FindTermArgs {
    fn run(self, context: &mut CommandContext) -> Result<CommandStatus> {
        let catalog = context.open_catalog()?;
        let reader = catalog.read(Audience::Staff)?;
        let vocabulary = self.vocab.map(|name| name.to_lowercase());
        let keys = reader.search_terms(&self.words.join(" "), vocabulary.as_deref(), self.limit)?;
        if keys.is_empty() {
            print_stderr("No loaded term has such a label.");
        }
        for key in keys {
            print_term(context, &reader, key)?;
        }
        Ok(CommandStatus::Success)
    }
}

impl RenameTermArgs {
    fn run(self, context: &mut CommandContext, merge_terms: bool) -> Result<CommandStatus> {
        let rename = HeadingRename {
            old: &self.old,
            new: &self.new,
            field: self.field,
            merge_terms,
        };
        let options = context.write_options(&self.dry_run);
        print_write_result(context, rename_heading(&options, &rename))
    }
}

fn list_clusters(context: &mut CommandContext, selector: &Selector) -> Result<CommandStatus> {
    let catalog = context.open_catalog()?;
    let clusters = find_clusters(&catalog.read(Audience::Staff)?, selector)?;
    let field = selector.to_string();
    for cluster in &clusters {
        let members = cluster.members.iter();
        if context.json {
            let counted: Vec<_> = members
                .map(|member| json!({"text": member.text, "count": member.records.len()}))
                .collect();
            context.print_json(
                &json!({"field": field, "suggested": cluster.members[0].text, "members": counted}),
            )?;
        } else {
            for member in members {
                context.print_line(format_args!(
                    "{:>7}  {}",
                    format_number(member.records.len() as u64),
                    member.text
                ))?;
            }
            context.print_line("")?;
        }
    }
    context.flush()?;
    print_stderr(format_args!(
        "{} in {field}.",
        format_count(clusters.len() as u64, "cluster")
    ));
    if let Some(cluster) = clusters.first() {
        let mut words = vec!["vocab", "unify", &field];
        words.extend(cluster.members.iter().map(|member| member.text.as_str()));
        print_stderr(format_args!(
            "The first spelling of each is the suggested one. To merge the first cluster:\n  {}",
            context.shell_command(&words)
        ));
    }
    Ok(CommandStatus::Success)
}

fn list_terms(context: &mut CommandContext, vocabulary: &str) -> Result<CommandStatus> {
    let catalog = context.open_catalog()?;
    let reader = catalog.read(Audience::Staff)?;
    for key in reader.require_vocabulary(vocabulary)? {
        if context.json {
            print_term(context, &reader, key)?;
        } else {
            context.print_line(reader.term(key)?.label)?;
        }
    }
    Ok(CommandStatus::Success)
}

fn list_vocabularies(context: &mut CommandContext) -> Result<CommandStatus> {
    let catalog = context.open_catalog()?;
    let vocabularies = catalog.read(Audience::Staff)?.vocabularies()?;
    if vocabularies.is_empty() {
        print_stderr("No vocabulary is loaded; `vracat vocab load FILE` loads one.");
    }
    if context.json {
        for summary in &vocabularies {
            context.print_json(summary)?;
        }
        return Ok(CommandStatus::Success);
    }
    let mut rows = Vec::new();
    for summary in vocabularies {
        rows.push([
            summary.vocabulary,
            format_count(summary.terms as u64, "term"),
            format_count(summary.variants as u64, "variant"),
        ]);
    }
    context.print_table("", &rows)?;
    Ok(CommandStatus::Success)
}

fn term_labels(reader: &Reader, keys: &[TermKey]) -> Result<Vec<String>> {
    keys.iter()
        .map(|key| Ok(reader.term(*key)?.label))
        .collect()
}

fn print_term(context: &mut CommandContext, reader: &Reader, key: TermKey) -> Result<()> {
    let term = reader.term(key)?;
    let broader = term_labels(reader, &reader.broader_terms(key)?)?;
    let narrower = term_labels(reader, &reader.narrower_terms(key)?)?;
    if context.json {
        return context.print_json(&json!({
            "term": term.label,
            "vocab": term.vocabulary,
            "uri": term.uri,
            "variants": term.variants,
            "broader": broader,
            "narrower": narrower,
            "fields": term.fields,
            "note": term.note,
            "authority": term.authority,
        }));
    }
    let uri = term.uri.unwrap_or_default();
    context.print_line(format_args!("{}  ({})  {uri}", term.label, term.vocabulary))?;
    print_term_detail(context, "used for", &term.variants)?;
    print_term_detail(context, "broader", &broader)?;
    print_term_detail(context, "narrower", &narrower)?;
    print_term_detail(context, "serves", &term.fields)?;
    print_term_detail(context, "note", term.note.as_slice())
}

fn print_term_detail(context: &mut CommandContext, name: &str, texts: &[String]) -> Result<()> {
    if texts.is_empty() {
        return Ok(());
    }
    let (shown, omitted) = texts.split_at(texts.len().min(MAX_LABELS_SHOWN));
    let mut line = format!("  {name:<9} {}", shown.join("; "));
    if !omitted.is_empty() {
        line += &format!("; and {} more", omitted.len());
    }
    context.print_line(line)
}

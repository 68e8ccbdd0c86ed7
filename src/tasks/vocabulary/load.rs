//! Builds terms from the facts in vocabulary files, and stores them in one batch.

use std::path::PathBuf;

use foldhash::HashSet;

use crate::error::{Problem, ProblemKind, Result};
use crate::formats::vocabulary::{self, KnownVocabulary, TermFact, TermLabel, namespace};
use crate::model::file::is_url;
use crate::model::term::{Term, TermKey};
use crate::store::{Batch, Catalog, Spool};
use crate::tasks::progress::Progress;
use crate::tasks::report::Report;
use crate::tasks::write::transaction::{ListChanges, WriteOptions};

pub struct VocabularyLoadOptions {
    /// The vocabulary's name, in place of its published name or its file's name.
    pub name: Option<String>,
    /// The fields that the vocabulary is for, in place of those that are known or that it states.
    pub fields: Vec<String>,
    /// The encoding of the files, as the user typed it.
    pub encoding: Option<String>,
}

pub struct VocabularyLoadResult {
    /// The counts are of terms.
    pub report: Report,
    /// The names of the vocabularies that received terms.
    pub vocabularies: Vec<String>,
    /// A line for each file, with its format and encoding.
    pub descriptions: Vec<String>,
}

pub fn load(
    write_options: &WriteOptions,
    paths: &[PathBuf],
    options: &VocabularyLoadOptions,
    progress: &dyn Progress,
) -> Result<VocabularyLoadResult> {
    let mut catalog = Catalog::open(&write_options.catalog_path)?;
    progress.start_stage("Reading", 0);
    let mut builder = TermBuilder {
        facts: Spool::new()?,
        member_namespaces: HashSet::default(),
        options,
        paths,
    };
    let mut warnings = Vec::new();
    let mut descriptions = Vec::new();
    for (source, path) in paths.iter().enumerate() {
        let summary = vocabulary::read(path, options.encoding.as_deref(), &mut |subject, fact| {
            builder.add_fact(source, subject, fact)
        })?;
        descriptions.extend(summary.descriptions);
        warnings.extend(summary.warnings);
    }

    let subjects = builder.facts.names()?;
    progress.start_stage("Storing terms", subjects.len() as u64);
    let mut vocabularies = Vec::new();
    let list_changes = ListChanges::OnlyInDryRun;
    let report = write_options.run_batch(&mut catalog, list_changes, |batch, report| {
        for warning in warnings {
            report.warn(warning);
        }
        for subject in &subjects {
            progress.advance(1);
            if let Some(term) = builder.build_term(subject)?
                && store_term(batch, report, &term)?
                && !vocabularies.contains(&term.vocabulary)
            {
                vocabularies.push(term.vocabulary);
            }
        }
        if vocabularies.is_empty() {
            return Err(no_terms_problem().in_file(&paths[0]).into());
        }
        Ok(())
    })?;
    Ok(VocabularyLoadResult {
        report,
        vocabularies,
        descriptions,
    })
}

fn no_terms_problem() -> Problem {
    let hint = "the Getty keeps labels apart from subjects: load the Subjects, Terms and \
                HierarchicalRels files together";
    Problem::new(ProblemKind::NoTerms, "there is no term with a label in it").hint(hint)
}

/// Collects facts by their RDF subject. A *source* is an index into `paths`.
struct TermBuilder<'a> {
    /// Each fact with its source.
    facts: Spool<(usize, TermFact)>,
    /// For each source, the namespaces of the subjects that it lists as members of its vocabulary.
    /// A file may also label terms of other vocabularies that it refers to, which are not loaded.
    member_namespaces: HashSet<(usize, String)>,
    options: &'a VocabularyLoadOptions,
    paths: &'a [PathBuf],
}

impl TermBuilder<'_> {
    fn add_fact(&mut self, source: usize, subject: &str, fact: TermFact) -> Result<()> {
        if fact == TermFact::Member {
            self.member_namespaces
                .insert((source, namespace(subject).to_owned()));
            return Ok(());
        }
        self.facts.push(Some(subject), None, &(source, fact))
    }

    /// Whether the subject belongs to the source's vocabulary. If it lists no members, all do.
    fn is_member(&self, source: usize, subject: &str) -> bool {
        let mut lists_members = false;
        for (member_source, member_namespace) in &self.member_namespaces {
            if *member_source == source {
                if member_namespace == namespace(subject) {
                    return true;
                }
                lists_members = true;
            }
        }
        !lists_members
    }

    /// Returns the term for a subject, if it is one. The term has no label if the files only add
    /// to a term that may already be loaded.
    fn build_term(&self, subject: &str) -> Result<Option<Term>> {
        let is_blank_node = subject.starts_with("_:");
        if is_blank_node {
            return Ok(None);
        }
        let mut facts = self.facts.items_with_name(subject)?;
        facts.retain(|(source, fact)| {
            !matches!(fact, TermFact::Form(..)) && self.is_member(*source, subject)
        });
        let Some(&(source, _)) = facts.first() else {
            return Ok(None);
        };

        let mut term = Term::default();
        if is_url(subject) || subject.starts_with("urn:") {
            term.uri = Some(subject.to_owned());
        }
        let mut labels = Vec::new();
        let mut additions = Term::default();
        for (_, fact) in facts {
            match fact {
                TermFact::Label(label) => labels.extend(self.ranked_texts(label)?),
                TermFact::Variant(label) => {
                    for (_, text) in self.ranked_texts(label)? {
                        additions.variants.push(text);
                    }
                }
                TermFact::Broader(broader) => additions.broader.push(broader),
                TermFact::UsedInField(field) => additions.fields.push(field),
                TermFact::Note(note) => term.note = term.note.or(Some(note)),
                TermFact::Uri(uri) => term.uri = Some(uri),
                TermFact::Authority(authority) => term.authority = Some(Box::new(authority)),
                TermFact::NotATerm => return Ok(None),
                TermFact::Form(..) | TermFact::Member => {}
            }
        }
        labels.sort_by_key(|(rank, _)| *rank);
        if let Some((_, preferred)) = labels.first() {
            term.label.clone_from(preferred);
        }
        for (_, label) in &labels {
            term.add_variant(label);
        }
        term.merge_from(&additions);
        self.set_vocabulary_and_fields(&mut term, source);
        Ok(Some(term))
    }

    fn set_vocabulary_and_fields(&self, term: &mut Term, source: usize) {
        let known = term.uri.as_deref().and_then(KnownVocabulary::from_term_uri);
        term.vocabulary = if let Some(name) = &self.options.name {
            name.to_lowercase()
        } else if let Some(known) = known {
            known.name.to_owned()
        } else {
            self.name_from_file(source)
        };
        if !self.options.fields.is_empty() {
            term.fields.clone_from(&self.options.fields);
        } else if let Some(known) = known
            && term.fields.is_empty()
        {
            term.fields = known.fields();
        }
    }

    /// Returns the source's file name in lower case, without its extensions.
    fn name_from_file(&self, source: usize) -> String {
        let file_name = self.paths[source].file_name().unwrap_or_default();
        let file_name = file_name.to_string_lossy().to_lowercase();
        let stem = file_name.split('.').find(|part| !part.is_empty());
        stem.unwrap_or("local").to_owned()
    }

    /// Returns the texts of a label, each with its rank. The lowest rank is preferred.
    fn ranked_texts(&self, label: TermLabel) -> Result<Vec<(u8, String)>> {
        let (node, is_preferred) = match label {
            TermLabel::Text(text, rank) => return Ok(vec![(rank, text)]),
            TermLabel::Of(node, is_preferred) => (node, is_preferred),
        };
        let mut texts = Vec::new();
        for (_, fact) in self.facts.items_with_name(&node)? {
            if let TermFact::Form(text, mut rank) = fact {
                if is_preferred && rank < u8::MAX {
                    rank = 0;
                }
                texts.push((rank, text));
            }
        }
        Ok(texts)
    }
}

/// Creates or updates a term. Returns `false` if there was nothing to store.
///
/// A term that is loaded again keeps what it had, since a file about another term may only mention
/// it.
fn store_term(batch: &mut Batch, report: &mut Report, term: &Term) -> Result<bool> {
    let key = find_stored_term(batch, term)?;
    let mut stored = match key {
        Some(key) => batch.term(key)?,
        None if term.label.is_empty() => return Ok(false),
        None => term.clone(),
    };
    if !term.label.is_empty() {
        stored.set_preferred_label(&term.label);
    }
    if stored.authority.is_none() {
        stored.fields.clear();
    }
    // What the file says of a name replaces what was stored.
    let earlier_authority = std::mem::replace(&mut stored.authority, term.authority.clone());
    stored.merge_from(&Term {
        authority: earlier_authority,
        ..term.clone()
    });
    stored.uri = term.uri.clone().or(stored.uri);
    stored.note = term.note.clone().or(stored.note);

    report.rows += 1;
    let is_changed = batch.save_term(key, &stored)?;
    if !is_changed {
        report.unchanged += 1;
    } else if key.is_none() {
        report.created += 1;
    } else {
        report.updated += 1;
    }
    Ok(true)
}

/// Matches a term by URI, or else by preferred label if either term has no URI.
fn find_stored_term(batch: &Batch, term: &Term) -> Result<Option<TermKey>> {
    if let Some(uri) = &term.uri
        && let Some(key) = batch.find_term_by_uri(&term.vocabulary, uri)?
    {
        return Ok(Some(key));
    }
    for (key, stored) in batch.terms_with_label(&term.label)?.iter() {
        if stored.vocabulary == term.vocabulary
            && stored.is_preferred(&term.label)
            && (stored.uri.is_none() || term.uri.is_none())
        {
            return Ok(Some(*key));
        }
    }
    Ok(None)
}

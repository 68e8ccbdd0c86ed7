//! Puts terms together from the facts in their files, and stores them in one batch.

use std::path::PathBuf;

use foldhash::HashSet;

use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::formats::vocabulary::{self, KnownVocabulary, TermFact, TermLabel, namespace};
use crate::model::file::is_url;
use crate::model::term::{Term, TermKey};
use crate::store::{Batch, Catalog, Spool};
use crate::tasks::progress::Progress;
use crate::tasks::report::Report;
use crate::tasks::write::transaction::{ListChanges, WriteOptions};

pub struct VocabularyLoadOptions {
    /// What to call the vocabulary, in place of its published name or its file's.
    pub name: Option<String>,
    /// The fields that it serves, in place of those that it is known or says to serve.
    pub fields: Vec<String>,
    /// The user's name for the encoding of the files.
    pub encoding: Option<String>,
}

pub struct Loaded {
    /// Its counts are of terms.
    pub report: Report,
    /// The names of the vocabularies that the terms went to.
    pub vocabularies: Vec<String>,
    /// A line for each file, with its format and encoding.
    pub descriptions: Vec<String>,
}

pub fn load(
    writing: &WriteOptions,
    paths: &[PathBuf],
    options: &VocabularyLoadOptions,
    progress: &dyn Progress,
) -> Result<Loaded> {
    let mut catalog = Catalog::open(&writing.catalog_path)?;
    progress.start_stage("Reading", 0);
    let mut facts = TermBuilder {
        facts: Spool::new()?,
        member_namespaces: HashSet::default(),
        options,
        paths,
    };
    let mut warnings = Vec::new();
    let mut descriptions = Vec::new();
    for (source, path) in paths.iter().enumerate() {
        let reading = vocabulary::read(path, options.encoding.as_deref(), &mut |subject, fact| {
            facts.add(source, subject, fact)
        })?;
        descriptions.extend(reading.descriptions);
        warnings.extend(reading.warnings);
    }
    let subjects = facts.facts.names()?;
    progress.start_stage("Storing terms", subjects.len() as u64);
    let mut names = Vec::new();
    let report = writing.run_batch(&mut catalog, ListChanges::OnlyInDryRun, |batch, report| {
        warnings.into_iter().for_each(|warning| report.warn(warning));
        for subject in &subjects {
            progress.advance(1);
            let Some(term) = facts.term(subject)? else { continue };
            if store(batch, report, &term)? && !names.contains(&term.vocabulary) {
                names.push(term.vocabulary);
            }
        }
        if !names.is_empty() {
            return Ok(());
        }
        let problem = Problem::new(ProblemKind::NoTerms, "there is no term with a label in it").in_file(&paths[0]);
        Err(problem.hint("the Getty keeps labels apart from subjects: load the Subjects, Terms and HierarchicalRels files together").into())
    })?;
    Ok(Loaded {
        report,
        vocabularies: names,
        descriptions,
    })
}

struct TermBuilder<'a> {
    /// Each with the file that it came from.
    facts: Spool<(usize, TermFact)>,
    /// Those of the subjects that are members of a vocabulary. A file also labels the terms of others that it refers to.
    member_namespaces: HashSet<(usize, String)>,
    options: &'a VocabularyLoadOptions,
    paths: &'a [PathBuf],
}

impl TermBuilder<'_> {
    fn add(&mut self, source: usize, subject: &str, fact: TermFact) -> Result<()> {
        if fact == TermFact::Member {
            self.member_namespaces
                .insert((source, namespace(subject).to_owned()));
            return Ok(());
        }
        self.facts.push(Some(subject), None, &(source, fact))
    }

    fn is_member(&self, source: usize, subject: &str) -> bool {
        let stated = || {
            self.member_namespaces
                .iter()
                .filter(|(own, _)| *own == source)
        };
        stated().next().is_none() || stated().any(|(_, own)| own == namespace(subject))
    }

    /// The term that a subject is. It has no label if the files only add to one that may be loaded already.
    fn term(&self, subject: &str) -> Result<Option<Term>> {
        let mut facts = self.facts.items_with_name(subject)?;
        facts.retain(|(source, fact)| {
            !matches!(fact, TermFact::Form(..)) && self.is_member(*source, subject)
        });
        let Some((source, _)) = facts.first().filter(|_| !subject.starts_with("_:")) else {
            return Ok(None);
        };
        let file_name = self.paths[*source]
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        let mut term = Term {
            uri: (is_url(subject) || subject.starts_with("urn:")).then(|| subject.to_owned()),
            ..Term::default()
        };
        let (mut labels, mut more) = (Vec::new(), Term::default());
        for (_, fact) in facts {
            match fact {
                TermFact::Label(wording) => labels.extend(self.forms(wording)?),
                TermFact::Variant(wording) => more
                    .variants
                    .extend(self.forms(wording)?.into_iter().map(|(_, text)| text)),
                TermFact::Broader(broader) => more.broader.push(broader),
                TermFact::Serves(field) => more.fields.push(field),
                TermFact::Note(note) => term.note = term.note.or(Some(note)),
                TermFact::Uri(uri) => term.uri = Some(uri),
                TermFact::NoTerm => return Ok(None),
                TermFact::Form(..) | TermFact::Member => {}
            }
        }
        labels.sort_by_key(|(rank, _)| *rank);
        term.label = labels
            .first()
            .map(|(_, label)| label.clone())
            .unwrap_or_default();
        labels.iter().for_each(|(_, label)| term.add_variant(label));
        term.merge_from(&more);
        let published = term.uri.as_deref().and_then(KnownVocabulary::from_term_uri);
        term.vocabulary = match (&self.options.name, published) {
            (Some(name), _) => name.to_lowercase(),
            (_, Some(published)) => published.name.to_owned(),
            _ => file_name
                .split('.')
                .find(|part| !part.is_empty())
                .unwrap_or("local")
                .to_owned(),
        };
        if !self.options.fields.is_empty() {
            term.fields.clone_from(&self.options.fields);
        } else if let Some(published) = published.filter(|_| term.fields.is_empty()) {
            term.fields = published.fields();
        }
        Ok(Some(term))
    }

    /// The texts of a label, each with its rank.
    fn forms(&self, wording: TermLabel) -> Result<Vec<(u8, String)>> {
        let (node, is_chosen) = match wording {
            TermLabel::Text(text, rank) => return Ok(vec![(rank, text)]),
            TermLabel::Of(node, is_chosen) => (node, is_chosen),
        };
        let form = |(_, fact)| match fact {
            TermFact::Form(text, rank) => {
                Some((if is_chosen && rank < u8::MAX { 0 } else { rank }, text))
            }
            _ => None,
        };
        Ok(self
            .facts
            .items_with_name(&node)?
            .into_iter()
            .filter_map(form)
            .collect())
    }
}

/// A term that is loaded again keeps what it had, since a file about another term may only mention it.
/// Returns false if there was nothing to store.
fn store(batch: &mut Batch, report: &mut Report, term: &Term) -> Result<bool> {
    let key = find(batch, term)?;
    let mut stored = match key {
        Some(key) => batch.term(key)?,
        None if term.label.is_empty() => return Ok(false),
        None => term.clone(),
    };
    if !term.label.is_empty() {
        stored.set_preferred_label(&term.label);
    }
    stored.fields.clear();
    stored.merge_from(term);
    (stored.uri, stored.note) = (
        term.uri.clone().or(stored.uri),
        term.note.clone().or(stored.note),
    );
    report.rows += 1;
    *match (batch.save_term(key, &stored)?, key) {
        (false, _) => &mut report.unchanged,
        (true, None) => &mut report.created,
        (true, Some(_)) => &mut report.updated,
    } += 1;
    Ok(true)
}

fn find(batch: &Batch, term: &Term) -> Result<Option<TermKey>> {
    if let Some(key) = term
        .uri
        .as_ref()
        .map(|uri| batch.find_term_by_uri(&term.vocabulary, uri))
        .transpose()?
        .flatten()
    {
        return Ok(Some(key));
    }
    let is_same = |other: &Term| {
        other.vocabulary == term.vocabulary
            && other.is_preferred(&term.label)
            && (other.uri.is_none() || term.uri.is_none())
    };
    Ok(batch
        .terms_with_label(&term.label)?
        .iter()
        .find(|(_, other)| is_same(other))
        .map(|(key, _)| *key))
}

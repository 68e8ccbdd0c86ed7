//! Creates, changes and removes authority records.

use super::rename::{HeadingReplacer, empty_heading_problem};
use crate::error::{Error, Problem, ProblemKind, Result};
use crate::formats::sheet::cell::{Separators, join};
use crate::model::authority::{NAME_ELEMENTS, authority_properties};
use crate::model::field::Field;
use crate::model::selector::Selector;
use crate::model::term::{LOCAL_VOCABULARY, Term, TermKey, label_key};
use crate::model::text::{non_blank_lines, normalize, one_line, quoted};
use crate::store::{Catalog, Reader};
use crate::tasks::report::Report;
use crate::tasks::write::transaction::{ListChanges, WriteOptions};
use serde::Serialize;

const MAX_PROPERTY_CHARS: usize = 10_000;

/// Returns the term that a name means in a field of names, preferring one with an authority record.
pub fn find_name_term(reader: &Reader, name: &str) -> Result<Option<(TermKey, Term)>> {
    let mut terms = Vec::new();
    for element in NAME_ELEMENTS {
        terms.extend(reader.terms_for_heading(element, &normalize(name))?);
    }
    Ok(terms
        .into_iter()
        .min_by_key(|(_, term)| term.authority.is_none()))
}

pub fn require_authority(reader: &Reader, name: &str) -> Result<(TermKey, Term)> {
    let found = find_name_term(reader, name)?.filter(|(_, term)| term.authority.is_some());
    found.ok_or_else(|| {
        let message = format!("{} has no authority record", quoted(name));
        Problem::new(ProblemKind::UnknownHeading, message)
            .hint("to make one, give its kind: person, family or organisation")
            .into()
    })
}

/// Sets `name`, `variants` (one on each line) and the properties of the authority record, which is
/// added to the name's term if it has one. A new preferred name replaces the old one in the records.
pub fn save_authority(
    options: &WriteOptions,
    name: &str,
    properties: &[(String, String)],
) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let (key, mut term) = match find_name_term(batch, name)? {
            Some((key, term)) => (Some(key), term),
            None => (
                None,
                Term {
                    vocabulary: LOCAL_VOCABULARY.to_owned(),
                    label: one_line(&normalize(name)),
                    ..Term::default()
                },
            ),
        };
        if term.authority.is_none() && !properties.iter().any(|(property, _)| property == "kind") {
            require_authority(batch, name)?;
        }
        if key.is_none() || !term.fields.is_empty() {
            term.merge_from(&Term {
                fields: NAME_ELEMENTS.map(str::to_owned).into(),
                ..Term::default()
            });
        }
        let old_label = term.label.clone();
        // The name comes last, so that the former one stays a variant.
        let (names, others): (Vec<_>, Vec<_>) = properties
            .iter()
            .partition(|(property, _)| property == "name");
        for (property, text) in others.into_iter().chain(names) {
            set_property(&mut term, property, &normalize(text))?;
        }
        if term.label.is_empty() {
            return Err(empty_heading_problem().into());
        }
        check_names_are_free(batch, key, &term)?;
        match (key, batch.save_term(key, &term)?) {
            (None, _) => report.created += 1,
            (Some(_), true) => report.updated += 1,
            (Some(_), false) => report.unchanged += 1,
        }
        if term.label != old_label {
            let replacer = HeadingReplacer {
                old_keys: [label_key(&old_label)].into_iter().collect(),
                new: &term.label,
                fields: &NAME_ELEMENTS.map(|element| Selector::Element(Field::from_name(element))),
                only_spellings: Some(std::slice::from_ref(&old_label)),
                keeps_identifiers: true,
            };
            replacer.replace_in_records(batch, report)?;
        }
        Ok(())
    })
}

fn set_property(term: &mut Term, property: &str, text: &str) -> Result<()> {
    if text.chars().count() > MAX_PROPERTY_CHARS {
        let message = format!("its {property} is longer than {MAX_PROPERTY_CHARS} characters");
        return Err(Problem::new(ProblemKind::BadAuthority, message)
            .hint("shorten it")
            .into());
    }
    match property {
        "name" => term.set_preferred_label(&one_line(text)),
        "variants" => {
            term.variants.clear();
            for variant in non_blank_lines(text) {
                term.add_variant(&variant);
            }
        }
        _ if authority_properties().any(|known| known == property) => {
            term.authority.get_or_insert_default().set(property, text)?
        }
        _ => {
            let known: Vec<&str> = authority_properties().collect();
            return Err(Error::usage(
                format!("an authority record has no {}", quoted(property)),
                format!("it has name, variants, {}", known.join(", ")),
            ));
        }
    }
    Ok(())
}

/// Refuses a name that is the preferred one of another authority record, or of another term in its vocabulary.
fn check_names_are_free(reader: &Reader, key: Option<TermKey>, term: &Term) -> Result<()> {
    for label in term.labels() {
        for (other_key, other) in reader.terms_with_label(label)?.iter() {
            let is_rival = other.authority.is_some()
                || (other.vocabulary == term.vocabulary
                    && term.uri.is_none()
                    && NAME_ELEMENTS
                        .iter()
                        .any(|element| other.applies_to_field(element)));
            if Some(*other_key) != key && is_rival && other.is_preferred(label) {
                let message = format!(
                    "{} is already the preferred form of another name",
                    quoted(label)
                );
                return Err(Problem::new(ProblemKind::BadAuthority, message).hint("tell the two apart, as by their dates, or merge them as spellings of one heading").into());
            }
        }
    }
    Ok(())
}

/// The term stays, with its variants.
pub fn remove_authority(options: &WriteOptions, name: &str) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let (key, term) = require_authority(batch, name)?;
        batch.save_term(
            Some(key),
            &Term {
                authority: None,
                ..term
            },
        )?;
        report.deleted = 1;
        Ok(())
    })
}

/// A row of the sheet of authority records, which `vocab load` reads again.
#[derive(Default, Serialize)]
pub struct AuthorityRow {
    name: String,
    variants: String,
    kind: String,
    dates: String,
    biography: String,
    lcnaf: String,
    ulan: String,
    viaf: String,
    wikidata: String,
    uri: String,
    fields: String,
}

pub fn authority_rows(reader: &Reader) -> Result<Vec<AuthorityRow>> {
    let mut rows = Vec::new();
    for (key, name) in reader.authority_names()? {
        let term = reader.term(key)?;
        let authority = term.authority.unwrap_or_default();
        let cell = |property| authority.get(property).unwrap_or_default().to_owned();
        rows.push(AuthorityRow {
            name,
            variants: join(&term.variants, Separators::Any),
            kind: cell("kind"),
            dates: cell("dates"),
            biography: cell("biography"),
            lcnaf: cell("lcnaf"),
            ulan: cell("ulan"),
            viaf: cell("viaf"),
            wikidata: cell("wikidata"),
            uri: term.uri.unwrap_or_default(),
            fields: term.fields.join(" | "),
        });
    }
    Ok(rows)
}

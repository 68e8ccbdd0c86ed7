//! Checks a record's headings against the loaded vocabularies.

use crate::error::{Hint, ProblemKind, Remedy, Result};
use crate::model::finding::{Finding, Severity};
use crate::model::profile::FieldRule;
use crate::model::record::{Record, is_digital_type};
use crate::model::template::Placeholder;
use crate::model::term::main_heading;
use crate::model::text::quoted;
use crate::store::Reader;

/// Reports headings that are variants of a preferred term, under any profile. Also reports
/// headings that are in no vocabulary, but only if a rule names a loaded vocabulary for the field.
pub fn check_terms(reader: &Reader, record: &Record, rules: &[&FieldRule]) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    for (field, text) in record.values.iter().flat_map(|value| value.headings()) {
        let vocabularies = required_vocabularies(reader, rules, field)?;
        if let Some(finding) = check_heading(reader, record, field, text, &vocabularies)? {
            findings.push(finding);
        }
    }
    Ok(findings)
}

/// Returns the loaded vocabularies that the rules name for a field.
fn required_vocabularies<'a>(
    reader: &Reader,
    rules: &[&'a FieldRule],
    field: &str,
) -> Result<Vec<&'a str>> {
    let mut vocabularies = Vec::new();
    for rule in rules {
        if !matches!(&rule.name, Placeholder::Field(selector) if selector.covers(field)) {
            continue;
        }
        for name in &rule.vocabularies {
            if reader.has_vocabulary(name)? {
                vocabularies.push(name.as_str());
            }
        }
    }
    Ok(vocabularies)
}

/// Looks a heading up in `vocabularies`, or in every loaded vocabulary if that is empty.
fn check_heading(
    reader: &Reader,
    record: &Record,
    field: &str,
    text: &str,
    vocabularies: &[&str],
) -> Result<Option<Finding>> {
    let is_searched = |name: &str| vocabularies.is_empty() || vocabularies.contains(&name);
    let warning = |kind, message, hint: Hint| {
        Finding::new(kind, Severity::Warning, record, field, message, hint)
    };

    // Try the full heading, then the main heading without its subdivisions.
    let mut heading = text;
    let mut term = reader.term_for_heading(field, heading, is_searched)?;
    if term.is_none()
        && let Some(main) = main_heading(text)
    {
        heading = main;
        term = reader.term_for_heading(field, heading, is_searched)?;
    }

    if let Some(term) = term {
        if term.is_preferred(heading) {
            return Ok(None);
        }
        let message = format!(
            "{} is a variant; {} prefers {}",
            quoted(heading),
            term.vocabulary,
            quoted(&term.label)
        );
        let hint = rename_hint(text, &text.replacen(heading, &term.label, 1));
        return Ok(Some(warning(ProblemKind::VariantTerm, message, hint)));
    }

    if vocabularies.is_empty() || is_digital_type(text) {
        return Ok(None);
    }
    let message = format!(
        "{} is not a term for {field} in {}",
        quoted(text),
        vocabularies.join(" or ")
    );
    // Thesauri use plural nouns, but people usually type the singular.
    let hint = match reader.term_for_heading(field, &format!("{text}s"), is_searched)? {
        Some(plural) => rename_hint(text, &plural.label),
        None => find_term_hint(text),
    };
    Ok(Some(warning(ProblemKind::UnknownTerm, message, hint)))
}

pub fn rename_hint(old: &str, new: &str) -> Hint {
    Hint::new(
        "change it in every record",
        Remedy::command("vocab rename", &[old, new]),
    )
}

fn find_term_hint(heading: &str) -> Hint {
    let longest_word = heading
        .split([' ', ','])
        .max_by_key(|word| word.len())
        .unwrap_or(heading);
    Hint::new(
        "look for a term, and rename the heading to it",
        Remedy::command("vocab find", &[longest_word]),
    )
}

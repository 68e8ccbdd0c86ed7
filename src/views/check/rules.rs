//! Checks one record against the profile's field rules.

use crate::model::rights::rights_uri;
use std::collections::BTreeSet;

use super::ignored::remove_ignored;
use super::terms::check_terms;
use crate::error::{Hint, ProblemKind, Remedy, Result};
use crate::model::entry::{Entry, ValueOrigin};
use crate::model::finding::{Finding, Severity};
use crate::model::profile::FieldRule;
use crate::model::record::Kind;
use crate::model::template::{Placeholder, PlaceholderStyle};
use crate::model::term::label_key;
use crate::model::text::{fold_to_alphanumeric, format_list, quoted};
use crate::model::value::Value;
use crate::views::profile::RecordContext;

const MAX_CHOICES_IN_HINT: usize = 20;

/// Checks a record against the profile's rules and the loaded vocabularies.
///
/// A provisional record and its scans are exempt until someone describes the record.
pub fn check_profile_rules(context: &RecordContext) -> Result<Vec<Finding>> {
    let record = &context.entry.record;
    if record.provisional {
        return Ok(Vec::new());
    }
    if let Some(work) = record.of
        && context.reader.record(work)?.provisional
    {
        return Ok(Vec::new());
    }

    let profile = &context.active_profile.profile;
    let mut rules = Vec::new();
    for rule in &profile.fields {
        if context.is_in_scope_of(rule)? {
            rules.push(rule);
        }
    }
    let mut checker = RuleChecker {
        context,
        profile_name: &profile.name,
        findings: Vec::new(),
    };
    for rule in &rules {
        let values = own_values(&context.entry, &rule.name);
        checker.check_presence(rule)?;
        checker.check_repeats(rule, &values);
        checker.check_rights_agree(rule);
        checker.check_each_value(rule, &values);
        checker.check_allowed(rule, &values)?;
    }
    let mut findings = checker.findings;
    findings.extend(check_terms(context.reader, record, &rules)?);
    remove_ignored(&mut findings, profile);
    Ok(findings)
}

/// Returns the values of a field, each with its selected text. Inherited values are skipped,
/// because they are checked on the record that owns them.
fn own_values<'a>(entry: &'a Entry, name: &Placeholder) -> Vec<(&'a Value, &'a str)> {
    let Placeholder::Field(selector) = name else {
        return Vec::new();
    };
    entry
        .select_values(selector)
        .filter(|(shown, _)| shown.origin == ValueOrigin::Own)
        .map(|(shown, text)| (&*shown.value, text))
        .collect()
}

fn field_label(rule: &FieldRule) -> String {
    rule.label.clone().unwrap_or_else(|| rule.name.column())
}

/// Whether the list contains the text, ignoring case, accents and punctuation.
fn contains_folded(list: &[String], text: &str) -> bool {
    list.iter()
        .any(|item| fold_to_alphanumeric(item) == fold_to_alphanumeric(text))
}

fn missing_field_hint(entry: &Entry, rule: &FieldRule) -> Hint {
    if let Some(advice) = &rule.hint {
        return match rule.name {
            Placeholder::Setting(_) => Hint::new(advice, Remedy::Settings { arguments: &[] }),
            _ => Hint::from(advice.as_str()),
        };
    }
    let edit = Remedy::edit(format!("{}=TEXT", rule.name.column()));
    let is_inherited =
        matches!(&rule.name, Placeholder::Field(selector) if selector.field().is_inherited());
    match &entry.of {
        Some(work) if is_inherited && entry.record.kind == Kind::Image => {
            Hint::new("give it to its Work", edit).about(work.id.as_str())
        }
        _ => Hint::new("fill it in", edit),
    }
}

struct RuleChecker<'a> {
    context: &'a RecordContext<'a>,
    profile_name: &'a str,
    findings: Vec<Finding>,
}

impl RuleChecker<'_> {
    fn error(&mut self, kind: ProblemKind, field: &str, message: String, hint: Hint) {
        let record = &self.context.entry.record;
        let finding = Finding::new(kind, Severity::Error, record, field, message, hint);
        self.findings.push(finding);
    }

    fn warn(&mut self, kind: ProblemKind, field: &str, message: String, hint: impl Into<Hint>) {
        let record = &self.context.entry.record;
        let finding = Finding::new(kind, Severity::Warning, record, field, message, hint);
        self.findings.push(finding);
    }

    fn resolve(&self, name: &Placeholder) -> Result<Option<String>> {
        self.context
            .resolve_placeholder(name, PlaceholderStyle::Plain)
    }

    /// Reports a required or recommended field if it and all its alternatives are empty.
    fn check_presence(&mut self, rule: &FieldRule) -> Result<()> {
        let entry = &self.context.entry;
        let is_exempt = entry
            .record
            .texts("type")
            .any(|record_type| contains_folded(&rule.except_types, record_type));
        if is_exempt || !(rule.required || rule.recommended) {
            return Ok(());
        }
        for name in std::iter::once(&rule.name).chain(&rule.or) {
            if self.resolve(name)?.is_some() {
                return Ok(());
            }
        }

        let column = rule.name.column();
        let label = field_label(rule);
        let profile = self.profile_name;
        let hint = missing_field_hint(entry, rule);
        if rule.required {
            let message = format!("it has no {label}, which {profile} requires");
            self.error(ProblemKind::MissingField, &column, message, hint);
        } else {
            let message = format!("it has no {label}, which {profile} recommends");
            self.warn(ProblemKind::RecommendedField, &column, message, hint);
        }
        Ok(())
    }

    /// Reports each field that has several values although the rule allows only one.
    fn check_repeats(&mut self, rule: &FieldRule, values: &[(&Value, &str)]) {
        if rule.repeats != Some(false) {
            return;
        }
        for group in values.chunk_by(|(a, _), (b, _)| a.field == b.field) {
            let [(first, _), _, ..] = group else {
                continue;
            };
            let field = first.field.name();
            let message = format!(
                "it has {} values of {field}, but {} allows one",
                group.len(),
                self.profile_name
            );
            let hint = Hint::new("keep one", Remedy::edit(format!("{field}=TEXT")));
            self.error(ProblemKind::RepeatedField, field, message, hint);
        }
    }

    /// Reports several different rights statements, if the rule allows only one.
    fn check_rights_agree(&mut self, rule: &FieldRule) {
        if rule.name != Placeholder::RightsUri || rule.repeats != Some(false) {
            return;
        }
        let uris: BTreeSet<String> = self.context.entry.rights().filter_map(rights_uri).collect();
        if uris.len() > 1 {
            let message = format!(
                "it has {} standard rights statements, but {} allows one",
                uris.len(),
                self.profile_name
            );
            self.error(
                ProblemKind::RepeatedField,
                "rights",
                message,
                Hint::new("keep one", Remedy::edit("rights=TEXT")),
            );
        }
    }

    /// Reports values that have the wrong format, or that duplicate the rule's `apart_from` field.
    fn check_each_value(&mut self, rule: &FieldRule, values: &[(&Value, &str)]) {
        let mut other_field_keys = Vec::new();
        if let Some(other_field) = &rule.apart_from {
            for (_, text) in own_values(&self.context.entry, other_field) {
                other_field_keys.push(label_key(text));
            }
        }
        for (value, text) in values {
            let field = value.field.name();
            if let Some(format) = rule.form
                && let Some(error) = format.check(value)
            {
                let label = field_label(rule);
                let message = format!("its {label} {} {}", quoted(text), error.message);
                let hint = format!("write {}", error.suggestion);
                self.warn(error.kind, field, message, hint);
            }
            if let Some(other_field) = &rule.apart_from
                && other_field_keys.contains(&label_key(text))
            {
                let column = other_field.column();
                let message = format!("{} is in its {column} already", quoted(text));
                let hint = format!("take it out of {field}");
                self.warn(ProblemKind::RepeatedElsewhere, field, message, hint);
            }
        }
    }

    /// Reports values that are not in the rule's list of allowed values, if it has one.
    fn check_allowed(&mut self, rule: &FieldRule, values: &[(&Value, &str)]) -> Result<()> {
        if rule.allowed.is_empty() {
            return Ok(());
        }
        if matches!(rule.name, Placeholder::Field(_)) {
            for (_, text) in values {
                self.check_allowed_text(rule, text);
            }
        } else if let Some(text) = self.resolve(&rule.name)? {
            self.check_allowed_text(rule, &text);
        }
        Ok(())
    }

    fn check_allowed_text(&mut self, rule: &FieldRule, text: &str) {
        if contains_folded(&rule.allowed, text) {
            return;
        }
        let message = format!(
            "{} is not a {} that {} allows",
            quoted(text),
            field_label(rule),
            self.profile_name
        );
        let choices = format_list(&rule.allowed, MAX_CHOICES_IN_HINT);
        let hint = format!("the choices are {choices}");
        self.warn(ProblemKind::NotAllowed, &rule.name.column(), message, hint);
    }
}

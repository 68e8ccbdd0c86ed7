//! Holds one record against the profile's rules and the loaded vocabularies.

use crate::error::ProblemKind;
use crate::error::Result;
use crate::error::{Hint, Remedy};
use crate::model::entry::{ShownValue, ValueOrigin};
use crate::model::finding::{Finding, Severity};
use crate::model::profile::FieldRule;
use crate::model::record::{Kind, is_digital_type};
use crate::model::template::{Placeholder, PlaceholderStyle};
use crate::model::term::{label_key, main_heading};
use crate::model::text::{fold_to_alphanumeric, format_list, quoted};
use crate::views::profile::RecordContext;

/// Nothing is asked of what the program only made up, nor of its scans, until someone describes it.
pub fn check_profile_rules(case: &RecordContext) -> Result<Vec<Finding>> {
    let record = &case.entry.record;
    if record.provisional
        || record
            .of
            .map(|of| case.reader.record(of))
            .transpose()?
            .is_some_and(|of| of.provisional)
    {
        return Ok(Vec::new());
    }
    let mut judge = RuleChecker {
        context: case,
        findings: Vec::new(),
    };
    let mut rules = Vec::new();
    for rule in &case.active_profile.profile.fields {
        rules.extend(case.is_in_scope_of(rule)?.then_some(rule));
    }
    for rule in &rules {
        judge.presence(rule)?;
        judge.wording(rule)?;
    }
    judge.terms(&rules)?;
    judge.findings.retain(|finding| {
        !case
            .active_profile
            .profile
            .ignore
            .iter()
            .any(|code| code == finding.kind.code())
    });
    Ok(judge.findings)
}

struct RuleChecker<'a> {
    context: &'a RecordContext<'a>,
    findings: Vec<Finding>,
}

pub fn rename_hint(old: &str, new: &str) -> Hint {
    Hint::new(
        "change it in every record",
        Remedy::command("vocab rename", &[old, new]),
    )
}

fn label(rule: &FieldRule) -> String {
    rule.label.clone().unwrap_or_else(|| rule.name.column())
}

impl<'a> RuleChecker<'a> {
    fn add(
        &mut self,
        kind: ProblemKind,
        severity: Severity,
        field: &str,
        message: String,
        hint: impl Into<Hint>,
    ) {
        self.findings.push(Finding::new(
            kind,
            severity,
            &self.context.entry.record,
            field,
            message,
            hint,
        ));
    }

    /// What is inherited is judged on the record that owns it.
    fn own(&self, name: &Placeholder) -> Vec<(&'a ShownValue, &'a str)> {
        let Placeholder::Field(selector) = name else {
            return Vec::new();
        };
        self.context
            .entry
            .select_values(selector)
            .filter(|(shown, _)| shown.origin == ValueOrigin::Own)
            .collect()
    }

    fn presence(&mut self, rule: &FieldRule) -> Result<()> {
        let RecordContext {
            entry,
            active_profile: house,
            ..
        } = self.context;
        let is_excused = entry.record.texts("type").any(|own| {
            rule.except_types
                .iter()
                .any(|other| fold_to_alphanumeric(other) == fold_to_alphanumeric(own))
        });
        if is_excused || !(rule.required || rule.recommended) {
            return Ok(());
        }
        for name in [&rule.name].into_iter().chain(&rule.or) {
            if self
                .context
                .resolve_placeholder(name, PlaceholderStyle::Plain)?
                .is_some()
            {
                return Ok(());
            }
        }
        let column = rule.name.column();
        let is_inherited =
            matches!(&rule.name, Placeholder::Field(selector) if selector.field().is_inherited());
        let edit = Remedy::edit(format!("{column}=TEXT"));
        let is_setting = matches!(&rule.name, Placeholder::Setting(_));
        let hint = match (&rule.hint, &entry.of) {
            (Some(advice), _) if is_setting => {
                Hint::new(advice, Remedy::Settings { arguments: &[] })
            }
            (Some(advice), _) => Hint::from(advice.as_str()),
            (_, Some(of)) if is_inherited && entry.record.kind == Kind::Image => {
                Hint::new("give it to its Work", edit).about(of.id.as_str())
            }
            _ => Hint::new("fill it in", edit),
        };
        let (kind, severity, asks) = if rule.required {
            (ProblemKind::MissingField, Severity::Error, "requires")
        } else {
            (
                ProblemKind::RecommendedField,
                Severity::Warning,
                "recommends",
            )
        };
        self.add(
            kind,
            severity,
            &column,
            format!(
                "it has no {}, which {} {asks}",
                label(rule),
                house.profile.name
            ),
            hint,
        );
        Ok(())
    }

    fn wording(&mut self, rule: &FieldRule) -> Result<()> {
        let (own, profile) = (
            self.own(&rule.name),
            &self.context.active_profile.profile.name,
        );
        let is_repeated = |same: &&[_]| same.len() > 1 && rule.repeats == Some(false);
        for same in own
            .chunk_by(|a, b| a.0.value.field == b.0.value.field)
            .filter(is_repeated)
        {
            let field = same[0].0.value.field.name();
            let message = format!(
                "it has {} values of {field}, but {profile} allows one",
                same.len()
            );
            self.add(
                ProblemKind::RepeatedField,
                Severity::Error,
                field,
                message,
                Hint::new("keep one", Remedy::edit(format!("{field}=TEXT"))),
            );
        }
        let others: Vec<String> = rule
            .apart_from
            .iter()
            .flat_map(|name| self.own(name))
            .map(|(_, text)| label_key(text))
            .collect();
        for (ShownValue { value, .. }, text) in &own {
            let field = value.field.name();
            if let Some(fault) = rule.form.and_then(|form| form.check(value)) {
                let message = format!("its {} {} {}", label(rule), quoted(text), fault.message);
                self.add(
                    fault.kind,
                    Severity::Warning,
                    field,
                    message,
                    format!("write {}", fault.suggestion),
                );
            }
            if let Some(other) = rule
                .apart_from
                .as_ref()
                .filter(|_| others.contains(&label_key(text)))
            {
                let message = format!("{} is in its {} already", quoted(text), other.column());
                self.add(
                    ProblemKind::RepeatedElsewhere,
                    Severity::Warning,
                    field,
                    message,
                    format!("take it out of {field}"),
                );
            }
        }
        let texts = match rule.name {
            _ if rule.allowed.is_empty() => Vec::new(),
            Placeholder::Field(_) => own.iter().map(|(_, text)| (*text).to_owned()).collect(),
            _ => self
                .context
                .resolve_placeholder(&rule.name, PlaceholderStyle::Plain)?
                .into_iter()
                .collect(),
        };
        for text in texts.iter().filter(|text| {
            !rule
                .allowed
                .iter()
                .any(|allowed| fold_to_alphanumeric(allowed) == fold_to_alphanumeric(text))
        }) {
            let message = format!(
                "{} is not a {} that {profile} allows",
                quoted(text),
                label(rule)
            );
            let hint = format!("the choices are {}", format_list(&rule.allowed, 20));
            self.add(
                ProblemKind::NotAllowed,
                Severity::Warning,
                &rule.name.column(),
                message,
                hint,
            );
        }
        Ok(())
    }

    /// A variant is reported under any profile. Being in no vocabulary is, only where the profile names a loaded one.
    fn terms(&mut self, rules: &[&FieldRule]) -> Result<()> {
        let RecordContext { reader, entry, .. } = self.context;
        for (field, text) in entry
            .record
            .values
            .iter()
            .flat_map(|value| value.headings())
        {
            let mut wanted: Vec<String> = Vec::new();
            for rule in rules.iter().filter(
                |rule| matches!(&rule.name, Placeholder::Field(selector) if selector.covers(field)),
            ) {
                for name in &rule.vocabularies {
                    wanted.extend(reader.has_vocabulary(name)?.then(|| name.clone()));
                }
            }
            let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|own| own == name);
            let look_up = |text: &'a str| {
                let term = reader.term_for_heading(field, text, is_wanted);
                term.map(|term| term.map(|term| (text, term))).transpose()
            };
            match look_up(text)
                .or_else(|| look_up(main_heading(text)?))
                .transpose()?
            {
                Some((heading, term)) if !term.is_preferred(heading) => {
                    let preferred = text.replacen(heading, &term.label, 1);
                    let message = format!(
                        "{} is a variant; {} prefers {}",
                        quoted(heading),
                        term.vocabulary,
                        quoted(&term.label)
                    );
                    let hint = rename_hint(text, &preferred);
                    self.add(
                        ProblemKind::VariantTerm,
                        Severity::Warning,
                        field,
                        message,
                        hint,
                    );
                }
                None if !wanted.is_empty() && !is_digital_type(text) => {
                    let message = format!(
                        "{} is not a term for {field} in {}",
                        quoted(text),
                        wanted.join(" or ")
                    );
                    // Thesauri name things in the plural, and people seldom do.
                    let hint =
                        match reader.term_for_heading(field, &format!("{text}s"), is_wanted)? {
                            Some(term) => rename_hint(text, &term.label),
                            None => {
                                let word = text
                                    .split([' ', ','])
                                    .max_by_key(|word| word.len())
                                    .unwrap_or(text);
                                Hint::new(
                                    "look for a term, and rename the heading to it",
                                    Remedy::command("vocab find", &[word]),
                                )
                            }
                        };
                    self.add(
                        ProblemKind::UnknownTerm,
                        Severity::Warning,
                        field,
                        message,
                        hint,
                    );
                }
                _ => {}
            }
        }
        Ok(())
    }
}

//! Writes a mapping as a map file that the user can edit and pass to a later import.

use std::collections::BTreeMap;

use super::rule::{ColumnRule, MappingTarget, SheetMapping, SpecialTarget};
use crate::formats::sheet::table::RawRow;
use crate::model::text::quoted;

const PREFACE: &str = r#"
# Where each column of the sheet goes. Edit it, then: vracat import SHEET --map THIS-FILE
#
#   "Heading" = "title"         any field that `vracat fields` lists
#   "Heading" = "local"         a field of your own, named after the heading
#   "Heading" = "image:title"   about the Image, where a row has a Work and an Image
#   "Heading" = { to = ["box", "folder"], split = ":" }    1:3 is box 1, folder 3
#   "Heading" = { to = "subject", split = "," }            a value for each part
#   "Heading" = { to = "creator", role = "Photographer" }
#   "Heading" = { to = "access", values = { yes = "public", "*" = "staff" } }
#   "Heading" = { to = "box", fill_down = true }           an empty cell repeats the one above
#
# A creator's name and parts go together by number: "creator#2", "creator.role#2". Further targets:
#"#;

const JOIN_HEADER: &str = r#"
# Several columns as one text: "measurements.dimensions" = "{Height} x {Width} cm"
[join]"#;

const SET_HEADER: &str = r#"
# For every row that has nothing of its own there: "rights" = "In copyright"
[set]"#;

impl SheetMapping {
    /// Returns the mapping as the text of a map file. A comment after each column shows one of
    /// its cells from `sample`.
    pub fn to_toml(&self, captions: &[String], sample: &[RawRow]) -> String {
        let mut lines = vec![PREFACE.trim_start().to_owned()];
        for (_, name, description) in SpecialTarget::ALL {
            lines.push(format!("#   {name:<22} {description}"));
        }
        if !captions.is_empty() {
            lines.push(format!("\ncaptions = {}", toml_array(captions)));
        }

        lines.push("\n[columns]".to_owned());
        for (column, (name, rule)) in self.column_names.iter().zip(&self.rules).enumerate() {
            let mut line = format!("{} = {}", toml_string(name), toml_rule(rule));
            let mut cells = sample.iter().map(|row| row.cell(column));
            if let Some(example) = cells.find(|cell| !cell.is_empty()) {
                line.push_str("  # ");
                line.push_str(&quoted(example));
            }
            lines.push(line);
        }

        lines.extend(self.join_and_set_lines());
        lines.join("\n") + "\n"
    }

    /// Returns a map file in which each column that has the same rule in `guessed` has no target, and
    /// so is guessed again.
    pub fn corrections_to_toml(&self, guessed: &Self) -> String {
        let mut lines = vec!["[columns]".to_owned()];
        for ((name, rule), guessed_rule) in self
            .column_names
            .iter()
            .zip(&self.rules)
            .zip(&guessed.rules)
        {
            let rule = toml_rule(rule);
            let correction = if rule == toml_rule(guessed_rule) {
                "[]"
            } else {
                &rule
            };
            lines.push(format!("{} = {correction}", toml_string(name)));
        }
        lines.extend(self.join_and_set_lines());
        lines.join("\n")
    }

    fn join_and_set_lines(&self) -> Vec<String> {
        let mut lines = vec![JOIN_HEADER.to_owned()];
        for (target, templates) in self.join_templates_by_target() {
            lines.push(format!(
                "{} = {}",
                toml_string(&target),
                toml_string_or_array(&templates)
            ));
        }
        lines.push(SET_HEADER.to_owned());
        for constant in &self.constants {
            lines.push(toml_pair(&constant.name, &constant.text));
        }
        lines
    }

    fn join_templates_by_target(&self) -> BTreeMap<String, Vec<String>> {
        let mut templates: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for join in &self.joins {
            let template = join.template(&self.column_names);
            templates
                .entry(join.target.to_string())
                .or_default()
                .push(template);
        }
        templates
    }
}

/// Formats a rule as its targets alone, or as an inline table if it has any options.
fn toml_rule(rule: &ColumnRule) -> String {
    let mut options = Vec::new();
    if let Some(separator) = &rule.split {
        options.push(format!("split = {}", toml_string(separator)));
    }
    if let Some(role) = &rule.role {
        options.push(format!("role = {}", toml_string(role)));
    }
    if rule.fill_down {
        options.push("fill_down = true".to_owned());
    }
    if !rule.replacements.is_empty() {
        let pairs: Vec<String> = rule
            .replacements
            .iter()
            .map(|(cell, replacement)| toml_pair(cell, replacement))
            .collect();
        options.push(format!("values = {{ {} }}", pairs.join(", ")));
    }

    let names: Vec<String> = rule.to.iter().map(MappingTarget::to_string).collect();
    let targets = toml_string_or_array(&names);
    if options.is_empty() {
        targets
    } else {
        format!("{{ to = {targets}, {} }}", options.join(", "))
    }
}

/// Quotes text on one line. TOML accepts the escapes that JSON writes.
fn toml_string(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

fn toml_pair(key: &str, value: &str) -> String {
    format!("{} = {}", toml_string(key), toml_string(value))
}

fn toml_array(texts: &[String]) -> String {
    let strings: Vec<String> = texts.iter().map(|text| toml_string(text)).collect();
    format!("[{}]", strings.join(", "))
}

fn toml_string_or_array(texts: &[String]) -> String {
    match texts {
        [only] => toml_string(only),
        _ => toml_array(texts),
    }
}

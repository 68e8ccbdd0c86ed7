//! Reads a map: a TOML file, the user's or built in, that says where each column of a sheet goes.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

use super::rule::{
    ColumnJoin, ColumnRule, FALLBACK_KEY, IMAGE_PREFIX, JoinPart, MappingTarget, SpecialTarget,
};
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::formats::sheet::assignment::Assignment;
use crate::formats::sheet::cell_words::CELL_WORDS;
use crate::formats::toml_file;
use crate::model::access::Access;
use crate::model::text::{closest_match, fold_case, fold_to_alphanumeric, quoted};

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MapFile {
    pub name: Option<String>,
    /// Sets of headings. The map recognises a sheet that has all the headings of any one set.
    pub recognise: Vec<Vec<String>>,
    /// The first cells of the explanatory rows that a template has just below its headings.
    pub captions: Vec<String>,
    columns: BTreeMap<String, MapColumnEntry>,
    join: BTreeMap<String, OneOrMany>,
    set: BTreeMap<String, String>,
    /// The map's path or name, for messages.
    #[serde(skip)]
    source: String,
    /// Whether the columns that it names are still searched for restrictions. That is so for a saved
    /// map and for the import form, in which choosing a field says nothing about access.
    #[serde(skip)]
    pub is_watched: bool,
}

#[derive(Debug, Deserialize)]
#[serde(untagged, expecting = "a text, or a list of texts")]
enum OneOrMany {
    One(String),
    Many(Vec<String>),
}

#[derive(Debug, Deserialize)]
#[serde(
    untagged,
    expecting = "a field in quotes, a list of them, or { to = …, split = …, role = …, values = … }"
)]
enum MapColumnEntry {
    Plain(OneOrMany),
    Full(MapColumnOptions),
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct MapColumnOptions {
    to: OneOrMany,
    split: Option<String>,
    role: Option<String>,
    #[serde(default)]
    fill_down: bool,
    #[serde(default)]
    values: BTreeMap<String, String>,
}

impl MapColumnOptions {
    fn rule_without_targets(&self) -> ColumnRule {
        let replacements = self
            .values
            .iter()
            .map(|(cell, replacement)| (fold_case(cell), replacement.clone()))
            .collect();
        ColumnRule {
            to: Vec::new(),
            split: self.split.clone().filter(|separator| !separator.is_empty()),
            role: self.role.clone(),
            fill_down: self.fill_down,
            replacements,
        }
    }
}

impl OneOrMany {
    fn texts(&self) -> &[String] {
        match self {
            Self::One(text) => std::slice::from_ref(text),
            Self::Many(texts) => texts,
        }
    }
}

impl MapFile {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&toml_file::read(path)?, &path.display().to_string())
    }

    pub fn parse(text: &str, source: &str) -> Result<Self> {
        let hint = Hint::from("a line looks like \"Heading\" = \"title\", with straight quotes")
            .or(
                "to start from a written map",
                Remedy::Flag("--write-map FILE"),
            );
        Ok(Self {
            source: source.to_owned(),
            ..toml_file::parse(text, Path::new(source), hint)?
        })
    }

    /// Replaces a column's rule with one for a single target.
    pub fn set_column_target(&mut self, name: &str, target: &str) {
        self.set_column(
            name,
            MapColumnEntry::Plain(OneOrMany::One(target.to_owned())),
        );
    }

    /// Makes a column of yes and no decide which rows are staff-only. An unclear answer closes its row.
    pub fn set_access_column(&mut self, name: &str, yes_is_public: bool) {
        let (public_words, empty_cell) = if yes_is_public {
            (&CELL_WORDS.yes, Access::Staff)
        } else {
            (&CELL_WORDS.no, Access::Public)
        };
        let mut values = BTreeMap::new();
        for (cell, access) in [("", empty_cell), (FALLBACK_KEY, Access::Staff)] {
            values.insert(cell.to_owned(), access.name().to_owned());
        }
        values.extend(
            public_words
                .iter()
                .map(|word| (word.clone(), Access::Public.name().to_owned())),
        );
        let to = OneOrMany::Many(vec![
            MappingTarget::from(SpecialTarget::Restriction).to_string(),
            "local".to_owned(),
        ]);
        self.set_column(
            name,
            MapColumnEntry::Full(MapColumnOptions {
                to,
                split: None,
                role: None,
                fill_down: false,
                values,
            }),
        );
    }

    /// Moves a column's targets to the row's Image, or to its main record.
    pub fn set_column_record(&mut self, name: &str, is_for_image: bool) {
        let (Some(MapColumnEntry::Plain(targets))
        | Some(MapColumnEntry::Full(MapColumnOptions { to: targets, .. }))) =
            self.columns.get_mut(name)
        else {
            return;
        };
        let prefix = if is_for_image { IMAGE_PREFIX } else { "" };
        let texts = targets
            .texts()
            .iter()
            .map(|text| format!("{prefix}{}", text.trim_start_matches(IMAGE_PREFIX)));
        *targets = OneOrMany::Many(texts.collect());
    }

    /// Any join that uses the column is dropped, and its other columns become local fields.
    fn set_column(&mut self, name: &str, entry: MapColumnEntry) {
        let uses = |template: &String, name: &str| template.contains(&format!("{{{name}}}"));
        for templates in self.join.values_mut() {
            let (dropped, kept): (Vec<String>, Vec<String>) = templates
                .texts()
                .iter()
                .cloned()
                .partition(|template| uses(template, name));
            *templates = OneOrMany::Many(kept);
            for (other, other_entry) in &mut self.columns {
                if dropped.iter().any(|template| uses(template, other)) {
                    *other_entry = MapColumnEntry::Plain(OneOrMany::One("local".to_owned()));
                }
            }
        }
        self.columns.insert(name.to_owned(), entry);
    }

    pub(super) fn has_column(&self, name: &str) -> bool {
        self.find_similar_entry(name).is_some()
    }

    /// Whether the map names all of these columns, and no others.
    pub fn has_exactly(&self, column_names: &[String]) -> bool {
        self.columns.len() == column_names.len()
            && column_names.iter().all(|name| self.has_column(name))
    }

    fn error(&self, problem: Problem) -> Error {
        problem.in_file(Path::new(&self.source)).into()
    }

    /// Returns the map's rule for a column, looked up by its numbered name or else its heading.
    pub(super) fn rule_for_column(&self, name: &str, heading: &str) -> Result<Option<ColumnRule>> {
        let entry = self
            .columns
            .get(name)
            .or_else(|| self.find_similar_entry(name))
            .or_else(|| self.find_similar_entry(heading));
        let (targets, mut rule) = match entry {
            Some(MapColumnEntry::Plain(targets)) => (targets, ColumnRule::default()),
            Some(MapColumnEntry::Full(options)) => (&options.to, options.rule_without_targets()),
            None => return Ok(None),
        };
        if targets.texts().is_empty() {
            return Ok(None);
        }
        for text in targets.texts() {
            let target = match text.as_str() {
                "local" => MappingTarget::local(heading),
                "image:local" => MappingTarget {
                    is_for_image: true,
                    ..MappingTarget::local(heading)
                },
                text => MappingTarget::parse(text)
                    .map_err(|problem| self.error(problem.in_column(heading)))?,
            };
            rule.to.push(target);
        }
        Ok(Some(rule))
    }

    fn find_similar_entry(&self, heading: &str) -> Option<&MapColumnEntry> {
        self.columns
            .iter()
            .find(|(key, _)| is_same_heading(key, heading))
            .map(|(_, entry)| entry)
    }

    /// Returns each join, or an error for one that names an unknown column or target.
    pub(super) fn joins(&self, column_names: &[String]) -> Vec<Result<ColumnJoin>> {
        let mut joins = Vec::new();
        for (target, templates) in &self.join {
            for template in templates.texts() {
                joins.push(self.parse_join(target, template, column_names));
            }
        }
        joins
    }

    fn parse_join(
        &self,
        target: &str,
        template: &str,
        column_names: &[String],
    ) -> Result<ColumnJoin> {
        let mut parts = Vec::new();
        let mut remaining = template;
        while let Some((prefix, after_brace)) = remaining.split_once('{')
            && let Some((name, after_name)) = after_brace.split_once('}')
        {
            let Some(column) = find_column(name, column_names) else {
                return Err(self.error(unknown_heading_problem(name, column_names)));
            };
            parts.push(JoinPart::new(prefix, column));
            remaining = after_name;
        }
        let target = MappingTarget::parse(target).map_err(|problem| self.error(problem))?;
        Ok(ColumnJoin {
            target,
            parts,
            suffix: remaining.to_owned(),
        })
    }

    /// Returns the assignments in the map's `[set]` table.
    pub(super) fn constants(&self) -> Result<Vec<Assignment>> {
        let mut constants = Vec::new();
        for (name, text) in &self.set {
            match Assignment::parse(&format!("{name}={text}")) {
                Ok(constant) => constants.push(constant),
                Err(error) => return Err(self.error(error.into_refusal()?)),
            }
        }
        Ok(constants)
    }

    /// Returns a warning for each heading in the map that the sheet does not have.
    pub(super) fn unknown_heading_warnings(&self, column_names: &[String]) -> Vec<Problem> {
        let mut warnings = Vec::new();
        for heading in self.columns.keys() {
            if find_column(heading, column_names).is_none() {
                let problem = unknown_heading_problem(heading, column_names);
                warnings.push(problem.in_file(Path::new(&self.source)));
            }
        }
        warnings
    }
}

/// Whether two headings are equal apart from case and punctuation.
fn is_same_heading(a: &str, b: &str) -> bool {
    fold_to_alphanumeric(a) == fold_to_alphanumeric(b)
}

/// Returns the index of the column with this name. An exact match is preferred.
fn find_column(name: &str, column_names: &[String]) -> Option<usize> {
    let exact = column_names.iter().position(|known| known == name);
    exact.or_else(|| {
        column_names
            .iter()
            .position(|known| is_same_heading(known, name))
    })
}

fn unknown_heading_problem(name: &str, column_names: &[String]) -> Problem {
    let hint = match closest_match(name, column_names) {
        Some(similar) => format!("did you mean {}?", quoted(similar)),
        None => "use a heading of the sheet".to_owned(),
    };
    let message = format!("the sheet has no column {}", quoted(name));
    Problem::new(ProblemKind::UnknownHeading, message).hint(hint)
}

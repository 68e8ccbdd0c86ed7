//! A map as a TOML file: read from the user or from `import/`, and written by `--write-map`.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use serde::Deserialize;

use super::rule::{ColumnJoin, ColumnRule, MappingTarget, SheetMapping, SpecialTarget};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::formats::sheet::assignment::Assignment;
use crate::formats::sheet::table::RawRow;
use crate::formats::toml_file;
use crate::model::text::{closest_match, fold_case, fold_to_alphanumeric, quoted};

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct MapFile {
    pub name: Option<String>,
    /// Sets of headings, any one of which marks a sheet as of this kind.
    pub recognise: Vec<Vec<String>>,
    /// How the rows begin that explain a template, just beneath its headings.
    pub captions: Vec<String>,
    columns: BTreeMap<String, MapColumnEntry>,
    join: BTreeMap<String, OneOrMany>,
    set: BTreeMap<String, String>,
    #[serde(skip)]
    source: String,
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

    /// Sends a column to one target, whatever its rule was.
    pub fn set_column_target(&mut self, name: &str, target: &str) {
        self.columns.insert(
            name.to_owned(),
            MapColumnEntry::Plain(OneOrMany::One(target.to_owned())),
        );
    }

    fn fault(&self, problem: Problem) -> Error {
        problem.in_file(Path::new(&self.source)).into()
    }

    /// The rule for a column, by its numbered name or else its heading.
    pub(super) fn rule_for_column(&self, name: &str, heading: &str) -> Result<Option<ColumnRule>> {
        let loosely = |wanted: &str| {
            self.columns
                .iter()
                .find(|(key, _)| fold_to_alphanumeric(key) == fold_to_alphanumeric(wanted))
                .map(|(_, entry)| entry)
        };
        let Some(entry) = self
            .columns
            .get(name)
            .or_else(|| loosely(name))
            .or_else(|| loosely(heading))
        else {
            return Ok(None);
        };
        let (to, mut rule) = match entry {
            MapColumnEntry::Plain(to) => (to, ColumnRule::default()),
            MapColumnEntry::Full(MapColumnOptions {
                to,
                split,
                role,
                fill_down,
                values,
            }) => {
                let values = values
                    .iter()
                    .map(|(cell, read)| (fold_case(cell), read.clone()))
                    .collect();
                (
                    to,
                    ColumnRule {
                        to: Vec::new(),
                        split: split.clone().filter(|mark| !mark.is_empty()),
                        role: role.clone(),
                        fill_down: *fill_down,
                        replacements: values,
                    },
                )
            }
        };
        for target in to.texts() {
            let parsed = if target == "local" {
                Ok(MappingTarget::local(heading))
            } else {
                MappingTarget::parse(target)
            };
            rule.to
                .push(parsed.map_err(|problem| self.fault(problem.in_column(heading)))?);
        }
        Ok(Some(rule).filter(|rule| !rule.to.is_empty()))
    }

    /// Each join, or the error that it names a column which the sheet lacks.
    pub(super) fn joins(&self, names: &[String]) -> impl Iterator<Item = Result<ColumnJoin>> {
        let templates = self
            .join
            .iter()
            .flat_map(|(target, templates)| templates.texts().iter().map(move |t| (target, t)));
        templates.map(|(target, template)| {
            let mut parts = Vec::new();
            let mut rest = template.as_str();
            while let Some((before, (name, after))) = rest
                .split_once('{')
                .and_then(|(b, r)| Some((b, r.split_once('}')?)))
            {
                let column = names.iter().position(|known| known == name).or_else(|| {
                    names
                        .iter()
                        .position(|known| fold_to_alphanumeric(known) == fold_to_alphanumeric(name))
                });
                parts.push((
                    before.to_owned(),
                    column.ok_or_else(|| self.fault(no_such_column(name, names)))?,
                ));
                rest = after;
            }
            Ok(ColumnJoin {
                target: MappingTarget::parse(target).map_err(|problem| self.fault(problem))?,
                parts,
                suffix: rest.to_owned(),
            })
        })
    }

    pub(super) fn constants(&self) -> Result<Vec<Assignment>> {
        let parse = |(name, text)| {
            Assignment::parse(&format!("{name}={text}"))
                .or_else(|error| Err(self.fault(error.into_refusal()?)))
        };
        self.set.iter().map(parse).collect()
    }

    /// A warning for each heading in the map that the sheet does not have.
    pub(super) fn unknown_heading_warnings(&self, names: &[String]) -> Vec<Problem> {
        let unused = self.columns.keys().filter(|key| {
            !names
                .iter()
                .any(|name| fold_to_alphanumeric(name) == fold_to_alphanumeric(key))
        });
        unused
            .map(|key| no_such_column(key, names).in_file(Path::new(&self.source)))
            .collect()
    }
}

fn no_such_column(name: &str, names: &[String]) -> Problem {
    let hint = closest_match(name, names).map_or("use a heading of the sheet".to_owned(), |near| {
        format!("did you mean {}?", quoted(near))
    });
    Problem::new(
        ProblemKind::UnknownHeading,
        format!("the sheet has no column {}", quoted(name)),
    )
    .hint(hint)
}

const PREFACE: &str = r#"# Where each column of the sheet goes. Edit it, then: vracat import SHEET --map THIS-FILE
#
#   "Heading" = "title"                                    any field that `vracat fields` lists
#   "Heading" = "local"                                    a field of your own, named after the heading
#   "Heading" = "image:title"                              about the Image, where a row has a Work and an Image
#   "Heading" = { to = ["box", "folder"], split = ":" }    1:3 is box 1, folder 3
#   "Heading" = { to = "subject", split = "," }            a value for each part
#   "Heading" = { to = "creator", role = "Photographer" }
#   "Heading" = { to = "access", values = { yes = "public", "*" = "staff" } }
#   "Heading" = { to = "box", fill_down = true }           an empty cell repeats the one above
#
# A creator's name and parts go together by number: "creator#2", "creator.role#2". Further targets:
#
"#;

impl SheetMapping {
    /// The mapping as a map file, with a cell from each column to show what it holds.
    pub fn to_toml(&self, captions: &[String], sample: &[RawRow]) -> String {
        let text = |text: &str| serde_json::Value::from(text).to_string();
        let list = |texts: Vec<String>| match &texts[..] {
            [one] => text(one),
            many => format!(
                "[{}]",
                many.iter()
                    .map(|one| text(one))
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
        };
        let mut toml = PREFACE.to_owned();
        let mut line = |line: String| _ = writeln!(toml, "{line}");
        SpecialTarget::ALL
            .iter()
            .for_each(|(_, name, about)| line(format!("#   {name:<17} {about}")));
        if !captions.is_empty() {
            line(format!(
                "\ncaptions = [{}]",
                captions
                    .iter()
                    .map(|caption| text(caption))
                    .collect::<Vec<_>>()
                    .join(", ")
            ));
        }
        line("\n[columns]".to_owned());
        for (column, (name, rule)) in self.column_names.iter().zip(&self.rules).enumerate() {
            let to = list(rule.to.iter().map(MappingTarget::to_string).collect());
            let values: Vec<String> = rule
                .replacements
                .iter()
                .map(|(cell, read)| format!("{} = {}", text(cell), text(read)))
                .collect();
            let options = [
                rule.split
                    .as_deref()
                    .map(|mark| format!(", split = {}", text(mark))),
                rule.role
                    .as_deref()
                    .map(|role| format!(", role = {}", text(role))),
                rule.fill_down.then(|| ", fill_down = true".to_owned()),
                (!values.is_empty()).then(|| format!(", values = {{ {} }}", values.join(", "))),
            ];
            let options: String = options.into_iter().flatten().collect();
            let entry = if options.is_empty() {
                to
            } else {
                format!("{{ to = {to}{options} }}")
            };
            let example = sample
                .iter()
                .map(|row| row.cell(column))
                .find(|cell| !cell.is_empty());
            line(format!(
                "{} = {entry}{}",
                text(name),
                example
                    .map(|cell| format!("  # {}", quoted(cell)))
                    .unwrap_or_default()
            ));
        }
        line(
            "\n# Several columns as one text: \"measurements.dimensions\" = \"{Height} x {Width} cm\"\n[join]"
                .to_owned(),
        );
        let mut joins: BTreeMap<String, Vec<String>> = BTreeMap::new();
        self.joins.iter().for_each(|join| {
            joins
                .entry(join.target.to_string())
                .or_default()
                .push(join.template(&self.column_names))
        });
        joins.into_iter().for_each(|(target, templates)| {
            line(format!("{} = {}", text(&target), list(templates)))
        });
        line("\n# For every row that has nothing of its own there: \"rights\" = \"In copyright\"\n[set]".to_owned());
        self.constants.iter().for_each(|constant| {
            line(format!(
                "{} = {}",
                text(&constant.name),
                text(&constant.text)
            ))
        });
        toml
    }
}

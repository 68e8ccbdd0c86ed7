//! The rules that a mapping is made of.

use std::collections::BTreeMap;
use std::fmt;

use crate::error::Problem;
use crate::formats::sheet::assignment::Assignment;
use crate::formats::sheet::column::Column;
use crate::model::field::Field;
use crate::model::text::fold_case;

/// Targets that only a map has, for what other programs' sheets say in their own way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SpecialTarget {
    Place,
    FileId,
    TreeParent,
    TreeDepth,
    TreeLevel,
    EarliestDate,
    LatestDate,
    ApproximateDate,
    Joined,
    Ignore,
}

impl SpecialTarget {
    pub const ALL: [(Self, &str, &str); 10] = [
        (
            Self::Place,
            "place",
            "containers in one cell, such as \"Box 55, Folder 3\"",
        ),
        (
            Self::FileId,
            "file_id",
            "a file's name, which without its ending is the id",
        ),
        (
            Self::TreeParent,
            "tree.parent",
            "the id of the row above this one in a hierarchy",
        ),
        (
            Self::TreeDepth,
            "tree.depth",
            "1, 2, 3: each row is beneath the last with a lower number",
        ),
        (
            Self::TreeLevel,
            "tree.level",
            "series, file, item or page: what a row in a hierarchy is",
        ),
        (
            Self::EarliestDate,
            "date.earliest",
            "the earliest bound, for a date that is absent or not understood",
        ),
        (
            Self::LatestDate,
            "date.latest",
            "the latest bound, likewise",
        ),
        (
            Self::ApproximateDate,
            "date.approximate",
            "yes if the date is approximate",
        ),
        (Self::Joined, "joined", "used only in a join"),
        (Self::Ignore, "ignore", "left out"),
    ];
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TargetKind {
    Column(Column),
    Special(SpecialTarget),
}

/// Written as `title`, `image:title` or `creator.role#2`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct MappingTarget {
    pub kind: TargetKind,
    /// Whether it is about the Image, in a row that describes both a Work and an Image of it.
    pub is_for_image: bool,
    /// A creator's name and parts go together when they have the same number.
    pub creator_group: u32,
}

impl MappingTarget {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let (image, name) = text
            .strip_prefix("image:")
            .map_or((false, text), |name| (true, name));
        let numbered = name
            .rsplit_once('#')
            .filter(|_| name.starts_with("creator"));
        let (name, group) = numbered
            .and_then(|(name, group)| Some((name, group.parse().ok()?)))
            .unwrap_or((name, 0));
        let special = SpecialTarget::ALL
            .iter()
            .find(|(_, known, _)| *known == name)
            .map(|(special, ..)| TargetKind::Special(*special));
        Ok(Self {
            kind: special.map_or_else(|| Column::parse(name).map(TargetKind::Column), Ok)?,
            is_for_image: image,
            creator_group: group,
        })
    }

    pub fn local(heading: &str) -> Self {
        Column::Value(Field::local(heading)).into()
    }

    pub fn column(&self) -> Option<&Column> {
        if let TargetKind::Column(column) = &self.kind {
            Some(column)
        } else {
            None
        }
    }

    pub fn field(&self) -> Option<&Field> {
        if let Some(Column::Value(field)) = self.column() {
            Some(field)
        } else {
            None
        }
    }

    pub fn is_special(&self, special: SpecialTarget) -> bool {
        self.kind == TargetKind::Special(special)
    }

    /// Whether a sheet can have more than one column for it.
    pub fn is_repeatable(&self) -> bool {
        self.column().is_some_and(Column::is_repeatable)
            || [
                SpecialTarget::Place,
                SpecialTarget::Joined,
                SpecialTarget::Ignore,
            ]
            .iter()
            .any(|s| self.is_special(*s))
    }
}

impl From<Column> for MappingTarget {
    fn from(column: Column) -> Self {
        Self {
            kind: TargetKind::Column(column),
            is_for_image: false,
            creator_group: 0,
        }
    }
}

impl From<SpecialTarget> for MappingTarget {
    fn from(special: SpecialTarget) -> Self {
        Self {
            kind: TargetKind::Special(special),
            is_for_image: false,
            creator_group: 0,
        }
    }
}

impl fmt::Display for MappingTarget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_for_image { "image:" } else { "" })?;
        match &self.kind {
            TargetKind::Column(column) => f.write_str(&column.name())?,
            TargetKind::Special(special) => f.write_str(SpecialTarget::ALL[*special as usize].1)?,
        }
        if self.creator_group > 0 {
            write!(f, "#{}", self.creator_group)
        } else {
            Ok(())
        }
    }
}

/// Among a rule's values, the one for any filled cell that has none of its own.
pub const FALLBACK_KEY: &str = "*";

/// What becomes of one column.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ColumnRule {
    /// Each gets the whole cell, or with `split` its own part.
    pub to: Vec<MappingTarget>,
    pub split: Option<String>,
    /// The role of every name in the column.
    pub role: Option<String>,
    /// Whether an empty cell stands for the last one above it that is filled.
    pub fill_down: bool,
    /// What to read in place of a cell, by its caseless text. Further targets get the cell as it is.
    pub replacements: BTreeMap<String, String>,
}

impl ColumnRule {
    pub fn to(target: impl Into<MappingTarget>) -> Self {
        Self {
            to: vec![target.into()],
            ..Self::default()
        }
    }

    /// Each target with the text that it gets from the cell.
    pub fn apply<'a>(&'a self, cell: &'a str, mut take: impl FnMut(&'a MappingTarget, &'a str)) {
        let translated = || {
            self.replacements.get(&fold_case(cell)).or(self
                .replacements
                .get(FALLBACK_KEY)
                .filter(|_| !cell.is_empty()))
        };
        let text = if self.replacements.is_empty() {
            cell
        } else {
            translated().map_or(cell, String::as_str)
        };
        match (&self.split, &self.to[..]) {
            (None, targets) => targets
                .iter()
                .enumerate()
                .for_each(|(at, target)| take(target, if at == 0 { text } else { cell })),
            (Some(mark), [only]) => text
                .split(mark.as_str())
                .for_each(|part| take(only, part.trim())),
            (Some(mark), targets) => {
                let mut parts = text.splitn(targets.len(), mark.as_str());
                targets
                    .iter()
                    .for_each(|target| take(target, parts.next().unwrap_or_default().trim()));
            }
        }
    }
}

impl fmt::Display for ColumnRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            &self
                .to
                .iter()
                .map(MappingTarget::to_string)
                .collect::<Vec<_>>()
                .join(" and "),
        )?;
        self.split
            .iter()
            .try_for_each(|mark| write!(f, ", split at \"{mark}\""))?;
        self.role
            .iter()
            .try_for_each(|role| write!(f, ", with the role {role}"))?;
        f.write_str(if self.fill_down {
            ", an empty cell repeating the one above"
        } else {
            ""
        })?;
        self.replacements
            .iter()
            .try_for_each(|(cell, read)| match cell.as_str() {
                "" => write!(f, ", empty as {read}"),
                FALLBACK_KEY => write!(f, ", anything unclear as {read}"),
                _ => write!(f, ", {cell} as {read}"),
            })
    }
}

/// Several columns made into one text, as by `{Height} x {Width} cm`.
#[derive(Clone, Debug, PartialEq)]
pub struct ColumnJoin {
    pub target: MappingTarget,
    /// Each column, with the text before it.
    pub parts: Vec<(String, usize)>,
    pub suffix: String,
}

impl ColumnJoin {
    /// An empty cell is left out, with the text that would have joined it on.
    pub fn join_cells<'a>(&self, cell: impl Fn(usize) -> &'a str) -> String {
        let mut text = String::new();
        for (before, column) in self
            .parts
            .iter()
            .filter(|(_, column)| !cell(*column).is_empty())
        {
            text.push_str(if text.is_empty() {
                &self.parts[0].0
            } else {
                before
            });
            text.push_str(cell(*column));
        }
        if text.is_empty() {
            text
        } else {
            text + &self.suffix
        }
    }

    pub fn template(&self, names: &[String]) -> String {
        self.parts
            .iter()
            .map(|(before, column)| format!("{before}{{{}}}", names[*column]))
            .chain([self.suffix.clone()])
            .collect()
    }
}

#[derive(Clone, Debug, Default)]
pub struct SheetMapping {
    /// The shipped map that recognised the sheet.
    pub built_in_map_name: Option<String>,
    /// Each column's heading, with a number after any that repeats.
    pub column_names: Vec<String>,
    pub rules: Vec<ColumnRule>,
    pub joins: Vec<ColumnJoin>,
    /// For every row that has nothing of its own there.
    pub constants: Vec<Assignment>,
    /// The columns that have something in them, if the sheet was surveyed.
    pub non_empty_columns: Option<Vec<bool>>,
    pub warnings: Vec<Problem>,
}

impl SheetMapping {
    pub fn targets(&self) -> impl Iterator<Item = &MappingTarget> {
        self.rules
            .iter()
            .flat_map(|rule| &rule.to)
            .chain(self.joins.iter().map(|join| &join.target))
    }
}

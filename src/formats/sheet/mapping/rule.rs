//! The parts of a mapping: targets, rules for single columns, and joins of several columns.

use std::collections::BTreeMap;
use std::fmt;

use crate::error::Problem;
use crate::formats::sheet::assignment::Assignment;
use crate::formats::sheet::column::Column;
use crate::formats::sheet::table::RawRow;
use crate::model::field::Field;
use crate::model::text::{fold_case, format_list};

/// Starts the name of a target that is on the row's Image.
pub const IMAGE_PREFIX: &str = "image:";

/// Targets that are not native columns, for data that other programs lay out differently.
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
    DateInTitle,
    ParentTitle,
    Restriction,
    RestrictionMention,
    Embargo,
    Joined,
    Ignore,
}

impl SpecialTarget {
    /// Each target with its name in a map file and its description, in declaration order.
    pub const ALL: [(Self, &str, &str); 15] = [
        (
            Self::Place,
            "place",
            "containers in one cell, such as \"Box 55, Folder 3\"",
        ),
        (
            Self::FileId,
            "file_id",
            "a file's name, which without its extension is the id",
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
            "the latest bound, for a date that is absent or not understood",
        ),
        (
            Self::ApproximateDate,
            "date.approximate",
            "yes if the date is approximate",
        ),
        (
            Self::DateInTitle,
            "date.from_title",
            "the date that ends a title, if the row has no other",
        ),
        (
            Self::ParentTitle,
            "parent.title",
            "a series by its name; a further such column is a subseries of it",
        ),
        (
            Self::Restriction,
            "access.restriction",
            "staff-only, unless the cell is empty or clearly says that it is open",
        ),
        (
            Self::RestrictionMention,
            "access.mention",
            "staff-only if the cell says something like \"do not publish\"",
        ),
        (
            Self::Embargo,
            "access_until.if_later",
            "staff-only until this day, if that has not come yet",
        ),
        (Self::Joined, "joined", "used only in a join"),
        (Self::Ignore, "ignore", "left out"),
    ];

    pub fn description(self) -> &'static str {
        let (.., description) = Self::ALL[self as usize];
        description
    }

    fn from_name(name: &str) -> Option<Self> {
        let (special, ..) = Self::ALL.iter().find(|(_, known, _)| *known == name)?;
        Some(*special)
    }

    fn name(self) -> &'static str {
        let (_, name, _) = Self::ALL[self as usize];
        name
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum TargetKind {
    Column(Column),
    Special(SpecialTarget),
}

/// Where a column's cells go. Written as `title`, `image:title` or `creator.role#2`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct MappingTarget {
    pub kind: TargetKind,
    /// Whether the target is on the Image, in a row that describes both a Work and its Image.
    pub is_for_image: bool,
    /// Creator names are paired with the creator parts that have the same group number.
    pub creator_group: u32,
}

impl MappingTarget {
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let (is_for_image, mut name) = match text.strip_prefix(IMAGE_PREFIX) {
            Some(name) => (true, name),
            None => (false, text),
        };
        let mut creator_group = 0;
        if name.starts_with("creator")
            && let Some((unnumbered, number)) = name.rsplit_once('#')
            && let Ok(number) = number.parse()
        {
            name = unnumbered;
            creator_group = number;
        }
        let kind = match SpecialTarget::from_name(name) {
            Some(special) => TargetKind::Special(special),
            None => TargetKind::Column(Column::parse(name)?),
        };
        Ok(Self {
            kind,
            is_for_image,
            creator_group,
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

    pub fn holds_dates(&self) -> bool {
        self.field().is_some_and(|field| field.element() == "date")
            || self.is_special(SpecialTarget::EarliestDate)
            || self.is_special(SpecialTarget::LatestDate)
    }

    /// Whether the target nests rows under one another.
    pub fn defines_hierarchy(&self) -> bool {
        self.is_special(SpecialTarget::TreeParent) || self.is_special(SpecialTarget::TreeDepth)
    }

    /// Whether a sheet can have more than one column for this target.
    pub fn is_repeatable(&self) -> bool {
        match &self.kind {
            TargetKind::Column(column) => column.is_repeatable(),
            TargetKind::Special(special) => matches!(
                special,
                SpecialTarget::Place
                    | SpecialTarget::ParentTitle
                    | SpecialTarget::Restriction
                    | SpecialTarget::RestrictionMention
                    | SpecialTarget::Joined
                    | SpecialTarget::Ignore
            ),
        }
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
        if self.is_for_image {
            f.write_str(IMAGE_PREFIX)?;
        }
        match &self.kind {
            TargetKind::Column(column) => f.write_str(&column.name())?,
            TargetKind::Special(special) => f.write_str(special.name())?,
        }
        if self.creator_group > 0 {
            write!(f, "#{}", self.creator_group)?;
        }
        Ok(())
    }
}

/// The key of the replacement for any non-empty cell that has no replacement of its own.
pub const FALLBACK_KEY: &str = "*";

/// How one column is read.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ColumnRule {
    /// The targets. Each gets the entire cell, or with `split` its own part of the cell.
    pub to: Vec<MappingTarget>,
    /// The separator at which to split each cell.
    pub split: Option<String>,
    /// The role of every name in the column.
    pub role: Option<String>,
    /// Whether an empty cell repeats the last non-empty cell above it.
    pub fill_down: bool,
    /// The text to read in place of a cell, keyed by the case-folded cell. Without `split`, only
    /// the first target gets the replacement, and the others get the original cell.
    pub replacements: BTreeMap<String, String>,
}

impl ColumnRule {
    pub fn to(target: impl Into<MappingTarget>) -> Self {
        Self {
            to: vec![target.into()],
            ..Self::default()
        }
    }

    /// Calls `visit` with each target and the text that it gets from the cell.
    pub fn apply<'a>(&'a self, cell: &'a str, mut visit: impl FnMut(&'a MappingTarget, &'a str)) {
        let text = self.replacement_for(cell).unwrap_or(cell);
        let Some(separator) = self.split.as_deref() else {
            for (index, target) in self.to.iter().enumerate() {
                visit(target, if index == 0 { text } else { cell });
            }
            return;
        };
        if let [only_target] = &self.to[..] {
            for part in text.split(separator) {
                visit(only_target, part.trim());
            }
        } else {
            let mut parts = text.splitn(self.to.len(), separator);
            for target in &self.to {
                visit(target, parts.next().unwrap_or_default().trim());
            }
        }
    }

    fn replacement_for(&self, cell: &str) -> Option<&str> {
        // Most rules have no replacements, and folding every cell is slow.
        if self.replacements.is_empty() {
            return None;
        }
        let mut replacement = self.replacements.get(&fold_case(cell));
        if replacement.is_none() && !cell.is_empty() {
            replacement = self.replacements.get(FALLBACK_KEY);
        }
        replacement.map(String::as_str)
    }
}

impl fmt::Display for ColumnRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let targets: Vec<String> = self.to.iter().map(MappingTarget::to_string).collect();
        f.write_str(&targets.join(" and "))?;
        if let Some(separator) = &self.split {
            write!(f, ", split at \"{separator}\"")?;
        }
        if let Some(role) = &self.role {
            write!(f, ", with the role {role}")?;
        }
        if self.fill_down {
            f.write_str(", an empty cell repeating the one above")?;
        }
        let mut cells_by_replacement: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        for (cell, replacement) in &self.replacements {
            let cell = match cell.as_str() {
                "" => "empty",
                FALLBACK_KEY => "anything unclear",
                other => other,
            };
            cells_by_replacement
                .entry(replacement)
                .or_default()
                .push(cell.to_owned());
        }
        for (replacement, cells) in cells_by_replacement {
            write!(f, ", {} as {replacement}", format_list(&cells, 4))?;
        }
        Ok(())
    }
}

/// Joins several columns into one text, by a template such as `{Height} x {Width} cm`.
#[derive(Clone, Debug, PartialEq)]
pub struct ColumnJoin {
    pub target: MappingTarget,
    pub parts: Vec<JoinPart>,
    /// The template's text after its last column.
    pub suffix: String,
}

/// One column of a join, with the template's text before it.
#[derive(Clone, Debug, PartialEq)]
pub struct JoinPart {
    pub prefix: String,
    pub column: usize,
}

impl JoinPart {
    pub fn new(prefix: &str, column: usize) -> Self {
        Self {
            prefix: prefix.to_owned(),
            column,
        }
    }
}

impl ColumnJoin {
    pub fn uses_column(&self, column: usize) -> bool {
        self.parts.iter().any(|part| part.column == column)
    }

    /// Fills in the template from a row. An empty cell is skipped, together with the text that
    /// would have joined it to the others.
    pub fn join_cells(&self, row: &RawRow) -> String {
        let mut text = String::new();
        for part in &self.parts {
            let cell = row.cell(part.column);
            if cell.is_empty() {
                continue;
            }
            if text.is_empty() {
                text.push_str(&self.parts[0].prefix);
            } else {
                text.push_str(&part.prefix);
            }
            // "1952-3" would be read as two years, so a month or a day is padded.
            if part.prefix == "-" && cell.len() == 1 && self.target.holds_dates() {
                text.push('0');
            }
            text.push_str(cell);
        }
        if !text.is_empty() {
            text.push_str(&self.suffix);
        }
        text
    }

    /// Returns the template as a map file writes it.
    pub fn template(&self, column_names: &[String]) -> String {
        let mut template = String::new();
        for part in &self.parts {
            template.push_str(&format!("{}{{{}}}", part.prefix, column_names[part.column]));
        }
        template + &self.suffix
    }
}

/// Why a column has its rule, for the user to check.
#[derive(Clone, Debug, Default)]
pub struct ColumnNote {
    pub reason: String,
    pub is_doubtful: bool,
    /// For a column that was kept local, the target that it may have been meant for.
    pub suggestion: Option<MappingTarget>,
}

#[derive(Clone, Debug, Default)]
pub struct SheetMapping {
    /// Whether the sheet is laid out as the catalog's own, so that its cells are taken literally.
    pub is_native: bool,
    /// The note on each column.
    pub notes: Vec<ColumnNote>,
    /// The columns that could identify the rows, and so may have done in an earlier release.
    pub possible_id_columns: Vec<usize>,
    /// For each row of headings, the names that the columns would have from that row alone.
    pub single_row_names: Vec<Vec<String>>,
    /// The name of the built-in map that recognised the sheet.
    pub built_in_map_name: Option<String>,
    /// Each column's heading, with a number after a repeated one.
    pub column_names: Vec<String>,
    /// The rule for each column.
    pub rules: Vec<ColumnRule>,
    pub joins: Vec<ColumnJoin>,
    /// The values for every row that does not state its own.
    pub constants: Vec<Assignment>,
    /// Whether each column has any text. `None` if no statistics had to be collected.
    pub non_empty_columns: Option<Vec<bool>>,
    pub warnings: Vec<Problem>,
}

impl SheetMapping {
    /// Returns the targets of all rules and joins.
    pub fn targets(&self) -> impl Iterator<Item = &MappingTarget> {
        self.rules
            .iter()
            .flat_map(|rule| &rule.to)
            .chain(self.joins.iter().map(|join| &join.target))
    }

    /// Returns the indexes of the columns that have any text, with the doubtful ones first.
    pub fn columns_to_review(&self) -> Vec<usize> {
        let mut columns: Vec<usize> = (0..self.rules.len()).collect();
        if let Some(is_non_empty) = &self.non_empty_columns {
            columns.retain(|&index| is_non_empty[index]);
        }
        columns.sort_by_key(|&index| !self.notes[index].is_doubtful);
        columns
    }

    /// Whether rows name a parent or a depth.
    pub fn has_hierarchy(&self) -> bool {
        self.targets().any(MappingTarget::defines_hierarchy)
    }

    /// Whether a row can describe both a Work and an Image of it.
    pub fn has_image_columns(&self) -> bool {
        self.targets().any(|target| target.is_for_image)
    }
}

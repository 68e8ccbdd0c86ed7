//! Parses the rows of a mapped sheet in order, and handles what depends on other rows: duplicates,
//! the hierarchy, and Works that are repeated for each of their Images.

use foldhash::{HashMap, HashSet};

use super::cell_words::has_private_phrase;
use super::column::Column;
use super::former_ids::FormerIds;
use super::hierarchy::{HierarchyPosition, SheetHierarchy};
use super::mapped_draft::MappedRow;
use super::mapping::{SheetMapping, hash_content};
use super::prescan::SheetPrescan;
use super::routing::{RoutedCell, RowIdentifier, route_cells};
use super::table::{RawRow, RowNumbering, column_name};
use crate::error::{Problem, ProblemKind};
use crate::model::draft::{Draft, Origin, Patch};
use crate::model::field::Field;
use crate::model::id::Id;
use crate::model::input_problems::InputProblems;
use crate::model::record::Kind;
use crate::model::text::{fold_case, quoted};
use crate::model::value::Value;

/// The result of parsing one row: no draft, one draft, or a Work and an Image of that Work.
#[derive(Default)]
pub struct ParsedRow {
    pub origin: Origin,
    pub drafts: Vec<Draft>,
    pub problems: InputProblems,
}

/// The state of one pass through a sheet.
pub struct SheetRowParser<'a> {
    mapping: &'a SheetMapping,
    prescan: &'a SheetPrescan,
    row_identifier: RowIdentifier,
    /// `None` if the sheet states each record's kind, since such sheets are read as they always were.
    former_ids: Option<FormerIds<'a>>,
    numbering: &'a RowNumbering,
    hierarchy: Option<SheetHierarchy>,
    has_image_columns: bool,
    /// The number of the first row with each content hash.
    first_row_by_hash: HashMap<u64, u32>,
    /// Works that are held back until their last row has been merged in, by folded id.
    pending_works: HashMap<String, Draft>,
    /// The case-folded paths of the files that inferred Images have claimed.
    seen_files: HashSet<String>,
    has_warned_of_generated_ids: bool,
}

impl<'a> SheetRowParser<'a> {
    pub fn new(
        mapping: &'a SheetMapping,
        prescan: &'a SheetPrescan,
        numbering: &'a RowNumbering,
    ) -> Self {
        let states_kinds = mapping
            .targets()
            .any(|target| matches!(target.column(), Some(Column::Kind | Column::Uuid)));
        let hierarchy = if mapping.has_hierarchy() {
            Some(SheetHierarchy::new(prescan.positions.clone()))
        } else {
            None
        };
        Self {
            mapping,
            prescan,
            row_identifier: RowIdentifier::new(mapping),
            former_ids: if states_kinds {
                None
            } else {
                Some(FormerIds::new(mapping))
            },
            numbering,
            hierarchy,
            has_image_columns: mapping.has_image_columns(),
            first_row_by_hash: HashMap::default(),
            pending_works: HashMap::default(),
            seen_files: HashSet::default(),
            has_warned_of_generated_ids: false,
        }
    }

    /// Parses the next row. A skipped row must still be passed in, because later rows may be
    /// nested under it, and it may be the last row of a pending Work.
    pub fn parse_row(&mut self, raw: &RawRow, origin: Origin, is_skipped: bool) -> ParsedRow {
        let mut row = ParsedRow {
            origin,
            ..ParsedRow::default()
        };
        let cells = route_cells(self.mapping, raw);
        let (id, position) = self.row_identifier.identify(raw, &cells);
        let hash = hash_content((&raw.cells, position.parent.as_ref().map(Id::as_str)));
        let first_identical_row = *self.first_row_by_hash.entry(hash).or_insert(raw.number);

        if !is_skipped && let Some(problem) = &raw.problem {
            row.problems.errors.push(self.with_column_heading(problem));
            row.drafts.push(Draft {
                origin,
                has_errors: true,
                id: id.clone(),
                ..Draft::default()
            });
        } else if raw.is_empty_section {
            let heading = quoted(raw.cells.last().map_or("", String::as_str));
            let problem = Problem::new(
                ProblemKind::EmptyRecord,
                format!("skipped {heading}, which has nothing beneath it"),
            );
            row.problems.warnings.push(
                problem.hint(
                    "if it is a record, put its title in the column of titles, beside its box",
                ),
            );
        } else if raw.is_total_row() {
            let message = "it is only a total of the other rows, so it was skipped";
            let problem = Problem::new(ProblemKind::TotalRow, message)
                .hint("if it is a record, give it a longer title");
            row.problems.warnings.push(problem);
        } else if !is_skipped && first_identical_row != raw.number {
            let message = format!(
                "it is the same as {}, so it counts once",
                self.numbering.describe(first_identical_row)
            );
            row.problems
                .warnings
                .push(Problem::new(ProblemKind::IdenticalRow, message));
        } else if !is_skipped {
            self.add_drafts(raw, &cells, id.as_ref(), position, &mut row);
        }

        if let Some(id) = id {
            let key = id.folded();
            if self.prescan.last_row_by_work.get(&key) == Some(&raw.number)
                && let Some(work) = self.pending_works.remove(&key)
            {
                row.drafts.insert(0, work);
            }
        }
        row
    }

    /// Returns the problem with its column named by heading instead of by letter.
    fn with_column_heading(&self, problem: &Problem) -> Problem {
        let headings = &self.mapping.column_names;
        let column =
            (0..headings.len()).find(|&column| problem.column == Some(column_name(column)));
        Problem {
            column: column.map(|column| headings[column].clone()),
            ..problem.clone()
        }
    }

    fn add_drafts(
        &mut self,
        raw: &RawRow,
        cells: &[RoutedCell],
        id: Option<&Id>,
        position: HierarchyPosition,
        row: &mut ParsedRow,
    ) {
        let mapped = MappedRow {
            mapping: self.mapping,
            date_contexts: &self.prescan.date_contexts,
            cells,
            origin: row.origin,
            has_parent: position.parent.is_some(),
        };
        let mut draft = mapped.main_draft(&mut row.problems);
        self.keep_cells_without_heading(raw, &mut draft, &mut row.problems);
        if !self.mapping.is_native {
            hide_private_notes(&mut draft, &mut row.problems);
        }
        if let Some(former_ids) = &self.former_ids {
            draft.former_ids = former_ids.of_row(raw);
        }
        if raw.filled_count() == 1 && draft.housing.place_count() > 0 {
            let message = "it names a container and nothing else, so its record has no title";
            let problem = Problem::new(ProblemKind::LoneContainer, message)
                .hint("if it is only a divider, delete the row");
            row.problems.warnings.push(problem);
        }
        if draft.id.is_none() {
            self.fill_missing_id(raw, id, &mut draft, &mut row.problems);
        }

        let Some(id) = id else {
            row.drafts.push(draft);
            return;
        };
        if let Some(hierarchy) = &mut self.hierarchy {
            hierarchy.set_kind_and_parent(&mut draft, id, position);
            self.move_extra_files_to_links(&mut draft, &mut row.problems);
        }
        if !self.has_image_columns {
            row.drafts.push(draft);
            return;
        }

        if mapped.describes_image() {
            let mut image = mapped.image_draft(&mut row.problems);
            image.kind = Some(Kind::Image);
            image.of = Patch::Set(id.clone());
            image.generated_id = Some(self.row_identifier.generate_id(raw, Kind::Image, None));
            self.move_extra_files_to_links(&mut image, &mut row.problems);
            row.drafts.push(image);
        }
        if let Some(work) = self.pending_works.get_mut(&id.folded()) {
            work.merge_later_row(draft);
        } else if self.hierarchy.is_some() {
            row.drafts.insert(0, draft);
        } else {
            self.pending_works.insert(id.folded(), draft);
        }
    }

    /// Identifies a draft whose row has no id cell. `inferred_id` comes from the row's file name
    /// or from its content.
    fn fill_missing_id(
        &mut self,
        raw: &RawRow,
        inferred_id: Option<&Id>,
        draft: &mut Draft,
        problems: &mut InputProblems,
    ) {
        let kind = draft.kind.unwrap_or(Kind::Work);
        draft.id_from_file = inferred_id.is_some_and(|id| !id.is_generated());
        draft.generated_id = Some(self.row_identifier.generate_id(raw, kind, None));
        draft.id = inferred_id.cloned();

        let has_stable_identity = draft.id_from_file
            || draft.uuid.is_some()
            || (kind == Kind::Image && draft.files.get().is_some());
        if has_stable_identity || kind == Kind::Collection || self.has_warned_of_generated_ids {
            return;
        }
        self.has_warned_of_generated_ids = true;
        let message = "rows with no id get one made from their content, so importing the same \
                       sheet again changes nothing, but an edited row would be taken for a new \
                       record";
        let hint = "to edit them later, start from an xlsx export; or add an id column";
        problems
            .warnings
            .push(Problem::new(ProblemKind::MadeIds, message).hint(hint));
    }

    /// Keeps each cell beyond the last heading as a local field, with a warning: such a cell
    /// often comes from a comma that should have been in quotes.
    fn keep_cells_without_heading(
        &self,
        raw: &RawRow,
        draft: &mut Draft,
        problems: &mut InputProblems,
    ) {
        for (column, cell) in raw.cells.iter().enumerate().skip(self.mapping.rules.len()) {
            if cell.is_empty() {
                continue;
            }
            let field = Field::local(&column_name(column));
            let message = format!(
                "{} is beyond the last heading, so it is kept as {}",
                quoted(cell),
                field.name()
            );
            let hint = "give its column a heading; or, if a comma has split a cell, put that cell \
                        in quotes";
            problems
                .warnings
                .push(Problem::new(ProblemKind::CellWithoutHeading, message).hint(hint));
            draft.stated_values.replace(Value::new(field, cell.clone()));
        }
    }

    /// Leaves an Image at most one file, which no earlier Image has, and turns its other files
    /// into staff-only links. The row was only inferred to be an Image, so it must not be refused
    /// for breaking that rule.
    fn move_extra_files_to_links(&mut self, draft: &mut Draft, problems: &mut InputProblems) {
        if draft.kind != Some(Kind::Image) {
            return;
        }
        let Patch::Set(files) = &mut draft.files else {
            return;
        };
        let kept_count = match files.first() {
            Some(first) if self.seen_files.insert(fold_case(&first.path)) => 1,
            _ => 0,
        };
        for file in files.split_off(kept_count) {
            let message = format!(
                "an Image has one file of its own, so {} is kept as a link",
                quoted(&file.path)
            );
            problems.add_warning("file", Problem::new(ProblemKind::FileRepeated, message));
            let mut link = Value::new(Field::from_name("link"), file.path);
            link.staff_only = true;
            draft.stated_values.values.push(link);
        }
        if files.is_empty() {
            draft.files = Patch::Keep;
        }
    }
}

/// Marks each note that gives a valuation or contact details as staff-only.
fn hide_private_notes(draft: &mut Draft, problems: &mut InputProblems) {
    for value in &mut draft.stated_values.values {
        if matches!(value.field.element(), "description" | "source")
            && has_private_phrase(&value.text)
            && value.is_public()
        {
            value.staff_only = true;
            let message = format!(
                "{} seems to give a valuation or contact details, so it is for staff only",
                quoted(&value.text)
            );
            let problem = Problem::new(ProblemKind::KeptStaffOnly, message)
                .hint("if it may be shown, edit the record and make it public");
            problems.add_warning(value.field.name(), problem);
        }
    }
}

//! Streams a mapped sheet as drafts.

use std::path::Path;

use foldhash::{HashMap, HashSet};

use super::assignment::Assignment;
use super::column::Column;
use super::draft::{SheetCell, build_draft};
use super::hierarchy::{HierarchyPosition, SheetHierarchy};
use super::mapping::{
    self, MapFile, MappingTarget, SheetMapping, SpecialTarget, TargetKind, hash_content,
};
use super::place;
use super::routing::{RoutedCell, RowIdentifier, route_cells};
use super::table::{FormatOverrides, RawRow, SheetTable, column_name};
use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::container::{BOX, FOLDER};
use crate::model::date::{self, DayOrder};
use crate::model::draft::{Draft, Origin, Patch};
use crate::model::field::{Field, ValueType};
use crate::model::id::Id;
use crate::model::input_problems::InputProblems;
use crate::model::record::Kind;
use crate::model::text::{fold_case, fold_to_alphanumeric, quoted};
use crate::model::value::Value;

/// What one row of the sheet gives: no draft, one, or a Work and an Image of it.
#[derive(Default)]
pub struct ParsedRow {
    pub origin: Origin,
    pub drafts: Vec<Draft>,
    pub problems: InputProblems,
}

pub struct SheetReader {
    pub table: SheetTable,
    pub mapping: SheetMapping,
    /// How many rows of data it has.
    pub row_count: u64,
    prescan: SheetPrescan,
}

/// What must be known of the whole sheet before its first row can be read.
#[derive(Default)]
struct SheetPrescan {
    /// For each column, the order of day and month that its dates prove.
    day_orders: Vec<Option<DayOrder>>,
    positions: HashMap<String, HierarchyPosition>,
    /// Where a Work comes again for each of its Images, the last row that it is in.
    last_row_by_work: HashMap<String, u32>,
}

impl SheetReader {
    pub fn open(
        path: &Path,
        overrides: &FormatOverrides,
        map: Option<&MapFile>,
        constants: &[Assignment],
    ) -> Result<Self> {
        let mut table = SheetTable::open(path, overrides, &mapping::count_known_headings)?;
        let mut mapping = mapping::infer_mapping(&mut table, map)?;
        mapping
            .constants
            .retain(|own| !constants.iter().any(|given| given.column == own.column));
        mapping.constants.extend_from_slice(constants);
        let mut sheet = Self {
            table,
            mapping,
            row_count: 0,
            prescan: SheetPrescan::default(),
        };
        sheet.look_ahead()?;
        Ok(sheet)
    }

    /// The sheet's own heading for each native column that it has.
    pub fn headings_by_native_column(&self) -> HashMap<String, String> {
        let mut headings = HashMap::default();
        for (name, target) in self
            .mapping
            .column_names
            .iter()
            .zip(&self.mapping.rules)
            .flat_map(|(name, rule)| rule.to.iter().map(move |t| (name, t)))
        {
            let natives = match &target.kind {
                TargetKind::Column(column) => vec![column.name()],
                TargetKind::Special(SpecialTarget::TreeParent) => {
                    vec!["of".to_owned(), "parent".to_owned()]
                }
                TargetKind::Special(SpecialTarget::Place) => vec!["box".to_owned()],
                TargetKind::Special(SpecialTarget::FileId) => vec!["id".to_owned()],
                TargetKind::Special(_) => Vec::new(),
            };
            natives
                .into_iter()
                .for_each(|native| _ = headings.entry(native).or_insert_with(|| name.clone()));
        }
        headings
    }

    fn look_ahead(&mut self) -> Result<()> {
        let Self {
            table,
            mapping,
            row_count: rows,
            prescan: outlook,
        } = self;
        let holds_dates = |target: &MappingTarget| {
            target
                .field()
                .is_some_and(|field| field.value_type() == ValueType::Date)
                || target.column() == Some(&Column::AccessUntil)
        };
        let dated: Vec<usize> = (0..mapping.rules.len())
            .filter(|at| mapping.rules[*at].to.iter().any(holds_dates))
            .collect();
        let mut proofs = vec![[false; 2]; mapping.rules.len()];
        let (is_tree, is_paired) = (
            is_tree(mapping),
            mapping.targets().any(|target| target.is_for_image),
        );
        let mut namer = RowIdentifier::new(mapping);
        table.for_each_row(|row| {
            *rows += 1;
            for &at in &dated {
                if let Some(order) = date::detect_day_order(row.cell(at)) {
                    proofs[at][order as usize] = true;
                }
            }
            if is_tree || is_paired {
                let (id, position) = namer.identify(row, &route_cells(mapping, row), true);
                match id.map(|id| id.folded()) {
                    Some(id) if is_tree => _ = outlook.positions.entry(id).or_insert(position),
                    id => outlook
                        .last_row_by_work
                        .extend(id.map(|id| (id, row.number))),
                }
            }
            Ok(())
        })?;
        let order = |proof: &[bool; 2]| match proof {
            [true, false] => Some(DayOrder::DayFirst),
            [false, true] => Some(DayOrder::MonthFirst),
            _ => None,
        };
        outlook.day_orders = proofs.iter().map(order).collect();
        Ok(())
    }

    /// Hands over each row of data, less those for which `is_left_out` holds.
    pub fn for_each_row(
        &mut self,
        source: u32,
        is_left_out: impl Fn(Origin) -> bool,
        mut take: impl FnMut(ParsedRow) -> Result<()>,
    ) -> Result<()> {
        let Self {
            table,
            mapping,
            prescan: outlook,
            ..
        } = self;
        let mut reading = SheetReadState {
            mapping,
            prescan: outlook,
            row_identifier: RowIdentifier::new(mapping),
            tree: is_tree(mapping).then(|| SheetHierarchy::new(outlook.positions.clone())),
            has_image_columns: mapping.targets().any(|target| target.is_for_image),
            first_row_by_hash: HashMap::default(),
            pending_works: HashMap::default(),
            seen_files: HashSet::default(),
            has_warned_of_generated_ids: false,
        };
        table.for_each_row(|raw| {
            let origin = Origin {
                source,
                row: raw.number,
            };
            take(reading.row(raw, origin, is_left_out(origin)))
        })
    }
}

fn is_tree(mapping: &SheetMapping) -> bool {
    mapping.targets().any(|target| {
        target.is_special(SpecialTarget::TreeParent) || target.is_special(SpecialTarget::TreeDepth)
    })
}

/// One pass through the sheet.
struct SheetReadState<'a> {
    mapping: &'a SheetMapping,
    prescan: &'a SheetPrescan,
    row_identifier: RowIdentifier,
    tree: Option<SheetHierarchy>,
    has_image_columns: bool,
    /// The first row with each content.
    first_row_by_hash: HashMap<u64, u32>,
    /// Works that later rows have more to say about.
    pending_works: HashMap<String, Draft>,
    /// The files that guessed Images have named.
    seen_files: HashSet<String>,
    has_warned_of_generated_ids: bool,
}

impl SheetReadState<'_> {
    fn row(&mut self, raw: &RawRow, origin: Origin, is_left_out: bool) -> ParsedRow {
        let mut row = ParsedRow {
            origin,
            ..ParsedRow::default()
        };
        let routed = route_cells(self.mapping, raw);
        let (id, position) = self.row_identifier.identify(
            raw,
            &routed,
            self.tree.is_some() || self.has_image_columns,
        );
        let first = *self
            .first_row_by_hash
            .entry(hash_content((
                &raw.cells,
                position.parent.as_ref().map(Id::as_str),
            )))
            .or_insert(raw.number);
        if let Some(fault) = raw.problem.as_ref().filter(|_| !is_left_out) {
            let named = (0..self.mapping.column_names.len())
                .find(|at| fault.column == Some(column_name(*at)));
            row.problems.errors.push(Problem {
                column: named.map(|at| self.mapping.column_names[at].clone()),
                ..fault.clone()
            });
            row.drafts.push(Draft {
                origin,
                has_errors: true,
                id: id.clone(),
                ..Draft::default()
            });
        } else if raw.is_total_row() {
            let problem = Problem::new(
                ProblemKind::TotalRow,
                "it only sums up the others, so it was passed over",
            );
            row.problems
                .warnings
                .push(problem.hint("if it is a record, give it a longer title"));
        } else if first != raw.number && !is_left_out {
            row.problems.warnings.push(Problem::new(
                ProblemKind::IdenticalRow,
                format!("it is the same as row {first}, so it counts once"),
            ));
        } else if !is_left_out {
            self.read(raw, &routed, (id.clone(), position), &mut row);
        }
        if let Some(id) = id
            .map(|id| id.folded())
            .filter(|id| self.prescan.last_row_by_work.get(id) == Some(&raw.number))
        {
            row.drafts.splice(..0, self.pending_works.remove(&id));
        }
        row
    }

    fn read(
        &mut self,
        raw: &RawRow,
        routed: &[RoutedCell],
        (id, position): (Option<Id>, HierarchyPosition),
        row: &mut ParsedRow,
    ) {
        let has_parent = position.parent.is_some();
        let mut draft = self.draft(routed, false, has_parent, row);
        self.keep_stray_cells(raw, &mut draft, &mut row.problems);
        if raw.filled_count() == 1 && draft.housing.place_count() > 0 {
            let problem = Problem::new(
                ProblemKind::LoneContainer,
                "it names a container and nothing else, so its record has no title",
            );
            row.problems
                .warnings
                .push(problem.hint("if it is only a divider, delete the row"));
        }
        if draft.id.is_none() {
            draft.id_from_file = id.as_ref().is_some_and(|id| !id.is_generated());
            draft.generated_id = Some(self.row_identifier.generate_id(
                raw,
                draft.kind.unwrap_or(Kind::Work),
                None,
            ));
            draft.id.clone_from(&id);
            let is_known = draft.id_from_file
                || draft.uuid.is_some()
                || (draft.kind == Some(Kind::Image) && draft.files.get().is_some());
            if !is_known
                && draft.kind != Some(Kind::Collection)
                && !std::mem::replace(&mut self.has_warned_of_generated_ids, true)
            {
                let message = "rows with no id get one made from their content, so importing the same sheet again changes \
                               nothing, but an edited row would be taken for a new record";
                let hint = "to edit them later, start from an xlsx export; or add an id column";
                row.problems
                    .warnings
                    .push(Problem::new(ProblemKind::MadeIds, message).hint(hint));
            }
        }
        let Some(id) = id else {
            return row.drafts.push(draft);
        };
        if let Some(tree) = &mut self.tree {
            tree.set_kind_and_parent(&mut draft, &id, position);
            self.keep_file_single(&mut draft, &mut row.problems);
        }
        if !self.has_image_columns {
            return row.drafts.push(draft);
        }
        if routed
            .iter()
            .any(|cell| cell.target.is_for_image && !cell.text.is_empty())
        {
            let made_id = Some(self.row_identifier.generate_id(raw, Kind::Image, None));
            let mut image = Draft {
                kind: Some(Kind::Image),
                of: Patch::Set(id.clone()),
                generated_id: made_id,
                ..self.draft(routed, true, false, row)
            };
            self.keep_file_single(&mut image, &mut row.problems);
            row.drafts.push(image);
        }
        match self.pending_works.get_mut(&id.folded()) {
            Some(work) => work.merge_later_row(draft),
            None if self.tree.is_some() => row.drafts.insert(0, draft),
            None => _ = self.pending_works.insert(id.folded(), draft),
        }
    }

    /// The draft for the row's own record, or for its Image.
    fn draft(
        &self,
        routed: &[RoutedCell],
        image: bool,
        has_parent: bool,
        row: &mut ParsedRow,
    ) -> Draft {
        let own = || {
            routed
                .iter()
                .filter(move |cell| cell.target.is_for_image == image)
        };
        // A row beneath another is arranged by that one, so its own codes are only kept.
        let is_displaced =
            |column: &Column| has_parent && matches!(column, Column::CollectionCode(_));
        let is_filled = |column: &Column| {
            routed
                .iter()
                .any(|cell| cell.target.column() == Some(column) && !cell.text.is_empty())
        };
        let constants = self
            .mapping
            .constants
            .iter()
            .filter(|constant| !image && !is_displaced(&constant.column));
        let constants: Vec<&Assignment> = constants
            .filter(|constant| constant.appends || !is_filled(&constant.column))
            .collect();
        let cells = own().filter_map(|cell| {
            let column = cell
                .target
                .column()
                .filter(|column| !is_displaced(column))?;
            let is_overruled =
                cell.text.is_empty() && constants.iter().any(|constant| constant.column == *column);
            (!is_overruled).then(|| SheetCell {
                creator_group: cell.target.creator_group,
                role: cell
                    .column
                    .and_then(|at| self.mapping.rules[at].role.as_deref()),
                day_order: cell.column.and_then(|at| self.prescan.day_orders[at]),
                ..SheetCell::new(column, cell.heading, &cell.text)
            })
        });
        let mut draft = build_draft(
            cells.chain(constants.iter().map(|constant| constant.as_cell())),
            &mut row.problems,
        );
        draft.origin = row.origin;
        for cell in own() {
            let is_only_copy = cell
                .column
                .is_none_or(|at| self.mapping.rules[at].to.len() == 1);
            let is_unused = match &cell.target.kind {
                TargetKind::Special(SpecialTarget::Place) => {
                    add_place(&mut draft, &cell.text) && is_only_copy
                }
                TargetKind::Column(column) => is_displaced(column),
                TargetKind::Special(_) => false,
            };
            if is_unused && !cell.text.is_empty() {
                draft.stated_values.replace(Value::new(
                    Field::local(cell.heading),
                    cell.text.to_string(),
                ));
            }
        }
        let special = |special| {
            own()
                .find(|cell| cell.target.is_special(special))
                .map_or("", |cell| &*cell.text)
        };
        complete_date(
            &mut draft,
            [
                SpecialTarget::EarliestDate,
                SpecialTarget::LatestDate,
                SpecialTarget::ApproximateDate,
            ]
            .map(special),
        );
        draft
    }

    /// A cell beyond the last heading often means a comma that should have been in quotes.
    fn keep_stray_cells(&self, raw: &RawRow, draft: &mut Draft, notes: &mut InputProblems) {
        for (at, cell) in raw
            .cells
            .iter()
            .enumerate()
            .skip(self.mapping.rules.len())
            .filter(|(_, cell)| !cell.is_empty())
        {
            let field = Field::local(&column_name(at));
            let message = format!(
                "{} is beyond the last heading, so it is kept as {}",
                quoted(cell),
                field.name()
            );
            let hint = "give its column a heading; or, if a comma has split a cell, put that cell in quotes";
            notes
                .warnings
                .push(Problem::new(ProblemKind::CellWithoutHeading, message).hint(hint));
            draft.stated_values.replace(Value::new(field, cell.clone()));
        }
    }

    /// An Image that we guessed at must not be refused for naming several files, or another's.
    fn keep_file_single(&mut self, draft: &mut Draft, notes: &mut InputProblems) {
        let (Some(Kind::Image), Patch::Set(files)) = (draft.kind, &mut draft.files) else {
            return;
        };
        let is_new = files
            .first()
            .is_some_and(|file| self.seen_files.insert(fold_case(&file.path)));
        for file in files.split_off(usize::from(is_new)) {
            let message = format!(
                "an Image has one file of its own, so {} is kept as a link",
                quoted(&file.path)
            );
            notes.add_warning("file", Problem::new(ProblemKind::FileRepeated, message));
            draft.stated_values.values.push(Value {
                staff_only: true,
                ..Value::new(Field::from_name("link"), file.path)
            });
        }
        if files.is_empty() {
            draft.files = Patch::Keep;
        }
    }
}

/// Takes the containers from a cell, and says whether the cell has anything else in it.
fn add_place(draft: &mut Draft, text: &str) -> bool {
    let found = place::parse_places(text);
    for kind in [BOX, FOLDER] {
        if !draft
            .housing
            .labels
            .iter()
            .any(|(stated, _)| stated == kind)
        {
            draft.housing.labels.push((kind.to_owned(), Vec::new()));
        }
    }
    draft.housing.add_places(&found.places);
    found.has_other_text || found.places.is_empty()
}

/// Uses the columns that some programs keep beside a date.
fn complete_date(draft: &mut Draft, [earliest, latest, approximate]: [&str; 3]) {
    let is_approximate = !approximate.is_empty()
        && ["y", "yes", "true", "t", "1", "x", "ca", "circa"]
            .contains(&fold_to_alphanumeric(approximate).as_str());
    if earliest.is_empty() && latest.is_empty() && !is_approximate {
        return;
    }
    let bound = |text: &str| {
        date::DateBound::parse(text)
            .or_else(|| date::parse(text, None).earliest)
            .filter(|_| !date::is_spreadsheet_date(text))
    };
    let is_dated = |value: &Value| {
        value.field.value_type() == ValueType::Date && value.field.name() != "date.digitized"
    };
    let bounds = (bound(earliest), bound(latest));
    if !draft.stated_values.values.iter().any(is_dated) && bounds != (None, None) {
        let text = if latest.is_empty() || latest == earliest {
            earliest.to_owned()
        } else {
            format!("{earliest}/{latest}")
        };
        draft
            .stated_values
            .replace(Value::new(Field::from_name("date"), text));
    }
    if let Some(value) = draft
        .stated_values
        .values
        .iter_mut()
        .find(|value| is_dated(value))
    {
        value.details.approximate |= is_approximate;
        let are_in_order = bounds
            .0
            .zip(bounds.1)
            .is_none_or(|(start, end)| !start.is_after(end));
        if value.earliest.is_none() && value.latest.is_none() && are_in_order {
            (value.earliest, value.latest) = bounds;
        }
    }
}

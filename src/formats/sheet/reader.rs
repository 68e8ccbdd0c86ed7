//! Streams a mapped sheet as drafts.

use std::path::Path;

use foldhash::{HashMap, HashSet};

use super::assignment::Assignment;
use super::column::Column;
use super::draft::{Cell, build};
use super::mapping::{self, Map, Mapping, Special, Target, To, digest};
use super::place;
use super::routing::{Namer, Routed, route};
use super::table::{Overrides, RawRow, Table, column_name};
use super::tree::{Position, Tree};
use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::container::{BOX, FOLDER};
use crate::model::date::{self, DayOrder};
use crate::model::draft::{Draft, Origin, Patch};
use crate::model::field::{Field, Shape};
use crate::model::id::Id;
use crate::model::input_problems::Notes;
use crate::model::record::Kind;
use crate::model::text::{bare, caseless, quoted};
use crate::model::value::Value;

/// What one row of the sheet gives: no draft, one, or a Work and an Image of it.
#[derive(Default)]
pub struct Row {
    pub origin: Origin,
    pub drafts: Vec<Draft>,
    pub notes: Notes,
}

pub struct Sheet {
    pub table: Table,
    pub mapping: Mapping,
    /// How many rows of data it has.
    pub rows: u64,
    outlook: Outlook,
}

/// What must be known of the whole sheet before its first row can be read.
#[derive(Default)]
struct Outlook {
    /// For each column, the order of day and month that its dates prove.
    orders: Vec<Option<DayOrder>>,
    positions: HashMap<String, Position>,
    /// Where a Work comes again for each of its Images, the last row that it is in.
    last_rows: HashMap<String, u32>,
}

impl Sheet {
    pub fn open(
        path: &Path,
        overrides: &Overrides,
        map: Option<&Map>,
        constants: &[Assignment],
    ) -> Result<Self> {
        let mut table = Table::open(path, overrides, &mapping::recognise)?;
        let mut mapping = mapping::decide(&mut table, map)?;
        mapping
            .constants
            .retain(|own| !constants.iter().any(|given| given.column == own.column));
        mapping.constants.extend_from_slice(constants);
        let mut sheet = Self {
            table,
            mapping,
            rows: 0,
            outlook: Outlook::default(),
        };
        sheet.look_ahead()?;
        Ok(sheet)
    }

    /// The sheet's own heading for each native column that it has.
    pub fn headings(&self) -> HashMap<String, String> {
        let mut headings = HashMap::default();
        for (name, target) in self
            .mapping
            .names
            .iter()
            .zip(&self.mapping.rules)
            .flat_map(|(name, rule)| rule.to.iter().map(move |t| (name, t)))
        {
            let natives = match &target.to {
                To::Column(column) => vec![column.name()],
                To::Special(Special::TreeParent) => vec!["of".to_owned(), "parent".to_owned()],
                To::Special(Special::Place) => vec!["box".to_owned()],
                To::Special(Special::FileId) => vec!["id".to_owned()],
                To::Special(_) => Vec::new(),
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
            rows,
            outlook,
        } = self;
        let holds_dates = |target: &Target| {
            target
                .field()
                .is_some_and(|field| field.shape() == Shape::Date)
                || target.column() == Some(&Column::AccessUntil)
        };
        let dated: Vec<usize> = (0..mapping.rules.len())
            .filter(|at| mapping.rules[*at].to.iter().any(holds_dates))
            .collect();
        let mut proofs = vec![[false; 2]; mapping.rules.len()];
        let (is_tree, is_paired) = (
            is_tree(mapping),
            mapping.targets().any(|target| target.image),
        );
        let mut namer = Namer::new(mapping);
        table.each_row(|row| {
            *rows += 1;
            for &at in &dated {
                if let Some(order) = date::proven_order(row.cell(at)) {
                    proofs[at][order as usize] = true;
                }
            }
            if is_tree || is_paired {
                let (id, position) = namer.name(row, &route(mapping, row), true);
                match id.map(|id| id.folded()) {
                    Some(id) if is_tree => _ = outlook.positions.entry(id).or_insert(position),
                    id => outlook.last_rows.extend(id.map(|id| (id, row.number))),
                }
            }
            Ok(())
        })?;
        let order = |proof: &[bool; 2]| match proof {
            [true, false] => Some(DayOrder::DayFirst),
            [false, true] => Some(DayOrder::MonthFirst),
            _ => None,
        };
        outlook.orders = proofs.iter().map(order).collect();
        Ok(())
    }

    /// Hands over each row of data, less those for which `is_left_out` holds.
    pub fn each_row(
        &mut self,
        source: u32,
        is_left_out: impl Fn(Origin) -> bool,
        mut take: impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        let Self {
            table,
            mapping,
            outlook,
            ..
        } = self;
        let mut reading = Reading {
            mapping,
            outlook,
            namer: Namer::new(mapping),
            tree: is_tree(mapping).then(|| Tree::new(outlook.positions.clone())),
            is_paired: mapping.targets().any(|target| target.image),
            rows: HashMap::default(),
            held: HashMap::default(),
            files: HashSet::default(),
            has_told_of_ids: false,
        };
        table.each_row(|raw| {
            let origin = Origin {
                source,
                row: raw.number,
            };
            take(reading.row(raw, origin, is_left_out(origin)))
        })
    }
}

fn is_tree(mapping: &Mapping) -> bool {
    mapping
        .targets()
        .any(|target| target.is(Special::TreeParent) || target.is(Special::TreeDepth))
}

/// One pass through the sheet.
struct Reading<'a> {
    mapping: &'a Mapping,
    outlook: &'a Outlook,
    namer: Namer,
    tree: Option<Tree>,
    is_paired: bool,
    /// The first row with each content.
    rows: HashMap<u64, u32>,
    /// Works that later rows have more to say about.
    held: HashMap<String, Draft>,
    /// The files that guessed Images have named.
    files: HashSet<String>,
    has_told_of_ids: bool,
}

impl Reading<'_> {
    fn row(&mut self, raw: &RawRow, origin: Origin, is_left_out: bool) -> Row {
        let mut row = Row {
            origin,
            ..Row::default()
        };
        let routed = route(self.mapping, raw);
        let (id, position) = self
            .namer
            .name(raw, &routed, self.tree.is_some() || self.is_paired);
        let first = *self
            .rows
            .entry(digest((
                &raw.cells,
                position.parent.as_ref().map(Id::as_str),
            )))
            .or_insert(raw.number);
        if let Some(fault) = raw.fault.as_ref().filter(|_| !is_left_out) {
            let named =
                (0..self.mapping.names.len()).find(|at| fault.column == Some(column_name(*at)));
            row.notes.errors.push(Problem {
                column: named.map(|at| self.mapping.names[at].clone()),
                ..fault.clone()
            });
            row.drafts.push(Draft {
                origin,
                faulty: true,
                id: id.clone(),
                ..Draft::default()
            });
        } else if raw.is_total() {
            let problem = Problem::new(
                ProblemKind::TotalRow,
                "it only sums up the others, so it was passed over",
            );
            row.notes
                .warnings
                .push(problem.hint("if it is a record, give it a longer title"));
        } else if first != raw.number && !is_left_out {
            row.notes.warnings.push(Problem::new(
                ProblemKind::IdenticalRow,
                format!("it is the same as row {first}, so it counts once"),
            ));
        } else if !is_left_out {
            self.read(raw, &routed, (id.clone(), position), &mut row);
        }
        if let Some(id) = id
            .map(|id| id.folded())
            .filter(|id| self.outlook.last_rows.get(id) == Some(&raw.number))
        {
            row.drafts.splice(..0, self.held.remove(&id));
        }
        row
    }

    fn read(
        &mut self,
        raw: &RawRow,
        routed: &[Routed],
        (id, position): (Option<Id>, Position),
        row: &mut Row,
    ) {
        let has_parent = position.parent.is_some();
        let mut draft = self.draft(routed, false, has_parent, row);
        self.keep_stray_cells(raw, &mut draft, &mut row.notes);
        if raw.filled() == 1 && draft.housing.count() > 0 {
            let problem = Problem::new(
                ProblemKind::LoneContainer,
                "it names a container and nothing else, so its record has no title",
            );
            row.notes
                .warnings
                .push(problem.hint("if it is only a divider, delete the row"));
        }
        if draft.id.is_none() {
            draft.id_from_file = id.as_ref().is_some_and(|id| !id.is_made());
            draft.made_id = Some(
                self.namer
                    .made_id(raw, draft.kind.unwrap_or(Kind::Work), None),
            );
            draft.id.clone_from(&id);
            let is_known = draft.id_from_file
                || draft.uuid.is_some()
                || (draft.kind == Some(Kind::Image) && draft.files.get().is_some());
            if !is_known
                && draft.kind != Some(Kind::Collection)
                && !std::mem::replace(&mut self.has_told_of_ids, true)
            {
                let message = "rows with no id get one made from their content, so importing the same sheet again changes \
                               nothing, but an edited row would be taken for a new record";
                let hint = "to edit them later, start from an xlsx export; or add an id column";
                row.notes
                    .warnings
                    .push(Problem::new(ProblemKind::MadeIds, message).hint(hint));
            }
        }
        let Some(id) = id else {
            return row.drafts.push(draft);
        };
        if let Some(tree) = &mut self.tree {
            tree.place(&mut draft, &id, position);
            self.keep_file_single(&mut draft, &mut row.notes);
        }
        if !self.is_paired {
            return row.drafts.push(draft);
        }
        if routed
            .iter()
            .any(|cell| cell.target.image && !cell.text.is_empty())
        {
            let made_id = Some(self.namer.made_id(raw, Kind::Image, None));
            let mut image = Draft {
                kind: Some(Kind::Image),
                of: Patch::Set(id.clone()),
                made_id,
                ..self.draft(routed, true, false, row)
            };
            self.keep_file_single(&mut image, &mut row.notes);
            row.drafts.push(image);
        }
        match self.held.get_mut(&id.folded()) {
            Some(work) => work.absorb(draft),
            None if self.tree.is_some() => row.drafts.insert(0, draft),
            None => _ = self.held.insert(id.folded(), draft),
        }
    }

    /// The draft for the row's own record, or for its Image.
    fn draft(&self, routed: &[Routed], image: bool, has_parent: bool, row: &mut Row) -> Draft {
        let own = || routed.iter().filter(move |cell| cell.target.image == image);
        // A row beneath another is arranged by that one, so its own codes are only kept.
        let is_displaced = |column: &Column| has_parent && matches!(column, Column::Coded(_));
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
            (!is_overruled).then(|| Cell {
                group: cell.target.group,
                role: cell
                    .column
                    .and_then(|at| self.mapping.rules[at].role.as_deref()),
                order: cell.column.and_then(|at| self.outlook.orders[at]),
                ..Cell::new(column, cell.heading, &cell.text)
            })
        });
        let mut draft = build(
            cells.chain(constants.iter().map(|constant| constant.cell())),
            &mut row.notes,
        );
        draft.origin = row.origin;
        for cell in own() {
            let is_only_copy = cell
                .column
                .is_none_or(|at| self.mapping.rules[at].to.len() == 1);
            let is_unused = match &cell.target.to {
                To::Special(Special::Place) => add_place(&mut draft, &cell.text) && is_only_copy,
                To::Column(column) => is_displaced(column),
                To::Special(_) => false,
            };
            if is_unused && !cell.text.is_empty() {
                draft.edits.replace(Value::new(
                    Field::local(cell.heading),
                    cell.text.to_string(),
                ));
            }
        }
        let special = |special| {
            own()
                .find(|cell| cell.target.is(special))
                .map_or("", |cell| &*cell.text)
        };
        complete_date(
            &mut draft,
            [Special::Earliest, Special::Latest, Special::Approximate].map(special),
        );
        draft
    }

    /// A cell beyond the last heading often means a comma that should have been in quotes.
    fn keep_stray_cells(&self, raw: &RawRow, draft: &mut Draft, notes: &mut Notes) {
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
            draft.edits.replace(Value::new(field, cell.clone()));
        }
    }

    /// An Image that we guessed at must not be refused for naming several files, or another's.
    fn keep_file_single(&mut self, draft: &mut Draft, notes: &mut Notes) {
        let (Some(Kind::Image), Patch::Set(files)) = (draft.kind, &mut draft.files) else {
            return;
        };
        let is_new = files
            .first()
            .is_some_and(|file| self.files.insert(caseless(&file.path)));
        for file in files.split_off(usize::from(is_new)) {
            let message = format!(
                "an Image has one file of its own, so {} is kept as a link",
                quoted(&file.path)
            );
            notes.warn("file", Problem::new(ProblemKind::FileRepeated, message));
            draft.edits.values.push(Value {
                staff_only: true,
                ..Value::new(Field::named("link"), file.path)
            });
        }
        if files.is_empty() {
            draft.files = Patch::Keep;
        }
    }
}

/// Takes the containers from a cell, and says whether the cell has anything else in it.
fn add_place(draft: &mut Draft, text: &str) -> bool {
    let found = place::read(text);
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
    found.has_more || found.places.is_empty()
}

/// Uses the columns that some programs keep beside a date.
fn complete_date(draft: &mut Draft, [earliest, latest, approximate]: [&str; 3]) {
    let is_approximate = !approximate.is_empty()
        && ["y", "yes", "true", "t", "1", "x", "ca", "circa"].contains(&bare(approximate).as_str());
    if earliest.is_empty() && latest.is_empty() && !is_approximate {
        return;
    }
    let bound = |text: &str| {
        date::Bound::parse(text)
            .or_else(|| date::read(text, None).earliest)
            .filter(|_| !date::is_spreadsheet_date(text))
    };
    let is_dated = |value: &Value| {
        value.field.shape() == Shape::Date && value.field.name() != "date.digitized"
    };
    let bounds = (bound(earliest), bound(latest));
    if !draft.edits.values.iter().any(is_dated) && bounds != (None, None) {
        let text = if latest.is_empty() || latest == earliest {
            earliest.to_owned()
        } else {
            format!("{earliest}/{latest}")
        };
        draft.edits.replace(Value::new(Field::named("date"), text));
    }
    if let Some(value) = draft.edits.values.iter_mut().find(|value| is_dated(value)) {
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

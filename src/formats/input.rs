//! A file to import, told apart by its content: a sheet, VRA Core 4 or EAD.

use std::path::{Path, PathBuf};

use super::ead::Ead;
use super::sheet::mapping::Map;
use super::sheet::table::Overrides;
use super::sheet::{Assignment, Row, Sheet, read_assignments};
use super::vra::Vra;
use super::xml::{Document, is_xml};
use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::draft::{Draft, Origin, ParsedDraft};
use crate::model::input_problems::Notes;

pub enum Input {
    Sheet(Box<Sheet>),
    Xml(Box<Xml>),
}

pub struct Xml {
    pub path: PathBuf,
    pub standard: Standard,
    /// The name of the encoding that it is read in.
    pub encoding_name: &'static str,
    /// The line on which each record begins. Its origins count records, since several may share a line.
    pub lines: Vec<u32>,
    warnings: Vec<Problem>,
    /// What is given for every record that does not state it.
    defaults: Option<ParsedDraft>,
}

pub enum Standard {
    Vra(Vra),
    Ead(Ead),
}

impl Input {
    pub fn open(
        path: &Path,
        overrides: &Overrides,
        map: Option<&Map>,
        constants: &[Assignment],
    ) -> Result<Self> {
        if !is_xml(path)? {
            return Sheet::open(path, overrides, map, constants)
                .map(|sheet| Self::Sheet(sheet.into()));
        }
        let encoding = overrides.encoding.as_deref();
        let document = Document::open(path, encoding)?;
        let root = document.root.name.clone();
        let encoding_name = document.encoding_name;
        let (standard, lines, warnings) = if root.eq_ignore_ascii_case("ead") {
            let (ead, warnings) = Ead::open(document, path)?;
            let lines: Vec<u32> = ead.drafts.iter().map(|(line, _)| *line).collect();
            (Standard::Ead(ead), lines, warnings)
        } else {
            let (vra, warnings) = Vra::open(document, path, encoding)?;
            let lines = vra.lines();
            (Standard::Vra(vra), lines, warnings)
        };
        if lines.is_empty() && root != "vra" {
            let problem = Problem::new(
                ProblemKind::UnknownXml,
                format!("this is <{root}>, with no VRA Core 4 record in it, and not EAD"),
            );
            return Err(problem
                .in_file(path)
                .hint(
                    "`import` takes VRA Core 4, EAD and spreadsheets; save a table as CSV or xlsx",
                )
                .into());
        }
        let defaults = if constants.is_empty() {
            None
        } else {
            Some(read_assignments(constants))
        };
        Ok(Self::Xml(
            Xml {
                path: path.to_owned(),
                standard,
                encoding_name,
                lines,
                warnings,
                defaults,
            }
            .into(),
        ))
    }

    pub fn path(&self) -> &Path {
        match self {
            Self::Sheet(sheet) => &sheet.table.path,
            Self::Xml(xml) => &xml.path,
        }
    }

    /// How many rows or records it has.
    pub fn rows(&self) -> u64 {
        match self {
            Self::Sheet(sheet) => sheet.rows,
            Self::Xml(xml) => xml.lines.len() as u64,
        }
    }

    /// Those about the file as a whole.
    pub fn warnings(&self) -> Vec<&Problem> {
        match self {
            Self::Sheet(sheet) => sheet
                .table
                .warnings
                .iter()
                .chain(&sheet.mapping.warnings)
                .collect(),
            Self::Xml(xml) => xml.warnings.iter().collect(),
        }
    }

    /// Hands over each row or record, less those for which `is_left_out` holds.
    pub fn each_row(
        &mut self,
        source: u32,
        is_left_out: impl Fn(Origin) -> bool,
        mut take: impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        let xml = match self {
            Self::Sheet(sheet) => return sheet.each_row(source, is_left_out, take),
            Self::Xml(xml) => xml,
        };
        let mut origin = Origin { source, row: 0 };
        let mut give = |mut drafts: Vec<Draft>, mut notes: Notes| {
            origin.row += 1;
            let is_faulty = is_left_out(origin);
            if let (Some(own), Some(defaults)) = (drafts.last_mut(), &xml.defaults) {
                fill(own, defaults.draft.clone());
                notes.errors.extend_from_slice(&defaults.notes.errors);
                notes.warnings.extend_from_slice(&defaults.notes.warnings);
            }
            for draft in &mut drafts {
                (draft.origin, draft.faulty) = (
                    origin,
                    draft.faulty || is_faulty || !notes.errors.is_empty(),
                );
            }
            take(Row {
                origin,
                drafts,
                notes: if is_faulty { Notes::default() } else { notes },
            })
        };
        match &xml.standard {
            Standard::Vra(vra) => vra.each(give),
            Standard::Ead(ead) => ead
                .drafts
                .iter()
                .try_for_each(|(_, draft)| give(vec![draft.clone()], Notes::default())),
        }
    }
}

/// Gives a record the fields and access that it does not state, and its collection if it hangs from nothing.
fn fill(draft: &mut Draft, given: Draft) {
    let stated = draft.edits.replaced.clone();
    given
        .edits
        .values
        .into_iter()
        .filter(|value| !stated.contains(&value.field))
        .for_each(|value| draft.edits.replace(value));
    draft.access = draft.access.or(given.access);
    if draft.access_until.is_keep() {
        draft.access_until = given.access_until;
    }
    let arrangement = &mut draft.arrangement;
    if draft.of.is_keep()
        && arrangement.parent.is_keep()
        && arrangement.codes.iter().all(|code| code.is_keep())
    {
        (arrangement.parent, arrangement.codes) =
            (given.arrangement.parent, given.arrangement.codes);
    }
    if draft.housing.labels.is_empty() && draft.of.is_keep() {
        draft.housing = given.housing;
    }
}

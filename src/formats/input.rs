//! A file to import, told apart by its content: a sheet, VRA Core 4 or EAD.

use std::path::{Path, PathBuf};

use super::ead::EadReader;
use super::sheet::mapping::MapFile;
use super::sheet::table::FormatOverrides;
use super::sheet::{Assignment, ParsedRow, SheetReader, read_assignments};
use super::vra::VraReader;
use super::xml::{XmlReader, is_xml};
use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::draft::{Draft, Origin, ParsedDraft};
use crate::model::input_problems::InputProblems;

pub enum ImportFile {
    Sheet(Box<SheetReader>),
    Xml(Box<XmlImportFile>),
}

pub struct XmlImportFile {
    pub path: PathBuf,
    pub reader: XmlRecordReader,
    /// The name of the encoding that it is read in.
    pub encoding_name: &'static str,
    /// The line on which each record begins. Its origins count records, since several may share a line.
    pub record_lines: Vec<u32>,
    warnings: Vec<Problem>,
    /// What is given for every record that does not state it.
    defaults: Option<ParsedDraft>,
}

pub enum XmlRecordReader {
    Vra(VraReader),
    Ead(EadReader),
}

impl ImportFile {
    pub fn open(
        path: &Path,
        overrides: &FormatOverrides,
        map: Option<&MapFile>,
        constants: &[Assignment],
    ) -> Result<Self> {
        if !is_xml(path)? {
            return SheetReader::open(path, overrides, map, constants)
                .map(|sheet| Self::Sheet(sheet.into()));
        }
        let encoding = overrides.encoding.as_deref();
        let document = XmlReader::open(path, encoding)?;
        let root = document.root.name.clone();
        let encoding_name = document.encoding_name;
        let (standard, lines, warnings) = if root.eq_ignore_ascii_case("ead") {
            let (ead, warnings) = EadReader::open(document, path)?;
            let lines: Vec<u32> = ead.drafts.iter().map(|(line, _)| *line).collect();
            (XmlRecordReader::Ead(ead), lines, warnings)
        } else {
            let (vra, warnings) = VraReader::open(document, path, encoding)?;
            let lines = vra.record_lines();
            (XmlRecordReader::Vra(vra), lines, warnings)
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
            XmlImportFile {
                path: path.to_owned(),
                reader: standard,
                encoding_name,
                record_lines: lines,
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
    pub fn row_count(&self) -> u64 {
        match self {
            Self::Sheet(sheet) => sheet.row_count,
            Self::Xml(xml) => xml.record_lines.len() as u64,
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
    pub fn for_each_row(
        &mut self,
        source: u32,
        is_left_out: impl Fn(Origin) -> bool,
        mut take: impl FnMut(ParsedRow) -> Result<()>,
    ) -> Result<()> {
        let xml = match self {
            Self::Sheet(sheet) => return sheet.for_each_row(source, is_left_out, take),
            Self::Xml(xml) => xml,
        };
        let mut origin = Origin { source, row: 0 };
        let mut give = |mut drafts: Vec<Draft>, mut notes: InputProblems| {
            origin.row += 1;
            let is_faulty = is_left_out(origin);
            if let (Some(own), Some(defaults)) = (drafts.last_mut(), &xml.defaults) {
                fill(own, defaults.draft.clone());
                notes.errors.extend_from_slice(&defaults.problems.errors);
                notes
                    .warnings
                    .extend_from_slice(&defaults.problems.warnings);
            }
            for draft in &mut drafts {
                (draft.origin, draft.has_errors) = (
                    origin,
                    draft.has_errors || is_faulty || !notes.errors.is_empty(),
                );
            }
            take(ParsedRow {
                origin,
                drafts,
                problems: if is_faulty {
                    InputProblems::default()
                } else {
                    notes
                },
            })
        };
        match &xml.reader {
            XmlRecordReader::Vra(vra) => vra.for_each_record(give),
            XmlRecordReader::Ead(ead) => ead
                .drafts
                .iter()
                .try_for_each(|(_, draft)| give(vec![draft.clone()], InputProblems::default())),
        }
    }
}

/// Gives a record the fields and access that it does not state, and its collection if it hangs from nothing.
fn fill(draft: &mut Draft, given: Draft) {
    let stated = draft.stated_values.replaced_fields.clone();
    given
        .stated_values
        .values
        .into_iter()
        .filter(|value| !stated.contains(&value.field))
        .for_each(|value| draft.stated_values.replace(value));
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

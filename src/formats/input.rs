//! Opens a file to import, and detects from its content whether it is a sheet, VRA Core 4, EAD, MODS or a bag.

use std::path::{Path, PathBuf};

use super::ead::EadReader;
use super::sheet::mapping::MapFile;
use super::sheet::table::FormatOverrides;
use super::sheet::{Assignment, ParsedRow, SheetReader, read_assignments};
use super::vra::VraReader;
use super::xml::{XmlElement, XmlReader, is_xml};
use super::{bagit, mods};
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::draft::{Draft, Origin, ParsedDraft};
use crate::model::input_problems::InputProblems;

pub enum ImportFile {
    Sheet(Box<SheetReader>),
    Xml(Box<XmlImportFile>),
}

pub struct XmlImportFile {
    pub path: PathBuf,
    /// The bag that the file describes, if that is what was named.
    bag: Option<PathBuf>,
    pub reader: XmlRecordReader,
    /// The file's standard, in words.
    pub standard: &'static str,
    /// The name of the encoding that the file is read in.
    pub encoding_name: &'static str,
    /// The line on which each record begins. An [`Origin`] in this file counts records rather than
    /// lines, since several records may share a line.
    pub record_lines: Vec<u32>,
    warnings: Vec<Problem>,
    /// The values for every record that does not state its own.
    defaults: Option<ParsedDraft>,
}

pub enum XmlRecordReader {
    Vra(VraReader),
    /// EAD or MODS, which are read whole. Each draft has the line on which its element starts.
    Drafts(Vec<(u32, ParsedDraft)>),
}

impl ImportFile {
    pub fn open(
        path: &Path,
        overrides: &FormatOverrides,
        map: Option<&MapFile>,
        constants: &[Assignment],
    ) -> Result<Self> {
        if let Some(bag) = bagit::find_bag(path) {
            Ok(Self::Xml(Box::new(XmlImportFile::open_bag(
                bag, constants,
            )?)))
        } else if bagit::is_zipped_bag(path) {
            let problem = Problem::new(
                ProblemKind::BadBag,
                "this is a bag in a zip, and its files need a place to stay",
            );
            Err(problem
                .in_file(path)
                .hint("unzip it where the files are to remain, and import that folder")
                .into())
        } else if is_xml(path)? {
            let xml = XmlImportFile::open(path, overrides.encoding.as_deref(), constants)?;
            Ok(Self::Xml(Box::new(xml)))
        } else {
            let sheet = SheetReader::open(path, overrides, map, constants)?;
            Ok(Self::Sheet(Box::new(sheet)))
        }
    }

    pub fn path(&self) -> &Path {
        match self {
            Self::Sheet(sheet) => &sheet.table.path,
            Self::Xml(xml) => &xml.path,
        }
    }

    pub fn bag(&self) -> Option<&Path> {
        match self {
            Self::Sheet(_) => None,
            Self::Xml(xml) => xml.bag.as_deref(),
        }
    }

    /// Returns the number of rows or records.
    pub fn row_count(&self) -> u64 {
        match self {
            Self::Sheet(sheet) => sheet.row_count,
            Self::Xml(xml) => xml.record_lines.len() as u64,
        }
    }

    /// Returns the warnings about the file itself, as opposed to its rows.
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

    /// Calls `visit` with each row or record. The errors of those for which `is_skipped` is true
    /// are not reported, and their content is not stored.
    pub fn for_each_row(
        &mut self,
        source: u32,
        is_skipped: impl Fn(Origin) -> bool,
        visit: impl FnMut(ParsedRow) -> Result<()>,
    ) -> Result<()> {
        match self {
            Self::Sheet(sheet) => sheet.for_each_row(source, is_skipped, visit),
            Self::Xml(xml) => xml.for_each_row(source, is_skipped, visit),
        }
    }
}

impl XmlImportFile {
    fn open_bag(bag: PathBuf, constants: &[Assignment]) -> Result<Self> {
        let mets = bag.join(bagit::METS);
        if !crate::file_system::is_file(&mets)? {
            let message = format!(
                "this bag has no {}, so it has no records to import",
                bagit::METS
            );
            let hint = Hint::new(
                "record the files in its data folder as scans",
                Remedy::RecordScans { of: None },
            );
            return Err(Problem::new(ProblemKind::BadBag, message)
                .in_file(&bag)
                .hint(hint)
                .into());
        }
        Ok(Self {
            bag: Some(bag),
            standard: "a bag with METS",
            ..Self::open(&mets, None, constants)?
        })
    }

    fn open(path: &Path, encoding: Option<&str>, constants: &[Assignment]) -> Result<Self> {
        let mut document = XmlReader::open(path, encoding)?;
        let root = document.root.name.clone();
        let encoding_name = document.encoding_name;
        let mut whole = None;
        if ["ead", "mods", "modsCollection", "OAI-PMH"]
            .iter()
            .any(|name| name.eq_ignore_ascii_case(&root))
        {
            whole = read_ead_or_mods(&document.read_root()?, path, &mut document.warnings)?;
            if whole.is_none() {
                document = XmlReader::open(path, encoding)?;
            }
        }
        let (standard, reader, warnings) = match whole {
            Some((standard, drafts)) => {
                (standard, XmlRecordReader::Drafts(drafts), document.warnings)
            }
            None => {
                let (vra, warnings) = VraReader::open(document, path, encoding)?;
                ("VRA Core 4", XmlRecordReader::Vra(vra), warnings)
            }
        };

        let record_lines = reader.record_lines();
        if record_lines.is_empty() && root != "vra" {
            let message = format!("this is <{root}>, with no VRA Core 4, EAD or MODS record in it");
            let hint = "`import` takes VRA Core 4, EAD, MODS and spreadsheets; save a table as CSV or xlsx";
            let problem = Problem::new(ProblemKind::UnknownXml, message);
            return Err(problem.in_file(path).hint(hint).into());
        }
        let defaults = if constants.is_empty() {
            None
        } else {
            Some(read_assignments(constants))
        };
        Ok(Self {
            path: path.to_owned(),
            reader,
            bag: None,
            standard,
            encoding_name,
            record_lines,
            warnings,
            defaults,
        })
    }

    fn for_each_row(
        &self,
        source: u32,
        is_skipped: impl Fn(Origin) -> bool,
        mut visit: impl FnMut(ParsedRow) -> Result<()>,
    ) -> Result<()> {
        let mut origin = Origin { source, row: 0 };
        self.reader.for_each_record(|drafts, problems| {
            origin.row += 1;
            let mut row = ParsedRow {
                origin,
                drafts,
                problems,
            };
            self.complete_row(&mut row, is_skipped(origin));
            visit(row)
        })
    }

    /// Applies the defaults to the record's main draft, which is its last, and sets the origin and
    /// the error flag of all its drafts.
    fn complete_row(&self, row: &mut ParsedRow, is_skipped: bool) {
        if let Some(defaults) = &self.defaults
            && let Some(main_draft) = row.drafts.last_mut()
        {
            apply_defaults(main_draft, defaults.draft.clone());
            row.problems
                .errors
                .extend_from_slice(&defaults.problems.errors);
            row.problems
                .warnings
                .extend_from_slice(&defaults.problems.warnings);
        }
        for draft in &mut row.drafts {
            draft.origin = row.origin;
            draft.has_errors |= is_skipped || !row.problems.errors.is_empty();
        }
        if is_skipped {
            row.problems = InputProblems::default();
        }
    }
}

/// The name of a standard, and each draft with its line.
type WholeDocument = (&'static str, Vec<(u32, ParsedDraft)>);

/// Reads the EAD or MODS that an element is, or that it wraps. Returns `None` if it has neither.
fn read_ead_or_mods(
    root: &XmlElement,
    path: &Path,
    warnings: &mut Vec<Problem>,
) -> Result<Option<WholeDocument>> {
    let elements_named = |name: &'static str| {
        root.descendants()
            .filter(move |node| node.name.eq_ignore_ascii_case(name))
    };
    if elements_named("resumptionToken").any(|token| !token.text().is_empty()) {
        let problem = Problem::new(
            ProblemKind::PartialList,
            "this OAI-PMH response is only one part of a list",
        );
        warnings.push(
            problem.hint("request the next part with its resumptionToken, and import that too"),
        );
    }
    let mut drafts = Vec::new();
    for finding_aid in elements_named("ead") {
        for (line, draft) in EadReader::read(finding_aid, path)? {
            drafts.push((
                line,
                ParsedDraft {
                    draft,
                    ..ParsedDraft::default()
                },
            ));
        }
    }
    if !drafts.is_empty() {
        return Ok(Some(("an EAD finding aid", drafts)));
    }
    let drafts = mods::read_records(elements_named("mods"));
    Ok(if drafts.is_empty() {
        None
    } else {
        Some(("MODS", drafts))
    })
}

impl XmlRecordReader {
    fn record_lines(&self) -> Vec<u32> {
        match self {
            Self::Vra(vra) => vra.record_lines(),
            Self::Drafts(drafts) => drafts.iter().map(|(line, _)| *line).collect(),
        }
    }

    fn for_each_record(
        &self,
        mut visit: impl FnMut(Vec<Draft>, InputProblems) -> Result<()>,
    ) -> Result<()> {
        match self {
            Self::Vra(vra) => vra.for_each_record(visit),
            Self::Drafts(drafts) => {
                for (_, parsed) in drafts {
                    visit(vec![parsed.draft.clone()], parsed.problems.clone())?;
                }
                Ok(())
            }
        }
    }
}

/// Fills in the fields and access that a draft does not state. Unless the draft is `of` another
/// record, also fills in its collection and containers if it states none.
fn apply_defaults(draft: &mut Draft, defaults: Draft) {
    let stated_fields = draft.stated_values.replaced_fields.clone();
    for value in defaults.stated_values.values {
        if !stated_fields.contains(&value.field) {
            draft.stated_values.replace(value);
        }
    }
    draft.access = draft.access.or(defaults.access);
    draft.review = std::mem::take(&mut draft.review).or(defaults.review);
    draft.display = std::mem::take(&mut draft.display).or(defaults.display);
    if draft.access_until.is_keep() {
        draft.access_until = defaults.access_until;
    }

    if !draft.of.is_keep() {
        return;
    }
    let arrangement = &mut draft.arrangement;
    if arrangement.parent.is_keep() && arrangement.codes.iter().all(|code| code.is_keep()) {
        arrangement.parent = defaults.arrangement.parent;
        arrangement.codes = defaults.arrangement.codes;
    }
    if draft.housing.labels.is_empty() {
        draft.housing = defaults.housing;
    }
}

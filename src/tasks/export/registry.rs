//! Every export format. The `export` command, its help and completions, the downloads on
//! pages and OAI-PMH all read this list, so a new format needs only a writer and an entry here.

use std::path::Path;

use super::context::{ExportContext, ExportSummary, Output};
use super::{
    aggregator, bag, checksums, dublin_core, finding_aid, json_lines, marc, mets, mods, pdf, sheet,
    vra,
};
use crate::error::Result;
use crate::formats;
use crate::formats::xml::XmlElement;
use crate::model::record::{Kind, Record, RecordKey};
use crate::store::Selection;
use crate::tasks::progress::Progress;
use crate::views::page_list::MAX_PAGES;
use crate::views::types::{DownloadLink, RecordView};

pub struct ExportFormat {
    /// As in `vracat export NAME`.
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    /// The format's line in the help and the manual.
    pub description: &'static str,
    pub media_type: &'static str,
    /// What the writer counts, as in "Wrote 3 records".
    pub unit: &'static str,
    pub write: FormatWriter,
    pub download: Option<RecordDownload>,
    pub oai: Option<OaiFormat>,
}

#[derive(Clone, Copy)]
pub enum FormatWriter {
    File(fn(&ExportContext, &Selection, &mut Output) -> Result<ExportSummary>),
    /// Creates the folder with this path.
    Folder(fn(&ExportContext, &Selection, &Path, &dyn Progress) -> Result<ExportSummary>),
}

/// A file that a record's page offers, on the server and in a published site.
pub struct RecordDownload {
    pub file_name: &'static str,
    pub label: &'static str,
    /// The position in the page's list of downloads, lowest first.
    position: u8,
    /// Whether the file repeats everything beneath the record, at any depth.
    pub includes_descendants: bool,
    /// Whether the file is made from the record's pages.
    pub needs_pages: bool,
    is_offered_for: fn(&Record) -> bool,
    pub write: fn(&ExportContext, RecordKey, &mut Output) -> Result<()>,
}

/// How OAI-PMH offers a format.
pub struct OaiFormat {
    pub prefix: &'static str,
    pub schema: &'static str,
    pub namespace: &'static str,
    /// Builds one record's metadata.
    pub record: fn(&ExportContext, RecordKey) -> Result<XmlElement>,
}

const XML: &str = "text/xml; charset=utf-8";

/// All formats, in the order in which the help lists them.
pub static FORMATS: &[ExportFormat] = &[
    ExportFormat {
        name: "csv",
        aliases: &[],
        description: "The native sheet, which can be edited and imported again",
        media_type: "text/csv; charset=utf-8",
        unit: "record",
        write: FormatWriter::File(sheet::write_csv),
        download: None,
        oai: None,
    },
    ExportFormat {
        name: "xlsx",
        aliases: &[],
        description: "The same as a workbook, in which Excel leaves every cell as it is",
        media_type: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        unit: "record",
        write: FormatWriter::File(sheet::write_xlsx),
        download: None,
        oai: None,
    },
    ExportFormat {
        name: "jsonl",
        aliases: &[],
        description: "A JSON record on each line, as `show --json` prints it",
        media_type: "application/x-ndjson",
        unit: "record",
        write: FormatWriter::File(json_lines::write),
        download: None,
        oai: None,
    },
    ExportFormat {
        name: "sha256sum",
        aliases: &["sha256", "manifest"],
        description: "Each file's checksum and path, for `sha256sum -c`",
        media_type: "text/plain; charset=utf-8",
        unit: "checksum",
        write: FormatWriter::File(checksums::write),
        download: None,
        oai: None,
    },
    ExportFormat {
        name: "vra",
        aliases: &[],
        description: "VRA Core 4 XML, which can be imported again",
        media_type: XML,
        unit: "record",
        write: FormatWriter::File(vra::write),
        download: Some(RecordDownload {
            file_name: "vra.xml",
            label: "VRA Core 4",
            position: 2,
            includes_descendants: false,
            needs_pages: false,
            is_offered_for: is_not_image,
            write: vra::download,
        }),
        oai: Some(OaiFormat {
            prefix: "vra",
            schema: formats::vra::SCHEMA,
            namespace: formats::vra::NAMESPACE,
            record: vra::oai_record,
        }),
    },
    ExportFormat {
        name: "ead",
        aliases: &[],
        description: "An EAD 2002 finding aid for one collection",
        media_type: XML,
        unit: "record",
        write: FormatWriter::File(finding_aid::write),
        download: Some(RecordDownload {
            file_name: "ead.xml",
            label: "EAD finding aid",
            position: 1,
            includes_descendants: true,
            needs_pages: false,
            is_offered_for: finding_aid::is_offered_for,
            write: finding_aid::download,
        }),
        oai: None,
    },
    ExportFormat {
        name: "dc",
        aliases: &[],
        description: "Dublin Core, by the profile's crosswalk",
        media_type: XML,
        unit: "record",
        write: FormatWriter::File(dublin_core::write),
        download: Some(RecordDownload {
            file_name: "dc.xml",
            label: "Dublin Core",
            position: 3,
            includes_descendants: false,
            needs_pages: false,
            is_offered_for: is_not_image,
            write: dublin_core::download,
        }),
        oai: Some(OaiFormat {
            prefix: "oai_dc",
            schema: dublin_core::OAI_SCHEMA,
            namespace: formats::dc::OAI_NAMESPACE,
            record: dublin_core::oai_record,
        }),
    },
    ExportFormat {
        name: "marcxml",
        aliases: &["marc"],
        description: "MARC 21, by the profile's crosswalk",
        media_type: XML,
        unit: "record",
        write: FormatWriter::File(marc::write),
        download: None,
        oai: None,
    },
    ExportFormat {
        name: "mods",
        aliases: &[],
        description: "MODS 3.8, with only public values",
        media_type: XML,
        unit: "record",
        write: FormatWriter::File(mods::write),
        download: None,
        oai: Some(OaiFormat {
            prefix: "mods",
            schema: formats::mods::SCHEMA,
            namespace: formats::mods::NAMESPACE,
            record: mods::record_element,
        }),
    },
    ExportFormat {
        name: "dpla",
        aliases: &["qdc"],
        description: "Qualified Dublin Core for an aggregator: a record for each public digitized object",
        media_type: XML,
        unit: "record",
        write: FormatWriter::File(aggregator::write),
        download: None,
        oai: Some(OaiFormat {
            prefix: "oai_qdc",
            schema: formats::dc::QUALIFIED_SCHEMA,
            namespace: formats::dc::QUALIFIED_NAMESPACE,
            record: aggregator::record_element,
        }),
    },
    ExportFormat {
        name: "mets",
        aliases: &[],
        description: "METS with VRA, MODS, MIX and PREMIS, which can be imported again",
        media_type: XML,
        unit: "record",
        write: FormatWriter::File(mets::write),
        download: None,
        oai: None,
    },
    ExportFormat {
        name: "bagit",
        aliases: &["bag"],
        description: "A folder for a preservation system: the masters with METS, as a BagIt bag",
        media_type: "inode/directory",
        unit: "record",
        write: FormatWriter::Folder(bag::write),
        download: None,
        oai: None,
    },
    ExportFormat {
        name: "pdf",
        aliases: &[],
        description: "The pages of the scans, as one searchable PDF",
        media_type: "application/pdf",
        unit: "page",
        write: FormatWriter::File(pdf::write),
        download: Some(RecordDownload {
            file_name: "pages.pdf",
            label: "PDF of the pages",
            position: 0,
            includes_descendants: false,
            needs_pages: true,
            is_offered_for: is_not_image,
            write: pdf::download,
        }),
        oai: None,
    },
];

/// An Image has no download of its own, because its Work's download includes it.
fn is_not_image(record: &Record) -> bool {
    record.kind != Kind::Image
}

/// Finds a format by its name or an alias.
pub fn find_format(name: &str) -> Option<&'static ExportFormat> {
    FORMATS
        .iter()
        .find(|format| format.name == name || format.aliases.contains(&name))
}

/// The files that a record's page offers, in their order, each with its format.
pub fn downloads_of(record: &Record) -> Vec<(&'static ExportFormat, &'static RecordDownload)> {
    let mut offered = Vec::new();
    for format in FORMATS {
        if let Some(download) = &format.download
            && (download.is_offered_for)(record)
        {
            offered.push((format, download));
        }
    }
    offered.sort_by_key(|(_, download)| download.position);
    offered
}

/// Returns the links to a record's downloads.
pub fn download_links(view: &RecordView) -> Vec<DownloadLink> {
    let mut links = Vec::new();
    for (_, download) in downloads_of(&view.entry.record) {
        if download.suits(view) {
            links.push(download.link());
        }
    }
    links
}

/// Returns the formats that OAI-PMH offers, sorted by prefix.
pub fn oai_formats() -> Vec<&'static OaiFormat> {
    let mut offered: Vec<_> = FORMATS
        .iter()
        .filter_map(|format| format.oai.as_ref())
        .collect();
    offered.sort_by_key(|format| format.prefix);
    offered
}

impl RecordDownload {
    /// Whether the record has what the file is made from.
    pub fn suits(&self, view: &RecordView) -> bool {
        !self.needs_pages || (1..=MAX_PAGES).contains(&view.scan_pages.len())
    }

    pub fn link(&self) -> DownloadLink {
        DownloadLink {
            file_name: self.file_name,
            label: self.label,
        }
    }

    pub fn bytes(&self, context: &ExportContext, key: RecordKey) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        (self.write)(context, key, &mut bytes)?;
        Ok(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::FORMATS;

    #[test]
    fn no_two_formats_share_a_name_a_file_name_or_a_prefix() {
        let mut seen = std::collections::BTreeSet::new();
        for format in FORMATS {
            for name in format.aliases.iter().chain([&format.name]) {
                assert!(seen.insert(("name", name)), "{name}");
            }
            if let Some(download) = &format.download {
                assert!(
                    seen.insert(("file", &download.file_name)),
                    "{}",
                    format.name
                );
            }
            if let Some(oai) = &format.oai {
                assert!(seen.insert(("prefix", &oai.prefix)), "{}", format.name);
            }
        }
    }
}

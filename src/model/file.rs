//! Scan files: their paths, measured facts, fixity and preview sizes.

use serde::{Deserialize, Serialize};

use super::field::Field;
use super::text::{fold_case, format_number};
use super::value::Value;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ScanFile {
    /// Uses `/` as the separator, and is relative to the catalog's folder where possible.
    pub path: String,
    /// `None` while the file is awaited.
    pub content: Option<Box<FileContent>>,
    /// For an awaited file, how many of the path's folders the sheet wrote. The others only say
    /// where the sheet was.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stated_folders: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FileContent {
    /// In lower-case hexadecimal.
    pub sha256: String,
    pub facts: FileFacts,
}

/// What a file's headers state. What they do not state is `None`, never a default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FileFacts {
    pub format: String,
    pub mime: String,
    pub bytes: u64,
    /// The width in pixels as stored, before the orientation is applied. It is 0 for a file that has
    /// no pixels of its own, such as a recording or a typeset PDF.
    #[serde(with = "zero_as_null")]
    pub width: u32,
    #[serde(with = "zero_as_null")]
    pub height: u32,
    pub x_ppi: Option<f64>,
    pub y_ppi: Option<f64>,
    pub ppi_source: Option<String>,
    pub bits_per_sample: Option<u32>,
    pub samples_per_pixel: Option<u32>,
    pub compression: Option<String>,
    pub color: Option<String>,
    pub icc_profile: Option<String>,
    pub orientation: Option<u32>,
    /// 0 for a file that is not a picture, and for a PDF that cannot be opened.
    #[serde(with = "zero_as_null")]
    pub pages: u32,
    /// The width and height that a PDF gives its first page.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub page_cm: Option<[f64; 2]>,
    /// The conformance that a PDF claims, such as `PDF/A-2b`. The claim is not checked.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pdf_a: Option<String>,
    /// The size of each page after the first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub later_pages: Vec<PageSize>,
    #[serde(flatten)]
    pub embedded: EmbeddedMetadata,
    pub warnings: Vec<String>,
}

/// One page's size in pixels after its orientation is applied, and its resolution.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PageSize {
    #[serde(with = "zero_as_null")]
    pub width: u32,
    #[serde(with = "zero_as_null")]
    pub height: u32,
    pub x_ppi: Option<f64>,
    pub y_ppi: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub page_cm: Option<[f64; 2]>,
}

/// Writes a count that is not known as `null`.
mod zero_as_null {
    use std::num::NonZeroU32;

    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(count: &u32, serializer: S) -> Result<S::Ok, S::Error> {
        NonZeroU32::new(*count).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
        Ok(Option::deserialize(deserializer)?.unwrap_or(0))
    }
}

pub const PDF: &str = "PDF";
pub const CM_PER_INCH: f64 = 2.54;

impl PageSize {
    /// Returns the size in pixels, or else that of the paper.
    pub fn describe(&self) -> Option<String> {
        if self.width > 0 {
            return Some(format!("{} × {} pixels", self.width, self.height));
        }
        let [width, height] = self.page_cm?;
        Some(format!("{width:.1} × {height:.1} cm"))
    }

    /// Returns the pixels in which the page is drawn at full size. A typeset page has 300 to the inch.
    pub fn full_pixels(&self) -> (u32, u32) {
        const TYPESET_PPI: f64 = 300.0;
        let Some(page_cm) = self.page_cm else {
            return (self.width, self.height);
        };
        let ppi = self
            .x_ppi
            .zip(self.y_ppi)
            .map_or(TYPESET_PPI, |(x, y)| x.max(y));
        let [width, height] = page_cm.map(|cm| ((cm / CM_PER_INCH * ppi).round() as u32).max(1));
        (width, height)
    }

    pub fn inches_along_longer_side(&self) -> Option<f64> {
        match self.page_cm {
            Some([width, height]) => Some(width.max(height) / CM_PER_INCH),
            None => Some(
                (f64::from(self.width) / self.x_ppi?).max(f64::from(self.height) / self.y_ppi?),
            ),
        }
    }

    pub fn resolution(&self) -> Option<String> {
        let (x, y) = (self.x_ppi?, self.y_ppi?);
        Some(if (x - y).abs() < 0.1 {
            format!("{x} dpi")
        } else {
            format!("{x} x {y} dpi")
        })
    }
}

/// The prefix of the warning that a file's headers state different resolutions.
pub const RESOLUTIONS_DISAGREE: &str = "resolutions disagree";

/// The warning for a PDF that cannot be opened without a password.
pub const LOCKED_PDF: &str = "the PDF is locked with a password";

/// Metadata that the scanner or an editing program wrote into a file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct EmbeddedMetadata {
    pub scanner: Option<String>,
    pub software: Option<String>,
    pub scan_date: Option<String>,
    pub caption: Option<String>,
    pub creator: Option<String>,
    pub rights: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// Separated by semicolons.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub keywords: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileStatus {
    Present,
    Missing,
    Changed,
}

impl FileStatus {
    pub const ALL: [Self; 3] = [Self::Present, Self::Missing, Self::Changed];

    pub fn name(self) -> &'static str {
        match self {
            Self::Present => "present",
            Self::Missing => "missing",
            Self::Changed => "changed",
        }
    }
}

/// The result of checking a recorded file on disk. It is not part of the history.
#[derive(Clone, Debug, PartialEq)]
pub struct Fixity {
    pub status: FileStatus,
    /// When the file last matched its checksum, in RFC 3339 format.
    pub verified_at: Option<String>,
    /// The file's modification time at that check, in nanoseconds. An ingest uses this to recognize
    /// the file without reading it.
    pub modified: Option<i64>,
}

/// The sizes in which a scan is displayed. They follow the Queensland standard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PreviewSize {
    Thumbnail,
    Preview,
    Research,
}

impl PreviewSize {
    pub const ALL: [Self; 3] = [Self::Thumbnail, Self::Preview, Self::Research];

    pub fn name(self) -> &'static str {
        match self {
            Self::Thumbnail => "thumbnail",
            Self::Preview => "preview",
            Self::Research => "research",
        }
    }

    /// Returns the maximum length of the longer side, in pixels.
    pub const fn max_side(self) -> u32 {
        match self {
            Self::Thumbnail => 400,
            Self::Preview => 1600,
            Self::Research => 3000,
        }
    }

    /// Returns the file name of a page's preview. Pages are counted from 0.
    pub fn file_name(self, page: u32) -> String {
        if page == 0 {
            format!("{}.jpg", self.name())
        } else {
            format!("{}-{}.jpg", self.name(), page + 1)
        }
    }

    /// Returns the size and the page of a name made by [`PreviewSize::file_name`].
    pub fn parse_file_name(name: &str) -> Option<(Self, u32)> {
        let page = match name.strip_suffix(".jpg")?.split_once('-') {
            Some((_, number)) => number.parse::<u32>().ok()?.checked_sub(1)?,
            None => 0,
        };
        let size = Self::ALL
            .into_iter()
            .find(|size| size.file_name(page) == name)?;
        Some((size, page))
    }

    /// Returns the URL of a published scan. Without a base URL, it is relative to the site.
    pub fn url(self, base_url: Option<&str>, scan: uuid::Uuid) -> String {
        let path = self.path(scan, 0);
        match base_url {
            Some(base) => format!("{}/{path}", base.trim_end_matches('/')),
            None => path,
        }
    }

    /// Returns the path of a page's preview, relative to the root of the site.
    pub fn path(self, scan: uuid::Uuid, page: u32) -> String {
        format!("images/{scan}/{}", self.file_name(page))
    }
}

impl ScanFile {
    pub fn name(&self) -> &str {
        file_name_of(&self.path)
    }

    /// Whether `name` refers to this file, ignoring case. Either name may lack its extension.
    pub fn matches_name(&self, name: &str) -> bool {
        let actual = fold_case(self.name());
        let wanted = fold_case(name);
        actual == wanted || stem_of(&actual) == wanted || actual == stem_of(&wanted)
    }

    /// Returns the values that a scan's record shows in fields that staff have left empty. They are
    /// never stored, so they overwrite nothing and do not depend on how the file was attached.
    pub fn implied_values(&self) -> Vec<Value> {
        let mut values = vec![new_value("type", "Digital")];
        let Some(facts) = self.facts() else {
            return values;
        };
        if facts.width > 0 {
            values.push(new_value("technique", "Scanning"));
        }
        let embedded = &facts.embedded;
        for (field, text) in [
            ("technique.scanner", &embedded.scanner),
            ("technique.software", &embedded.software),
            ("date.digitized", &embedded.scan_date),
            ("description", &embedded.caption),
            ("creator", &embedded.creator),
            ("rights", &embedded.rights),
            // No one has checked these, so they are for staff only.
            ("local.Embedded keywords", &embedded.keywords),
        ] {
            if let Some(text) = text {
                values.push(new_value(field, text));
            }
        }
        values
    }

    pub fn facts(&self) -> Option<&FileFacts> {
        self.content.as_ref().map(|content| &content.facts)
    }
}

impl FileFacts {
    /// Returns the width and height after the orientation is applied.
    pub fn upright_size(&self) -> (u32, u32) {
        if self.orientation > Some(4) {
            (self.height, self.width)
        } else {
            (self.width, self.height)
        }
    }

    /// Returns the number of pages that can be displayed. Only the first frame of a GIF can be.
    pub fn viewable_pages(&self) -> u32 {
        match self.format.as_str() {
            "TIFF" => self.pages,
            // A PDF that was refused for its size has a count of pages, but no size for them.
            PDF => {
                if self.page_cm.is_some() {
                    self.pages
                } else {
                    0
                }
            }
            _ => self.pages.min(1),
        }
    }

    pub fn is_pdf(&self) -> bool {
        self.format == PDF
    }

    /// Whether the file is an item in itself, so that a number in its name is not a page number.
    pub fn is_whole_document(&self) -> bool {
        self.is_other_file() || (self.is_pdf() && self.pages != 1)
    }

    /// Whether the file is neither an image nor a PDF.
    pub fn is_other_file(&self) -> bool {
        self.width == 0 && !self.is_pdf()
    }

    pub fn first_page(&self) -> PageSize {
        let (width, height) = self.upright_size();
        PageSize {
            width,
            height,
            x_ppi: self.x_ppi,
            y_ppi: self.y_ppi,
            page_cm: self.page_cm,
        }
    }

    /// Pages count from 0. Returns `None` for a later page of a file that the first release recorded.
    pub fn page_size(&self, page: u32) -> Option<PageSize> {
        match page.checked_sub(1) {
            Some(index) => self.later_pages.get(index as usize).copied(),
            None => Some(self.first_page()),
        }
    }

    pub fn resolution(&self) -> Option<String> {
        self.first_page().resolution()
    }

    pub fn bits_per_pixel(&self) -> Option<u32> {
        Some(
            self.bits_per_sample?
                .saturating_mul(self.samples_per_pixel?),
        )
    }

    /// Returns the facts as `measurements` values, worded like the ALA paper's examples.
    pub fn measurements(&self) -> Vec<Value> {
        let dimension = |text: String| new_value("measurements.dimensions", text);
        let format_detail = |text: String| new_value("measurements.format", text);
        let (width, height) = self.upright_size();
        let mut values = Vec::new();
        if width > 0 {
            values.push(dimension(format!("{width} x {height} pixels")));
        }
        if let Some([width, height]) = self.page_cm {
            values.push(dimension(format!("{width:.1} x {height:.1} cm (page)")));
        }
        values.push(dimension(format!("{} bytes", format_number(self.bytes))));
        if self.pages > 1 {
            values.push(dimension(format!("{} pages", self.pages)));
        }
        values.push(format_detail(self.format.clone()));
        if let Some(claim) = &self.pdf_a {
            values.push(format_detail(format!("{claim} (claimed)")));
        }
        if self.is_other_file() {
            values.push(format_detail(self.mime.clone()));
        }
        if let Some(compression) = &self.compression {
            values.push(format_detail(format!("{compression} (compression)")));
        }
        if let Some(color) = &self.color {
            values.push(format_detail(format!("{color} (colour)")));
        }
        if let Some(bits) = self.bits_per_pixel() {
            values.push(format_detail(format!("{bits} bit/pixel")));
        }
        if let Some(resolution) = self.resolution() {
            values.push(new_value("measurements.resolution", resolution));
        }
        values
    }
}

fn new_value(field: &str, text: impl Into<String>) -> Value {
    Value::new(Field::from_name(field), text.into())
}

/// The extensions of image files, best master format first: a TIFF is the master of a JPEG, not the
/// reverse.
const IMAGE_EXTENSIONS: [&[&str]; 4] = [
    &["dng"],
    &["tif", "tiff", "btf", "tf8", "ptif"],
    &["jp2", "jpf", "jpx", "j2k", "j2c", "png", "bmp"],
    &["jpg", "jpeg", "jpe", "jfif", "gif", "webp", "heic", "heif"],
];

pub fn file_name_of(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

pub fn folder_of(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

/// Counts the trailing components that two paths have in common, ignoring case.
pub fn common_suffix_components(a: &str, b: &str) -> usize {
    a.rsplit('/')
        .zip(b.rsplit('/'))
        .take_while(|(a, b)| !a.is_empty() && fold_case(a) == fold_case(b))
        .count()
}

/// Ranks a file by its extension, where 0 is the best master format. A PDF comes last.
/// Returns `None` if the extension is not a scan's.
pub fn master_rank(name: &str) -> Option<usize> {
    let (_, extension) = name.rsplit_once('.')?;
    if extension.eq_ignore_ascii_case(PDF) {
        return Some(IMAGE_EXTENSIONS.len());
    }
    IMAGE_EXTENSIONS.iter().position(|extensions| {
        extensions
            .iter()
            .any(|known| known.eq_ignore_ascii_case(extension))
    })
}

pub fn has_image_extension(name: &str) -> bool {
    master_rank(name).is_some_and(|rank| rank < IMAGE_EXTENSIONS.len())
}

/// Removes any known extension from a name or path. Any other dot is part of the name.
pub fn stem_of(name: &str) -> &str {
    match name.rsplit_once('.') {
        Some((stem, _)) if has_image_extension(name) || is_document_name(name) => stem,
        _ => name,
    }
}

/// Removes only an image's extension, as the ids that are made from a sheet's file names do.
pub fn image_stem_of(name: &str) -> &str {
    match name.rsplit_once('.') {
        Some((stem, _)) if has_image_extension(name) => stem,
        _ => name,
    }
}

/// Whether the extension is that of a document, a recording or another file that is not an image.
pub fn is_document_name(name: &str) -> bool {
    const EXTENSIONS: &[&str] = &[
        "pdf", "doc", "docx", "odt", "rtf", "txt", "md", "htm", "html", "xml", "json", "csv",
        "tsv", "xls", "xlsx", "ods", "ppt", "pptx", "epub", "zip", "cpd", "url", "mp3", "wav",
        "flac", "ogg", "m4a", "aif", "aiff", "wma", "mp4", "m4v", "mov", "avi", "mkv", "mpg",
        "mpeg", "wmv", "webm", "svg", "eps", "psd", "obj", "stl",
    ];
    let Some((_, extension)) = name.rsplit_once('.') else {
        return false;
    };
    EXTENSIONS
        .iter()
        .any(|known| known.eq_ignore_ascii_case(extension))
}

pub fn is_url(text: &str) -> bool {
    text.split_once("://").is_some_and(|(scheme, _)| {
        scheme.len() > 1 && scheme.bytes().all(|b| b.is_ascii_alphabetic())
    })
}

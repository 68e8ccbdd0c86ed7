//! A scan's file: where it is, and what was measured in it.

use serde::{Deserialize, Serialize};

use super::field::Field;
use super::text::{fold_case, format_number};
use super::value::Value;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ScanFile {
    /// With `/` between its parts, and relative to the catalog's folder where it can be.
    pub path: String,
    /// `None` while the file is awaited.
    pub content: Option<Box<FileContent>>,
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
    /// As stored, before orientation.
    pub width: u32,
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
    pub pages: u32,
    #[serde(flatten)]
    pub embedded: EmbeddedMetadata,
    pub warnings: Vec<String>,
}

/// How one of a file's warnings begins.
pub const RESOLUTIONS_DISAGREE: &str = "resolutions disagree";

/// What a file says of its own making.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct EmbeddedMetadata {
    pub scanner: Option<String>,
    pub software: Option<String>,
    pub scan_date: Option<String>,
    pub caption: Option<String>,
    pub creator: Option<String>,
    pub rights: Option<String>,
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
        ["present", "missing", "changed"][self as usize]
    }
}

/// What is known of a recorded file on the disk. It is kept outside history.
#[derive(Clone, Debug, PartialEq)]
pub struct Fixity {
    pub status: FileStatus,
    /// When it last matched its checksum, in RFC 3339.
    pub verified_at: Option<String>,
    /// Its time of modification then, in nanoseconds, by which an ingest knows it without reading it.
    pub modified: Option<i64>,
}

/// The sizes in which a scan is shown, after the Queensland standard.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PreviewSize {
    Thumbnail,
    Preview,
    Research,
}

impl PreviewSize {
    pub const ALL: [Self; 3] = [Self::Thumbnail, Self::Preview, Self::Research];

    pub fn name(self) -> &'static str {
        ["thumbnail", "preview", "research"][self as usize]
    }

    /// The most pixels on its longer side.
    pub const fn max_side(self) -> u32 {
        [400, 1600, 3000][self as usize]
    }

    /// The name of a page's picture, counted from 0, among its scan's.
    pub fn file_name(self, page: u32) -> String {
        if page == 0 {
            format!("{}.jpg", self.name())
        } else {
            format!("{}-{}.jpg", self.name(), page + 1)
        }
    }

    /// The size and the page that such a name stands for.
    pub fn parse_file_name(name: &str) -> Option<(Self, u32)> {
        let number = name
            .strip_suffix(".jpg")?
            .split_once('-')
            .map_or(Some(1), |(_, number)| number.parse().ok())?;
        let page = u32::checked_sub(number, 1)?;
        Self::ALL
            .into_iter()
            .find(|size| size.file_name(page) == name)
            .map(|size| (size, page))
    }

    /// Where a scan is published at this size. With no base, the address is relative to the site.
    pub fn url(self, base_url: Option<&str>, scan: uuid::Uuid) -> String {
        let base = base_url
            .map(|base| format!("{}/", base.trim_end_matches('/')))
            .unwrap_or_default();
        base + &self.path(scan, 0)
    }

    /// A page's picture, from the top of the site.
    pub fn path(self, scan: uuid::Uuid, page: u32) -> String {
        format!("images/{scan}/{}", self.file_name(page))
    }
}

/// The fields of [`File::implied_values`], in its order.
const IMPLIED: [&str; 8] = [
    "type",
    "technique",
    "technique.scanner",
    "technique.software",
    "date.digitized",
    "description",
    "creator",
    "rights",
];

impl ScanFile {
    pub fn name(&self) -> &str {
        file_name_of(&self.path)
    }

    /// Whether a name means this file, allowing for letter case and for either lacking its ending.
    pub fn matches_name(&self, name: &str) -> bool {
        let (own, name) = (fold_case(self.name()), fold_case(name));
        own == name || stem_of(&own) == name || own == stem_of(&name)
    }

    /// What a scan's record shows where staff have said nothing. It is never stored, so it can
    /// overwrite nothing, and is the same however the file came to be attached.
    pub fn implied_values(&self) -> Vec<Value> {
        let mut texts = vec![Some("Digital")];
        if let Some(EmbeddedMetadata {
            scanner,
            software,
            scan_date,
            caption,
            creator,
            rights,
        }) = self.facts().map(|facts| &facts.embedded)
        {
            texts.push(Some("Scanning"));
            texts.extend(
                [scanner, software, scan_date, caption, creator, rights].map(Option::as_deref),
            );
        }
        IMPLIED
            .iter()
            .zip(texts)
            .filter_map(|(field, text)| Some(Value::new(Field::from_name(field), text?.to_owned())))
            .collect()
    }

    pub fn facts(&self) -> Option<&FileFacts> {
        self.content.as_ref().map(|content| &content.facts)
    }
}

impl FileFacts {
    /// Width and height as the picture is seen, once turned upright.
    pub fn upright_size(&self) -> (u32, u32) {
        if self.orientation > Some(4) {
            (self.height, self.width)
        } else {
            (self.width, self.height)
        }
    }

    /// How many of its pages can be shown. The further frames of a GIF cannot.
    pub fn viewable_pages(&self) -> u32 {
        if self.format == "TIFF" { self.pages } else { 1 }
    }

    pub fn resolution(&self) -> Option<String> {
        let (x, y) = (self.x_ppi?, self.y_ppi?);
        Some(if (x - y).abs() < 0.1 {
            format!("{x} dpi")
        } else {
            format!("{x} x {y} dpi")
        })
    }

    pub fn bits_per_pixel(&self) -> Option<u32> {
        Some(
            self.bits_per_sample?
                .saturating_mul(self.samples_per_pixel?),
        )
    }

    /// The facts as a record's MEASUREMENTS, after the manner of the ALA paper's examples.
    pub fn measurements(&self) -> Vec<Value> {
        let (width, height) = self.upright_size();
        let dimensions = [
            Some(format!("{width} x {height} pixels")),
            Some(format!("{} bytes", format_number(self.bytes))),
            (self.pages > 1).then(|| format!("{} pages", self.pages)),
        ];
        let format = [
            Some(self.format.clone()),
            self.compression
                .as_ref()
                .map(|compression| format!("{compression} (compression)")),
            self.color.as_ref().map(|color| format!("{color} (colour)")),
            self.bits_per_pixel()
                .map(|bits| format!("{bits} bit/pixel")),
        ];
        let values = |name: &str, texts: &[Option<String>]| -> Vec<Value> {
            texts
                .iter()
                .flatten()
                .map(|text| Value::new(Field::from_name(name), text.clone()))
                .collect()
        };
        [
            values("measurements.dimensions", &dimensions),
            values("measurements.format", &format),
            values("measurements.resolution", &[self.resolution()]),
        ]
        .concat()
    }
}

/// Endings of image files, best master first: a TIFF is the master of a JPEG, not the reverse.
const IMAGE_ENDINGS: [&[&str]; 4] = [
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

/// How many names two paths end with in common, whatever their case.
pub fn common_suffix_components(a: &str, b: &str) -> usize {
    a.rsplit('/')
        .zip(b.rsplit('/'))
        .take_while(|(a, b)| !a.is_empty() && fold_case(a) == fold_case(b))
        .count()
}

/// How far from a master the name's ending puts it, or `None` if it is no image's ending.
pub fn master_rank(name: &str) -> Option<usize> {
    let (_, ending) = name.rsplit_once('.')?;
    IMAGE_ENDINGS.iter().position(|endings| {
        endings
            .iter()
            .any(|known| known.eq_ignore_ascii_case(ending))
    })
}

pub fn has_image_extension(name: &str) -> bool {
    master_rank(name).is_some()
}

/// The name or path without an image's ending. Any other dot is part of the name.
pub fn stem_of(name: &str) -> &str {
    name.rsplit_once('.')
        .filter(|_| has_image_extension(name))
        .map_or(name, |(stem, _)| stem)
}

/// Whether the name's ending says that it is a document, a recording or the like.
pub fn is_document_name(name: &str) -> bool {
    const ENDINGS: &str = "pdf doc docx odt rtf txt md htm html xml json csv tsv xls xlsx ods ppt pptx epub zip cpd url \
                           mp3 wav flac ogg m4a aif aiff wma mp4 m4v mov avi mkv mpg mpeg wmv webm svg eps psd obj stl";
    name.rsplit_once('.').is_some_and(|(_, ending)| {
        ENDINGS
            .split(' ')
            .any(|known| known.eq_ignore_ascii_case(ending))
    })
}

pub fn is_url(text: &str) -> bool {
    text.split_once("://").is_some_and(|(scheme, _)| {
        scheme.len() > 1 && scheme.bytes().all(|b| b.is_ascii_alphabetic())
    })
}

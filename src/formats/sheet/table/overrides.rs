//! What the user may say about how a sheet was saved.

/// Each of these overrules what would be detected.
#[derive(Clone, Debug, Default)]
pub struct FormatOverrides {
    pub encoding: Option<String>,
    pub delimiter: Option<u8>,
    pub sheet: Option<String>,
    pub header_row: Option<u32>,
    pub transpose: bool,
}

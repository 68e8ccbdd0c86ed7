//! The options with which the user states how a sheet was saved.

/// Each option that is set overrides detection.
#[derive(Clone, Debug, Default)]
pub struct FormatOverrides {
    pub encoding: Option<String>,
    pub delimiter: Option<u8>,
    pub sheet: Option<String>,
    pub header_row: Option<u32>,
    pub transpose: bool,
}

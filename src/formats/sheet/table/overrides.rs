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

pub fn parse_delimiter(text: &str) -> Result<u8, &'static str> {
    match text.to_lowercase().as_bytes() {
        b"comma" => Ok(b','),
        b"semicolon" => Ok(b';'),
        b"tab" | b"\\t" => Ok(b'\t'),
        b"pipe" => Ok(b'|'),
        [byte] if !matches!(byte, b'"' | b'\r' | b'\n' | b' ') => Ok(*byte),
        _ => Err("write comma, semicolon, tab, pipe, or a single character"),
    }
}

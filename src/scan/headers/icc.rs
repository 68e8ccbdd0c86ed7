//! Extracts the name of an ICC colour profile.

use crate::scan::bounded_reader::{be_uint, be_uint_at};

const MAX_NAME_CHARS: usize = 200;

/// Returns the text of the profile's `desc` tag.
pub fn profile_name(profile: &[u8]) -> Option<String> {
    // The tag table follows the 128-byte header: a count, then 12 bytes for each tag.
    let tag_count = be_uint_at(profile, 128, 4)? as usize;
    let mut entries = profile.get(132..)?.chunks_exact(12).take(tag_count);
    let entry = entries.find(|entry| entry.starts_with(b"desc"))?;
    let tag = profile.get(be_uint(&entry[4..8]) as usize..)?;
    let text = if tag.starts_with(b"mluc") {
        first_localized_text(tag)?
    } else {
        ascii_text(tag)?
    };
    let name: String = text
        .chars()
        .take_while(|c| !c.is_control())
        .take(MAX_NAME_CHARS)
        .collect();
    match name.trim() {
        "" => None,
        name => Some(name.to_owned()),
    }
}

/// Decodes a description in ICC version 4, which lists UTF-16 texts by language.
fn first_localized_text(tag: &[u8]) -> Option<String> {
    let length = be_uint_at(tag, 20, 4)? as usize;
    let offset = be_uint_at(tag, 24, 4)? as usize;
    let bytes = tag.get(offset..)?.get(..length)?;
    let units: Vec<u16> = bytes
        .chunks_exact(2)
        .map(|unit| be_uint(unit) as u16)
        .collect();
    Some(String::from_utf16_lossy(&units))
}

/// Decodes a description in ICC version 2.
fn ascii_text(tag: &[u8]) -> Option<String> {
    let length = be_uint_at(tag, 8, 4)? as usize;
    let bytes = tag.get(12..)?.get(..length)?;
    Some(String::from_utf8_lossy(bytes).into_owned())
}

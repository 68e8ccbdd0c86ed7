//! The name of an ICC colour profile.

use crate::scan::bounded_reader::{be_uint, be_uint_at};

pub fn profile_name(profile: &[u8]) -> Option<String> {
    let count = be_uint_at(profile, 128, 4)? as usize;
    let entry = profile
        .get(132..)?
        .chunks_exact(12)
        .take(count)
        .find(|entry| entry.starts_with(b"desc"))?;
    let tag = profile.get(be_uint(&entry[4..8]) as usize..)?;
    let name = if tag.starts_with(b"mluc") {
        let text = tag
            .get(be_uint_at(tag, 24, 4)? as usize..)?
            .get(..be_uint_at(tag, 20, 4)? as usize)?;
        String::from_utf16_lossy(
            &text
                .chunks_exact(2)
                .map(|unit| be_uint(unit) as u16)
                .collect::<Vec<_>>(),
        )
    } else {
        String::from_utf8_lossy(tag.get(12..)?.get(..be_uint_at(tag, 8, 4)? as usize)?).into_owned()
    };
    let name: String = name
        .chars()
        .take_while(|c| !c.is_control())
        .take(200)
        .collect();
    Some(name.trim().to_owned()).filter(|name| !name.is_empty())
}

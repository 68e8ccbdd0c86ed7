//! Distinguishes web addresses, which the public may see, from file paths, which are private.

/// The prefixes of web addresses and persistent identifiers.
const WEB_PREFIXES: [&str; 8] = [
    "http://", "https://", "ftp://", "www.", "doi:", "hdl:", "urn:", "ark:",
];

/// The prefixes of paths on a local disk or a network share.
const FILE_PREFIXES: [&str; 8] = [
    "file:/", "smb://", "afp://", "nfs://", "\\\\", "~/", "./", "../",
];

fn starts_with_any(text: &str, prefixes: &[&str]) -> bool {
    prefixes.iter().any(|prefix| {
        text.get(..prefix.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(prefix))
    })
}

pub fn is_web_address(text: &str) -> bool {
    starts_with_any(text, &WEB_PREFIXES)
}

/// Whether the text can only be a file path. A relative path such as `a/b` could be anything.
pub fn is_file_path(text: &str) -> bool {
    // "Copy as path" in Windows puts quotation marks around a path.
    let text = text.trim_start_matches('"');
    match text.as_bytes() {
        [drive, b':', b'\\' | b'/', ..] => drive.is_ascii_alphabetic(),
        [b'/', ..] => {
            let first_word = text.split(' ').next().unwrap_or_default();
            first_word.trim_matches('/').contains('/')
        }
        [b'\\' | b'~' | b'.', ..] => starts_with_any(text, &FILE_PREFIXES),
        [_, _, _, b':', ..] | [_, _, _, _, b':', ..] => starts_with_any(text, &FILE_PREFIXES),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_on_disks_and_shares_are_file_paths() {
        let paths = [
            r"S:\scans\a.pdf",
            "c:/a.tif",
            r#""S:\scans\a b.pdf""#,
            r"\\server\share",
            "/mnt/scans/a b.tif",
            "FILE:///a",
            "smb://nas/a",
            "../a",
        ];
        for path in paths {
            assert!(is_file_path(path) && !is_web_address(path), "{path}");
        }
    }

    #[test]
    fn prose_and_web_addresses_are_not_file_paths() {
        for text in [
            "A: Letters",
            "/s/ J. Doe",
            "99/1/15",
            "...and more",
            "File: 12",
            "https://example.org/a",
        ] {
            assert!(!is_file_path(text), "{text}");
        }
    }
}

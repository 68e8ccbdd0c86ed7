//! The style sheets, scripts and icon, embedded in the binary.

pub struct Asset {
    pub name: &'static str,
    pub media_type: &'static str,
    pub text: &'static str,
}

/// Embeds the file `$name`, or concatenates a list of files and serves them as `$name`.
macro_rules! asset {
    ($name:literal, $mime:literal) => {
        asset!($name, $mime, [$name])
    };
    ($name:literal, $mime:literal, [$($part:literal),+]) => {
        Asset {
            name: $name,
            media_type: concat!($mime, "; charset=utf-8"),
            text: concat!($(include_str!(concat!("../assets/", $part))),+),
        }
    };
}

/// The assets that both the server and a published site use.
pub const SITE_ASSETS: [Asset; 4] = [
    asset!(
        "site.css",
        "text/css",
        ["base.css", "lists.css", "record.css", "narrow.css"]
    ),
    asset!("icon.svg", "image/svg+xml"),
    asset!("viewer.js", "text/javascript"),
    asset!("finder.js", "text/javascript"),
];

/// The assets that only the server uses.
pub const SERVER_ASSETS: [Asset; 7] = [
    asset!("desk.css", "text/css", ["server.css", "workbench.css"]),
    asset!(
        "workbench.js",
        "text/javascript",
        ["shortcuts.js", "selection.js", "drafts.js", "zoom.js"]
    ),
    asset!(
        "openseadragon.js",
        "text/javascript",
        ["../vendor/openseadragon.min.js"]
    ),
    asset!("live.js", "text/javascript"),
    asset!("forms.js", "text/javascript"),
    asset!("uploads.js", "text/javascript"),
    asset!("scanner.js", "text/javascript"),
];

//! The style sheet, scripts and icon, which are part of the program.

pub struct Asset {
    pub name: &'static str,
    pub media_type: &'static str,
    pub text: &'static str,
}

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

/// Those that a published site has.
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

/// Those that only the server needs.
pub const SERVER_ASSETS: [Asset; 3] = [
    asset!("desk.css", "text/css"),
    asset!("live.js", "text/javascript"),
    asset!("forms.js", "text/javascript"),
];

//! Renders the desk screen, which needs only a barcode scanner.

use barcoders::sym::code128::Code128;
use maud::{Markup, html};

use crate::pages::labels::qr_code_svg;
use crate::pages::site::{HtmlPage, Site};

/// A scan that starts with this names the borrower, at any time.
pub const BORROWER_PREFIX: &str = "TO:";

#[derive(Clone, Copy, PartialEq)]
pub enum DeskMode {
    CheckIn,
    CheckOut,
    Reshelve,
}

impl DeskMode {
    const ALL: [Self; 3] = [Self::CheckOut, Self::CheckIn, Self::Reshelve];

    /// The text of the barcode that chooses the mode.
    pub fn code(self) -> &'static str {
        match self {
            Self::CheckIn => "CHECK-IN",
            Self::CheckOut => "CHECK-OUT",
            Self::Reshelve => "RESHELVE",
        }
    }

    pub fn parse(code: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|mode| mode.code().eq_ignore_ascii_case(code))
    }

    fn label(self) -> &'static str {
        match self {
            Self::CheckIn => "Check in",
            Self::CheckOut => "Check out",
            Self::Reshelve => "Reshelve",
        }
    }
}

/// What the next scan will do. It is kept in the page's address.
pub struct DeskState {
    pub mode: DeskMode,
    /// The borrower or the shelf. Empty until it has been scanned.
    pub destination: String,
    pub due: String,
}

impl DeskState {
    pub fn new(mode: DeskMode, destination: &str) -> Self {
        Self {
            mode,
            destination: destination.trim().to_owned(),
            due: String::new(),
        }
    }

    pub fn url(&self) -> String {
        let pairs = [
            ("mode", self.mode.code()),
            ("to", &self.destination),
            ("due", &self.due),
        ];
        let query = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(pairs)
            .finish();
        format!("/desk?{query}")
    }

    fn prompt(&self) -> String {
        match (self.mode, self.destination.as_str()) {
            (DeskMode::CheckIn, _) => "Scan a box or a folder to check it in".to_owned(),
            (DeskMode::CheckOut, "") => "Scan or type who takes it".to_owned(),
            (DeskMode::CheckOut, borrower) => {
                format!("Scan a box or a folder to check it out to {borrower}")
            }
            (DeskMode::Reshelve, "") => "Scan or type the shelf".to_owned(),
            (DeskMode::Reshelve, shelf) => format!("Scan a box to put it on shelf {shelf}"),
        }
    }
}

pub fn desk_page(site: &Site, state: &DeskState, borrowers: &[String]) -> HtmlPage {
    let body = html! {
        header.heading { h1 { "Desk: " (state.mode.label().to_lowercase()) } }
        form.desk method="post" action=(state.url()) autocomplete="off" {
            (site.csrf_input())
            label { (state.prompt()) input name="code" autofocus required; }
            @if state.mode == DeskMode::CheckOut { label { "Due back (optional)" input type="date" name="due" value=(state.due); } }
            button.primary { "Enter" }
        }
        section {
            h2 { "Scan or click to change what happens" }
            ul.codes {
                @for mode in DeskMode::ALL { (code_link(mode.code(), mode.label(), &DeskState::new(mode, ""))) }
                @for borrower in borrowers {
                    (code_link(&format!("{BORROWER_PREFIX}{borrower}"), &format!("Check out to {borrower}"), &DeskState::new(DeskMode::CheckOut, borrower)))
                }
            }
            p.quiet { "If the scanner cannot read a screen, print this page and keep it beside you." }
        }
        div.tools {
            a.button href="/loans" { "What is out" }
            a.button href="/inventory" { "Check a shelf" }
        }
    };
    HtmlPage {
        head: html! { script src="/assets/scanner.js" defer {} },
        ..HtmlPage::new("Desk", "desk", body)
    }
}

fn code_link(code: &str, label: &str, state: &DeskState) -> Markup {
    html! { li { a href=(state.url()) { span aria-hidden="true" { (barcode_svg(code)) } (label) } } }
}

/// Draws Code 128, which any scanner reads. It has only ASCII, so other text gets a QR code.
fn barcode_svg(text: &str) -> Markup {
    const QUIET_ZONE: usize = 10;
    const CHARACTER_SET_B: char = 'Ɓ';
    let (true, Ok(code)) = (
        text.is_ascii(),
        Code128::new(format!("{CHARACTER_SET_B}{text}")),
    ) else {
        return qr_code_svg(text);
    };
    let bars = code.encode();
    let mut path = String::new();
    for (index, bar) in bars.iter().enumerate() {
        if *bar == 1 {
            path += &format!("M{} 0h1v30h-1z", index + QUIET_ZONE);
        }
    }
    let width = bars.len() + 2 * QUIET_ZONE;
    html! { svg viewBox={ "0 0 " (width) " 30" } width=(width * 2) shape-rendering="crispEdges" { path d=(path) {} } }
}

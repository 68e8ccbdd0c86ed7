//! What a handler answers, and the headers that go with it.

use std::fs::File;

use axum::body::Body;
use axum::http::{HeaderValue, StatusCode};
use axum::response::Response as HttpResponse;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use maud::{Markup, html};
use sha2::{Digest, Sha256};

use super::app::App;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::pages::site::{Page, Site};
use crate::pages::staff::{login, write_report};

const HTML: &str = "text/html; charset=utf-8";
pub const XML: &str = "text/xml; charset=utf-8";
pub const JSON: &str = "application/json";

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
                      form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub enum Reply {
    Page(Page),
    /// A page with this status, such as a form that comes back with its errors.
    Again(StatusCode, Page),
    /// A part of a page, which a script puts in its place.
    Piece(Markup),
    /// A whole document with its style inside it.
    Printout(Markup),
    See(String),
    Data(StatusCode, &'static str, Vec<u8>),
    /// Its name, which is the program's own and never a user's, and its type.
    Download(&'static str, &'static str, File),
    With(&'static str, String, Box<Reply>),
}

pub fn not_found() -> Error {
    Problem::new(ProblemKind::NotFound, "there is nothing at this address")
        .hint("it may have been deleted, or the address mistyped")
        .into()
}

pub fn internal() -> Error {
    Error::failed(
        Problem::new(ProblemKind::Internal, "the program failed")
            .hint("please report what you were doing as a fault"),
    )
}

/// The status that goes with a problem.
pub fn status(problem: &Problem) -> StatusCode {
    match problem.kind {
        ProblemKind::NotFound
        | ProblemKind::UnknownBatch
        | ProblemKind::NoPreview
        | ProblemKind::FileMissing
        | ProblemKind::FileChanged => StatusCode::NOT_FOUND,
        ProblemKind::NotLoggedIn | ProblemKind::WrongPassword => StatusCode::UNAUTHORIZED,
        ProblemKind::Forbidden => StatusCode::FORBIDDEN,
        ProblemKind::Conflict => StatusCode::CONFLICT,
        ProblemKind::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
        ProblemKind::TooManyTries => StatusCode::TOO_MANY_REQUESTS,
        ProblemKind::Locked | ProblemKind::TooSlow => StatusCode::SERVICE_UNAVAILABLE,
        ProblemKind::Internal
        | ProblemKind::DamagedCatalog
        | ProblemKind::DiskError
        | ProblemKind::DiskFull
        | ProblemKind::Unwritable => StatusCode::INTERNAL_SERVER_ERROR,
        _ => StatusCode::UNPROCESSABLE_ENTITY,
    }
}

impl Reply {
    pub fn data(mime: &'static str, bytes: Vec<u8>) -> Self {
        Self::Data(StatusCode::OK, mime, bytes)
    }

    /// The page as it is, or with the status of its first error.
    pub fn form(page: Page, errors: &[Problem]) -> Self {
        Self::Again(errors.first().map_or(StatusCode::OK, status), page)
    }

    pub fn with(self, name: &'static str, text: impl Into<String>) -> Self {
        Self::With(name, text.into(), self.into())
    }

    /// A browser may keep it, but must ask each time, so that what has been closed since is not shown.
    pub fn tagged(
        tag: &str,
        cached: &str,
        mime: &'static str,
        bytes: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<Self> {
        let tag = format!("\"{tag}\"");
        let reply = if cached.contains(&tag) {
            Self::Data(StatusCode::NOT_MODIFIED, mime, Vec::new())
        } else {
            Self::data(mime, bytes()?)
        };
        Ok(reply.with("etag", tag))
    }

    pub fn trouble_as_json(error: Error) -> Result<Self> {
        let problem = Problem {
            file: None,
            ..error.into_problem()
        };
        Ok(Self::Data(
            status(&problem),
            JSON,
            serde_json::json!({ "error": problem })
                .to_string()
                .into_bytes(),
        ))
    }
}

pub fn wrong_host() -> HttpResponse {
    let text = "This server does not answer to that name. Start it with --host NAME to let it.\n";
    plain(
        StatusCode::MISDIRECTED_REQUEST,
        "text/plain; charset=utf-8",
        text.into(),
    )
}

fn plain(status: StatusCode, mime: &'static str, body: Body) -> HttpResponse {
    let mut response = HttpResponse::new(body);
    *response.status_mut() = status;
    let headers = [
        ("content-type", mime),
        ("content-security-policy", POLICY),
        ("x-content-type-options", "nosniff"),
        ("referrer-policy", "same-origin"),
        ("cache-control", "private, no-cache"),
    ];
    headers.into_iter().for_each(|(name, text)| {
        _ = response
            .headers_mut()
            .insert(name, HeaderValue::from_static(text))
    });
    response
}

pub fn respond(app: &App, site: &Site, reply: Result<Reply>) -> HttpResponse {
    let reply = reply.unwrap_or_else(|error| {
        let problem = error.into_problem();
        // A path on the server is for staff only.
        let problem = Problem {
            file: problem.file.filter(|_| site.staff.is_some()),
            ..problem
        };
        let title = if status(&problem) == StatusCode::NOT_FOUND {
            "Not found"
        } else {
            "That could not be done"
        };
        Reply::Again(status(&problem), login::trouble(site, title, &problem))
    });
    let again = |reply: Reply| respond(app, site, Ok(reply));
    match reply {
        Reply::Page(page) => again(Reply::Again(StatusCode::OK, page)),
        Reply::Again(status, page) => {
            let notice = site
                .staff
                .as_ref()
                .and_then(|staff| app.desks.lock().get_mut(&staff.name)?.notice.take());
            let notice =
                html! { @if let Some(own) = &notice { (write_report::notice(site, own)) } };
            plain(status, HTML, site.frame(page, notice).into_string().into())
        }
        Reply::Piece(markup) => plain(StatusCode::OK, HTML, markup.into_string().into()),
        Reply::Printout(markup) => {
            let style = markup
                .0
                .split_once("<style>")
                .and_then(|(_, rest)| rest.split_once("</style>"))
                .map_or("", |(style, _)| style);
            let policy = POLICY.replace(
                "style-src 'self'",
                &format!(
                    "style-src 'sha256-{}'",
                    STANDARD.encode(Sha256::digest(style))
                ),
            );
            again(Reply::Piece(markup).with("content-security-policy", policy))
        }
        Reply::See(address) => {
            again(Reply::Data(StatusCode::SEE_OTHER, HTML, Vec::new()).with("location", address))
        }
        Reply::Data(status, mime, bytes) => plain(status, mime, bytes.into()),
        Reply::Download(name, mime, file) => {
            let length = file.metadata().map(|metadata| metadata.len().to_string());
            let response = plain(
                StatusCode::OK,
                mime,
                Body::from_stream(tokio_util::io::ReaderStream::new(
                    tokio::fs::File::from_std(file),
                )),
            );
            let response = with(
                response,
                "content-disposition",
                &format!("attachment; filename=\"{name}\""),
            );
            length.into_iter().fold(response, |response, length| {
                with(response, "content-length", &length)
            })
        }
        Reply::With(name, text, reply) => with(again(*reply), name, &text),
    }
}

pub async fn for_any_site(response: HttpResponse) -> HttpResponse {
    with(
        with(response, "access-control-allow-origin", "*"),
        "access-control-allow-headers",
        "accept",
    )
}

fn with(mut response: HttpResponse, name: &'static str, text: &str) -> HttpResponse {
    if let Ok(value) = HeaderValue::from_str(text) {
        response.headers_mut().insert(name, value);
    }
    response
}

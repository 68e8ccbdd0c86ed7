//! What a handler answers, and the headers that go with it.

use std::fs::File;

use axum::body::Body;
use axum::http::{HeaderValue, StatusCode};
use axum::response::Response as HttpResponse;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use maud::{Markup, html};
use sha2::{Digest, Sha256};

use super::app::AppState;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::pages::site::{HtmlPage, Site};
use crate::pages::staff::{login, write_report};

const HTML: &str = "text/html; charset=utf-8";
pub const XML_MEDIA_TYPE: &str = "text/xml; charset=utf-8";
pub const JSON_MEDIA_TYPE: &str = "application/json";

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
                      form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub enum Response {
    Page(HtmlPage),
    /// A page with this status, such as a form that comes back with its errors.
    PageWithStatus(StatusCode, HtmlPage),
    /// A part of a page, which a script puts in its place.
    Fragment(Markup),
    /// A whole document with its style inside it.
    Printout(Markup),
    Redirect(String),
    Bytes(StatusCode, &'static str, Vec<u8>),
    /// Its name, which is the program's own and never a user's, and its type.
    Download(&'static str, &'static str, File),
    WithHeader(&'static str, String, Box<Response>),
}

pub fn not_found() -> Error {
    Problem::new(ProblemKind::NotFound, "there is nothing at this address")
        .hint("it may have been deleted, or the address mistyped")
        .into()
}

pub fn internal_error() -> Error {
    Error::failed(
        Problem::new(ProblemKind::Internal, "the program failed")
            .hint("please report what you were doing as a fault"),
    )
}

/// The status that goes with a problem.
pub fn status_for_problem(problem: &Problem) -> StatusCode {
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

impl Response {
    pub fn from_bytes(mime: &'static str, bytes: Vec<u8>) -> Self {
        Self::Bytes(StatusCode::OK, mime, bytes)
    }

    /// The page as it is, or with the status of its first error.
    pub fn form_with_errors(page: HtmlPage, errors: &[Problem]) -> Self {
        Self::PageWithStatus(
            errors.first().map_or(StatusCode::OK, status_for_problem),
            page,
        )
    }

    pub fn with_header(self, name: &'static str, text: impl Into<String>) -> Self {
        Self::WithHeader(name, text.into(), self.into())
    }

    /// A browser may keep it, but must ask each time, so that what has been closed since is not shown.
    pub fn from_etag(
        tag: &str,
        cached: &str,
        mime: &'static str,
        bytes: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<Self> {
        let tag = format!("\"{tag}\"");
        let reply = if cached.contains(&tag) {
            Self::Bytes(StatusCode::NOT_MODIFIED, mime, Vec::new())
        } else {
            Self::from_bytes(mime, bytes()?)
        };
        Ok(reply.with_header("etag", tag))
    }

    pub fn json_error(error: Error) -> Result<Self> {
        let problem = Problem {
            file: None,
            ..error.into_problem()
        };
        Ok(Self::Bytes(
            status_for_problem(&problem),
            JSON_MEDIA_TYPE,
            serde_json::json!({ "error": problem })
                .to_string()
                .into_bytes(),
        ))
    }
}

pub fn wrong_host_response() -> HttpResponse {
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

pub fn into_http_response(app: &AppState, site: &Site, reply: Result<Response>) -> HttpResponse {
    let reply = reply.unwrap_or_else(|error| {
        let problem = error.into_problem();
        // A path on the server is for staff only.
        let problem = Problem {
            file: problem.file.filter(|_| site.staff.is_some()),
            ..problem
        };
        let title = if status_for_problem(&problem) == StatusCode::NOT_FOUND {
            "Not found"
        } else {
            "That could not be done"
        };
        Response::PageWithStatus(
            status_for_problem(&problem),
            login::error_page(site, title, &problem),
        )
    });
    let again = |reply: Response| into_http_response(app, site, Ok(reply));
    match reply {
        Response::Page(page) => again(Response::PageWithStatus(StatusCode::OK, page)),
        Response::PageWithStatus(status, page) => {
            let notice = site
                .staff
                .as_ref()
                .and_then(|staff| app.staff_states.lock().get_mut(&staff.name)?.notice.take());
            let notice =
                html! { @if let Some(own) = &notice { (write_report::outcome_notice(site, own)) } };
            plain(
                status,
                HTML,
                site.render_page(page, notice).into_string().into(),
            )
        }
        Response::Fragment(markup) => plain(StatusCode::OK, HTML, markup.into_string().into()),
        Response::Printout(markup) => {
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
            again(Response::Fragment(markup).with_header("content-security-policy", policy))
        }
        Response::Redirect(address) => again(
            Response::Bytes(StatusCode::SEE_OTHER, HTML, Vec::new())
                .with_header("location", address),
        ),
        Response::Bytes(status, mime, bytes) => plain(status, mime, bytes.into()),
        Response::Download(name, mime, file) => {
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
        Response::WithHeader(name, text, reply) => with(again(*reply), name, &text),
    }
}

pub async fn add_cors_headers(response: HttpResponse) -> HttpResponse {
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

//! The responses that handlers return, and their conversion to HTTP with security headers.

use std::fs::File;

use axum::body::Body;
use axum::http::{HeaderValue, StatusCode};
use axum::response::Response as HttpResponse;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use maud::{Markup, html};
use sha2::{Digest, Sha256};
use tokio_util::io::ReaderStream;

use super::app::AppState;
use crate::error::{Error, Problem, ProblemKind, Result};
use crate::pages::site::{HtmlPage, Site};
use crate::pages::staff::error;
use crate::pages::staff::write_report::{OutcomeView, outcome_notice};

const HTML_MEDIA_TYPE: &str = "text/html; charset=utf-8";
pub const XML_MEDIA_TYPE: &str = "text/xml; charset=utf-8";
pub const JSON_MEDIA_TYPE: &str = "application/json";

const CONTENT_SECURITY_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
                                       img-src 'self'; connect-src 'self'; form-action 'self'; \
                                       base-uri 'none'; frame-ancestors 'none'";

pub enum Response {
    Page(HtmlPage),
    /// A page with a given status, such as a form that is shown again with its errors.
    PageWithStatus(StatusCode, HtmlPage),
    /// Part of a page, which a script inserts.
    Fragment(Markup),
    /// A complete HTML document with an inline stylesheet.
    Printout(Markup),
    Redirect(String),
    Bytes {
        status: StatusCode,
        media_type: &'static str,
        bytes: Vec<u8>,
    },
    Download {
        /// Goes into a header unescaped, so it must never come from a user.
        file_name: String,
        media_type: &'static str,
        file: File,
    },
    WithHeader {
        name: &'static str,
        value: String,
        inner: Box<Response>,
    },
}

pub fn not_found() -> Error {
    Problem::new(ProblemKind::NotFound, "there is nothing at this address")
        .hint("it may have been deleted, or the address mistyped")
        .into()
}

pub fn internal_error() -> Error {
    Error::failed(
        Problem::new(ProblemKind::Internal, "the program failed")
            .hint("please report this as a bug, and say what you were doing"),
    )
}

fn status_for_problem(problem: &Problem) -> StatusCode {
    match problem.kind {
        ProblemKind::NotFound
        | ProblemKind::UnknownBatch
        | ProblemKind::NoPreview
        | ProblemKind::FileMissing
        | ProblemKind::FileChanged => StatusCode::NOT_FOUND,
        ProblemKind::NotLoggedIn | ProblemKind::WrongPassword => StatusCode::UNAUTHORIZED,
        ProblemKind::Forbidden => StatusCode::FORBIDDEN,
        ProblemKind::BadImageRequest => StatusCode::BAD_REQUEST,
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
    pub fn from_bytes(media_type: &'static str, bytes: Vec<u8>) -> Self {
        Self::Bytes {
            status: StatusCode::OK,
            media_type,
            bytes,
        }
    }

    /// Returns the page with the status of its first error, or 200 if there are no errors.
    pub fn form_with_errors(page: HtmlPage, errors: &[Problem]) -> Self {
        let status = errors.first().map_or(StatusCode::OK, status_for_problem);
        Self::PageWithStatus(status, page)
    }

    pub fn with_header(self, name: &'static str, value: impl Into<String>) -> Self {
        Self::WithHeader {
            name,
            value: value.into(),
            inner: Box::new(self),
        }
    }

    /// Returns 304 if the browser's copy is current, and otherwise the result of `load`.
    ///
    /// Browsers must revalidate every time, so material that has since been closed is not shown.
    pub fn from_etag(
        etag: &str,
        if_none_match: &str,
        media_type: &'static str,
        load: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<Self> {
        let etag = format!("\"{etag}\"");
        let response = if if_none_match.contains(&etag) {
            Self::Bytes {
                status: StatusCode::NOT_MODIFIED,
                media_type,
                bytes: Vec::new(),
            }
        } else {
            Self::from_bytes(media_type, load()?)
        };
        Ok(response.with_header("etag", etag))
    }

    pub fn json_error(error: Error) -> Self {
        let mut problem = error.into_problem();
        problem.file = None;
        let body = serde_json::json!({ "error": problem });
        Self::Bytes {
            status: status_for_problem(&problem),
            media_type: JSON_MEDIA_TYPE,
            bytes: body.to_string().into_bytes(),
        }
    }
}

pub fn wrong_host_response() -> HttpResponse {
    let text = "This server does not answer to that name. Start it with --host NAME to let it.\n";
    http_response(
        StatusCode::MISDIRECTED_REQUEST,
        "text/plain; charset=utf-8",
        text.into(),
    )
}

/// Renders a handler's result. An error becomes an error page.
pub fn into_http_response(app: &AppState, site: &Site, result: Result<Response>) -> HttpResponse {
    let response = result.unwrap_or_else(|error| error_page(site, error));
    let mut response = render(app, site, response);
    // Back shows a stored page without asking the server, even after Log out. Assets and public
    // pictures have an ETag, and may be kept.
    if site.has_accounts && site.staff.is_some() && !response.headers().contains_key("etag") {
        set_header(&mut response, "cache-control", "private, no-store");
    }
    response
}

fn error_page(site: &Site, error: Error) -> Response {
    let mut problem = error.into_problem();
    // Only staff may see paths on the server.
    if site.staff.is_none() {
        problem.file = None;
    }
    let status = status_for_problem(&problem);
    let title = if status == StatusCode::NOT_FOUND {
        "Not found"
    } else {
        "That could not be done"
    };
    Response::PageWithStatus(status, error::error_page(site, title, &problem))
}

fn render(app: &AppState, site: &Site, response: Response) -> HttpResponse {
    match response {
        Response::Page(page) => page_response(app, site, StatusCode::OK, page),
        Response::PageWithStatus(status, page) => page_response(app, site, status, page),
        Response::Fragment(markup) => html_response(StatusCode::OK, markup),
        Response::Printout(markup) => printout_response(markup),
        Response::Redirect(url) => {
            let mut response = http_response(StatusCode::SEE_OTHER, HTML_MEDIA_TYPE, Body::empty());
            set_header(&mut response, "location", &url);
            response
        }
        Response::Bytes {
            status,
            media_type,
            bytes,
        } => http_response(status, media_type, bytes.into()),
        Response::Download {
            file_name,
            media_type,
            file,
        } => download_response(&file_name, media_type, file),
        Response::WithHeader { name, value, inner } => {
            let mut response = render(app, site, *inner);
            set_header(&mut response, name, &value);
            response
        }
    }
}

fn page_response(app: &AppState, site: &Site, status: StatusCode, page: HtmlPage) -> HttpResponse {
    let notice = match take_notice(app, site) {
        Some(outcome) => outcome_notice(site, &outcome),
        None => html! {},
    };
    html_response(status, site.render_page(page, notice))
}

/// Removes and returns the notice that is waiting for this user's next page.
fn take_notice(app: &AppState, site: &Site) -> Option<OutcomeView> {
    let staff = site.staff.as_ref()?;
    app.staff_states.lock().get_mut(&staff.name)?.notice.take()
}

/// The content security policy allows the document's inline stylesheet by its hash.
fn printout_response(document: Markup) -> HttpResponse {
    let stylesheet = inline_stylesheet(&document.0).unwrap_or_default();
    let hash = STANDARD.encode(Sha256::digest(stylesheet));
    let policy =
        CONTENT_SECURITY_POLICY.replace("style-src 'self'", &format!("style-src 'sha256-{hash}'"));
    let mut response = html_response(StatusCode::OK, document);
    set_header(&mut response, "content-security-policy", &policy);
    response
}

fn inline_stylesheet(html: &str) -> Option<&str> {
    let (_, after_start_tag) = html.split_once("<style>")?;
    let (stylesheet, _) = after_start_tag.split_once("</style>")?;
    Some(stylesheet)
}

fn download_response(file_name: &str, media_type: &'static str, file: File) -> HttpResponse {
    let metadata = file.metadata();
    let body = Body::from_stream(ReaderStream::new(tokio::fs::File::from_std(file)));
    let mut response = http_response(StatusCode::OK, media_type, body);
    let disposition = format!("attachment; filename=\"{file_name}\"");
    set_header(&mut response, "content-disposition", &disposition);
    if let Ok(metadata) = metadata {
        set_header(&mut response, "content-length", &metadata.len().to_string());
    }
    response
}

fn html_response(status: StatusCode, markup: Markup) -> HttpResponse {
    http_response(status, HTML_MEDIA_TYPE, markup.into_string().into())
}

/// Builds a response with the security and cache headers that every response has.
fn http_response(status: StatusCode, media_type: &'static str, body: Body) -> HttpResponse {
    let mut response = HttpResponse::new(body);
    *response.status_mut() = status;
    let headers = response.headers_mut();
    for (name, value) in [
        ("content-type", media_type),
        ("content-security-policy", CONTENT_SECURITY_POLICY),
        ("x-content-type-options", "nosniff"),
        ("referrer-policy", "same-origin"),
        ("cache-control", "private, no-cache"),
    ] {
        headers.insert(name, HeaderValue::from_static(value));
    }
    response
}

pub async fn add_cors_headers(mut response: HttpResponse) -> HttpResponse {
    set_header(&mut response, "access-control-allow-origin", "*");
    set_header(&mut response, "access-control-allow-headers", "accept");
    response
}

/// Does nothing if `value` is not valid in a header.
fn set_header(response: &mut HttpResponse, name: &'static str, value: &str) {
    if let Ok(value) = HeaderValue::from_str(value) {
        response.headers_mut().insert(name, value);
    }
}

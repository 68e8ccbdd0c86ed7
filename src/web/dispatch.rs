//! Builds the router, and takes each request through the checks in `auth` to its handler.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use axum::Router;
use axum::extract::{ConnectInfo, DefaultBodyLimit, RawPathParams, Request};
use axum::http::{HeaderMap, Method};
use axum::middleware::map_response;
use axum::response::Response as HttpResponse;
use axum::routing::{MethodFilter, MethodRouter, on};

use super::app::AppState;
use super::auth::{self, header};
use super::params::FormParams;
use super::request::{RequestContext, RequestData};
use super::response::{self, Response, into_http_response, not_found};
use super::routes::{BodyKind, ROUTES, Route, RouteAccess};
use super::upload::receive_multipart;
use crate::error::{Problem, ProblemKind, Result};
use crate::pages::site::Site;
use crate::web::submissions::handle_once;

/// The size limit for a form without files.
const MAX_FORM_BYTES: usize = 16_000_000;

/// The route for any path that is not in [`ROUTES`].
static FALLBACK_ROUTE: Route = Route {
    path: "",
    body: BodyKind::Empty,
    access: RouteAccess::StaffOrPublic,
    handler: |_| Err(not_found()),
};

pub fn router(app: &Arc<AppState>) -> Router {
    let mut router = Router::new();
    for route in ROUTES {
        router = router.route(route.path, method_router(Arc::clone(app), route));
    }
    let app = Arc::clone(app);
    let fallback = move |ConnectInfo(client): ConnectInfo<SocketAddr>, request: Request| {
        handle_request(app, &FALLBACK_ROUTE, client.ip(), Vec::new(), request)
    };
    // Each kind of body is checked against its own limit as it is read.
    router.fallback(fallback).layer(DefaultBodyLimit::disable())
}

fn method_router(app: Arc<AppState>, route: &'static Route) -> MethodRouter {
    let method = if route.body == BodyKind::Empty {
        MethodFilter::GET
    } else {
        MethodFilter::POST
    };
    let handler =
        move |client: ConnectInfo<SocketAddr>, params: RawPathParams, request: Request| {
            let path_params = params.iter().map(|(_, value)| value.to_owned()).collect();
            handle_request(app, route, client.ip(), path_params, request)
        };
    let methods = on(method, handler);
    if route.allows_cors() {
        methods
            .options(async || ())
            .layer(map_response(response::add_cors_headers))
    } else {
        methods
    }
}

async fn handle_request(
    app: Arc<AppState>,
    route: &'static Route,
    client_ip: IpAddr,
    path_params: Vec<String>,
    request: Request,
) -> HttpResponse {
    let headers = request.headers();
    let host = match header(headers, "host") {
        Some(host) if auth::is_allowed_host(&app, host) => host,
        _ => return response::wrong_host_response(),
    };
    let is_same_origin = auth::is_same_origin(&app, headers, host);
    let base_url = format!("{}://{host}", url_scheme(headers, is_same_origin));
    let mut data = read_head(&app, &request, client_ip, path_params);

    let identified = run_blocking({
        let app = Arc::clone(&app);
        let cookie = data.session_cookie.clone();
        let path = request.uri().path_and_query();
        let current_url = path.map_or("/", |path| path.as_str()).to_owned();
        move || auth::identify(&app, &cookie, base_url, current_url)
    });
    let mut site = match identified.await {
        Ok(site) => site,
        Err(error) => return into_http_response(&app, &Site::default(), Err(error)),
    };

    let admission = match auth::authorize(&app, &site, route.access) {
        Ok(()) => read_body(&app, route, &site, is_same_origin, request, &mut data).await,
        Err(error) => {
            let wants_page = request.method() != Method::POST && !route.is_api();
            if wants_page && site.staff.is_none() && site.has_accounts {
                return into_http_response(&app, &site, Ok(Response::Redirect(site.login_url())));
            }
            Err(error)
        }
    };
    // A visitor who may not see the catalog must not learn its settings from an error page.
    if site.staff.is_none() && !app.options.is_public {
        site.settings = Default::default();
    }
    respond(app, route, site, admission, data).await
}

/// Returns the scheme that the browser used, which may be `https` behind a proxy.
fn url_scheme(headers: &HeaderMap, is_same_origin: bool) -> &'static str {
    let is_forwarded_https = header(headers, "x-forwarded-proto") == Some("https");
    let has_https_origin =
        header(headers, "origin").is_some_and(|origin| origin.starts_with("https:"));
    if is_forwarded_https || (is_same_origin && has_https_origin) {
        "https"
    } else {
        "http"
    }
}

/// Parses the URL and headers. [`read_body`] adds the form and files later.
fn read_head(
    app: &AppState,
    request: &Request,
    client_ip: IpAddr,
    path_params: Vec<String>,
) -> RequestData {
    let headers = request.headers();
    let session_cookie = auth::session_cookie(app, headers).unwrap_or_default();
    let if_none_match = header(headers, "if-none-match").unwrap_or_default();
    let query = request.uri().query().unwrap_or_default();
    RequestData {
        path_params,
        query: FormParams::parse(query.as_bytes()),
        form: FormParams::default(),
        upload: None,
        client_ip,
        session_cookie: session_cookie.to_owned(),
        if_none_match: if_none_match.to_owned(),
        accepts_json_ld: header(headers, "accept")
            .is_some_and(|types| types.contains("application/ld+json")),
    }
}

/// Reads a POST's body into `data`. No file is written until the CSRF token has been checked.
async fn read_body(
    app: &AppState,
    route: &Route,
    site: &Site,
    is_same_origin: bool,
    request: Request,
    data: &mut RequestData,
) -> Result<()> {
    let check_csrf = |form: &FormParams| auth::check_csrf(site, form, is_same_origin);
    match route.body {
        BodyKind::Empty => {}
        BodyKind::Form => {
            data.form = read_form(request).await?;
            check_csrf(&data.form)?;
        }
        BodyKind::ReadOnlyForm => data.form = read_form(request).await?,
        BodyKind::Multipart => {
            let folder = app.upload_root.folder();
            let max_bytes = app.options.max_upload_bytes;
            let (form, upload) = receive_multipart(folder, max_bytes, request, check_csrf).await?;
            data.form = form;
            data.upload = Some(Arc::new(upload));
        }
    }
    Ok(())
}

async fn read_form(request: Request) -> Result<FormParams> {
    let Ok(body) = axum::body::to_bytes(request.into_body(), MAX_FORM_BYTES).await else {
        let problem = Problem::new(ProblemKind::TooLarge, "the form holds more than 16 MB");
        return Err(problem.hint("go back and shorten it").into());
    };
    Ok(FormParams::parse(&body))
}

/// Calls the handler if `admission` is `Ok`, and renders the result, both on a blocking thread.
async fn respond(
    app: Arc<AppState>,
    route: &'static Route,
    site: Site,
    admission: Result<()>,
    data: RequestData,
) -> HttpResponse {
    let rendered = run_blocking({
        let app = Arc::clone(&app);
        let site = site.clone();
        move || {
            let result = match admission {
                Ok(()) => call_handler(&app, route, &site, data),
                Err(error) => Err(error),
            };
            let result = match result {
                Err(error) if route.is_api() => Ok(Response::json_error(error)),
                other => other,
            };
            Ok(into_http_response(&app, &site, result))
        }
    });
    match rendered.await {
        Ok(response) => response,
        Err(error) => into_http_response(&app, &site, Err(error)),
    }
}

fn call_handler(app: &AppState, route: &Route, site: &Site, data: RequestData) -> Result<Response> {
    let request = RequestContext {
        app,
        catalog: app.pooled_catalog()?,
        site: site.clone(),
        data,
    };
    handle_once(&request, route.handler)
}

/// Runs `work` on a thread that may block. A panic becomes an internal error.
async fn run_blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work)
        .await
        .unwrap_or_else(|_| Err(response::internal_error()))
}

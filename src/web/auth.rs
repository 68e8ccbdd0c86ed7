//! The way in for every request: its host, its origin, who sent it, and whether they may.

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;

use axum::Router;
use axum::extract::{ConnectInfo, DefaultBodyLimit, RawPathParams, Request};
use axum::http::header::{COOKIE, HOST, ORIGIN};
use axum::http::{HeaderMap, Method};
use axum::middleware::map_response;
use axum::response::Response as HttpResponse;
use axum::routing::{MethodFilter, on};

use super::app::AppState;
use super::params::FormParams;
use super::request::{RequestContext, RequestData};
use super::response::{self, Response, not_found};
use super::routes::{BodyKind, ROUTES, Route, RouteAccess};
use super::sessions::SessionStore;
use super::upload;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::model::account::Role;
use crate::model::record::Audience;
use crate::pages::site::{Site, StaffUser};

/// The most that a form without files may hold, in bytes.
pub const MAX_FORM_BYTES: usize = 16_000_000;

static NOWHERE: Route = Route {
    path: "",
    body: BodyKind::Empty,
    access: RouteAccess::StaffOrPublic,
    handler: |_| Err(not_found()),
};

pub fn router(app: &Arc<AppState>) -> Router {
    let add = |router: Router, route: &'static Route| {
        let app = Arc::clone(app);
        let method = if route.body == BodyKind::Empty {
            MethodFilter::GET
        } else {
            MethodFilter::POST
        };
        let handler = move |ConnectInfo(from): ConnectInfo<SocketAddr>,
                            steps: RawPathParams,
                            request: Request| {
            admit(
                app,
                route,
                from.ip(),
                steps.iter().map(|(_, step)| step.to_owned()).collect(),
                request,
            )
        };
        let methods = on(method, handler);
        let methods = if route.allows_cors() {
            methods
                .options(async || ())
                .layer(map_response(response::add_cors_headers))
        } else {
            methods
        };
        router.route(route.path, methods)
    };
    let app = Arc::clone(app);
    let nowhere = move |ConnectInfo(from): ConnectInfo<SocketAddr>, request: Request| {
        admit(app, &NOWHERE, from.ip(), Vec::new(), request)
    };
    // Each kind of body is counted against its own limit as it is read.
    ROUTES
        .iter()
        .fold(Router::new(), add)
        .fallback(nowhere)
        .layer(DefaultBodyLimit::disable())
}

fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name)?.to_str().ok()
}

fn without_port(host: &str) -> &str {
    let name = host
        .rsplit_once(':')
        .filter(|(_, port)| port.bytes().all(|b| b.is_ascii_digit()))
        .map_or(host, |(name, _)| name);
    name.trim_start_matches('[').trim_end_matches(']')
}

fn is_named(app: &AppState, host: &str) -> bool {
    app.options
        .allowed_hosts
        .iter()
        .any(|own| without_port(own).eq_ignore_ascii_case(without_port(host)))
}

/// A stranger's site can point its own name at this computer, but not a bare address.
fn is_own_host(app: &AppState, host: &str) -> bool {
    let name = without_port(host);
    let is_address = name
        .parse::<IpAddr>()
        .is_ok_and(|address| address.is_loopback() || !app.started_without_accounts);
    is_address || name.eq_ignore_ascii_case("localhost") || is_named(app, host)
}

/// A proxy may have changed the host, but the browser's origin is then one of the server's names.
fn is_same_site(app: &AppState, headers: &HeaderMap, host: &str) -> bool {
    let is_own = |origin: &str| {
        origin.split_once("://").is_some_and(|(_, own)| {
            own.eq_ignore_ascii_case(host) || (!is_named(app, host) && is_named(app, own))
        })
    };
    headers
        .get(ORIGIN)
        .is_none_or(|origin| origin.to_str().is_ok_and(is_own))
        && header(headers, "sec-fetch-site")
            .is_none_or(|site| matches!(site, "same-origin" | "none"))
}

fn refuse(kind: ProblemKind, message: &str, hint: &str) -> Error {
    Problem::new(kind, message).hint(hint).into()
}

async fn admit(
    app: Arc<AppState>,
    route: &'static Route,
    from: IpAddr,
    steps: Vec<String>,
    request: Request,
) -> HttpResponse {
    let headers = request.headers();
    let Some(host) = header(headers, HOST.as_str()).filter(|host| is_own_host(&app, host)) else {
        return response::wrong_host_response();
    };
    let name = app.cookie_name();
    let cookies = headers
        .get_all(COOKIE)
        .iter()
        .filter_map(|line| line.to_str().ok())
        .flat_map(|line| line.split(';'));
    let is_same_site = is_same_site(&app, headers, host);
    let is_https = header(headers, "x-forwarded-proto") == Some("https")
        || header(headers, ORIGIN.as_str())
            .is_some_and(|origin| is_same_site && origin.starts_with("https:"));
    let base = format!("{}://{host}", if is_https { "https" } else { "http" });
    let mut asking = RequestData {
        path_params: steps,
        client_ip: from,
        session_cookie: cookies
            .filter_map(|cookie| cookie.trim().strip_prefix(&name)?.strip_prefix('='))
            .next()
            .unwrap_or_default()
            .to_owned(),
        if_none_match: header(headers, "if-none-match")
            .unwrap_or_default()
            .to_owned(),
        query: FormParams::parse(request.uri().query().unwrap_or_default().as_bytes()),
        form: FormParams::default(),
        upload: None,
    };
    let here = request
        .uri()
        .path_and_query()
        .map_or("/", |path| path.as_str())
        .to_owned();
    let is_read = request.method() != Method::POST;
    let (own, cookie) = (Arc::clone(&app), asking.session_cookie.clone());
    let site = match blocking(move || identify(&own, &cookie, base, here)).await {
        Ok(site) => site,
        Err(error) => return response::into_http_response(&app, &Site::default(), Err(error)),
    };
    let allowed = match route.access {
        RouteAccess::Anyone => Ok(()),
        RouteAccess::StaffOrPublic if app.options.is_public => Ok(()),
        _ if site.staff.is_none() && site.has_accounts && is_read && !route.is_api() => {
            return response::into_http_response(
                &app,
                &site,
                Ok(Response::Redirect(format!(
                    "/login?{}",
                    FormParams::encode(&[("back", &site.current_url)])
                ))),
            );
        }
        _ if site.staff.is_none() => Err(refuse(
            ProblemKind::NotLoggedIn,
            "this is for staff, and you are not logged in",
            "log in from another tab, then reload this one; nothing that you typed is lost",
        )),
        RouteAccess::Staff(role) if !site.has_role(role) => Err(refuse(
            ProblemKind::Forbidden,
            &format!("this needs the role of {}", role.name()),
            "ask whoever runs the catalog",
        )),
        _ => Ok(()),
    };
    let received = match allowed {
        Ok(()) if route.body != BodyKind::Empty => {
            receive(&app, route, &site, is_same_site, request, &mut asking).await
        }
        other => other,
    };
    // A page that is refused says nothing of the catalog to one who may see nothing of it.
    let site = if site.staff.is_none() && !app.options.is_public {
        Site {
            settings: Default::default(),
            ..site
        }
    } else {
        site
    };
    let (own, plain) = (Arc::clone(&app), site.clone());
    let handle = move || {
        let visit = received.and_then(|()| {
            Ok(RequestContext {
                app: &own,
                catalog: own.pooled_catalog()?,
                site: site.clone(),
                request: asking,
            })
        });
        let outcome = visit.and_then(|visit| (route.handler)(&visit));
        Ok(response::into_http_response(
            &own,
            &site,
            if route.is_api() {
                outcome.or_else(Response::json_error)
            } else {
                outcome
            },
        ))
    };
    blocking(handle)
        .await
        .unwrap_or_else(|error| response::into_http_response(&app, &plain, Err(error)))
}

async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work)
        .await
        .unwrap_or_else(|_| Err(response::internal_error()))
}

/// The account is read afresh each time, so a new password or role counts at once.
fn identify(app: &AppState, cookie: &str, base: String, here: String) -> Result<Site> {
    let catalog = app.pooled_catalog()?;
    catalog.disable_timeout();
    let reader = catalog.read(Audience::Staff)?;
    let accounts = reader.accounts()?;
    let has_logins = !app.started_without_accounts || !accounts.is_empty();
    let known = match app.sessions.find_account(cookie) {
        _ if !has_logins => {
            (!app.options.is_public).then(|| (app.options.local_user_name.clone(), Role::Admin))
        }
        login => accounts
            .into_iter()
            .find(|own| {
                login
                    .as_ref()
                    .is_some_and(|then| then.password_hash == own.password_hash)
            })
            .map(|own| (own.name, own.role)),
    };
    let staff = known.map(|(name, role)| {
        let pull_list = app
            .staff_states
            .lock()
            .get(&name)
            .map(|desk| desk.pull_list.clone())
            .unwrap_or_default();
        StaffUser {
            name,
            role,
            pull_list,
        }
    });
    let token = app
        .sessions
        .csrf_token(staff.as_ref().map_or("", |staff| &staff.name));
    Ok(Site {
        settings: reader.settings()?,
        base_url: base,
        relative_root: None,
        staff,
        has_accounts: has_logins,
        csrf_token: token,
        current_url: here,
    })
}

/// Reads a POST's body. No file is written before the token has been seen.
async fn receive(
    app: &AppState,
    route: &Route,
    site: &Site,
    is_same_site: bool,
    request: Request,
    asking: &mut RequestData,
) -> Result<()> {
    let prove = |form: &FormParams| match is_same_site
        && SessionStore::is_valid_csrf_token(&site.csrf_token, form.get("token"))
    {
        true => Ok(()),
        false => Err(refuse(
            ProblemKind::Forbidden,
            "this did not come from one of the catalog's own pages, or the server has been restarted since",
            "go back, copy anything that you typed, and reload the page",
        )),
    };
    if route.body == BodyKind::Multipart {
        let (form, upload) = upload::receive_multipart(
            app.upload_root.folder(),
            app.options.max_upload_bytes,
            request,
            prove,
        )
        .await?;
        (asking.form, asking.upload) = (form, Some(Arc::new(upload)));
        return Ok(());
    }
    let body = axum::body::to_bytes(request.into_body(), MAX_FORM_BYTES).await;
    asking.form = FormParams::parse(&body.map_err(|_| {
        refuse(
            ProblemKind::TooLarge,
            "the form holds more than 16 MB",
            "go back and shorten it",
        )
    })?);
    if route.body == BodyKind::ReadOnlyForm {
        Ok(())
    } else {
        prove(&asking.form)
    }
}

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

use super::app::App;
use super::params::Fields;
use super::request::{Asking, Visit};
use super::response::{self, Reply, not_found};
use super::routes::{Need, ROUTES, Route, Takes};
use super::sessions::Logins;
use super::upload;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::model::account::Role;
use crate::model::record::Audience;
use crate::pages::site::{Site, Staff};

/// The most that a form without files may hold, in bytes.
pub const LARGEST_FORM: usize = 16_000_000;

static NOWHERE: Route = Route {
    path: "",
    takes: Takes::Nothing,
    need: Need::Visitor,
    handler: |_| Err(not_found()),
};

pub fn router(app: &Arc<App>) -> Router {
    let add = |router: Router, route: &'static Route| {
        let app = Arc::clone(app);
        let method = if route.takes == Takes::Nothing {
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
        let methods = if route.is_for_any_site() {
            methods
                .options(async || ())
                .layer(map_response(response::for_any_site))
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

fn is_named(app: &App, host: &str) -> bool {
    app.options
        .hosts
        .iter()
        .any(|own| without_port(own).eq_ignore_ascii_case(without_port(host)))
}

/// A stranger's site can point its own name at this computer, but not a bare address.
fn is_own_host(app: &App, host: &str) -> bool {
    let name = without_port(host);
    let is_address = name
        .parse::<IpAddr>()
        .is_ok_and(|address| address.is_loopback() || !app.began_open);
    is_address || name.eq_ignore_ascii_case("localhost") || is_named(app, host)
}

/// A proxy may have changed the host, but the browser's origin is then one of the server's names.
fn is_same_site(app: &App, headers: &HeaderMap, host: &str) -> bool {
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
    app: Arc<App>,
    route: &'static Route,
    from: IpAddr,
    steps: Vec<String>,
    request: Request,
) -> HttpResponse {
    let headers = request.headers();
    let Some(host) = header(headers, HOST.as_str()).filter(|host| is_own_host(&app, host)) else {
        return response::wrong_host();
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
    let mut asking = Asking {
        steps,
        from,
        cookie: cookies
            .filter_map(|cookie| cookie.trim().strip_prefix(&name)?.strip_prefix('='))
            .next()
            .unwrap_or_default()
            .to_owned(),
        cached: header(headers, "if-none-match")
            .unwrap_or_default()
            .to_owned(),
        query: Fields::parse(request.uri().query().unwrap_or_default().as_bytes()),
        form: Fields::default(),
        upload: None,
    };
    let here = request
        .uri()
        .path_and_query()
        .map_or("/", |path| path.as_str())
        .to_owned();
    let is_read = request.method() != Method::POST;
    let (own, cookie) = (Arc::clone(&app), asking.cookie.clone());
    let site = match blocking(move || identify(&own, &cookie, base, here)).await {
        Ok(site) => site,
        Err(error) => return response::respond(&app, &Site::default(), Err(error)),
    };
    let allowed = match route.need {
        Need::Nobody => Ok(()),
        Need::Visitor if app.options.is_public => Ok(()),
        _ if site.staff.is_none() && site.has_logins && is_read && !route.is_for_programs() => {
            return response::respond(
                &app,
                &site,
                Ok(Reply::See(format!(
                    "/login?{}",
                    Fields::encode(&[("back", &site.here)])
                ))),
            );
        }
        _ if site.staff.is_none() => Err(refuse(
            ProblemKind::NotLoggedIn,
            "this is for staff, and you are not logged in",
            "log in from another tab, then reload this one; nothing that you typed is lost",
        )),
        Need::Staff(role) if !site.may(role) => Err(refuse(
            ProblemKind::Forbidden,
            &format!("this needs the role of {}", role.name()),
            "ask whoever runs the catalog",
        )),
        _ => Ok(()),
    };
    let received = match allowed {
        Ok(()) if route.takes != Takes::Nothing => {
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
            Ok(Visit {
                app: &own,
                catalog: own.lend()?,
                site: site.clone(),
                asking,
            })
        });
        let outcome = visit.and_then(|visit| (route.handler)(&visit));
        Ok(response::respond(
            &own,
            &site,
            if route.is_for_programs() {
                outcome.or_else(Reply::trouble_as_json)
            } else {
                outcome
            },
        ))
    };
    blocking(handle)
        .await
        .unwrap_or_else(|error| response::respond(&app, &plain, Err(error)))
}

async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work)
        .await
        .unwrap_or_else(|_| Err(response::internal()))
}

/// The account is read afresh each time, so a new password or role counts at once.
fn identify(app: &App, cookie: &str, base: String, here: String) -> Result<Site> {
    let catalog = app.lend()?;
    catalog.lift_time_limit();
    let reader = catalog.read(Audience::Staff)?;
    let accounts = reader.accounts()?;
    let has_logins = !app.began_open || !accounts.is_empty();
    let known = match app.logins.find(cookie) {
        _ if !has_logins => {
            (!app.options.is_public).then(|| (app.options.owner.clone(), Role::Admin))
        }
        login => accounts
            .into_iter()
            .find(|own| login.as_ref().is_some_and(|then| then.hash == own.hash))
            .map(|own| (own.name, own.role)),
    };
    let staff = known.map(|(name, role)| {
        let pull_list = app
            .desks
            .lock()
            .get(&name)
            .map(|desk| desk.pull_list.clone())
            .unwrap_or_default();
        Staff {
            name,
            role,
            pull_list,
        }
    });
    let token = app
        .logins
        .token(staff.as_ref().map_or("", |staff| &staff.name));
    Ok(Site {
        settings: reader.settings()?,
        base,
        up: None,
        staff,
        has_logins,
        token,
        here,
    })
}

/// Reads a POST's body. No file is written before the token has been seen.
async fn receive(
    app: &App,
    route: &Route,
    site: &Site,
    is_same_site: bool,
    request: Request,
    asking: &mut Asking,
) -> Result<()> {
    let prove = |form: &Fields| match is_same_site
        && Logins::is_token(&site.token, form.get("token"))
    {
        true => Ok(()),
        false => Err(refuse(
            ProblemKind::Forbidden,
            "this did not come from one of the catalog's own pages, or the server has been restarted since",
            "go back, copy anything that you typed, and reload the page",
        )),
    };
    if route.takes == Takes::Files {
        let (form, upload) = upload::receive(
            app.uploads.folder(),
            app.options.upload_limit,
            request,
            prove,
        )
        .await?;
        (asking.form, asking.upload) = (form, Some(Arc::new(upload)));
        return Ok(());
    }
    let body = axum::body::to_bytes(request.into_body(), LARGEST_FORM).await;
    asking.form = Fields::parse(&body.map_err(|_| {
        refuse(
            ProblemKind::TooLarge,
            "the form holds more than 16 MB",
            "go back and shorten it",
        )
    })?);
    if route.takes == Takes::Question {
        Ok(())
    } else {
        prove(&asking.form)
    }
}

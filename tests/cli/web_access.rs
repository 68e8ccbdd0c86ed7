//! Tests authentication and authorization in the web server.

use crate::test_server::PASSWORD;
use crate::workspace::{Workspace, project_path};

/// Reads each route's method, path and minimum role from the manual.
fn documented_routes() -> Vec<(String, String, String)> {
    let page = std::fs::read_to_string(project_path("docs/serving.md")).unwrap();
    let mut routes = Vec::new();
    for cells in page
        .lines()
        .filter(|line| line.contains("`GET /"))
        .map(|line| line.split('|').map(str::trim).collect::<Vec<_>>())
    {
        let listed = cells[2].split('`').filter_map(|route| {
            route
                .split_once(" /")
                .filter(|(method, _)| ["GET", "POST"].contains(method))
        });
        routes
            .extend(listed.map(|(method, path)| {
                (method.to_owned(), format!("/{path}"), cells[1].to_owned())
            }));
    }
    routes
}

#[test]
fn every_route_admits_its_role_and_those_above_and_no_other() {
    let routes = documented_routes();
    let source = std::fs::read_to_string(project_path("src/web/routes.rs")).unwrap();
    assert_eq!(
        routes.len(),
        source
            .split_once("static ROUTES")
            .unwrap()
            .1
            .matches("\"/")
            .count()
    );
    let ranks = [
        "anyone",
        "visitor",
        "viewer",
        "contributor",
        "cataloguer",
        "admin",
    ];
    let workspace = Workspace::with_sample();
    workspace.run_ok("edit pratt theme=Buildings");
    workspace.run_ok("edit pratt \"subject+=Jones family\"");
    workspace.run_ok("authority \"Jones family\" kind=family");
    for role in &ranks[2..] {
        workspace.add_user(role);
    }
    let work = workspace.uuid("pratt");
    let scan = workspace.uuid("photo-1.jpg");
    let parameters = [
        ("{uuid}", work.as_str()),
        ("{scan}", &scan),
        ("{picture}", "thumbnail.jpg"),
        ("{theme}", "buildings"),
        ("{container}", "1"),
        ("{name}", "site.css"),
        ("{batch}", "999"),
        ("{sheet}", "none"),
        ("{job}", "none"),
        ("{file}", "vra.xml"),
        ("{collection}", &workspace.uuid("99")),
        ("{page}", "1"),
        ("{size}", "max"),
        ("{region}", "full"),
        ("{list}", "none"),
        ("{index}", "0"),
        ("{copy}", "none"),
        ("{slug}", "jones-family"),
    ];
    let closed = workspace.serve("--scan-root sample_data");
    let open = workspace.serve("--public");
    for (rank, role) in ranks.iter().enumerate() {
        let client = [closed.client(), open.client()]
            .into_iter()
            .nth(rank)
            .unwrap_or_else(|| closed.log_in(role));
        let (logout, others): (Vec<_>, Vec<_>) =
            routes.iter().partition(|(_, path, _)| path == "/logout");
        for (method, pattern, minimum_role) in others.into_iter().chain(logout) {
            assert!(source.contains(&format!("\"{pattern}\"")), "{pattern}");
            let path = parameters
                .iter()
                .fold(pattern.clone(), |path, (parameter, text)| {
                    path.replace(parameter, text)
                });
            let response = match (method.as_str(), pattern.as_str()) {
                ("GET", _) => client.get(&path),
                (_, "/login") => client.post(&path, &[("name", "viewer"), ("password", PASSWORD)]),
                (_, "/trace" | "/scans" | "/import" | "/vocabularies") => {
                    client.upload(&path, &[], &[("a.txt", b"id\n1")])
                }
                _ => client.post(&path, &[]),
            };
            let is_denied = matches!(response.status, 401 | 403)
                || response.header("location").starts_with("/login?");
            let is_allowed = rank >= ranks.iter().position(|name| name == minimum_role).unwrap();
            assert_eq!(
                is_denied, !is_allowed,
                "{role}, {method} {path}: {}",
                response.status
            );
            let needs_id = [
                "/show",
                "/edit",
                "/lists",
                "/dashboard/findings",
                "/tools/export",
                "/tools/site.zip",
                "/tools/bags/{name}",
                "/iiif/{scan}/{page}",
                "/tiles/{scan}/{page}",
                "/records/{uuid}/text/{page}",
                "/records/{uuid}/text/{page}/edit",
            ]
            .contains(&pattern.as_str());
            let should_exist = method == "GET"
                && !needs_id
                && !["{batch}", "{sheet}", "{job}", "{list}", "{copy}"]
                    .iter()
                    .any(|parameter| pattern.contains(parameter));
            assert!(
                response.status < 500 && (!is_allowed || !should_exist || response.status == 200),
                "{role}, {method} {path}: {}",
                response.status
            );
            assert!(
                response
                    .header("content-security-policy")
                    .starts_with("default-src 'none'")
            );
            assert!(is_allowed || rank > 0 || !response.text().contains("Pratt"));
        }
    }
}

#[test]
fn with_no_accounts_the_server_is_for_this_computer_only() {
    let workspace = Workspace::with_sheet("id\na");
    for flags in [
        "--listen 0.0.0.0:0",
        "--listen 127.0.0.1:0 --host archive.example.org",
    ] {
        workspace
            .run(&format!("serve {flags}"))
            .assert_exit_code(1)
            .assert_contains("vracat user add");
    }
    let server = workspace.serve("");
    for (host, status) in [
        ("localhost:1", 200),
        ("[::1]:1", 200),
        ("archive.example.org", 421),
        ("localhost.example.org", 421),
        ("192.0.2.1", 421),
    ] {
        server
            .client()
            .with_header("Host", host)
            .get("/")
            .assert_status(status);
    }
}

#[test]
fn the_first_account_closes_a_running_server_and_removing_the_last_opens_none() {
    let workspace = Workspace::with_sheet("id\na");
    let open = workspace.serve("");
    open.client().get("/dashboard").assert_status(200);
    workspace.add_user("admin");
    open.client().get("/dashboard").assert_status(303);
    let closed = workspace.serve("");
    workspace.run_ok("user remove admin");
    closed.client().get("/dashboard").assert_status(303);
}

#[test]
fn a_write_from_another_site_is_refused() {
    let workspace = Workspace::with_sheet("id\na");
    let server = workspace.serve("");
    let client = server.client();
    let mut tokenless = client.clone();
    tokenless.csrf_token.clear();
    let cross_site_clients = [
        client.with_header("Origin", "https://elsewhere.example"),
        client.with_header("Origin", "null"),
        client.with_header("Origin", "http://127.0.0.1:1"),
        client.with_header("Sec-Fetch-Site", "cross-site"),
        tokenless,
    ];
    for cross_site in cross_site_clients {
        cross_site.post("/new", &[("id", "b")]).assert_status(403);
        cross_site
            .upload("/scans", &[], &[("a.png", b"x")])
            .assert_status(403);
    }
    assert!(workspace.search_ids("", "") == "a" && !workspace.path("catalog.db.uploads").exists());
    client
        .with_header("Origin", &format!("http://{}", server.address))
        .post("/new", &[("id", "b")])
        .assert_status(303);
}

#[test]
fn behind_a_proxy_its_host_name_is_accepted_and_the_cookie_is_secure() {
    let workspace = Workspace::with_sheet("id\na");
    workspace.add_user("admin");
    let server = workspace.serve("--host archive.example.org");
    for host in ["archive.example.org", &server.address] {
        let client = server
            .client()
            .with_header("Host", host)
            .with_header("Origin", "https://archive.example.org");
        let response = client
            .post(
                "/login",
                &[
                    ("name", "ADMIN"),
                    ("password", PASSWORD),
                    ("back", "//elsewhere.example/"),
                ],
            )
            .assert_status(303);
        assert!(
            response
                .header("set-cookie")
                .ends_with("HttpOnly; SameSite=Lax; Secure")
        );
        assert_eq!(response.header("location"), "/");
    }
}

#[test]
fn a_login_ends_with_time_or_logging_out_or_a_new_password_and_a_role_counts_at_once() {
    let workspace = Workspace::with_sheet("id\na");
    workspace.add_user("admin");
    workspace
        .serve("--login-hours 0")
        .log_in("admin")
        .get("/dashboard")
        .assert_status(303);
    let server = workspace.serve("");
    let leaving = server.log_in("admin");
    let staying = server.log_in("admin");
    leaving.post("/logout", &[]).assert_status(303);
    leaving.get("/dashboard").assert_status(303);
    staying.get("/settings").assert_status(200);
    workspace.run_ok("user role admin viewer");
    staying.get("/settings").assert_status(403);
    workspace
        .run_with_stdin("user password admin", "other plain words")
        .assert_success();
    staying.get("/dashboard").assert_status(303);
}

#[test]
fn wrong_passwords_are_throttled_alike_for_any_name() {
    let workspace = Workspace::with_sheet("id\na");
    workspace.add_user("admin");
    let server = workspace.serve("");
    for name in ["admin", "nobody"] {
        let log_in = |password| {
            server
                .client()
                .post("/login", &[("name", name), ("password", password)])
        };
        for _ in 0..5 {
            log_in("wrong")
                .assert_status(401)
                .assert_contains("the password is wrong");
        }
        log_in(PASSWORD)
            .assert_status(429)
            .assert_contains("Try again in");
    }
}

#[test]
fn a_password_is_kept_only_as_an_argon2_hash() {
    let workspace = Workspace::with_sheet("id\na");
    workspace
        .run_with_stdin("user add ann", "short")
        .assert_exit_code(1)
        .assert_contains("8 characters");
    workspace
        .run_with_stdin("user add ann --dry-run", PASSWORD)
        .assert_success();
    assert!(workspace.run_json("user list").is_empty());
    for name in ["ann", "ben"] {
        workspace
            .run_with_stdin(&format!("user add {name}"), PASSWORD)
            .assert_success();
    }
    workspace
        .run_with_stdin("user add ANN", PASSWORD)
        .assert_exit_code(1)
        .assert_contains("already");
    assert_eq!(
        workspace.run_ok("user list"),
        "ann  admin\nben  cataloguer\n"
    );
    let hashes: String = workspace
        .open_database()
        .query_row(
            "SELECT group_concat(DISTINCT hash) FROM account",
            [],
            |row| row.get(0),
        )
        .unwrap();
    assert!(hashes.matches("$argon2id$").count() == 2 && !hashes.contains(PASSWORD));
}

#[test]
fn history_names_the_user_and_only_an_admin_undoes_anothers_work() {
    let workspace = Workspace::with_sheet("id\na");
    for role in ["cataloguer", "admin"] {
        workspace.add_user(role);
    }
    let server = workspace.serve("");
    let cataloguer = server.log_in("cataloguer");
    cataloguer.post("/new", &[("id", "b")]).assert_status(303);
    assert_eq!(workspace.run_json("history b")[0]["who"], "cataloguer");
    cataloguer.post("/batches/1/undo", &[]).assert_status(403);
    cataloguer.post("/batches/2/undo", &[]).assert_status(303);
    server
        .log_in("admin")
        .post("/batches/1/undo", &[])
        .assert_status(303);
    assert_eq!(workspace.search_ids("", ""), "");
}

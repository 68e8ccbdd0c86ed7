//! Who may do what in a browser.

use crate::test_server::PASSWORD;
use crate::workspace::{Workspace, project_path};

/// From the manual: each route's method and path, and the least that one must be to use it.
fn documented_routes() -> Vec<(String, String, String)> {
    let page = std::fs::read_to_string(project_path("docs/serving.md")).unwrap();
    let mut routes = Vec::new();
    for cells in page
        .lines()
        .filter(|line| line.contains("`GET /"))
        .map(|line| line.split('|').map(str::trim).collect::<Vec<_>>())
    {
        let own = cells[2].split('`').filter_map(|route| {
            route
                .split_once(" /")
                .filter(|(method, _)| ["GET", "POST"].contains(method))
        });
        routes.extend(
            own.map(|(method, path)| (method.to_owned(), format!("/{path}"), cells[1].to_owned())),
        );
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
    let ranks = ["anyone", "visitor", "viewer", "cataloguer", "admin"];
    let workspace = Workspace::with_sample();
    workspace.run_ok("edit pratt theme=Buildings");
    ranks[2..].iter().for_each(|role| workspace.add_user(role));
    let (work, scan) = (workspace.uuid("pratt"), workspace.uuid("photo-1.jpg"));
    let steps = [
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
    ];
    let (closed, open) = (
        workspace.serve("--scan-root sample_data"),
        workspace.serve("--public"),
    );
    for (rank, role) in ranks.iter().enumerate() {
        let client = [closed.client(), open.client()]
            .into_iter()
            .nth(rank)
            .unwrap_or_else(|| closed.log_in(role));
        let (leaving, staying): (Vec<_>, Vec<_>) =
            routes.iter().partition(|(_, path, _)| path == "/logout");
        for (method, pattern, least) in staying.into_iter().chain(leaving) {
            assert!(source.contains(&format!("\"{pattern}\"")), "{pattern}");
            let path = steps.iter().fold(pattern.clone(), |path, (step, text)| {
                path.replace(step, text)
            });
            let answer = match (method.as_str(), pattern.as_str()) {
                ("GET", _) => client.get(&path),
                (_, "/login") => client.post(&path, &[("name", "viewer"), ("password", PASSWORD)]),
                (_, "/trace" | "/scans" | "/import") => {
                    client.upload(&path, &[], &[("a.txt", b"id\n1")])
                }
                _ => client.post(&path, &[]),
            };
            let is_turned_away = matches!(answer.status, 401 | 403)
                || answer.header("location").starts_with("/login?");
            let may = rank >= ranks.iter().position(|own| own == least).unwrap();
            assert_eq!(
                is_turned_away, !may,
                "{role}, {method} {path}: {}",
                answer.status
            );
            let is_there = method == "GET"
                && !["{batch}", "{sheet}", "{job}"]
                    .iter()
                    .any(|step| pattern.contains(step));
            assert!(
                answer.status < 500 && (!may || !is_there || answer.status == 200),
                "{role}, {method} {path}: {}",
                answer.status
            );
            assert!(
                answer
                    .header("content-security-policy")
                    .starts_with("default-src 'none'")
            );
            assert!(may || rank > 0 || !answer.text().contains("Pratt"));
        }
    }
}

#[test]
fn with_no_accounts_it_is_for_this_computer_only() {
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
    let served = workspace.serve("");
    for (host, status) in [
        ("localhost:1", 200),
        ("[::1]:1", 200),
        ("archive.example.org", 421),
        ("localhost.example.org", 421),
        ("192.0.2.1", 421),
    ] {
        served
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
    let served = workspace.serve("");
    let own = served.client();
    let mut tokenless = own.clone();
    tokenless.csrf_token.clear();
    let strangers = [
        own.with_header("Origin", "https://elsewhere.example"),
        own.with_header("Origin", "null"),
        own.with_header("Origin", "http://127.0.0.1:1"),
        own.with_header("Sec-Fetch-Site", "cross-site"),
        tokenless,
    ];
    for stranger in strangers {
        stranger.post("/new", &[("id", "b")]).assert_status(403);
        stranger
            .upload("/scans", &[], &[("a.png", b"x")])
            .assert_status(403);
    }
    assert!(workspace.search_ids("", "") == "a" && !workspace.path("catalog.db.uploads").exists());
    own.with_header("Origin", &format!("http://{}", served.address))
        .post("/new", &[("id", "b")])
        .assert_status(303);
}

#[test]
fn behind_a_proxy_its_name_is_answered_to_and_the_cookie_is_secure() {
    let workspace = Workspace::with_sheet("id\na");
    workspace.add_user("admin");
    let served = workspace.serve("--host archive.example.org");
    for host in ["archive.example.org", &served.address] {
        let client = served
            .client()
            .with_header("Host", host)
            .with_header("Origin", "https://archive.example.org");
        let answer = client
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
            answer
                .header("set-cookie")
                .ends_with("HttpOnly; SameSite=Lax; Secure")
        );
        assert_eq!(answer.header("location"), "/");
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
    let served = workspace.serve("");
    let [leaving, staying] = [(); 2].map(|()| served.log_in("admin"));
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
    let served = workspace.serve("");
    for name in ["admin", "nobody"] {
        let try_it = |password| {
            served
                .client()
                .post("/login", &[("name", name), ("password", password)])
        };
        (0..5).for_each(|_| {
            _ = try_it("wrong")
                .assert_status(401)
                .assert_contains("the password is wrong")
        });
        try_it(PASSWORD)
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
    ["ann", "ben"].iter().for_each(|name| {
        _ = workspace
            .run_with_stdin(&format!("user add {name}"), PASSWORD)
            .assert_success()
    });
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
    ["cataloguer", "admin"]
        .iter()
        .for_each(|role| workspace.add_user(role));
    let served = workspace.serve("");
    let cataloguer = served.log_in("cataloguer");
    cataloguer.post("/new", &[("id", "b")]).assert_status(303);
    assert_eq!(workspace.run_json("history b")[0]["who"], "cataloguer");
    cataloguer.post("/batches/1/undo", &[]).assert_status(403);
    cataloguer.post("/batches/2/undo", &[]).assert_status(303);
    served
        .log_in("admin")
        .post("/batches/1/undo", &[])
        .assert_status(303);
    assert_eq!(workspace.search_ids("", ""), "");
}

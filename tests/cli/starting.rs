//! Tests a newcomer's first steps, and the server's daily backups.

use std::fs;
use std::time::Duration;

use crate::workspace::Workspace;

/// Waits for work that the server does in the background.
#[track_caller]
fn wait_until(is_done: impl Fn() -> bool) {
    for _ in 0..600 {
        if is_done() {
            return;
        }
        std::thread::sleep(Duration::from_millis(100));
    }
    panic!("it did not happen");
}

fn backup_name(days_ago: i32) -> String {
    let day = jiff::ZonedDateTime::now().date() - jiff::Span::new().days(days_ago);
    format!("catalog-{day}.db")
}

#[cfg(target_os = "linux")]
#[test]
fn serve_open_creates_the_catalog_and_starts_the_browser() {
    use std::os::unix::fs::PermissionsExt;

    let workspace = Workspace::new();
    workspace.write(
        "bin/xdg-open",
        "#!/bin/sh\necho \"$1\" > opening && mv opening opened\n",
    );
    fs::set_permissions(
        workspace.path("bin/xdg-open"),
        fs::Permissions::from_mode(0o755),
    )
    .unwrap();
    workspace
        .run("serve")
        .assert_exit_code(1)
        .assert_contains("no catalog here");
    let server = workspace.serve("--open");
    server
        .client()
        .get("/")
        .assert_contains("This catalog is empty");
    wait_until(|| workspace.path("opened").exists());
    assert_eq!(
        workspace.read("opened").trim(),
        format!("http://{}/", server.address)
    );
}

#[test]
fn the_home_page_of_an_empty_catalog_asks_for_a_name_and_offers_the_sample() {
    let workspace = Workspace::new();
    workspace.run_ok("init");
    let server = workspace.serve("");
    let client = server.client();
    let form = client
        .get("/")
        .form("#repository form")
        .with_value("repository", "Town Archives");
    let home = client
        .follow_redirect(client.submit(&form))
        .assert_contains("This is the catalog of Town Archives");
    client
        .follow_redirect(client.submit(&home.form("#sample form")))
        .assert_contains("Central Hall");
    workspace.run_ok("undo");
    client.get("/").assert_contains("This catalog is empty");
}

#[test]
fn a_backup_is_made_each_day_and_only_this_catalogs_oldest_are_removed() {
    let workspace = Workspace::with_sheet("id,title\na,Kiln");
    fs::create_dir(workspace.path("copies")).unwrap();
    for days_ago in [-3, 1, 2, 3] {
        workspace.run_ok(&format!("backup copies/{}", backup_name(days_ago)));
    }
    let other = format!("copies/{}", backup_name(9));
    workspace.run_ok(&format!("import sheet.csv --catalog {other}"));
    rusqlite::Connection::open(workspace.path(&other))
        .unwrap()
        .execute("UPDATE batch SET at = '2001-01-01T00:00:00Z'", [])
        .unwrap();
    workspace.write("copies/notes.txt", "");

    let server = workspace.serve("--keep-backups 2 --backup-folder copies");
    wait_until(|| {
        !workspace
            .path(&format!("copies/{}", backup_name(3)))
            .exists()
    });
    let today = jiff::ZonedDateTime::now().date();
    server
        .client()
        .get("/dashboard")
        .assert_contains(&format!("The latest was made on {today}"));
    server.interrupt();
    let mut expected = [9, 1, 0, -3].map(backup_name).to_vec();
    expected.push("notes.txt".to_owned());
    assert_eq!(
        workspace
            .read_tree("copies")
            .into_keys()
            .collect::<Vec<_>>(),
        expected
    );
}

#[test]
fn a_backup_that_fails_is_reported_on_the_dashboard() {
    let workspace = Workspace::with_sheet("id,title\na,Kiln");
    let server = workspace.serve("--backup-folder sheet.csv");
    wait_until(|| {
        server
            .client()
            .get("/dashboard")
            .text()
            .contains("backup failed")
    });
}

#[test]
fn a_daily_backup_is_restored_as_the_manual_says() {
    let workspace = Workspace::with_sample();
    let before = workspace.run_ok("export csv");
    let backup = workspace.path(&format!("catalog.db.backups/{}", backup_name(0)));
    let server = workspace.serve("--keep-backups 14");
    wait_until(|| backup.exists());
    workspace.run_ok("edit pratt title=Spoiled");
    // The server is killed, so its write-ahead log stays behind.
    drop(server);

    fs::create_dir(workspace.path("old")).unwrap();
    for name in ["catalog.db", "catalog.db-wal", "catalog.db-shm"] {
        fs::rename(workspace.path(name), workspace.path(&format!("old/{name}"))).unwrap();
    }
    fs::copy(backup, workspace.path("catalog.db")).unwrap();
    assert_eq!(workspace.run_ok("export csv"), before);
    workspace
        .run("verify")
        .assert_success()
        .assert_contains("6 files");
}

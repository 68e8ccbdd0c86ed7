//! Tests opening catalogs from earlier releases, which are kept in `tests/catalogs`.

use std::fs;

use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::workspace::{Workspace, project_path};

/// Whether `actual` has everything in `expected`. A later release may add keys, but not drop any.
fn includes(actual: &Value, expected: &Value) -> bool {
    match (actual, expected) {
        (Value::Object(actual), Value::Object(expected)) => {
            expected.iter().all(|(key, expected)| {
                actual
                    .get(key)
                    .is_some_and(|actual| includes(actual, expected))
            })
        }
        (Value::Array(actual), Value::Array(expected)) => {
            actual.len() == expected.len()
                && actual
                    .iter()
                    .zip(expected)
                    .all(|(actual, expected)| includes(actual, expected))
        }
        _ => actual == expected,
    }
}

#[test]
fn a_catalog_of_every_schema_version_opens_intact() {
    for version in 1..=fs::read_dir(project_path("migrations")).unwrap().count() {
        let workspace = Workspace::with_sample_files();
        let fixture = project_path(&format!("tests/catalogs/v{version}"));
        workspace.write(
            "catalog.db",
            fs::read(fixture.with_extension("db")).unwrap(),
        );
        let expected = fs::read_to_string(fixture.with_extension("jsonl")).unwrap();
        let expected: Value = expected
            .lines()
            .map(|line| serde_json::from_str::<Value>(line).unwrap())
            .collect();
        assert!(
            includes(&workspace.run_json("export jsonl").into(), &expected),
            "version {version}"
        );
        workspace.run_ok("verify");
        assert!(workspace.run_ok("user list").contains("keeper"));
        assert_eq!(
            workspace.search_ids("subject:libraries kind:work", ""),
            "beauregard letter-1 pratt"
        );
        // The history is complete if every batch can be undone.
        for _ in 0..workspace.run_json("history").len() {
            workspace.run_ok("undo");
        }
        assert!(workspace.run_json("export jsonl").is_empty());
    }
}

fn fixture(name: &str) -> Vec<u8> {
    fs::read(project_path(&format!("tests/catalogs/{name}"))).unwrap()
}

fn workspace_with_full_catalog() -> Workspace {
    let workspace = Workspace::with_sample_files();
    workspace.write("catalog.db", fixture("v1-full.db"));
    for scan in ["scans/lone.png", "scans/ferry-1.png"] {
        workspace.write(scan, fixture(scan));
    }
    workspace
}

#[track_caller]
fn assert_matches_released_export(workspace: &Workspace) {
    let exported = String::from_utf8(fixture("v1-full.jsonl")).unwrap();
    let records = workspace.run_json("export jsonl");
    assert_eq!(records.len(), exported.lines().count());
    for (record, line) in records.iter().zip(exported.lines()) {
        let expected: Value = serde_json::from_str(line).unwrap();
        assert!(includes(record, &expected), "{record}\n{expected}");
    }
    assert_eq!(
        workspace.search_ids("under:buildings id:ŁÓDŹ-1", ""),
        "Łódź-1"
    );
    assert_eq!(
        workspace.search_ids("diary OR lease OR minutes", "--public"),
        "lease"
    );
    assert_eq!(workspace.ids("trace scans/lone.png").len(), 1);
    assert_eq!(
        workspace.run_json("verify --only catalog"),
        [Value::Null; 0]
    );
}

/// A migration that breaks this must also make older catalogs readable on read-only media.
#[test]
fn a_released_catalog_is_read_without_being_changed() {
    let workspace = workspace_with_full_catalog();
    assert_matches_released_export(&workspace);
    workspace.run_ok("backup copy.db");
    workspace.run_ok("backup copy.db --replace");
    assert!(fs::read(workspace.path("catalog.db")).unwrap() == fixture("v1-full.db"));
    assert!(!workspace.path("copy.db.v1.bak").exists());
}

#[test]
fn a_released_catalog_is_copied_and_migrated_by_its_first_write_and_loses_nothing() {
    let workspace = workspace_with_full_catalog();
    workspace.run_ok("user role ånna viewer");
    let schema_version = |name: &str| -> i64 {
        let connection = rusqlite::Connection::open(workspace.path(name)).unwrap();
        let sql = "SELECT max(version) FROM refinery_schema_history";
        connection.query_row(sql, [], |row| row.get(0)).unwrap()
    };
    assert!(schema_version("catalog.db") > 1);
    assert_eq!(schema_version("catalog.db.v1.bak"), 1);
    assert_matches_released_export(&workspace);
    assert_eq!(workspace.run_json("verify"), [Value::Null; 0]);
}

#[test]
fn a_released_catalog_with_a_damaged_index_can_be_rebuilt() {
    let workspace = workspace_with_full_catalog();
    let damage = "DELETE FROM search_data WHERE id > 10";
    workspace.open_database().execute(damage, []).unwrap();
    workspace.run_ok("rebuild");
    assert_eq!(workspace.run_json("verify"), [Value::Null; 0]);
}

#[test]
fn every_batch_of_a_released_catalog_can_be_undone() {
    let workspace = workspace_with_full_catalog();
    assert_eq!(workspace.run_json("history").len(), 20);
    for batch in (1..=20).rev() {
        workspace.run_ok(&format!("undo {batch}"));
        workspace.run_ok("verify --only catalog");
    }
    assert!(workspace.run_json("export jsonl").is_empty());
    assert!(workspace.run_json("vocab list").is_empty());
}

#[test]
fn a_sheet_that_a_release_exported_imports_as_unchanged() {
    let workspace = workspace_with_full_catalog();
    workspace.write("sheet.csv", fixture("v1-full.csv"));
    for flags in ["", "--update"] {
        let run = workspace.run(&format!("import sheet.csv --json {flags}"));
        assert_eq!(run.assert_success().counts(), [0, 0, 43]);
    }
    assert_eq!(workspace.run_json("history").len(), 20);
}

/// `src/store/derived/version.rs` does the same for keys and fingerprints.
#[test]
fn a_change_to_the_index_or_the_derived_tables_raises_the_text_version() {
    let workspace = workspace_with_full_catalog();
    workspace.run_ok("rebuild");
    let connection = workspace.open_database();
    connection
        .execute_batch("CREATE VIRTUAL TABLE temp.word USING fts5vocab (main, search, instance)")
        .unwrap();
    let mut statement = connection
        .prepare(
            "SELECT json_array(doc, col, offset, term) FROM word
             UNION SELECT json_array(record, kind, collection, public_from, decades, dates) FROM derived
             UNION SELECT json_array(record, lines) FROM derived_headings
             ORDER BY 1",
        )
        .unwrap();
    let mut hasher = Sha256::new();
    for row in statement
        .query_map([], |row| row.get::<_, String>(0))
        .unwrap()
    {
        hasher.update(row.unwrap());
    }
    let digest = u64::from_be_bytes(hasher.finalize()[..8].try_into().unwrap());
    let sql = "SELECT version FROM derived_version WHERE name = 'text'";
    let version: i64 = connection.query_row(sql, [], |row| row.get(0)).unwrap();
    assert_eq!(
        (version, digest),
        (1, 0xf534d67e8cc8dcdb),
        "derived rows have changed: raise the text version, then pin the new pair here"
    );
}

#[test]
fn a_released_exhibit_is_shown_before_and_after_it_moves_out_of_the_settings() {
    let workspace = workspace_with_full_catalog();
    let sql = "SELECT text FROM setting WHERE name GLOB 'exhibit.*.introduction'";
    let introduction: String = workspace
        .open_database()
        .query_row(sql, [], |row| row.get(0))
        .unwrap();
    let exhibit_pages = |folder: &str| {
        workspace.run_ok(&format!("publish {folder} --base-url https://example.org"));
        workspace.read_tree(&format!("{folder}/exhibits"))
    };
    let before = exhibit_pages("before");
    assert!(
        before
            .values()
            .any(|page| String::from_utf8_lossy(page).contains(&introduction))
    );
    workspace.run_ok("rebuild");
    assert!(exhibit_pages("after") == before);
    assert!(
        workspace
            .open_database()
            .query_row(sql, [], |_| Ok(()))
            .is_err()
    );
}

//! Tests how stored derived data is versioned, verified and rebuilt.

use crate::workspace::{Workspace, join_fields};

const SHEET: &str = "\
id,kind,of,title,subject,series,box,file
Café-1,work,,Mill,Halls,Ａ1,4,
café-2,work,,Weir,Rooms,B2,5,
scan,image,Café-1,,,,,Day 1/Étude.tif
";

/// A catalog with a row in every key column.
fn workspace_with_keys() -> Workspace {
    let workspace = Workspace::with_sheet(SHEET);
    workspace.write("terms.csv", "term,broader\nHalls,Rooms\nRooms,Spaces\n");
    workspace.run_ok("vocab load terms.csv");
    workspace
        .run_with_stdin("user add Ånna", "a long password\n")
        .assert_success();
    workspace
}

/// Each statement rewrites one kind of key, as a different version of the folding code might.
const STALE_KEYS: [&str; 8] = [
    "UPDATE record SET id_folded = 'old' || id_folded WHERE id_folded IS NOT NULL",
    "UPDATE record SET code_key = 'old' || code_key WHERE code IS NOT NULL",
    "UPDATE container SET label_key = 'old' || label_key",
    "UPDATE file SET stem_key = 'old'",
    "UPDATE term_label SET label_key = 'old' || label_key;
     UPDATE term_broader SET broader = 'oldrooms' WHERE broader = 'rooms'",
    "UPDATE term_broader SET broader = 'SPACES' WHERE broader = 'spaces'",
    "UPDATE account SET name_key = 'old'",
    // Each of two rows has the other's key.
    "UPDATE record SET id_folded = 'spare' WHERE id = 'Café-1';
     UPDATE record SET id_folded = 'café-1' WHERE id = 'café-2';
     UPDATE record SET id_folded = 'café-2' WHERE id = 'Café-1'",
];

fn column(workspace: &Workspace, sql: &str) -> Vec<String> {
    let connection = workspace.open_database();
    let mut statement = connection.prepare(sql).unwrap();
    let rows = statement.query_map([], |row| row.get(0)).unwrap();
    rows.map(Result::unwrap).collect()
}

fn stored_keys(workspace: &Workspace) -> Vec<String> {
    column(
        workspace,
        "SELECT json_array(id, id_folded, code_key) FROM record
         UNION SELECT json_array(label, label_key) FROM container
         UNION SELECT json_array(path, stem_key) FROM file
         UNION SELECT json_array(text, label_key) FROM term_label
         UNION SELECT json_array(term, broader) FROM term_broader
         UNION SELECT json_array(name, name_key) FROM account",
    )
}

fn findings(workspace: &Workspace) -> Vec<String> {
    let run = workspace.run("verify --only catalog --json");
    let describe = |finding| join_fields(finding, &["code", "field"]);
    run.json_lines().iter().map(describe).collect()
}

#[test]
fn every_kind_of_stale_key_is_found_and_rebuilt() {
    let workspace = workspace_with_keys();
    let expected_keys = stored_keys(&workspace);
    for sql in STALE_KEYS {
        workspace.open_database().execute_batch(sql).unwrap();
        workspace
            .run("verify --only catalog")
            .assert_exit_code(1)
            .assert_contains("stale-index")
            .assert_contains("vracat rebuild");
        workspace.run_ok("rebuild --dry-run");
        assert_ne!(stored_keys(&workspace), expected_keys, "{sql}");
        workspace.run_ok("rebuild");
        assert_eq!(stored_keys(&workspace), expected_keys, "{sql}");
        assert_eq!(findings(&workspace), [""; 0], "{sql}");
    }
}

#[test]
fn data_from_older_code_is_left_by_a_read_and_recomputed_before_a_write() {
    let workspace = workspace_with_keys();
    let connection = workspace.open_database();
    for sql in STALE_KEYS {
        connection.execute_batch(sql).unwrap();
    }
    connection
        .execute_batch("DELETE FROM search; UPDATE derived_version SET version = 0")
        .unwrap();
    let old_file = std::fs::read(workspace.path("catalog.db")).unwrap();
    workspace.run_ok("export jsonl");
    assert!(std::fs::read(workspace.path("catalog.db")).unwrap() == old_file);

    workspace.run_ok("edit CAFÉ-1 title=Granary");
    assert_eq!(findings(&workspace), [""; 0]);
    assert_eq!(
        workspace.search_ids("granary OR weir", ""),
        "Café-1 café-2 scan"
    );
    assert_eq!(
        workspace.search_ids("under:rooms kind:work", ""),
        "Café-1 café-2"
    );
    let outdated = "SELECT name FROM derived_version WHERE version = 0";
    assert_eq!(column(&workspace, outdated), [""; 0]);
}

#[test]
fn an_undo_does_not_bring_back_an_old_broader_key() {
    let workspace = workspace_with_keys();
    workspace.run_ok("vocab rename Halls Lobbies");
    let in_history = "UPDATE change SET before = replace(before, '[\"rooms\"]', '[\"oldrooms\"]')";
    workspace
        .open_database()
        .execute_batch(&format!("{}; {in_history}", STALE_KEYS[4]))
        .unwrap();
    workspace.run_ok("rebuild");
    workspace.run_ok("undo");
    assert_eq!(
        workspace.search_ids("under:rooms kind:work", ""),
        "Café-1 café-2"
    );
}

#[test]
fn data_from_newer_code_is_refused_and_left_untouched() {
    for name in ["text", "pictures"] {
        let workspace = Workspace::with_sheet("id,title\na,Mill");
        let sql = "UPDATE derived_version SET version = version + 1 WHERE name = ?";
        workspace.open_database().execute(sql, [name]).unwrap();
        let before = std::fs::read(workspace.path("catalog.db")).unwrap();
        for command in ["search mill", "edit a title=Weir", "rebuild"] {
            workspace
                .run(command)
                .assert_exit_code(1)
                .assert_contains("newer version of vracat");
        }
        assert!(std::fs::read(workspace.path("catalog.db")).unwrap() == before);
    }
}

#[test]
fn names_that_come_to_share_a_key_are_both_kept_and_reported_until_one_is_changed() {
    let workspace =
        Workspace::with_sheet("id,title,series,box\nstrasse,Mill,1,4\né,Weir,1,5\nthird,Lock,2,1");
    for name in ["Strauss", "other"] {
        workspace
            .run_with_stdin(&format!("user add {name}"), "a long password\n")
            .assert_success();
    }
    let second = workspace.uuid("é");
    let series = workspace.uuid("2");
    // Older code treated each of these names as distinct from the first one.
    workspace
        .open_database()
        .execute_batch(
            "UPDATE record SET id = 'straße', id_folded = 'straße' WHERE id = 'é';
             UPDATE record SET code = '１', code_key = '１' WHERE code = '2';
             UPDATE container SET label = '４', label_key = '４' WHERE label = '5';
             UPDATE account SET name = 'Strauß', name_key = 'strauß' WHERE name = 'other';
             UPDATE derived_version SET version = 0 WHERE name = 'text'",
        )
        .unwrap();
    workspace.run_ok(&format!("edit {second} title=Sluice"));
    workspace.run_ok("user role Strauß viewer");
    workspace
        .run("rebuild")
        .assert_success()
        .assert_contains(&second);
    assert_eq!(
        findings(&workspace),
        ["id", "code", "container", "account"].map(|field| format!("duplicate-name {field}"))
    );
    assert_eq!(
        workspace.search_ids("kind:work", ""),
        "strasse straße third"
    );

    workspace.run_ok(&format!("edit {second} id=sluice"));
    workspace.run_ok(&format!("edit {series} code=2"));
    workspace.run_ok("move sluice --to-box 4");
    workspace.run_ok("user remove Strauß");
    assert_eq!(findings(&workspace), [""; 0]);
    assert_eq!(
        column(&workspace, "SELECT name || ' ' || role FROM account"),
        ["Strauss admin"]
    );
}

#[test]
fn fingerprints_from_older_code_are_reported_discarded_and_made_again() {
    let workspace = Workspace::with_sample();
    let grids = || column(&workspace, "SELECT hex(grid) FROM fingerprint ORDER BY 1");
    let expected_grids = grids();
    workspace
        .open_database()
        .execute_batch(
            "UPDATE fingerprint SET grid = x'00';
             UPDATE derived_version SET version = 0 WHERE name = 'pictures'",
        )
        .unwrap();
    assert_eq!(findings(&workspace), ["stale-fingerprints catalog"]);
    workspace.run_ok("move photo-1 --to-box 5");
    assert_eq!(grids(), [""; 0]);
    assert_eq!(findings(&workspace), ["stale-fingerprints catalog"]);
    workspace.run_ok("rebuild");
    assert_eq!(grids(), expected_grids);
    assert_eq!(findings(&workspace), [""; 0]);
}

//! Stored data that the program computes: its version, its check and its repair.

use crate::desk::{Desk, pick};

const SHEET: &str = "\
id,kind,of,title,subject,series,box,file
Café-1,work,,Mill,Halls,Ａ1,4,
café-2,work,,Weir,Rooms,B2,5,
scan,image,Café-1,,,,,Day 1/Étude.tif
";

/// A catalog with a row in every key column.
fn desk_with_keys() -> Desk {
    let desk = Desk::with_sheet(SHEET);
    desk.write("terms.csv", "term,broader\nHalls,Rooms\nRooms,Spaces\n");
    desk.ok("vocab load terms.csv");
    desk.run_with_input("user add Ånna", "a long password\n")
        .succeeds();
    desk
}

/// Each makes one kind of key as other folding code would have.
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

fn column(desk: &Desk, sql: &str) -> Vec<String> {
    let connection = desk.sql();
    let mut statement = connection.prepare(sql).unwrap();
    let rows = statement.query_map([], |row| row.get(0)).unwrap();
    rows.map(Result::unwrap).collect()
}

fn stored_keys(desk: &Desk) -> Vec<String> {
    column(
        desk,
        "SELECT json_array(id, id_folded, code_key) FROM record
         UNION SELECT json_array(label, label_key) FROM container
         UNION SELECT json_array(path, stem_key) FROM file
         UNION SELECT json_array(text, label_key) FROM term_label
         UNION SELECT json_array(term, broader) FROM term_broader
         UNION SELECT json_array(name, name_key) FROM account",
    )
}

fn findings(desk: &Desk) -> Vec<String> {
    let run = desk.run("verify --only catalog --json");
    let describe = |finding| pick(finding, &["code", "field"]);
    run.objects().iter().map(describe).collect()
}

#[test]
fn every_kind_of_stale_key_is_found_and_rebuilt() {
    let desk = desk_with_keys();
    let right_keys = stored_keys(&desk);
    for sql in STALE_KEYS {
        desk.sql().execute_batch(sql).unwrap();
        desk.run("verify --only catalog")
            .exits(1)
            .says("stale-index")
            .says("vracat rebuild");
        desk.ok("rebuild --dry-run");
        assert_ne!(stored_keys(&desk), right_keys, "{sql}");
        desk.ok("rebuild");
        assert_eq!(stored_keys(&desk), right_keys, "{sql}");
        assert_eq!(findings(&desk), [""; 0], "{sql}");
    }
}

#[test]
fn data_from_older_code_is_left_by_a_read_and_recomputed_before_a_write() {
    let desk = desk_with_keys();
    let connection = desk.sql();
    for sql in STALE_KEYS {
        connection.execute_batch(sql).unwrap();
    }
    connection
        .execute_batch("DELETE FROM search; UPDATE derived_version SET version = 0")
        .unwrap();
    let old_file = std::fs::read(desk.path("catalog.db")).unwrap();
    desk.ok("export jsonl");
    assert!(std::fs::read(desk.path("catalog.db")).unwrap() == old_file);

    desk.ok("edit CAFÉ-1 title=Granary");
    assert_eq!(findings(&desk), [""; 0]);
    assert_eq!(desk.found("granary OR weir", ""), "Café-1 café-2 scan");
    assert_eq!(desk.found("under:rooms kind:work", ""), "Café-1 café-2");
    let outdated = "SELECT name FROM derived_version WHERE version = 0";
    assert_eq!(column(&desk, outdated), [""; 0]);
}

#[test]
fn an_undo_does_not_bring_back_an_old_broader_key() {
    let desk = desk_with_keys();
    desk.ok("vocab rename Halls Lobbies");
    let in_history = "UPDATE change SET before = replace(before, '[\"rooms\"]', '[\"oldrooms\"]')";
    desk.sql()
        .execute_batch(&format!("{}; {in_history}", STALE_KEYS[4]))
        .unwrap();
    desk.ok("rebuild");
    desk.ok("undo");
    assert_eq!(desk.found("under:rooms kind:work", ""), "Café-1 café-2");
}

#[test]
fn data_from_newer_code_is_refused_and_left_untouched() {
    for name in ["text", "pictures"] {
        let desk = Desk::with_sheet("id,title\na,Mill");
        let sql = "UPDATE derived_version SET version = version + 1 WHERE name = ?";
        desk.sql().execute(sql, [name]).unwrap();
        let before = std::fs::read(desk.path("catalog.db")).unwrap();
        for command in ["search mill", "edit a title=Weir", "rebuild"] {
            desk.run(command).exits(1).says("newer version of vracat");
        }
        assert!(std::fs::read(desk.path("catalog.db")).unwrap() == before);
    }
}

#[test]
fn names_that_come_to_share_a_key_are_both_kept_and_reported_until_one_is_changed() {
    let desk =
        Desk::with_sheet("id,title,series,box\nstrasse,Mill,1,4\né,Weir,1,5\nthird,Lock,2,1");
    for name in ["Strauss", "other"] {
        desk.run_with_input(&format!("user add {name}"), "a long password\n")
            .succeeds();
    }
    let second = desk.uuid("é");
    let series = desk.uuid("2");
    // Older code told each of these from the first.
    desk.sql()
        .execute_batch(
            "UPDATE record SET id = 'straße', id_folded = 'straße' WHERE id = 'é';
             UPDATE record SET code = '１', code_key = '１' WHERE code = '2';
             UPDATE container SET label = '４', label_key = '４' WHERE label = '5';
             UPDATE account SET name = 'Strauß', name_key = 'strauß' WHERE name = 'other';
             UPDATE derived_version SET version = 0 WHERE name = 'text'",
        )
        .unwrap();
    desk.ok(&format!("edit {second} title=Sluice"));
    desk.ok("user role Strauß viewer");
    desk.run("rebuild").succeeds().says(&second);
    assert_eq!(
        findings(&desk),
        ["id", "code", "container", "account"].map(|field| format!("duplicate-name {field}"))
    );
    assert_eq!(desk.found("kind:work", ""), "strasse straße third");

    desk.ok(&format!("edit {second} id=sluice"));
    desk.ok(&format!("edit {series} code=2"));
    desk.ok("move sluice --to-box 4");
    desk.ok("user remove Strauß");
    assert_eq!(findings(&desk), [""; 0]);
    assert_eq!(
        column(&desk, "SELECT name || ' ' || role FROM account"),
        ["Strauss admin"]
    );
}

#[test]
fn fingerprints_from_older_code_are_reported_discarded_and_made_again() {
    let desk = Desk::with_sample();
    let grids = || column(&desk, "SELECT hex(grid) FROM fingerprint ORDER BY 1");
    let right_grids = grids();
    desk.sql()
        .execute_batch(
            "UPDATE fingerprint SET grid = x'00';
             UPDATE derived_version SET version = 0 WHERE name = 'pictures'",
        )
        .unwrap();
    assert_eq!(findings(&desk), ["stale-fingerprints catalog"]);
    desk.ok("move photo-1 --to-box 5");
    assert_eq!(grids(), [""; 0]);
    assert_eq!(findings(&desk), ["stale-fingerprints catalog"]);
    desk.ok("rebuild");
    assert_eq!(grids(), right_grids);
    assert_eq!(findings(&desk), [""; 0]);
}

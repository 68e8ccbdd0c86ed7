//! Knows a catalog from any other file, and brings an older catalog up to date.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use refinery::Runner;
use rusqlite::TransactionBehavior;

use super::backup;
use super::connection::{Db, damaged_catalog};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};

mod embedded {
    refinery::embed_migrations!("migrations");
}

const APPLICATION_ID: &[u8] = b"VRAC";

/// The checksum of each migration, in order. To make the runner takes a tenth of a short command's time.
const CHECKSUMS: [u64; 2] = [16401127782254423073, 4729969768993416096];

pub fn migration_runner() -> Runner {
    embedded::migrations::runner()
}

/// Reads the header ourselves, since even opening a stranger's database can alter it.
pub fn check_is_catalog(path: &Path) -> Result<()> {
    let mut header = Vec::new();
    if path.is_file() {
        let read = File::open(path).and_then(|file| file.take(72).read_to_end(&mut header));
        read.map_err(|cause| Error::reading(path, &cause))?;
    }
    if header.starts_with(b"SQLite format 3\0") && header.get(68..) == Some(APPLICATION_ID) {
        return Ok(());
    }
    Err(Problem::new(
        ProblemKind::NotACatalog,
        "this is not a vracat catalog; it was left untouched",
    )
    .in_file(path)
    .hint(Hint::new(
        "name a catalog, or a new file to start one in",
        Remedy::Flag("--catalog PATH"),
    ))
    .into())
}

/// Refuses a newer or garbled schema. An older one is read as it is.
pub fn check_version(db: &Db, path: &Path) -> Result<()> {
    applied_count(db, path, &CHECKSUMS)?;
    Ok(())
}

/// Runs whatever migrations the catalog lacks, after copying it.
pub fn upgrade(db: &mut Db, path: &Path) -> Result<()> {
    update_to(db, path, &CHECKSUMS, migration_runner)
}

/// How many of the migrations with these checksums the catalog has had.
fn applied_count(db: &Db, path: &Path, checksums: &[u64]) -> Result<usize> {
    let known: Vec<(i64, String)> = (1..).zip(checksums.iter().map(u64::to_string)).collect();
    // Read here because refinery calls a newer catalog's migrations "missing", and panics on a bad row.
    let sql = "SELECT version, checksum, applied_on FROM refinery_schema_history ORDER BY version";
    let applied: Vec<(i64, String, String)> = db.query_rows(sql, [], |row| row.try_into())?;
    if applied.last().map(|step| step.0) > known.last().map(|step| step.0) {
        return Err(Problem::new(
            ProblemKind::NewerCatalog,
            "this catalog is from a newer version of vracat; it was left untouched",
        )
        .in_file(path)
        .hint("upgrade vracat to open it")
        .into());
    }
    let is_ours = |((version, checksum, day), ours): (&(i64, String, String), &(i64, String))| {
        *version == ours.0 && *checksum == ours.1 && day.parse::<jiff::Timestamp>().is_ok()
    };
    if applied.is_empty() || applied.len() > known.len() || !applied.iter().zip(&known).all(is_ours)
    {
        return Err(damaged_catalog(
            &"its record of schema versions is not one that vracat wrote",
        ));
    }
    Ok(applied.len())
}

fn update_to(
    db: &mut Db,
    path: &Path,
    checksums: &[u64],
    runner: impl FnOnce() -> Runner,
) -> Result<()> {
    if applied_count(db, path, checksums)? == checksums.len() {
        return Ok(());
    }
    // A trial write waits for another program's upgrade, and fails on a read-only catalog before a copy is made.
    let trial =
        db.0.transaction_with_behavior(TransactionBehavior::Immediate)?;
    trial.execute("UPDATE refinery_schema_history SET name = ''", [])?;
    trial.rollback()?;
    let applied = applied_count(db, path, checksums)?;
    if applied == checksums.len() {
        return Ok(());
    }
    // The check of keys comes after refinery has committed, so only a copy can undo a failure.
    backup::write(db, &path.with_added_extension(format!("v{applied}.bak")))?;
    migrate(db, runner())
}

/// Keys are off meanwhile, or rebuilding a table would cascade and delete its children.
/// Grouping commits each migration together with its history row.
pub fn migrate(db: &mut Db, runner: Runner) -> Result<()> {
    db.0.execute_batch("PRAGMA foreign_keys = OFF")?;
    let outcome = runner.set_grouped(true).run(&mut db.0);
    db.0.execute_batch("PRAGMA foreign_keys = ON")?;
    outcome.map_err(|cause| {
        let problem = Problem::new(
            ProblemKind::Migration,
            format!("the catalog could not be set up or upgraded: {cause}"),
        );
        Error::failed(problem.hint("check that the disk has room, then try again"))
    })?;
    if let Some(table) = db.query_value::<String>("PRAGMA foreign_key_check", [])? {
        return Err(damaged_catalog(&format!(
            "the upgrade left a dangling link in {table}; the .bak file beside it is whole"
        )));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use refinery::Migration;

    use super::*;
    use crate::model::relation::RELATION_PAIRS;

    fn fresh() -> (tempfile::TempDir, std::path::PathBuf, Db) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("catalog.db");
        File::create(&path).unwrap();
        let mut db = Db::open(&path).unwrap();
        migrate(&mut db, migration_runner()).unwrap();
        (folder, path, db)
    }

    fn in_order() -> Vec<Migration> {
        let mut steps = migration_runner().get_migrations().clone();
        steps.sort();
        steps
    }

    fn update_with(db: &mut Db, path: &Path, next: &str) -> Result<()> {
        let mut steps = in_order();
        steps.push(Migration::unapplied(&format!("V{}__next", steps.len() + 1), next).unwrap());
        update_to(
            db,
            path,
            &steps.iter().map(Migration::checksum).collect::<Vec<_>>(),
            || Runner::new(&steps),
        )
    }

    #[test]
    fn every_migration_file_is_embedded_with_the_bytes_it_was_released_with() {
        let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/migrations"))
            .unwrap()
            .count();
        let embedded: Vec<_> = in_order()
            .iter()
            .map(|step| (i64::from(step.version()), step.checksum()))
            .collect();
        assert_eq!(embedded.len(), files);
        assert_eq!(embedded, (1..).zip(CHECKSUMS).collect::<Vec<_>>());
    }

    #[test]
    fn the_schema_and_the_model_agree_on_reciprocals() {
        let (_folder, _, db) = fresh();
        let stored = db.query_rows("SELECT * FROM relation_type", [], |row| {
            Ok([row.get::<_, String>(0)?, row.get(1)?])
        });
        let mut pairs = RELATION_PAIRS;
        pairs.sort_unstable();
        assert_eq!(stored.unwrap(), pairs);
    }

    #[test]
    fn an_upgrade_makes_a_copy_first_and_a_rebuilt_table_keeps_its_children() {
        let (_folder, path, mut db) = fresh();
        db.0.execute_batch(
            "CREATE TABLE a (key INTEGER PRIMARY KEY); CREATE TABLE b (a REFERENCES a ON DELETE CASCADE);
             INSERT INTO a VALUES (1); INSERT INTO b VALUES (1)",
        )
        .unwrap();
        let rebuild = "CREATE TABLE c (key INTEGER PRIMARY KEY); INSERT INTO c SELECT * FROM a;
                       DROP TABLE a; ALTER TABLE c RENAME TO a";
        update_with(&mut db, &path, rebuild).unwrap();
        assert_eq!(db.query_column::<i64>("SELECT a FROM b", []).unwrap(), [1]);
        assert_eq!(
            db.query_value("PRAGMA foreign_keys", []).unwrap(),
            Some(true)
        );
        check_is_catalog(&path.with_added_extension(format!("v{}.bak", CHECKSUMS.len()))).unwrap();
    }

    #[test]
    fn a_failed_upgrade_can_be_tried_again() {
        let (_folder, path, mut db) = fresh();
        assert!(update_with(&mut db, &path, "CREATE TABLE a (b); no such statement").is_err());
        update_with(&mut db, &path, "CREATE TABLE a (b)").unwrap();
    }

    const SLOW: &str = "CREATE TABLE a (b); CREATE INDEX c ON a (b);
        WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 60000) INSERT INTO a SELECT randomblob(60) FROM n";

    fn is_whole_or_not_begun(path: &Path) {
        let mut db = Db::open(path).unwrap();
        assert!(backup::integrity_problems(&db).unwrap().is_empty());
        update_with(&mut db, path, SLOW).unwrap();
        assert_eq!(
            db.query_value("SELECT count(*) FROM a", []).unwrap(),
            Some(60_000)
        );
        let copy =
            Db::open(&path.with_added_extension(format!("v{}.bak", CHECKSUMS.len()))).unwrap();
        assert_eq!(
            copy.query_value("SELECT count(*) FROM refinery_schema_history", [])
                .unwrap(),
            Some(CHECKSUMS.len() as i64)
        );
    }

    /// The real migrations are too quick to interrupt, so this test runs itself as the upgrade that it kills.
    #[test]
    fn an_upgrade_that_is_killed_is_whole_or_not_begun() {
        if let Some(path) = std::env::var_os("VRACAT_UPGRADE").map(std::path::PathBuf::from) {
            return update_with(&mut Db::open(&path).unwrap(), &path, SLOW).unwrap();
        }
        let start = |path: &Path| {
            let mut own = std::process::Command::new(std::env::current_exe().unwrap());
            own.arg("an_upgrade_that_is_killed")
                .env("VRACAT_UPGRADE", path)
                .stdout(std::process::Stdio::null())
                .spawn()
                .unwrap()
        };
        let ((_folder, path, _), begun) = (fresh(), std::time::Instant::now());
        assert!(start(&path).wait().unwrap().success());
        let (whole, mut rng) = (begun.elapsed(), fastrand::Rng::with_seed(1));
        for _ in 0..std::env::var("VRACAT_KILLS").map_or(6, |count| count.parse().unwrap()) {
            let (_folder, path, _) = fresh();
            let mut upgrade = start(&path);
            std::thread::sleep(whole.mul_f64(rng.f64()));
            upgrade.kill().and_then(|()| upgrade.wait()).unwrap();
            is_whole_or_not_begun(&path);
        }
    }

    #[test]
    fn an_upgrade_that_fills_the_disk_is_not_begun() {
        let (_folder, path, mut db) = fresh();
        db.query_value::<i64>("PRAGMA max_page_count = 300", [])
            .unwrap();
        assert!(update_with(&mut db, &path, SLOW).is_err());
        is_whole_or_not_begun(&path);
    }

    #[test]
    fn a_garbled_history_row_is_an_error_not_a_panic() {
        let (_folder, path, mut db) = fresh();
        db.execute(
            "UPDATE refinery_schema_history SET applied_on = 'Tuesday'",
            [],
        )
        .unwrap();
        assert!(matches!(
            update_with(&mut db, &path, "CREATE TABLE a (b)"),
            Err(Error::Failed(_))
        ));
    }
}

//! Checks that a file is a catalog, and migrates an older catalog to the current schema.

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
use crate::file_system;

mod embedded {
    refinery::embed_migrations!("migrations");
}

const APPLICATION_ID: &[u8] = b"VRAC";

/// The checksum of each migration, in order. They are listed here because building the migration
/// runner would take a tenth of a short command's time.
const CHECKSUMS: [u64; 2] = [16401127782254423073, 2257432393808695810];

pub fn migration_runner() -> Runner {
    embedded::migrations::runner()
}

/// Checks the file header without SQLite, which can modify another program's database just by
/// opening it.
pub fn check_is_catalog(path: &Path) -> Result<()> {
    let mut header = Vec::new();
    if file_system::is_file(path)? {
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

/// Rejects a newer or corrupted schema. An older schema can be read without migrating it.
pub fn check_version(db: &Db, path: &Path) -> Result<()> {
    applied_count(db, path, &CHECKSUMS)?;
    Ok(())
}

/// Backs up the catalog and runs its pending migrations, if it has any.
pub fn upgrade(db: &mut Db, path: &Path) -> Result<()> {
    upgrade_to(db, path, &CHECKSUMS, migration_runner)
}

/// A row of refinery's history table.
struct AppliedMigration {
    version: i64,
    checksum: String,
    applied_on: String,
}

impl AppliedMigration {
    fn matches(&self, version: i64, checksum: u64) -> bool {
        self.version == version
            && self.checksum == checksum.to_string()
            && self.applied_on.parse::<jiff::Timestamp>().is_ok()
    }
}

/// Returns how many of the migrations with these checksums have been applied to the catalog.
fn applied_count(db: &Db, path: &Path, checksums: &[u64]) -> Result<usize> {
    // The table is read directly because refinery reports a newer catalog's migrations as
    // "missing", and panics on a malformed row.
    let sql = "SELECT version, checksum, applied_on FROM refinery_schema_history ORDER BY version";
    let applied = db.query_rows(sql, [], |row| {
        Ok(AppliedMigration {
            version: row.get(0)?,
            checksum: row.get(1)?,
            applied_on: row.get(2)?,
        })
    })?;
    if let Some(latest) = applied.last()
        && latest.version > checksums.len() as i64
    {
        let message = "this catalog is from a newer version of vracat; it was left untouched";
        let problem = Problem::new(ProblemKind::NewerCatalog, message)
            .in_file(path)
            .hint("upgrade vracat to open it");
        return Err(problem.into());
    }
    let expected = (1..).zip(checksums);
    let all_match = applied
        .iter()
        .zip(expected)
        .all(|(migration, (version, checksum))| migration.matches(version, *checksum));
    if applied.is_empty() || applied.len() > checksums.len() || !all_match {
        return Err(damaged_catalog(
            &"its record of schema versions is not one that vracat wrote",
        ));
    }
    Ok(applied.len())
}

fn upgrade_to(
    db: &mut Db,
    path: &Path,
    checksums: &[u64],
    runner: impl FnOnce() -> Runner,
) -> Result<()> {
    if applied_count(db, path, checksums)? == checksums.len() {
        return Ok(());
    }
    // A trial write waits for another program's upgrade, and fails on a read-only catalog before a
    // backup is made.
    let trial =
        db.0.transaction_with_behavior(TransactionBehavior::Immediate)?;
    trial.execute("UPDATE refinery_schema_history SET name = ''", [])?;
    trial.rollback()?;
    let applied = applied_count(db, path, checksums)?;
    if applied == checksums.len() {
        return Ok(());
    }
    // Foreign keys are checked after refinery commits, so only a backup can undo a failure.
    backup::write(db, &path.with_added_extension(format!("v{applied}.bak")))?;
    migrate(db, runner())
}

/// Runs the migrations with foreign keys off, because rebuilding a table would otherwise cascade
/// and delete its child rows. Grouping commits each migration together with its history row.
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
            "the upgrade left a dangling link in {table}; the .bak file beside it is intact"
        )));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::process::{Child, Command, Stdio};

    use refinery::Migration;

    use super::*;
    use crate::model::relation::RELATION_PAIRS;

    fn new_catalog() -> (tempfile::TempDir, std::path::PathBuf, Db) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("catalog.db");
        File::create(&path).unwrap();
        let mut db = Db::open(&path).unwrap();
        migrate(&mut db, migration_runner()).unwrap();
        (folder, path, db)
    }

    fn sorted_migrations() -> Vec<Migration> {
        let mut migrations = migration_runner().get_migrations().clone();
        migrations.sort();
        migrations
    }

    fn upgrade_with(db: &mut Db, path: &Path, next: &str) -> Result<()> {
        let mut migrations = sorted_migrations();
        migrations
            .push(Migration::unapplied(&format!("V{}__next", migrations.len() + 1), next).unwrap());
        upgrade_to(
            db,
            path,
            &migrations
                .iter()
                .map(Migration::checksum)
                .collect::<Vec<_>>(),
            || Runner::new(&migrations),
        )
    }

    #[test]
    fn every_migration_file_is_embedded_with_the_bytes_it_was_released_with() {
        let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/migrations"))
            .unwrap()
            .count();
        let embedded: Vec<_> = sorted_migrations()
            .iter()
            .map(|migration| (i64::from(migration.version()), migration.checksum()))
            .collect();
        assert_eq!(embedded.len(), files);
        assert_eq!(embedded, (1..).zip(CHECKSUMS).collect::<Vec<_>>());
    }

    #[test]
    fn the_schema_and_the_model_agree_on_reciprocals() {
        let (_folder, _, db) = new_catalog();
        let stored = db.query_rows("SELECT * FROM relation_type", [], |row| {
            Ok([row.get::<_, String>(0)?, row.get(1)?])
        });
        let mut pairs = RELATION_PAIRS;
        pairs.sort_unstable();
        assert_eq!(stored.unwrap(), pairs);
    }

    #[test]
    fn an_upgrade_makes_a_copy_first_and_a_rebuilt_table_keeps_its_children() {
        let (_folder, path, mut db) = new_catalog();
        db.0.execute_batch(
            "CREATE TABLE a (key INTEGER PRIMARY KEY);
             CREATE TABLE b (a REFERENCES a ON DELETE CASCADE);
             INSERT INTO a VALUES (1); INSERT INTO b VALUES (1)",
        )
        .unwrap();
        let rebuild = "CREATE TABLE c (key INTEGER PRIMARY KEY); INSERT INTO c SELECT * FROM a;
                       DROP TABLE a; ALTER TABLE c RENAME TO a";
        upgrade_with(&mut db, &path, rebuild).unwrap();
        assert_eq!(db.query_column::<i64>("SELECT a FROM b", []).unwrap(), [1]);
        assert_eq!(
            db.query_value("PRAGMA foreign_keys", []).unwrap(),
            Some(true)
        );
        check_is_catalog(&path.with_added_extension(format!("v{}.bak", CHECKSUMS.len()))).unwrap();
    }

    #[test]
    fn a_failed_upgrade_can_be_tried_again() {
        let (_folder, path, mut db) = new_catalog();
        assert!(upgrade_with(&mut db, &path, "CREATE TABLE a (b); no such statement").is_err());
        upgrade_with(&mut db, &path, "CREATE TABLE a (b)").unwrap();
    }

    const SLOW_MIGRATION: &str = "
        CREATE TABLE a (b);
        CREATE INDEX c ON a (b);
        WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 60000)
        INSERT INTO a SELECT randomblob(60) FROM n";

    fn assert_upgrade_was_atomic(path: &Path) {
        let mut db = Db::open(path).unwrap();
        assert!(backup::integrity_problems(&db).unwrap().is_empty());
        upgrade_with(&mut db, path, SLOW_MIGRATION).unwrap();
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

    /// Runs the test below in a child process, where it only upgrades the given catalog.
    fn spawn_upgrade(path: &Path) -> Child {
        Command::new(std::env::current_exe().unwrap())
            .arg("an_upgrade_that_is_killed")
            .env("VRACAT_UPGRADE", path)
            .stdout(Stdio::null())
            .spawn()
            .unwrap()
    }

    /// The real migrations finish too quickly to be interrupted, so this test uses a slow one.
    #[test]
    fn an_upgrade_that_is_killed_is_complete_or_rolled_back() {
        if let Some(path) = std::env::var_os("VRACAT_UPGRADE") {
            let path = Path::new(&path);
            upgrade_with(&mut Db::open(path).unwrap(), path, SLOW_MIGRATION).unwrap();
            return;
        }
        let (_folder, path, _) = new_catalog();
        let started = std::time::Instant::now();
        assert!(spawn_upgrade(&path).wait().unwrap().success());
        let full_duration = started.elapsed();

        let mut rng = fastrand::Rng::with_seed(1);
        let kill_count = std::env::var("VRACAT_KILLS").map_or(6, |count| count.parse().unwrap());
        for _ in 0..kill_count {
            let (_folder, path, _) = new_catalog();
            let mut child = spawn_upgrade(&path);
            std::thread::sleep(full_duration.mul_f64(rng.f64()));
            child.kill().unwrap();
            child.wait().unwrap();
            assert_upgrade_was_atomic(&path);
        }
    }

    #[test]
    fn an_upgrade_that_fills_the_disk_is_rolled_back() {
        let (_folder, path, mut db) = new_catalog();
        db.query_value::<i64>("PRAGMA max_page_count = 300", [])
            .unwrap();
        assert!(upgrade_with(&mut db, &path, SLOW_MIGRATION).is_err());
        assert_upgrade_was_atomic(&path);
    }

    #[test]
    fn a_corrupted_history_row_is_an_error_not_a_panic() {
        let (_folder, path, mut db) = new_catalog();
        db.execute(
            "UPDATE refinery_schema_history SET applied_on = 'Tuesday'",
            [],
        )
        .unwrap();
        assert!(matches!(
            upgrade_with(&mut db, &path, "CREATE TABLE a (b)"),
            Err(Error::Failed(_))
        ));
    }
}

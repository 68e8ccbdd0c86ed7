//! Configures the SQLite connection, runs cached statements, and translates SQLite's errors.

use std::path::Path;
use std::time::Duration;

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::config::DbConfig;
use rusqlite::types::{FromSql, FromSqlError, FromSqlResult, ToSqlOutput, ValueRef};
use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension, Params, Row, ToSql};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::functions;
use super::key_set::KeySet;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::file_system;
use crate::interrupt;
use crate::model::account::Role;
use crate::model::container::ContainerKey;
use crate::model::date::DateBound;
use crate::model::field::Field;
use crate::model::file::FileStatus;
use crate::model::id::Id;
use crate::model::page_text::TextSource;
use crate::model::record::{Access, Kind, RecordKey};
use crate::model::relation::RelationType;
use crate::model::review::ReviewStatus;
use crate::model::term::TermKey;

/// How long to wait for another program that is writing to the catalog.
const BUSY_TIMEOUT: Duration = Duration::from_secs(10);

/// How many virtual machine steps a statement runs between checks for an interrupt.
pub const PROGRESS_HANDLER_STEPS: i32 = 1000;

pub struct Db(pub Connection);

impl Db {
    /// Opens an existing file. On read-only media, SQLite falls back to read-only mode.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_waiting(path, BUSY_TIMEOUT)
    }

    /// `busy_timeout` is how long to wait for another program's lock.
    pub fn open_waiting(path: &Path, busy_timeout: Duration) -> Result<Self> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let result = Self::configure(Connection::open_with_flags(path, flags)?, busy_timeout);
        // A copy made while a server was running is in WAL mode. SQLite must create a log to read
        // it, unless the file is declared immutable.
        if let Err(Error::Failed(problem)) = &result
            && problem.kind == ProblemKind::ReadOnly
            && !has_journal(path)?
        {
            let encoded = percent_encode(path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
            let uri = format!("file:{encoded}?immutable=1");
            let connection = Connection::open_with_flags(uri, flags | OpenFlags::SQLITE_OPEN_URI)?;
            return Self::configure(connection, busy_timeout);
        }
        result
    }

    /// Creates a database in the temporary folder. It is deleted when the connection closes.
    pub fn open_temporary(schema: &str) -> Result<Self> {
        let connection = Connection::open("")?;
        connection.execute_batch(&format!(
            "PRAGMA journal_mode = OFF; PRAGMA cache_size = -8192; BEGIN; {schema}"
        ))?;
        Ok(Self(connection))
    }

    fn configure(mut connection: Connection, busy_timeout: Duration) -> Result<Self> {
        connection.progress_handler(PROGRESS_HANDLER_STEPS, Some(interrupt::is_requested))?;
        connection.busy_timeout(busy_timeout)?;
        // Otherwise SQLite recompiles a statement whenever a bound value might change its plan.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        connection.set_prepared_statement_cache_capacity(128);
        // With FULL, a power cut could bring back a deleted rollback journal, and so undo a commit.
        connection.execute_batch(
            "PRAGMA foreign_keys = ON; PRAGMA synchronous = EXTRA; PRAGMA cache_size = -32768",
        )?;
        functions::register(&connection)?;
        Ok(Self(connection))
    }

    /// Switches back to the rollback journal, unless a server still has the file open.
    pub fn disable_wal(&self) -> Result<()> {
        let mode: Option<String> = self.query_value("PRAGMA journal_mode", [])?;
        if mode.as_deref() == Some("wal") {
            self.0.busy_timeout(Duration::ZERO)?;
            let _ = self.query_value::<String>("PRAGMA journal_mode = DELETE", []);
            self.0.busy_timeout(BUSY_TIMEOUT)?;
        }
        Ok(())
    }

    /// Returns 0 if the catalog has never been changed.
    pub fn latest_batch(&self) -> Result<i64> {
        Ok(self
            .query_value("SELECT coalesce(max(key), 0) FROM batch", [])?
            .unwrap_or(0))
    }

    /// Runs a query that is long enough for the progress handler to be asked whether to stop.
    pub fn check_is_not_interrupted(&self) -> Result<()> {
        let sql = "WITH RECURSIVE step (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM step WHERE n < ? / 10)
               SELECT count(*) FROM step";
        self.query_value::<i64>(sql, [PROGRESS_HANDLER_STEPS])
            .map(drop)
    }

    /// Whether the catalog still has the first schema, in which it is read until its first write.
    pub fn is_schema_1(&self) -> Result<bool> {
        Ok(!self.0.table_exists(Some("main"), "derived_version")?)
    }

    /// SQL expression: the list position of the record with this alias.
    pub fn list_position_sql(&self, alias: &str) -> Result<String> {
        if self.is_schema_1()? {
            Ok(format!("{alias}.key"))
        } else {
            Ok(format!("coalesce({alias}.list_position, {alias}.key)"))
        }
    }

    /// Whether the file ends in the middle of a page, which SQLite does not notice.
    pub fn is_truncated(&self, path: &Path) -> Result<bool> {
        // Reading takes a lock, so no other program is extending the file meanwhile.
        let transaction = self.0.unchecked_transaction()?;
        self.has_row("SELECT 1 FROM sqlite_schema", [])?;
        let page_size: Option<u32> = self.query_value("PRAGMA page_size", [])?;
        let length = file_system::metadata(path)?.map_or(0, |metadata| metadata.len());
        let has_partial_page = page_size.is_some_and(|size| length % u64::from(size) != 0);
        let is_truncated = has_partial_page && !has_journal(path)?;
        transaction.commit()?;
        Ok(is_truncated)
    }

    /// Runs a statement and returns the number of rows changed.
    pub fn execute(&self, sql: &str, params: impl Params) -> Result<usize> {
        Ok(self.0.prepare_cached(sql)?.execute(params)?)
    }

    /// The first column of the first row, if there is one.
    pub fn query_value<T: FromSql>(&self, sql: &str, params: impl Params) -> Result<Option<T>> {
        self.query_row(sql, params, |row| row.get(0))
    }

    /// The first column of every row.
    pub fn query_column<T: FromSql>(&self, sql: &str, params: impl Params) -> Result<Vec<T>> {
        self.query_rows(sql, params, |row| row.get(0))
    }

    pub fn query_row<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnOnce(&Row) -> rusqlite::Result<T>,
    ) -> Result<Option<T>> {
        let mut statement = self.0.prepare_cached(sql)?;
        Ok(statement.query_row(params, read).optional()?)
    }

    /// Whether the query returns any row.
    pub fn has_row(&self, sql: &str, params: impl Params) -> Result<bool> {
        Ok(self.query_row(sql, params, |_| Ok(()))?.is_some())
    }

    /// Calls `visit` for each row, without collecting the rows.
    pub fn for_each_row(
        &self,
        sql: &str,
        params: impl Params,
        mut visit: impl FnMut(&Row) -> rusqlite::Result<()>,
    ) -> Result<()> {
        let mut statement = self.0.prepare_cached(sql)?;
        let mut rows = statement.query(params)?;
        while let Some(row) = rows.next()? {
            visit(row)?;
        }
        Ok(())
    }

    /// The keys in every column of every row. NULLs are skipped.
    pub fn query_key_set(&self, sql: &str, params: impl Params) -> Result<KeySet> {
        let mut statement = self.0.prepare_cached(sql)?;
        let column_count = statement.column_count();
        let mut rows = statement.query(params)?;
        let mut set = KeySet::default();
        while let Some(row) = rows.next()? {
            for column in 0..column_count {
                if let Some(key) = row.get(column)? {
                    set.insert(key);
                }
            }
        }
        Ok(set)
    }

    pub fn query_rows<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: impl FnMut(&Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        let mut statement = self.0.prepare_cached(sql)?;
        let rows = statement.query_map(params, read)?;
        Ok(rows.collect::<rusqlite::Result<_>>()?)
    }
}

/// Whether there is a write-ahead log or a rollback journal beside the database file.
fn has_journal(path: &Path) -> Result<bool> {
    for suffix in ["-wal", "-journal"] {
        let journal = format!("{}{suffix}", path.display());
        if file_system::metadata(Path::new(&journal))?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

impl From<rusqlite::Error> for Error {
    fn from(cause: rusqlite::Error) -> Self {
        let (kind, message, hint) = match cause.sqlite_error_code() {
            Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => (
                ProblemKind::Locked,
                "another program is using the catalog",
                "wait until it has finished, then try again",
            ),
            Some(ErrorCode::DiskFull) => (
                ProblemKind::DiskFull,
                "the disk is full",
                "make room beside the catalog and in the temporary folder, and try again",
            ),
            Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen | ErrorCode::PermissionDenied) => (
                ProblemKind::ReadOnly,
                "the catalog cannot be written",
                "check that you may write to the file and its folder",
            ),
            Some(ErrorCode::SystemIoFailure) => (
                ProblemKind::DiskError,
                "the catalog's disk failed or is full",
                "check the disk or the network, then try again",
            ),
            Some(ErrorCode::ConstraintViolation) => (
                ProblemKind::Constraint,
                "the catalog refused the change",
                "nothing was changed; please report this as a bug",
            ),
            Some(ErrorCode::OperationInterrupted) if interrupt::is_requested() => {
                return interrupt::interrupted_error();
            }
            Some(ErrorCode::OperationInterrupted) => {
                let problem = Problem::new(
                    ProblemKind::TooSlow,
                    "this was taking too long, so it was stopped",
                );
                return Self::failed(
                    problem.hint("ask for less at a time, or use words rather than wildcards"),
                );
            }
            _ => return damaged_catalog(&cause),
        };
        Self::failed(Problem::new(kind, format!("{message} ({cause})")).hint(hint))
    }
}

/// Returns the current time in the catalog's format: RFC 3339 in UTC, to the second.
pub fn current_timestamp() -> String {
    format!("{:.0}", jiff::Timestamp::now())
}

pub fn damaged_catalog(cause: &dyn std::fmt::Display) -> Error {
    Error::failed(
        Problem::new(
            ProblemKind::DamagedCatalog,
            format!("the catalog is damaged ({cause})"),
        )
        .hint("keep this file as it is, and go back to your latest backup"),
    )
}

/// A column that holds JSON.
pub struct Json<T>(pub T);

impl<T: Serialize> ToSql for Json<T> {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        match serde_json::to_string(&self.0) {
            Ok(text) => Ok(text.into()),
            Err(cause) => Err(rusqlite::Error::ToSqlConversionFailure(cause.into())),
        }
    }
}

impl<T: DeserializeOwned> FromSql for Json<T> {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        serde_json::from_str(value.as_str()?)
            .map(Self)
            .map_err(|cause| FromSqlError::Other(cause.into()))
    }
}

/// Implements `ToSql` and `FromSql` for a key type, which is stored as an integer.
macro_rules! stored_as_integer {
    ($type:ty) => {
        impl ToSql for $type {
            fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
                Ok(self.0.into())
            }
        }

        impl FromSql for $type {
            fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
                value.as_i64().map(Self)
            }
        }
    };
}

stored_as_integer!(RecordKey);
stored_as_integer!(ContainerKey);
stored_as_integer!(TermKey);

/// Implements `ToSql` and `FromSql` for a type that is stored as the text from its `name` method.
/// `$parse` returns `None` for an unknown name.
macro_rules! stored_as_name {
    ($type:ty, $parse:expr) => {
        impl ToSql for $type {
            fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
                Ok(self.name().into())
            }
        }

        impl FromSql for $type {
            fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
                $parse(value.as_str()?).ok_or(FromSqlError::InvalidType)
            }
        }
    };
}

stored_as_name!(Access, Access::parse);
stored_as_name!(Field, parse_field);
stored_as_name!(FileStatus, parse_file_status);
stored_as_name!(Kind, Kind::parse);
stored_as_name!(RelationType, RelationType::parse);
stored_as_name!(ReviewStatus, ReviewStatus::parse);
stored_as_name!(Role, Role::parse);
stored_as_name!(TextSource, parse_text_source);

fn parse_text_source(name: &str) -> Option<TextSource> {
    TextSource::ALL
        .into_iter()
        .find(|source| source.name() == name)
}

fn parse_field(name: &str) -> Option<Field> {
    Some(Field::from_name(name))
}

fn parse_file_status(name: &str) -> Option<FileStatus> {
    FileStatus::ALL
        .into_iter()
        .find(|status| status.name() == name)
}

impl ToSql for Id {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        Ok(self.as_str().into())
    }
}

impl FromSql for Id {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        Ok(Self::from_stored(value.as_str()?.to_owned()))
    }
}

impl ToSql for DateBound {
    fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
        Ok(self.to_number().into())
    }
}

impl FromSql for DateBound {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        Self::from_number(value.as_i64()?).ok_or(FromSqlError::InvalidType)
    }
}

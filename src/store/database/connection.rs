//! The connection: its settings, short forms for cached statements, and SQLite's errors in our words.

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
use crate::interrupt;
use crate::model::account::Role;
use crate::model::container::ContainerKey;
use crate::model::date::DateBound;
use crate::model::field::Field;
use crate::model::file::FileStatus;
use crate::model::id::Id;
use crate::model::record::{Access, Kind, RecordKey};
use crate::model::relation::RelationType;
use crate::model::term::TermKey;

/// How long to wait for another program that is writing to the catalog.
const BUSY_TIMEOUT: Duration = Duration::from_secs(10);

/// How often a running statement looks whether it should stop.
pub const PROGRESS_HANDLER_STEPS: i32 = 1000;

pub struct Db(pub Connection);

impl Db {
    /// Opens a file that exists. On read-only media SQLite falls back to reading.
    pub fn open(path: &Path) -> Result<Self> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let has_log = || {
            ["-wal", "-journal"]
                .iter()
                .any(|end| Path::new(&format!("{}{end}", path.display())).exists())
        };
        match Self::set_up(Connection::open_with_flags(path, flags)?) {
            // A copy that was taken from under a server wants a log beside it, unless it is said never to change.
            Err(Error::Failed(problem)) if problem.kind == ProblemKind::ReadOnly && !has_log() => {
                let name = percent_encode(path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
                let address = format!("file:{name}?immutable=1");
                Self::set_up(Connection::open_with_flags(
                    address,
                    flags | OpenFlags::SQLITE_OPEN_URI,
                )?)
            }
            opened => opened,
        }
    }

    /// A database of its own in the temporary folder, which vanishes with it.
    pub fn open_temporary(schema: &str) -> Result<Self> {
        let connection = Connection::open("")?;
        connection.execute_batch(&format!(
            "PRAGMA journal_mode = OFF; PRAGMA cache_size = -8192; BEGIN; {schema}"
        ))?;
        Ok(Self(connection))
    }

    fn set_up(mut connection: Connection) -> Result<Self> {
        connection.progress_handler(PROGRESS_HANDLER_STEPS, Some(interrupt::is_requested))?;
        connection.busy_timeout(BUSY_TIMEOUT)?;
        // Or SQLite compiles a statement afresh whenever a bound value might change its plan.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        connection.set_prepared_statement_cache_capacity(128);
        connection.execute_batch(
            "PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; PRAGMA cache_size = -32768",
        )?;
        functions::register(&connection)?;
        Ok(Self(connection))
    }

    /// Goes back to the rollback journal, unless a server still has the file.
    pub fn disable_wal(&self) -> Result<()> {
        if self
            .query_value::<String>("PRAGMA journal_mode", [])?
            .as_deref()
            == Some("wal")
        {
            self.0.busy_timeout(Duration::ZERO)?;
            let _ = self.query_value::<String>("PRAGMA journal_mode = DELETE", []);
            self.0.busy_timeout(BUSY_TIMEOUT)?;
        }
        Ok(())
    }

    /// Returns how many rows it changed.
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
        Ok(self
            .0
            .prepare_cached(sql)?
            .query_row(params, read)
            .optional()?)
    }

    /// Goes through the rows without keeping them.
    pub fn for_each_row(
        &self,
        sql: &str,
        params: impl Params,
        mut take: impl FnMut(&Row) -> rusqlite::Result<()>,
    ) -> Result<()> {
        let mut statement = self.0.prepare_cached(sql)?;
        let mut rows = statement.query(params)?;
        while let Some(row) = rows.next()? {
            take(row)?;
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
        Ok(self
            .0
            .prepare_cached(sql)?
            .query_map(params, read)?
            .collect::<rusqlite::Result<_>>()?)
    }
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
                "nothing was changed; please report this as a fault",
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

/// The present moment as the catalog writes it, to the second.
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
        let text = serde_json::to_string(&self.0);
        Ok(text
            .map_err(|cause| rusqlite::Error::ToSqlConversionFailure(cause.into()))?
            .into())
    }
}

impl<T: DeserializeOwned> FromSql for Json<T> {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        serde_json::from_str(value.as_str()?)
            .map(Self)
            .map_err(|cause| FromSqlError::Other(cause.into()))
    }
}

/// Stores a model type as a plain SQL value.
macro_rules! stored_as {
    ($type:ty, |$own:ident| $write:expr, |$sql:ident| $read:expr) => {
        impl ToSql for $type {
            fn to_sql(&self) -> rusqlite::Result<ToSqlOutput<'_>> {
                let $own = self;
                Ok($write.into())
            }
        }

        impl FromSql for $type {
            fn column_result($sql: ValueRef<'_>) -> FromSqlResult<Self> {
                $read.ok_or(FromSqlError::InvalidType)
            }
        }
    };
}

stored_as!(RecordKey, |key| key.0, |sql| Some(Self(sql.as_i64()?)));
stored_as!(ContainerKey, |key| key.0, |sql| Some(Self(sql.as_i64()?)));
stored_as!(TermKey, |key| key.0, |sql| Some(Self(sql.as_i64()?)));
stored_as!(Id, |id| id.as_str(), |sql| Some(Self::from_stored(
    sql.as_str()?.to_owned()
)));
stored_as!(Field, |field| field.name(), |sql| Some(Self::from_name(
    sql.as_str()?
)));
stored_as!(DateBound, |bound| bound.to_number(), |sql| {
    Self::from_number(sql.as_i64()?)
});
stored_as!(Kind, |kind| kind.name(), |sql| Self::parse(sql.as_str()?));
stored_as!(FileStatus, |condition| condition.name(), |sql| Self::ALL
    .into_iter()
    .find(|own| sql.as_str().ok() == Some(own.name())));
stored_as!(Role, |role| role.name(), |sql| Self::parse(sql.as_str()?));
stored_as!(Access, |access| access.name(), |sql| Self::parse(
    sql.as_str()?
));
stored_as!(RelationType, |relation| relation.name(), |sql| Self::parse(
    sql.as_str()?
));

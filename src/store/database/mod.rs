//! The SQLite connection, the schema and its migrations, and backups.

pub mod backup;
pub mod connection;
pub mod facet_data;
pub mod functions;
pub mod key_set;
pub mod schema;
pub mod spool;

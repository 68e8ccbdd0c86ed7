-- The version of the Rust code that computed each kind of derived data.
--   text:     the folded and sort keys, the `derived` tables and the search index
--   pictures: the `picture` and `fingerprint` tables
CREATE TABLE derived_version (
    name    TEXT PRIMARY KEY,
    version INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- Schema 1 did not record which code folded its text, so that is computed again.
INSERT INTO derived_version VALUES ('text', 0), ('pictures', 1);

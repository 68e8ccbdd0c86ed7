-- The version of the Rust code that computed each kind of derived data.
--   text:     the folded and sort keys, the `derived` tables and the search index
--   pictures: the `picture` and `fingerprint` tables
CREATE TABLE derived_version (
    name    TEXT PRIMARY KEY,
    version INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

-- Schema 1 did not record which code folded its text, so that is computed again.
INSERT INTO derived_version VALUES ('text', 0), ('pictures', 1);

-- An insert trigger makes SQLite copy every page that the insert touches, which doubles its cost.
-- A CHECK does this one's work. Every cycle has a link to a row that is no earlier, so a new row may link
-- only to earlier ones. A link to a later row needs `may_link_forward`, which is for an UPDATE to set:
-- the trigger `no_cycle` then looks at it.
DROP TRIGGER no_cycle_by_insert;
ALTER TABLE record ADD COLUMN may_link_forward INTEGER NOT NULL DEFAULT 0;
UPDATE record SET may_link_forward = 1 WHERE coalesce(made_from, parent) > key;
ALTER TABLE record ADD CONSTRAINT a_forward_link_could_make_a_cycle
    CHECK (coalesce(made_from, parent) < key OR may_link_forward);

-- Merge the index's segments eight at a time instead of four, which rewrites each word less often.
INSERT INTO search (search, rank) VALUES ('automerge', 8);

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

-- Merge the index's segments sixteen at a time instead of four, which rewrites each word less often.
INSERT INTO search (search, rank) VALUES ('automerge', 16);

-- Orders the records of a container or a collection. NULL stands for the record's key, which is the
-- order of creation.
ALTER TABLE record ADD COLUMN list_position INTEGER;

-- For an awaited file, how many folders the sheet wrote before its name. NULL if that is not known.
ALTER TABLE file ADD COLUMN stated_folders INTEGER;

-- What staff have added to a theme. The key is a digest of the slug. Schema 1 kept exhibits among the
-- settings, and the program moves them here.
CREATE TABLE exhibit (
    key          INTEGER PRIMARY KEY,
    slug         TEXT NOT NULL UNIQUE,
    introduction TEXT NOT NULL
) STRICT;

-- The section with an empty name holds the records that have no sub-theme.
CREATE TABLE exhibit_section (
    exhibit      INTEGER NOT NULL REFERENCES exhibit ON DELETE CASCADE,
    position     INTEGER NOT NULL,
    name         TEXT NOT NULL,
    introduction TEXT NOT NULL,
    -- A JSON array of UUIDs. They are not foreign keys, so a record that is deleted and restored
    -- returns to its place.
    record_order TEXT NOT NULL,
    PRIMARY KEY (exhibit, position)
) STRICT, WITHOUT ROWID;

-- A record with no row here is approved, and has no assignee or note.
CREATE TABLE review (
    record   INTEGER PRIMARY KEY REFERENCES record ON DELETE CASCADE,
    status   TEXT NOT NULL CHECK (status IN ('draft', 'submitted', 'approved')),
    assignee TEXT,
    note     TEXT
) STRICT;

-- How a scan is shown, if not as its file has it. It is mirrored first, and then rotated clockwise.
CREATE TABLE scan_display (
    record   INTEGER PRIMARY KEY REFERENCES record ON DELETE CASCADE,
    rotation INTEGER NOT NULL CHECK (rotation IN (0, 90, 180, 270)),
    mirror   INTEGER NOT NULL,
    negative INTEGER NOT NULL
) STRICT;

-- Each user's pull list. A UUID is not a foreign key, so a record that is deleted and restored is
-- listed again.
CREATE TABLE pull_list (
    owner    TEXT NOT NULL,
    position INTEGER NOT NULL,
    uuid     BLOB NOT NULL CHECK (length(uuid) = 16),
    PRIMARY KEY (owner, position)
) STRICT, WITHOUT ROWID;

-- The table is made again, because its CHECK gains the role of contributor.
ALTER TABLE account RENAME TO schema_1_account;
CREATE TABLE account (
    name_key TEXT PRIMARY KEY,
    name     TEXT NOT NULL,
    role     TEXT NOT NULL CHECK (role IN ('viewer', 'contributor', 'cataloguer', 'admin')),
    hash     TEXT NOT NULL
) STRICT, WITHOUT ROWID;
INSERT INTO account SELECT * FROM schema_1_account;
DROP TABLE schema_1_account;

-- The text of one page of a file. It belongs to the file's content, so it follows a scan through a
-- merge or a move. Pages count from 0.
CREATE TABLE page_text (
    key    INTEGER PRIMARY KEY AUTOINCREMENT,
    sha256 TEXT NOT NULL CHECK (length(sha256) = 64),
    page   INTEGER NOT NULL CHECK (page >= 0),
    source TEXT NOT NULL CHECK (source IN ('ocr', 'pdf', 'sidecar', 'transcription')),
    UNIQUE (sha256, page)
) STRICT;

-- This stands apart because a search may read all of `page_text`.
CREATE TABLE page_words (
    page_text INTEGER PRIMARY KEY REFERENCES page_text ON DELETE CASCADE,
    text      TEXT NOT NULL,
    -- A JSON array of [word, left, top, width, height]. Words are separated by white space and count
    -- from 0. The rest are ten-thousandths of the upright page.
    boxes     TEXT NOT NULL
) STRICT;

-- The rowid is the key of `page_text`. The program folds the words, as it does for `search`.
CREATE VIRTUAL TABLE text_search USING fts5 (words, content = '', contentless_delete = 1, tokenize = ascii);

-- An original or a container that is out, missing or deaccessioned. Days are YYYY-MM-DD.
CREATE TABLE custody (
    record      INTEGER UNIQUE REFERENCES record ON DELETE CASCADE,
    container   INTEGER UNIQUE REFERENCES container ON DELETE CASCADE,
    out_to      TEXT,
    out_since   TEXT,
    due         TEXT,
    loss        TEXT CHECK (loss IN ('missing', 'deaccessioned')),
    loss_since  TEXT,
    loss_reason TEXT,
    CHECK ((record IS NULL) <> (container IS NULL)),
    CHECK ((out_to IS NULL) = (out_since IS NULL) AND (loss IS NULL) = (loss_since IS NULL))
) STRICT;

-- How many files `verify` read at one time, and how many were missing or changed. Like `fixity`, it is
-- outside history.
CREATE TABLE fixity_check (
    at     TEXT NOT NULL, -- RFC 3339, in UTC
    files  INTEGER NOT NULL,
    failed INTEGER NOT NULL
) STRICT;

-- What makes a term the authority record of a person, a family or an organisation.
CREATE TABLE authority (
    term        INTEGER PRIMARY KEY REFERENCES term ON DELETE CASCADE,
    kind        TEXT NOT NULL CHECK (kind IN ('person', 'family', 'organisation')),
    dates       TEXT,
    biography   TEXT,
    identifiers TEXT NOT NULL -- a JSON array of URIs
) STRICT;

-- Two spellings that staff have said are different headings. The key is a digest of the rest.
CREATE TABLE distinct_headings (
    key    INTEGER PRIMARY KEY,
    field  TEXT NOT NULL,
    first  TEXT NOT NULL,
    second TEXT NOT NULL
) STRICT;

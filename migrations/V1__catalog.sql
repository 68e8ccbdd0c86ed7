-- The catalog. Only the views at the end are promised to people who read it with SQL.
-- Nothing here may use a collation or a function that plain SQLite 3.40 lacks.

PRAGMA application_id = 0x56524143; -- "VRAC"

-- ---------------------------------------------------------------- What staff record

CREATE TABLE record (
    key           INTEGER PRIMARY KEY AUTOINCREMENT,
    uuid          BLOB NOT NULL UNIQUE CHECK (length(uuid) = 16),
    id            TEXT NOT NULL CHECK (id <> ''),
    -- SQLite folds only ASCII, so the program supplies the caseless form of any other id.
    id_folded     TEXT CHECK ((id_folded IS NULL) = (length(id) = length(CAST(id AS BLOB)))),
    id_key        TEXT AS (coalesce(id_folded, lower(id))),
    kind          TEXT NOT NULL
                  CHECK (kind = 'work' OR kind = 'intermediate' OR kind = 'image' OR kind = 'collection'),
    -- A link carries the kind of its target, so that a key and a CHECK can vouch for it.
    of_key        INTEGER,
    of_kind       TEXT CHECK ((of_kind IS NULL) = (of_key IS NULL)),
    made_from     INTEGER REFERENCES record,
    parent        INTEGER,
    parent_kind   TEXT AS ('collection'),
    sequence      INTEGER CHECK (sequence >= 0),
    level         TEXT,
    code          TEXT,
    code_key      TEXT CHECK ((code_key IS NULL) = (code IS NULL)),
    numbers_boxes INTEGER NOT NULL DEFAULT 0,
    access        TEXT NOT NULL DEFAULT 'public' CHECK (access = 'public' OR access = 'staff'),
    access_until  TEXT CHECK (access_until IS NULL OR (access = 'staff' AND access_until IS date(access_until))),
    provisional   INTEGER NOT NULL DEFAULT 0,
    FOREIGN KEY (of_key, of_kind) REFERENCES record (key, kind) ON UPDATE CASCADE,
    FOREIGN KEY (parent, parent_kind) REFERENCES record (key, kind),
    CONSTRAINT of_suits_the_kind CHECK (
        CASE kind
            WHEN 'image' THEN of_kind IS NOT NULL AND of_kind <> 'image'
            WHEN 'intermediate' THEN of_kind IS 'work'
            ELSE of_kind IS NULL
        END
    ),
    CONSTRAINT only_an_image_has_a_source CHECK (made_from IS NULL OR kind = 'image'),
    CONSTRAINT only_a_collection_has_a_level
        CHECK (kind = 'collection' OR (level IS NULL AND code IS NULL AND NOT numbers_boxes))
) STRICT;

CREATE UNIQUE INDEX record_by_id ON record (id_key);
CREATE UNIQUE INDEX record_with_kind ON record (key, kind);
CREATE INDEX record_by_of ON record (of_key) WHERE of_key IS NOT NULL;
CREATE INDEX record_by_source ON record (made_from) WHERE made_from IS NOT NULL;
CREATE INDEX record_by_parent ON record (parent) WHERE parent IS NOT NULL;
CREATE UNIQUE INDEX collection_by_code ON record (coalesce(parent, 0), code_key, coalesce(level, ''))
    WHERE kind = 'collection';
CREATE INDEX provisional_record ON record (key) WHERE provisional;

-- No key can forbid a cycle. Only Images have sources and only collections are parents, so a
-- cycle runs through one kind of link. A new row closes one only if some row already names it.
CREATE TRIGGER no_cycle_by_insert AFTER INSERT ON record
WHEN (NEW.made_from IS NOT NULL AND EXISTS (SELECT 1 FROM record WHERE made_from = NEW.key))
    OR (NEW.kind = 'collection' AND EXISTS (SELECT 1 FROM record WHERE parent = NEW.key))
BEGIN
    UPDATE record SET parent = parent WHERE key = NEW.key;
END;

CREATE TRIGGER no_cycle AFTER UPDATE OF made_from, parent ON record
WHEN NEW.key IN (
    WITH RECURSIVE above (key) AS (
        SELECT coalesce(NEW.made_from, NEW.parent)
        UNION
        SELECT coalesce(made_from, parent) FROM record JOIN above USING (key)
    )
    SELECT key FROM above
)
BEGIN
    SELECT RAISE(ABORT, 'the link would make a cycle');
END;

-- One table serves every field. Date bounds are YYYYMMDD, with 00 for a part that is not known.
-- The key is checked at commit, which spares each insert a statement journal.
CREATE TABLE value (
    record     INTEGER NOT NULL REFERENCES record ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED,
    position   INTEGER NOT NULL,
    field      TEXT NOT NULL,
    text       TEXT NOT NULL,
    earliest   INTEGER,
    latest     INTEGER,
    staff_only INTEGER NOT NULL DEFAULT 0,
    details    TEXT, -- a JSON object
    PRIMARY KEY (record, position)
) STRICT, WITHOUT ROWID;

CREATE INDEX stated_resolution ON value (record) WHERE field = 'measurements.resolution';

-- Each VRA Core 4 type that a link is stored under, and how it reads from the other end.
CREATE TABLE relation_type (
    name       TEXT PRIMARY KEY,
    reciprocal TEXT NOT NULL
) STRICT, WITHOUT ROWID;

INSERT INTO relation_type VALUES
    ('imageOf', 'imageIs'), ('derivedFrom', 'sourceFor'), ('relatedTo', 'relatedTo'),
    ('partOf', 'largerContextFor'), ('formerlyPartOf', 'formerlyLargerContextFor'),
    ('componentOf', 'componentIs'), ('depicts', 'depictedIn'), ('preparatoryFor', 'basedOn'),
    ('studyFor', 'studyIs'), ('cartoonFor', 'cartoonIs'), ('modelFor', 'modelIs'), ('planFor', 'planIs'),
    ('counterProofFor', 'counterProofIs'), ('printingPlateFor', 'printingPlateIs'),
    ('reliefFor', 'impressionIs'), ('prototypeFor', 'prototypeIs'), ('designedFor', 'contextIs'),
    ('exhibitedAt', 'venueFor'), ('copyAfter', 'copyIs'), ('facsimileOf', 'facsimileIs'),
    ('replicaOf', 'replicaIs'), ('versionOf', 'versionIs'), ('mateOf', 'mateOf'),
    ('partnerInSetWith', 'partnerInSetWith'), ('pendantOf', 'pendantOf');

-- Every link but `of` and `made_from`, stored once.
CREATE TABLE link (
    record INTEGER NOT NULL REFERENCES record ON DELETE CASCADE,
    type   TEXT NOT NULL REFERENCES relation_type,
    target INTEGER NOT NULL REFERENCES record CHECK (target <> record),
    PRIMARY KEY (record, type, target)
) STRICT, WITHOUT ROWID;

CREATE INDEX link_by_target ON link (target);

CREATE TABLE container (
    key        INTEGER PRIMARY KEY AUTOINCREMENT,
    -- The collection within which the label means something.
    scope      INTEGER NOT NULL,
    scope_kind TEXT AS ('collection'),
    parent     INTEGER REFERENCES container,
    type       TEXT NOT NULL CHECK (type <> ''),
    label      TEXT NOT NULL CHECK (label <> ''),
    -- Equal for labels that name one container, and in shelf order.
    label_key  TEXT NOT NULL,
    barcode    TEXT UNIQUE,
    shelf      TEXT,
    FOREIGN KEY (scope, scope_kind) REFERENCES record (key, kind),
    CONSTRAINT a_container_is_not_inside_itself CHECK (parent <> key)
) STRICT;

CREATE UNIQUE INDEX container_by_label ON container (scope, coalesce(parent, 0), type, label_key);
CREATE INDEX container_by_parent ON container (parent) WHERE parent IS NOT NULL;

CREATE TRIGGER no_container_cycle AFTER UPDATE OF parent ON container
WHEN NEW.key IN (
    WITH RECURSIVE above (key) AS (SELECT NEW.parent UNION SELECT parent FROM container JOIN above USING (key))
    SELECT key FROM above
)
BEGIN
    SELECT RAISE(ABORT, 'the container would be inside itself');
END;

-- The innermost container of each place in which a record is kept.
CREATE TABLE housing (
    record    INTEGER NOT NULL REFERENCES record ON DELETE CASCADE,
    position  INTEGER NOT NULL,
    container INTEGER NOT NULL REFERENCES container,
    PRIMARY KEY (record, position)
) STRICT, WITHOUT ROWID;

CREATE INDEX housing_by_container ON housing (container);

-- A file is awaited until it has a checksum and facts.
CREATE TABLE file (
    record      INTEGER PRIMARY KEY,
    record_kind TEXT AS ('image'),
    path        TEXT NOT NULL UNIQUE CHECK (path <> ''),
    -- The caseless name without its folder or ending.
    stem_key    TEXT NOT NULL,
    sha256      TEXT CHECK (length(sha256) = 64),
    facts       TEXT CHECK ((facts IS NULL) = (sha256 IS NULL)), -- the JSON that `vracat probe` prints
    -- The facts that a search can ask for. They are stored only in `file_by_facts`, which is quick to read whole.
    format      TEXT AS (facts ->> 'format'),
    compression TEXT AS (facts ->> 'compression'),
    color       TEXT AS (facts ->> 'color'),
    width       INTEGER AS (facts ->> 'width'),
    height      INTEGER AS (facts ->> 'height'),
    bits        INTEGER AS (facts ->> 'bits_per_sample'),
    pages       INTEGER AS (facts ->> 'pages'),
    ppi         REAL AS (min(facts ->> 'x_ppi', facts ->> 'y_ppi')),
    FOREIGN KEY (record, record_kind) REFERENCES record (key, kind) ON DELETE CASCADE
) STRICT;

CREATE INDEX file_by_stem ON file (stem_key);
CREATE INDEX file_by_checksum ON file (sha256) WHERE sha256 IS NOT NULL;
CREATE INDEX file_by_facts ON file (record, format, compression, color, width, height, bits, pages, ppi)
    WHERE facts IS NOT NULL;

-- A term of a controlled vocabulary. Values find theirs through `term_label` when they are read.
CREATE TABLE term (
    key        INTEGER PRIMARY KEY AUTOINCREMENT,
    vocabulary TEXT NOT NULL CHECK (vocabulary <> ''),
    uri        TEXT,
    note       TEXT,
    fields     TEXT NOT NULL, -- a JSON array of those that it serves; empty for all
    UNIQUE (vocabulary, uri)
) STRICT;

-- The label in position 0 is the preferred one.
CREATE TABLE term_label (
    term      INTEGER NOT NULL REFERENCES term ON DELETE CASCADE,
    position  INTEGER NOT NULL,
    text      TEXT NOT NULL CHECK (text <> ''),
    -- Without case, accents or punctuation.
    label_key TEXT NOT NULL,
    PRIMARY KEY (term, position)
) STRICT, WITHOUT ROWID;

CREATE INDEX term_by_label ON term_label (label_key);

-- A broader term is named by its URI or a label_key, because it may be loaded later or never.
CREATE TABLE term_broader (
    term    INTEGER NOT NULL REFERENCES term ON DELETE CASCADE,
    broader TEXT NOT NULL,
    PRIMARY KEY (term, broader)
) STRICT, WITHOUT ROWID;

CREATE INDEX term_by_broader ON term_broader (broader);

CREATE TABLE setting (
    name TEXT PRIMARY KEY,
    text TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- Who may log in to the web interface. It is outside history, which must never keep or restore a password.
CREATE TABLE account (
    name_key TEXT PRIMARY KEY,
    name     TEXT NOT NULL,
    role     TEXT NOT NULL CHECK (role IN ('viewer', 'cataloguer', 'admin')),
    hash     TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- ---------------------------------------------------------------- What is observed, outside history

-- What was last found at a recorded file's path. `modified` is its time then, in nanoseconds.
CREATE TABLE fixity (
    path      TEXT NOT NULL,
    sha256    TEXT NOT NULL,
    condition TEXT NOT NULL CHECK (condition IN ('present', 'missing', 'changed')),
    whole_at  TEXT,
    modified  INTEGER,
    PRIMARY KEY (path, sha256)
) STRICT, WITHOUT ROWID;

CREATE INDEX fixity_in_trouble ON fixity (condition) WHERE condition <> 'present';

-- Each page that has been decoded, or could not be. A blank page has no outline.
-- The outline is kept apart from the rest of the fingerprint, because a search reads every one.
CREATE TABLE picture (
    key     INTEGER PRIMARY KEY,
    sha256  TEXT NOT NULL,
    page    INTEGER NOT NULL,
    outline BLOB,
    fault   TEXT,
    UNIQUE (sha256, page)
) STRICT;

CREATE TABLE fingerprint (
    picture INTEGER PRIMARY KEY REFERENCES picture ON DELETE CASCADE,
    grid    BLOB NOT NULL
) STRICT;

-- ---------------------------------------------------------------- History

CREATE TABLE batch (
    key     INTEGER PRIMARY KEY AUTOINCREMENT,
    at      TEXT NOT NULL, -- RFC 3339, in UTC
    who     TEXT NOT NULL,
    what    TEXT NOT NULL,
    changes INTEGER NOT NULL DEFAULT 0,
    undoes  INTEGER REFERENCES batch,
    -- A long ingest commits in parts. Each names the first, and they are undone together.
    part_of INTEGER REFERENCES batch
) STRICT;

-- One row for each record, container, term or set of settings that a batch touched.
CREATE TABLE change (
    batch      INTEGER NOT NULL REFERENCES batch,
    entity     TEXT NOT NULL,
    entity_key INTEGER NOT NULL,
    before     TEXT, -- its earlier state as JSON with a version; NULL if the batch created it
    PRIMARY KEY (batch, entity, entity_key)
) STRICT, WITHOUT ROWID;

CREATE INDEX change_by_entity ON change (entity, entity_key);

-- ---------------------------------------------------------------- What the refresh derives

CREATE TABLE derived (
    record      INTEGER PRIMARY KEY,
    -- Repeated here, since every search is counted by it.
    kind        TEXT NOT NULL,
    -- The collection that it is arranged in, its own or inherited. A collection is in itself.
    collection  INTEGER,
    -- The day from which it is public: empty for always, NULL for never.
    public_from TEXT,
    -- The last batch that changed it, anything that it inherits, or a public record that it lists.
    changed_in  INTEGER NOT NULL,
    -- The bounds of the dates that it shows, a line each; and a bit for each decade that any of them touches.
    decades     INTEGER NOT NULL,
    dates       TEXT NOT NULL
) STRICT;

CREATE INDEX derived_by_collection ON derived (collection) WHERE collection IS NOT NULL;
CREATE INDEX not_always_public ON derived (public_from) WHERE public_from IS NOT '';

-- The terms that a record shows, a line each. They stand apart because a search may read all of `derived`.
CREATE TABLE derived_headings (
    record INTEGER PRIMARY KEY,
    lines  TEXT NOT NULL
) STRICT;

-- Records that were public once and have been deleted or hidden since, for harvesters.
CREATE TABLE withdrawn (
    uuid  BLOB PRIMARY KEY,
    batch INTEGER NOT NULL,
    -- The UUIDs of the collections that it was in, from the top down, with colons between.
    sets  TEXT NOT NULL
) STRICT, WITHOUT ROWID;

-- The rowid is the record's key. The program folds case and accents before the text gets here.
-- The elements that are most searched have a column each. What the public may not see is all in `staff`.
CREATE VIRTUAL TABLE search USING fts5 (
    title, subject, type, creator, material, technique, location, culture, description, rights, theme, other, staff,
    content = '', contentless_delete = 1, tokenize = ascii
);

INSERT INTO search (search, rank) VALUES ('hashsize', 8388608);

-- ---------------------------------------------------------------- Steps toward the views

CREATE VIEW _placed AS
WITH RECURSIVE coded (key, "group", sub_group, series) AS (
    SELECT key, iif(level = 'group', code, NULL), iif(level = 'sub_group', code, NULL), iif(level = 'series', code, NULL)
    FROM record WHERE kind = 'collection' AND parent IS NULL
    UNION ALL
    SELECT r.key, iif(r.level = 'group', r.code, coded."group"), iif(r.level = 'sub_group', r.code, coded.sub_group),
           iif(r.level = 'series', r.code, coded.series)
    FROM coded CROSS JOIN record r ON r.kind = 'collection' AND coalesce(r.parent, 0) = +coded.key
), nested (key, box, folder, shelf, containers) AS (
    SELECT key, iif(type = 'box', label, NULL), iif(type = 'folder', label, NULL), shelf, type || ' ' || label
    FROM container WHERE parent IS NULL
    UNION ALL
    SELECT c.key, coalesce(nested.box, iif(c.type = 'box', c.label, NULL)),
           coalesce(nested.folder, iif(c.type = 'folder', c.label, NULL)), coalesce(nested.shelf, c.shelf),
           nested.containers || ', ' || c.type || ' ' || c.label
    FROM nested JOIN container c ON c.parent = nested.key
)
SELECT r.key, r.id, r.kind, r.of_key, r.made_from, r.sequence, h.position,
       coalesce(
           (SELECT text FROM value WHERE record = r.key AND field = 'title' ORDER BY position),
           (SELECT text FROM value WHERE record = r.of_key AND r.kind = 'image' AND field = 'title' ORDER BY position)
       ) AS title,
       coded."group", coded.sub_group, coded.series, nested.box, nested.folder, nested.shelf, nested.containers
FROM record r
LEFT JOIN derived d ON d.record = r.key
LEFT JOIN coded ON coded.key = d.collection
LEFT JOIN housing h ON h.record = r.key
LEFT JOIN nested ON nested.key = h.container;

CREATE VIEW _linked AS
SELECT record, type, target FROM link
UNION ALL
SELECT key, 'derivedFrom', made_from FROM record WHERE made_from IS NOT NULL
UNION ALL
SELECT key, iif(kind = 'image', 'imageOf', 'relatedTo'), of_key FROM record r
WHERE kind = 'image' OR (kind = 'intermediate' AND NOT EXISTS (
    SELECT 1 FROM link WHERE (record = r.key AND target = r.of_key) OR (record = r.of_key AND target = r.key)
));

-- ---------------------------------------------------------------- The documented views

CREATE VIEW works AS
SELECT id, title, "group", sub_group, series, box, folder
FROM _placed WHERE kind = 'work' AND coalesce(position, 0) = 0;

CREATE VIEW intermediate_sets AS
SELECT id, title, "group", sub_group, series, box, folder, (SELECT id FROM record WHERE key = p.of_key) AS "of"
FROM _placed p WHERE kind = 'intermediate' AND coalesce(position, 0) = 0;

CREATE VIEW images AS
SELECT id, title, "group", sub_group, series, box, folder,
       (SELECT id FROM record WHERE key = p.of_key) AS "of",
       (SELECT id FROM record WHERE key = p.made_from) AS made_from,
       sequence, f.path AS file, f.sha256, f.format, f.width, f.height,
       f.facts ->> 'x_ppi' AS x_ppi, f.facts ->> 'y_ppi' AS y_ppi
FROM _placed p LEFT JOIN file f ON f.record = p.key
WHERE kind = 'image' AND coalesce(position, 0) = 0;

CREATE VIEW relations AS
SELECT a.id, l.type, b.id AS related_id
FROM _linked l JOIN record a ON a.key = l.record JOIN record b ON b.key = l.target
UNION ALL
SELECT b.id, t.reciprocal, a.id
FROM _linked l JOIN record a ON a.key = l.record JOIN record b ON b.key = l.target
JOIN relation_type t ON t.name = l.type;

CREATE VIEW locations AS
SELECT id, title, "group", sub_group, series, box, folder, shelf, containers, kind
FROM _placed WHERE position IS NOT NULL;

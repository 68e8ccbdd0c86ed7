//! Every kind of error, warning and finding, with the code that scripts know it by.
//!
//! A released code never changes. `docs/scripts.md` must list each, which a test checks.

use std::fmt;

use serde::{Serialize, Serializer};

macro_rules! problem_kinds {
    ($($variant:ident = $code:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum ProblemKind {
            $($variant,)*
        }

        impl ProblemKind {
            pub fn code(self) -> &'static str {
                match self {
                    $(Self::$variant => $code,)*
                }
            }
        }
    };
}

problem_kinds! {
    // A file cannot be opened, read or written.
    NotFound = "not-found",
    Unreadable = "unreadable",
    Unwritable = "unwritable",

    // The catalog cannot be opened.
    NoCatalog = "no-catalog",
    NotACatalog = "not-a-catalog",
    NewerCatalog = "newer-catalog",
    DamagedCatalog = "damaged-catalog",
    Migration = "migration",

    // The catalog cannot be changed.
    Locked = "locked",
    ReadOnly = "read-only",
    DiskFull = "disk-full",
    DiskError = "disk-error",
    Constraint = "constraint",

    // It was stopped by Ctrl-C, and then ends by that signal.
    Interrupted = "interrupted",

    // `verify` found what is derived out of date.
    StaleIndex = "stale-index",
    StaleFingerprints = "stale-fingerprints",
    DuplicateName = "duplicate-name",

    // The command names something that is not there, or is there already.
    Usage = "usage",
    Exists = "exists",
    UnknownField = "unknown-field",
    UnknownUnit = "unknown-unit",
    UnknownBatch = "unknown-batch",
    UnknownProfile = "unknown-profile",
    UnknownContainer = "unknown-container",
    UnknownVocabulary = "unknown-vocabulary",
    UnknownChoice = "unknown-choice",
    NoSuchLink = "no-such-link",
    NoMatch = "no-match",

    // A sheet, a map or a profile cannot be read.
    NotASheet = "not-a-sheet",
    BadWorkbook = "bad-workbook",
    BadEncoding = "bad-encoding",
    NoHeadings = "no-headings",
    UnknownWorksheet = "unknown-worksheet",
    BadToml = "bad-toml",
    UnknownHeading = "unknown-heading",

    // A vocabulary cannot be read, or a part of it was passed over.
    BadVocabulary = "bad-vocabulary",
    NotAVocabulary = "not-a-vocabulary",
    NoTerms = "no-terms",
    UnusedColumn = "unused-column",

    // The file is not well-formed XML, or is neither VRA Core nor EAD.
    BadXml = "bad-xml",
    UnknownXml = "unknown-xml",

    // Warning: XML names something outside itself, is not in its declared encoding, or links to nothing.
    NotFetched = "not-fetched",
    DoubtfulEncoding = "doubtful-encoding",
    LinkKeptAsText = "link-kept-as-text",

    // Warning: the access check kept a record, a value or a scan from the public.
    KeptClosed = "kept-closed",
    KeptStaffOnly = "kept-staff-only",
    ScanRestricted = "scan-restricted",

    // Warning: a heading reworded in a form kept or lost its authority link.
    AuthorityKept = "authority-kept",
    AuthorityRemoved = "authority-removed",

    // Warning: an export's picture addresses are relative.
    NoBaseUrl = "no-base-url",

    // `publish` would change a file that it did not make; warning: the site names no institution, or is empty.
    NotASite = "not-a-site",
    NoRepository = "no-repository",
    NothingPublic = "nothing-public",

    // A part of the query may not be what was meant; there are too many hits to rank, or to count.
    DoubtfulQuery = "doubtful-query",
    NotRanked = "not-ranked",
    FacetsCapped = "facets-capped",

    // The server cannot start, or an account cannot be made.
    NoAccounts = "no-accounts",
    CannotListen = "cannot-listen",
    BadAccount = "bad-account",

    // The server turned a request away.
    NotLoggedIn = "not-logged-in",
    WrongPassword = "wrong-password",
    TooManyTries = "too-many-tries",
    Forbidden = "forbidden",

    // The server gave a request up.
    TooLarge = "too-large",
    TooSlow = "too-slow",
    BadUpload = "bad-upload",
    Internal = "internal",

    // A limit was passed.
    CellTooLarge = "cell-too-large",
    TooManyColumns = "too-many-columns",
    WorkbookTooLarge = "workbook-too-large",
    TooDeep = "too-deep",
    XmlTooLarge = "xml-too-large",
    TooLargeForXlsx = "too-large-for-xlsx",
    QueryTooLong = "query-too-long",
    TooManyPictures = "too-many-pictures",
    MoreErrors = "more-errors",

    // A quote leaves the row's cells in doubt.
    UnclosedQuote = "unclosed-quote",
    QuoteSwallowsRow = "quote-swallows-row",

    // A cell cannot be read.
    BadId = "bad-id",
    BadUuid = "bad-uuid",
    BadSequence = "bad-sequence",
    BadAccess = "bad-access",
    BadAttributes = "bad-attributes",
    BadLevel = "bad-level",
    BadQuality = "bad-quality",
    UnknownKind = "unknown-kind",
    MissingKind = "missing-kind",
    UnknownRelation = "unknown-relation",

    // Two things claim what only one can have.
    DuplicateId = "duplicate-id",
    DuplicateUuid = "duplicate-uuid",
    DuplicateFile = "duplicate-file",
    DuplicateCode = "duplicate-code",
    DuplicateBarcode = "duplicate-barcode",
    SeveralFiles = "several-files",

    // A link or a place is impossible.
    UnknownId = "unknown-id",
    MissingOf = "missing-of",
    BadLink = "bad-link",
    BadKind = "bad-kind",
    Cycle = "cycle",
    LinksToBadRow = "links-to-bad-row",
    BadArrangement = "bad-arrangement",
    BadContainer = "bad-container",

    // The row would overwrite a record without `--update`, or is out of date.
    WouldChange = "would-change",
    Conflict = "conflict",

    // A deletion, an undo, a merge or a move would lose something.
    HasDependants = "has-dependants",
    UndoBlocked = "undo-blocked",
    AlreadyUndone = "already-undone",
    CannotMerge = "cannot-merge",
    ContainerExists = "container-exists",

    // A scan cannot be recorded.
    NotAnImage = "not-an-image",
    DamagedImage = "damaged-image",
    Truncated = "truncated",
    StillGrowing = "still-growing",
    FileAmbiguous = "file-ambiguous",
    BadFileName = "bad-file-name",
    PatternMismatch = "pattern-mismatch",
    SeveralRecords = "several-records",

    // Warning: an ingest or `confirm` left something as it was.
    DuplicateScan = "duplicate-scan",
    Rescanned = "rescanned",
    AlreadyRecorded = "already-recorded",
    StatedResolution = "stated-resolution",
    PlaceDiffers = "place-differs",
    SeveralSources = "several-sources",

    // `verify` did not find a file whole.
    FileMissing = "file-missing",
    FileChanged = "file-changed",
    FileUnreadable = "file-unreadable",

    // A finding about a scan.
    SizeMismatch = "size-mismatch",
    ResolutionMissing = "resolution-missing",
    ResolutionImplausible = "resolution-implausible",
    ResolutionConflict = "resolution-conflict",
    BelowMinimumPpi = "below-minimum-ppi",
    BelowMinimumBits = "below-minimum-bits",
    WrongExtension = "wrong-extension",
    SequenceGap = "sequence-gap",
    RescanWanted = "rescan-wanted",
    NoPreview = "no-preview",

    // Warning: about a file that a row names.
    FileAwaited = "file-awaited",
    FileLooseMatch = "file-loose-match",
    FileNotImage = "file-not-image",
    FileRepeated = "file-repeated",

    // Warning: a cell may not have been read as meant.
    DateNotUnderstood = "date-not-understood",
    DateAmbiguous = "date-ambiguous",
    DateMonthOrYears = "date-month-or-years",
    SpreadsheetDamage = "spreadsheet-damage",
    CreatorParts = "creator-parts",

    // Warning: about the sheet's shape.
    RowsAboveHeadings = "rows-above-headings",
    WorksheetNotRead = "worksheet-not-read",
    EmptyRecord = "empty-record",
    TotalRow = "total-row",
    DoubtfulHeadings = "doubtful-headings",
    FilledDown = "filled-down",
    LoneContainer = "lone-container",
    IdenticalRow = "identical-row",
    RepeatedHeading = "repeated-heading",
    CellWithoutHeading = "cell-without-heading",

    // Warning: the program made or removed something.
    IdNotUnique = "id-not-unique",
    MadeIds = "made-ids",
    ProvisionalParent = "provisional-parent",
    ProvisionalCollection = "provisional-collection",
    LinksRemoved = "links-removed",
    ContainerRemoved = "container-removed",

    // A finding of `check`, against a profile or in any catalog.
    DateInTitle = "date-in-title",
    DateNotControlled = "date-not-controlled",
    DateNotIso = "date-not-iso",
    DateNotYear = "date-not-year",
    DuplicateWork = "duplicate-work",
    HeadingSpelling = "heading-spelling",
    MissingField = "missing-field",
    NoBox = "no-box",
    Provisional = "provisional",
    NoImage = "no-image",
    NotACount = "not-a-count",
    NotAllowed = "not-allowed",
    RecommendedField = "recommended-field",
    RepeatedElsewhere = "repeated-elsewhere",
    RepeatedField = "repeated-field",
    SeveralParagraphs = "several-paragraphs",
    TitleDateWording = "title-date-wording",
    UnitMissing = "unit-missing",
    UnknownTerm = "unknown-term",
    VariantTerm = "variant-term",
}

impl fmt::Display for ProblemKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.code())
    }
}

impl Serialize for ProblemKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.code())
    }
}

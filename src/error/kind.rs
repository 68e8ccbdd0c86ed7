//! Every kind of error, warning and finding, with the code that identifies it to scripts.
//!
//! A released code never changes. A test checks that `docs/scripts.md` lists every code.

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

    // A write to the catalog failed.
    Locked = "locked",
    ReadOnly = "read-only",
    DiskFull = "disk-full",
    DiskError = "disk-error",
    Constraint = "constraint",

    // The command was interrupted by Ctrl-C.
    Interrupted = "interrupted",

    // `verify` found outdated derived data, or two names that now fold to the same key.
    StaleIndex = "stale-index",
    StaleFingerprints = "stale-fingerprints",
    DuplicateName = "duplicate-name",

    // The command was used wrongly, or names something that is missing or already exists.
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

    // A vocabulary cannot be read, or part of it was skipped.
    BadVocabulary = "bad-vocabulary",
    NotAVocabulary = "not-a-vocabulary",
    NoTerms = "no-terms",
    UnusedColumn = "unused-column",

    // The file is not well-formed XML, or is neither VRA Core nor EAD.
    BadXml = "bad-xml",
    UnknownXml = "unknown-xml",
    BadBag = "bad-bag",

    // Warning: an external XML resource was not fetched, the text encoding is uncertain, or a
    // link's target does not exist.
    NotFetched = "not-fetched",
    DoubtfulEncoding = "doubtful-encoding",
    LinkKeptAsText = "link-kept-as-text",

    // Warning: a record, a value or a scan was kept from becoming public.
    KeptClosed = "kept-closed",
    KeptStaffOnly = "kept-staff-only",
    NotPublic = "not-public",
    ScanRestricted = "scan-restricted",

    // Warning: a heading reworded in a form kept or lost its authority link.
    AuthorityKept = "authority-kept",
    AuthorityRemoved = "authority-removed",

    // Warning: an export's image URLs are relative.
    NoBaseUrl = "no-base-url",

    // `publish` would overwrite a file that it did not create.
    NotASite = "not-a-site",

    // `publish` would replace the site of another catalog.
    OtherSite = "other-site",

    // Warning: the published site names no institution, has no public records, or has pages of
    // records that are not in its list.
    NoRepository = "no-repository",
    NothingPublic = "nothing-public",
    UnlistedPages = "unlisted-pages",

    // Warning: part of a query may be a mistake, or there are too many hits to rank or count.
    DoubtfulQuery = "doubtful-query",
    NotRanked = "not-ranked",
    FacetsCapped = "facets-capped",

    // The server cannot start, or an account cannot be created.
    NoAccounts = "no-accounts",
    CannotListen = "cannot-listen",
    BadAccount = "bad-account",

    // The server refused a request, because of who made it.
    NotLoggedIn = "not-logged-in",
    WrongPassword = "wrong-password",
    TooManyTries = "too-many-tries",
    Forbidden = "forbidden",

    // The server could not complete a request.
    TooLarge = "too-large",
    TooSlow = "too-slow",
    BadUpload = "bad-upload",
    Internal = "internal",

    // A limit in `docs/limits.md` was exceeded.
    CellTooLarge = "cell-too-large",
    TooManyColumns = "too-many-columns",
    WorkbookTooLarge = "workbook-too-large",
    TooDeep = "too-deep",
    XmlTooLarge = "xml-too-large",
    TooLargeForXlsx = "too-large-for-xlsx",
    QueryTooLong = "query-too-long",
    TooManyPictures = "too-many-pictures",
    MoreErrors = "more-errors",

    // A stray quotation mark makes the boundaries of a row's cells uncertain.
    UnclosedQuote = "unclosed-quote",
    QuoteSwallowsRow = "quote-swallows-row",

    // A cell, form input or argument has an invalid or missing value.
    BadId = "bad-id",
    BadUuid = "bad-uuid",
    BadSequence = "bad-sequence",
    BadAccess = "bad-access",
    BadAttributes = "bad-attributes",
    BadLevel = "bad-level",
    BadQuality = "bad-quality",
    BadSetting = "bad-setting",
    BadReview = "bad-review",
    BadImageRequest = "bad-image-request",
    BadDisplay = "bad-display",
    NotYetPublic = "not-yet-public",
    UnknownKind = "unknown-kind",
    MissingKind = "missing-kind",
    UnknownRelation = "unknown-relation",

    // Something that must be unique is used twice, or an Image is given several files.
    DuplicateId = "duplicate-id",
    DuplicateUuid = "duplicate-uuid",
    DuplicateFile = "duplicate-file",
    DuplicateCode = "duplicate-code",
    DuplicateBarcode = "duplicate-barcode",
    SeveralFiles = "several-files",

    // A link, an arrangement or a container is invalid.
    UnknownId = "unknown-id",
    MissingOf = "missing-of",
    BadLink = "bad-link",
    BadKind = "bad-kind",
    Cycle = "cycle",
    LinksToBadRow = "links-to-bad-row",
    BadArrangement = "bad-arrangement",
    BadContainer = "bad-container",

    // An edit would overwrite a record without `--update`, or is based on an outdated revision.
    WouldChange = "would-change",
    Conflict = "conflict",

    // A deletion, an undo, a merge or a move cannot be carried out safely.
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

    // Warning: an ingest or `confirm` left a duplicate or a conflict for staff to resolve.
    DuplicateScan = "duplicate-scan",
    Rescanned = "rescanned",
    AlreadyRecorded = "already-recorded",
    StatedResolution = "stated-resolution",
    PlaceDiffers = "place-differs",
    SeveralSources = "several-sources",
    FolderDiffers = "folder-differs",
    SameName = "same-name",
    OldCopyKept = "old-copy-kept",

    // A recorded file is missing, differs from its checksum, or cannot be read.
    FileMissing = "file-missing",
    FileChanged = "file-changed",
    FileUnreadable = "file-unreadable",

    // Findings about the quality of a scan.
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
LockedPdf = "locked-pdf",
DamagedPdf = "damaged-pdf",

// The text of a page cannot be read, made or stored, or may no longer fit its scan.
BadTextFile = "bad-text-file",
NoOcrProgram = "no-ocr-program",
NoOcrLanguage = "no-ocr-language",
OcrFailed = "ocr-failed",
TextTooLong = "text-too-long",
TranscriptionNotStored = "transcription-not-stored",
OldTranscription = "old-transcription",

// Warning: a PDF of several scans was made staff-only.
    PdfCopyClosed = "pdf-copy-closed",

    // Warnings about a file that a row names.
    FileAwaited = "file-awaited",
    FileLooseMatch = "file-loose-match",
    FileNotImage = "file-not-image",
    FileRepeated = "file-repeated",
    FileNotNamed = "file-not-named",

    // Warning: a value may not have been parsed as intended.
    DateNotUnderstood = "date-not-understood",
    DateAmbiguous = "date-ambiguous",
    DateMonthOrYears = "date-month-or-years",
    SpreadsheetDamage = "spreadsheet-damage",
    CreatorParts = "creator-parts",
    DateImplausible = "date-implausible",
    GarbledText = "garbled-text",
    // Warning: a row was made staff-only, because one of its cells may restrict it.
    MayBeRestricted = "may-be-restricted",
    // Warning: an earlier release imported the row, and understood its columns differently.
    ReadDifferently = "read-differently",
    // Warning: a saved map fits the sheet, or an OAI-PMH response is only part of a list.
    SavedMap = "saved-map",
    PartialList = "partial-list",

    // Warnings about the layout of a sheet.
    RowsAboveHeadings = "rows-above-headings",
    WorksheetNotRead = "worksheet-not-read",
    EmptyRecord = "empty-record",
    TotalRow = "total-row",
    DoubtfulHeadings = "doubtful-headings",
    ExtraHeadingRow = "extra-heading-row",
    FilledDown = "filled-down",
    LoneContainer = "lone-container",
    IdenticalRow = "identical-row",
    RepeatedHeading = "repeated-heading",
    CellWithoutHeading = "cell-without-heading",

    // Warning: the program generated an id, created a record or removed something as a side effect.
    IdNotUnique = "id-not-unique",
    MadeIds = "made-ids",
    ProvisionalParent = "provisional-parent",
    ProvisionalCollection = "provisional-collection",
    LinksRemoved = "links-removed",
    ContainerRemoved = "container-removed",

    // Loans, and checks of a shelf.
    AlreadyOut = "already-out",
    NotOut = "not-out",
    StillOut = "still-out",
    Deaccessioned = "deaccessioned",
    BadLoan = "bad-loan",
    BadDay = "bad-day",
    BadAuthority = "bad-authority",

    // An export lacks what its receiver needs.
    ReceiverNeeds = "receiver-needs",
    BoxMissing = "box-missing",
    BoxMisplaced = "box-misplaced",
    BarcodeUnknown = "barcode-unknown",
    BoxNotCheckedIn = "box-not-checked-in",
    BoxFound = "box-found",
    BoxWithoutBarcode = "box-without-barcode",
    NewSeries = "new-series",

    // Warning: a change of box left a range of boxes, a shelf or a barcode behind, or a change of
    // collection put a record in that collection's box.
    BoxRange = "box-range",
    ShelfNotMoved = "shelf-not-moved",
    BoxChanged = "box-changed",

    // Findings of `check`, from a profile's rules or from the checks that apply to every catalog.
    DateInTitle = "date-in-title",
    DateNotControlled = "date-not-controlled",
    DateNotIso = "date-not-iso",
    DateNotYear = "date-not-year",
    DuplicateWork = "duplicate-work",
    HeadingSpelling = "heading-spelling",
    SamePicture = "same-picture",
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

//! The words and phrases by which `headings` recognises a column heading.

/// Words that say nothing about what a column holds.
#[rustfmt::skip]
pub const NOISE_WORDS: &[&str] = &[
    "dc", "dcterms", "dublin", "core", "metadata", "mods", "field", "display", "text", "tab",
    "value", "values", "pref", "preferred", "main", "primary", "info", "the", "a", "if",
    "applicable", "s", "access", "points", "point", "term", "terms", "general", "local", "edtf",
    "expression", "s", "part",
];

/// Each target, with the phrases that mean it. A phrase matches if the heading has all its words,
/// in any order. The first match wins, and the target `local` keeps a misleading heading from
/// matching a later entry.
#[rustfmt::skip]
pub const PHRASES: &[(&str, &[&str])] = &[
    ("local", &[
        "row number", "xml filename", "file size", "file format", "file type", "record created",
        "date modified", "date updated", "date entered", "date added", "date cataloged",
        "date catalogued", "metadata creator", "dob", "active dates", "guide date", "related item",
        "relateditem", "record info", "cataloging", "thumbnail", "thumb", "image small", "project",
        "contact",
    ]),
    ("date.approximate", &["date approximate", "date circa", "date approx", "date uncertain"]),
    ("date.earliest", &[
        "date earliest", "date start", "dates start", "date begin", "date from", "year start",
        "year begin", "year from",
    ]),
    ("date.latest", &["date latest", "date end", "dates end", "date to", "year end", "year to"]),
    ("date.digitized", &[
        "date digital", "date digitized", "date digitised", "date digitization", "date scanned",
        "date scan", "date capture", "date captured", "file creation date",
    ]),
    ("date.publication", &["date publication", "date published", "date issued"]),
    ("date.creation", &["date creation", "date created"]),
    ("local", &["series dates", "series date", "subseries", "sub series"]),
    ("title.alternative", &[
        "title alt", "title alternate", "title alternative", "title other", "title parallel",
        "subtitle",
    ]),
    ("title.variant", &["title variant"]),
    ("title.translation", &["title translated", "title translation"]),
    ("title.series", &["series title", "series name"]),
    ("local", &["collection title", "collection name", "collection information"]),
    ("title", &["titleproper", "unittitle", "object name", "item name"]),
    ("tree.parent", &[
        "parentid", "parent id", "parent identifier", "parent objectid", "parent number",
    ]),
    ("tree.level", &["level description", "archival level", "model"]),
    ("tree.depth", &["hierarchy", "hierarchical relationship"]),
    ("sub_theme", &["exhibit subcategory", "exhibit section", "subtheme"]),
    ("theme", &["exhibit category", "exhibit name"]),
    ("rights.holder", &["rights holder", "copyright holder", "copyright owner", "rightsholder"]),
    ("rights.access", &[
        "conditions access", "access restrictions", "accessrestrict", "access rights",
    ]),
    ("rights.use", &[
        "conditions reproduction", "conditions use", "use restrictions", "userestrict", "terms use",
    ]),
    ("rights", &[
        "rightsstatement", "access condition", "copyright notice", "copyright status",
        "rights statement",
    ]),
    ("description.scope", &["scopecontent", "scope content", "scope contents", "scope note"]),
    ("description.biography", &[
        "bioghist", "biographical note", "biographical history", "administrative history",
    ]),
    ("description.custody", &["archival history", "custodial history", "custodhist", "provenance"]),
    ("description.acquisition", &["acqinfo", "acquisition"]),
    ("description.processing", &[
        "processinfo", "processing note", "internal note", "staff note", "private note",
    ]),
    ("description.note", &["public note"]),
    ("extent", &["physdesc", "physical description", "extent medium"]),
    ("measurements.dimensions", &["original format", "original size"]),
    ("measurements.format", &[
        "digitization specifications", "digital format", "mime type", "mimetype", "bit depth",
    ]),
    ("source", &["credit line"]),
    ("type", &["worktype", "work type", "type resource", "object type", "media type"]),
    ("subject.name", &[
        "subject name", "name access", "subject person", "persname", "corpname", "famname",
    ]),
    ("subject.place", &["subject geographic", "subject place", "place access", "geogname"]),
    ("culture", &["cultural context"]),
    ("style_period", &["style period", "styleperiod"]),
    ("location.current_repository", &[
        "physical location", "holding institution", "contributing institution",
    ]),
    ("shelf", &["shelf locator", "shelf location", "storage location", "physloc"]),
    ("file", &[
        "filename", "filenames", "file name", "file path", "filepath", "image file",
        "digital object path", "object location",
    ]),
    ("id_number.current_accession", &["accession"]),
    ("id_number", &[
        "call number", "catalog number", "catalogue number", "inventory number", "reference code",
        "reference number", "object number", "item number", "photo number", "image number",
        "negative number", "neg number", "inv number", "ref number", "unitid", "objectid",
        "shelfmark",
    ]),
    ("sub_group", &["subgroup", "sub group"]),
    ("group", &[
        "record group", "collection id", "collection identifier", "collection number",
        "collection code",
    ]),
    ("series", &["series number", "series id", "series code"]),
];

/// Each target, with the nouns that mean it in the most common languages.
#[rustfmt::skip]
pub const NOUNS: &[(&str, &[&str])] = &[
    ("title", &["title", "titles", "caption", "titulo", "titre", "titel", "titolo", "intitule"]),
    ("type", &["type", "types", "genre", "genres", "form", "tipo", "classification"]),
    ("creator", &[
        "creator", "creators", "author", "authors", "artist", "agent", "agents", "maker",
        "photographer", "architect", "illustrator", "cartographer", "engraver", "designer",
        "interviewer", "namepart", "namename", "sortname", "actors", "autor", "auteur", "creador",
        "fotografo",
    ]),
    ("creator.role", &["role", "roles"]),
    ("creator.attribution", &["attribution"]),
    ("date", &[
        "date", "dates", "year", "years", "unitdate", "fecha", "datum", "datierung", "annee", "ano",
    ]),
    ("measurements.dimensions", &[
        "dimensions", "dimension", "dims", "size", "measurements", "measurement", "medidas",
    ]),
    ("measurements.format", &["format", "formato"]),
    ("measurements.resolution", &["resolution", "dpi", "ppi"]),
    ("material", &["material", "materials", "medium"]),
    ("technique", &["technique", "techniques", "process"]),
    ("location", &[
        "location", "locations", "place", "places", "site", "city", "country", "state", "county",
        "lugar", "lieu", "ort",
    ]),
    ("location.current_repository", &["repository"]),
    ("id_number", &[
        "id", "identifier", "identifiers", "pid", "identificador", "identifiant", "ref",
        "reference", "signatur", "signatura", "cote",
    ]),
    ("style_period", &["style", "period"]),
    ("culture", &["culture"]),
    ("subject", &[
        "subject", "subjects", "topic", "topics", "keyword", "keywords", "tag", "tags", "category",
        "materia", "sujet", "tema",
    ]),
    ("description", &[
        "description", "descriptions", "descript", "desc", "contents", "descripcion",
        "beschreibung",
    ]),
    ("description.abstract", &["abstract", "summary"]),
    ("description.transcript", &["transcript", "transcription"]),
    ("description.condition", &["condition"]),
    ("description.arrangement", &["arrangement"]),
    ("source", &["source", "fuente"]),
    ("source.donor", &["donor"]),
    ("rights", &["rights", "copyright", "license", "licence", "derechos"]),
    ("rights.access", &["restrictions"]),
    ("theme", &["theme", "exhibit"]),
    ("contributor", &["contributor", "contributors"]),
    ("publisher", &["publisher"]),
    ("coverage", &["coverage"]),
    ("coverage.spatial", &["spatial"]),
    ("coverage.temporal", &["temporal"]),
    ("extent", &["extent"]),
    ("language", &["language", "languages", "lang", "idioma"]),
    ("inscription", &["inscription", "inscriptions"]),
    ("related", &["relation", "relations", "related"]),
    ("link", &["url", "link", "website", "href"]),
    ("file", &["file", "files", "image", "scan", "archivo"]),
    ("group", &["collection"]),
    ("series", &["series"]),
    ("shelf", &["shelf"]),
    ("barcode", &["barcode"]),
    ("sequence", &["sequence", "order", "weight"]),
    ("tree.parent", &["parent"]),
    ("tree.level", &["level"]),
    ("access", &[
        "access", "visibility", "visible", "publish", "published", "public", "private",
        "restricted", "internal", "suppress", "suppressed", "hidden",
    ]),
];

/// Nouns that also count at the end of a longer word, because flattened XML paths run words
/// together.
pub const SUFFIX_NOUNS: &[&str] = &["title", "topic", "abstract", "identifier", "description"];

/// Targets whose noun may also start the heading: "Date taken".
pub const LEADING_TARGETS: &[&str] = &[
    "title",
    "date",
    "subject",
    "description",
    "rights",
    "related",
];

/// Words that, after another noun, only qualify that noun's column: "Subject URI", "Name type".
#[rustfmt::skip]
pub const QUALIFIERS: &[&str] = &[
    "uri", "uris", "url", "vocab", "vocabulary", "refid", "authority", "href", "type", "source",
    "notes", "note", "id", "code", "label", "labels", "role", "dates", "date", "datetype",
    "nametype", "nationality", "unit", "units", "qualifier", "history", "location", "status",
    "extent",
];

/// Words in a creator heading that also give the creator's role.
#[rustfmt::skip]
pub const ROLES: &[&str] = &[
    "photographer", "architect", "illustrator", "cartographer", "engraver", "designer",
    "interviewer", "author", "artist",
];

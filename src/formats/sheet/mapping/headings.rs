//! General rules for what a heading means, from its words alone.
//!
//! A heading is cut into words, less any program's prefix. A few phrases have meanings of their
//! own; otherwise the noun that the heading ends with decides, or failing that the one it begins with.

use super::rule::{ColumnRule, MappingTarget};
use crate::formats::sheet::place;
use crate::model::text::{capitalise, fold_for_search};

/// Words that say nothing about what a column holds.
const NOISE: &str = "dc dcterms dublin core metadata mods field display text tab value values pref preferred main primary \
                     info the a if applicable s access points point term terms general local edtf expression s part";

/// Each target, with the phrases that mean it. All of a phrase's words must be in the heading.
/// The first that fits wins, and `local` stops a misleading heading from being taken for another.
const PHRASES: &[(&str, &str)] = &[
    (
        "local",
        "row number, xml filename, file size, file format, file type, record created, date modified, date updated, \
               date entered, date added, date cataloged, date catalogued, metadata creator, dob, active dates, guide date, \
               related item, relateditem, record info, cataloging, thumbnail, thumb, image small, project, contact",
    ),
    (
        "date.approximate",
        "date approximate, date circa, date approx, date uncertain",
    ),
    (
        "date.earliest",
        "date earliest, date start, dates start, date begin, date from, year start, year begin, year from",
    ),
    (
        "date.latest",
        "date latest, date end, dates end, date to, year end, year to",
    ),
    (
        "date.digitized",
        "date digital, date digitized, date digitised, date digitization, date scanned, date scan, \
                        date capture, date captured, file creation date",
    ),
    (
        "date.publication",
        "date publication, date published, date issued",
    ),
    ("date.creation", "date creation, date created"),
    ("local", "series dates, series date, subseries, sub series"),
    (
        "title.alternative",
        "title alt, title alternate, title alternative, title other, title parallel, subtitle",
    ),
    ("title.variant", "title variant"),
    ("title.translation", "title translated, title translation"),
    ("title.series", "series title, series name"),
    (
        "local",
        "collection title, collection name, collection information",
    ),
    ("title", "titleproper, unittitle, object name, item name"),
    (
        "tree.parent",
        "parentid, parent id, parent identifier, parent objectid, parent number",
    ),
    ("tree.level", "level description, archival level, model"),
    ("tree.depth", "hierarchy, hierarchical relationship"),
    (
        "sub_theme",
        "exhibit subcategory, exhibit section, subtheme",
    ),
    ("theme", "exhibit category, exhibit name"),
    (
        "rights.holder",
        "rights holder, copyright holder, copyright owner, rightsholder",
    ),
    (
        "rights.access",
        "conditions access, access restrictions, accessrestrict, access rights",
    ),
    (
        "rights.use",
        "conditions reproduction, conditions use, use restrictions, userestrict, terms use",
    ),
    (
        "rights",
        "rightsstatement, access condition, copyright notice, copyright status, rights statement",
    ),
    (
        "description.scope",
        "scopecontent, scope content, scope contents, scope note",
    ),
    (
        "description.biography",
        "bioghist, biographical note, biographical history, administrative history",
    ),
    (
        "description.custody",
        "archival history, custodial history, custodhist, provenance",
    ),
    ("description.acquisition", "acqinfo, acquisition"),
    (
        "description.processing",
        "processinfo, processing note, internal note, staff note, private note",
    ),
    ("description.note", "public note"),
    ("extent", "physdesc, physical description, extent medium"),
    ("measurements.dimensions", "original format, original size"),
    (
        "measurements.format",
        "digitization specifications, digital format, mime type, mimetype, bit depth",
    ),
    ("source", "credit line"),
    (
        "type",
        "worktype, work type, type resource, object type, media type",
    ),
    (
        "subject.name",
        "subject name, name access, subject person, persname, corpname, famname",
    ),
    (
        "subject.place",
        "subject geographic, subject place, place access, geogname",
    ),
    ("culture", "cultural context"),
    ("style_period", "style period, styleperiod"),
    (
        "location.current_repository",
        "physical location, holding institution, contributing institution",
    ),
    (
        "shelf",
        "shelf locator, shelf location, storage location, physloc",
    ),
    (
        "file",
        "filename, filenames, file name, file path, filepath, image file, digital object path, object location",
    ),
    ("id_number.current_accession", "accession"),
    (
        "id_number",
        "call number, catalog number, catalogue number, inventory number, reference code, reference number, \
                   object number, item number, photo number, image number, negative number, neg number, inv number, ref number, unitid, objectid, shelfmark",
    ),
    ("sub_group", "subgroup, sub group"),
    (
        "group",
        "record group, collection id, collection identifier, collection number, collection code",
    ),
    ("series", "series number, series id, series code"),
];

/// Each target, with the nouns that mean it, in the languages most met.
const NOUNS: &[(&str, &str)] = &[
    (
        "title",
        "title titles caption titulo titre titel titolo intitule",
    ),
    ("type", "type types genre genres form tipo classification"),
    (
        "creator",
        "creator creators author authors artist agent agents maker photographer architect illustrator \
                 cartographer engraver designer interviewer namepart namename sortname actors autor auteur creador fotografo",
    ),
    ("creator.role", "role roles"),
    ("creator.attribution", "attribution"),
    (
        "date",
        "date dates year years unitdate fecha datum datierung annee ano",
    ),
    (
        "measurements.dimensions",
        "dimensions dimension dims size measurements measurement medidas",
    ),
    ("measurements.format", "format formato"),
    ("measurements.resolution", "resolution dpi ppi"),
    ("material", "material materials medium"),
    ("technique", "technique techniques process"),
    (
        "location",
        "location locations place places site city country state county lugar lieu ort",
    ),
    ("location.current_repository", "repository"),
    (
        "id_number",
        "id identifier identifiers pid identificador identifiant ref reference signatur signatura cote",
    ),
    ("style_period", "style period"),
    ("culture", "culture"),
    (
        "subject",
        "subject subjects topic topics keyword keywords tag tags category materia sujet tema",
    ),
    (
        "description",
        "description descriptions descript desc contents descripcion beschreibung",
    ),
    ("description.abstract", "abstract summary"),
    ("description.transcript", "transcript transcription"),
    ("description.condition", "condition"),
    ("description.arrangement", "arrangement"),
    ("source", "source fuente"),
    ("source.donor", "donor"),
    ("rights", "rights copyright license licence derechos"),
    ("rights.access", "restrictions"),
    ("theme", "theme exhibit"),
    ("contributor", "contributor contributors"),
    ("publisher", "publisher"),
    ("coverage", "coverage"),
    ("coverage.spatial", "spatial"),
    ("coverage.temporal", "temporal"),
    ("extent", "extent"),
    ("language", "language languages lang idioma"),
    ("inscription", "inscription inscriptions"),
    ("related", "relation relations related"),
    ("link", "url link website href"),
    ("file", "file files image scan archivo"),
    ("group", "collection"),
    ("series", "series"),
    ("shelf", "shelf"),
    ("barcode", "barcode"),
    ("sequence", "sequence order weight"),
    ("tree.parent", "parent"),
    ("tree.level", "level"),
    (
        "access",
        "access visibility visible publish published public private restricted internal suppress suppressed hidden",
    ),
];

/// After another noun, these only say something about that noun's column: "Subject URI", "Name type".
const ASIDES: &str = "uri uris url vocab vocabulary refid authority href type source notes note id code label labels role \
                      dates date datetype nametype nationality unit units qualifier history location status extent";

pub struct HeadingWords {
    /// Lower-case, with camel case and numbers taken apart.
    pub words: Vec<String>,
    /// The number in a heading such as `Agent2Role`.
    pub number: Option<u32>,
    /// Whether it is an attribute in a flattened XML path.
    is_xml_attribute: bool,
}

impl HeadingWords {
    pub fn new(heading: &str) -> Self {
        let mut spaced = String::new();
        let chars: Vec<char> = heading.chars().take(200).collect();
        for (at, c) in chars.iter().enumerate() {
            let (before, after) = (
                chars[at.saturating_sub(1)],
                chars.get(at + 1).copied().unwrap_or(' '),
            );
            let starts_word = c.is_uppercase()
                && (before.is_lowercase()
                    || (before.is_uppercase() && after.is_lowercase() && after != 's'));
            spaced.extend(
                (starts_word || c.is_ascii_digit() != before.is_ascii_digit()).then_some(' '),
            );
            spaced.push(*c);
        }
        let spaced = fold_for_search(&spaced.replace("#text", "").replace('#', " number "))
            .replace("ref id", "refid");
        let (numbers, words): (Vec<&str>, Vec<&str>) = spaced
            .split(' ')
            .partition(|word| word.parse::<u32>().is_ok());
        Self {
            words: words
                .into_iter()
                .map(|word| {
                    if matches!(word, "no" | "num" | "nr") {
                        "number"
                    } else {
                        word
                    }
                    .to_owned()
                })
                .collect(),
            number: numbers.first().and_then(|number| number.parse().ok()),
            is_xml_attribute: heading.contains('@'),
        }
    }

    pub fn has_word(&self, word: &str) -> bool {
        self.words.iter().any(|own| own == word)
    }

    pub fn has_any_word(&self, words: &str) -> bool {
        words.split(' ').any(|word| self.has_word(word))
    }

    /// The words that matter, up to any "of" or "about".
    pub fn significant_words(&self) -> Vec<&str> {
        let words = self
            .words
            .iter()
            .map(String::as_str)
            .take_while(|word| !matches!(*word, "of" | "about" | "ex" | "eg"));
        let gist: Vec<&str> = words
            .clone()
            .filter(|word| !NOISE.split(' ').any(|noise| noise == *word))
            .collect();
        if gist.is_empty() {
            words.collect()
        } else {
            gist
        }
    }

    /// The name of the target that the words suggest.
    fn meaning(&self) -> Option<String> {
        let mut gist = self.significant_words();
        gist.retain(|word| !matches!(*word, "cm" | "mm" | "in" | "inches" | "hx" | "w" | "hxw"));
        let (&head, before) = gist.split_last()?;
        let is_aside = ASIDES.split(' ').any(|aside| aside == head);
        let speaks_of = before
            .iter()
            .rev()
            .find_map(|word| noun(word).or((*word == "name").then_some("creator")));
        if self.is_xml_attribute
            || (self.has_any_word("uri uris vocab refid authority") && !before.is_empty())
        {
            return None;
        }
        let fits = |phrase: &str| phrase.split_whitespace().all(|word| self.has_word(word));
        let phrase = PHRASES
            .iter()
            .find(|(_, phrases)| phrases.split(',').any(fits));
        let is_about_kind =
            matches!(head, "type" | "source" | "notes" | "status") && self.words.len() > 2;
        if let Some((target, _)) =
            phrase.filter(|(target, _)| !is_about_kind || ["type", "rights"].contains(target))
        {
            return Some((*target).to_owned());
        }
        let containers: Vec<&str> = self
            .words
            .iter()
            .filter_map(|word| place::parse_container_type(word))
            .collect();
        let is_label = place::parse_container_type(head).is_some()
            || matches!(head, "number" | "name" | "id" | "label");
        match (speaks_of, &containers[..]) {
            (_, [first, second, ..]) if first != second => Some("place".to_owned()),
            (_, [kind, ..]) if is_label => Some(format!("container.{kind}")),
            (Some("creator"), _) if matches!(head, "role" | "attribution") => {
                noun(head).map(String::from)
            }
            (Some("creator"), _) if matches!(head, "name" | "names") => Some("creator".to_owned()),
            (Some("creator"), _) if head == "title" => None,
            _ if gist == ["number"] => Some("id_number".to_owned()),
            (Some("file" | "location"), _) if matches!(head, "dates" | "date" | "id") => {
                noun(head).map(String::from)
            }
            (Some(other), _) if is_aside && noun(head) != Some(other) => None,
            (_, [_, ..]) if head == "type" => None,
            _ if head == "type" && self.has_any_word("instance container relation") => None,
            _ => {
                let leading = noun(gist[0]).filter(|target| {
                    [
                        "title",
                        "date",
                        "subject",
                        "description",
                        "rights",
                        "related",
                    ]
                    .contains(target)
                });
                noun(head)
                    .or(leading)
                    .or((gist == ["name"]).then_some("creator"))
                    .map(String::from)
            }
        }
    }

    /// The rule that the heading suggests, before its cells have been looked at.
    pub fn suggested_rule(&self) -> Option<ColumnRule> {
        const ROLES: &str = "photographer architect illustrator cartographer engraver designer interviewer author artist";
        let mut rule = ColumnRule::to(MappingTarget::parse(&self.meaning()?).ok()?);
        if rule.to[0]
            .field()
            .is_some_and(|field| field.name() == "creator")
        {
            let role = ROLES.split(' ').find(|role| self.has_word(role));
            rule.role = role.map(capitalise);
        }
        Some(rule)
    }
}

/// What a noun means. Flattened paths glue words together, so a long one may only end the word.
fn noun(word: &str) -> Option<&'static str> {
    let find = |fits: &dyn Fn(&str) -> bool| {
        NOUNS
            .iter()
            .find(|(_, nouns)| nouns.split_whitespace().any(fits))
    };
    let glued = |noun: &str| {
        matches!(
            noun,
            "title" | "topic" | "abstract" | "identifier" | "description"
        ) && word.ends_with(noun)
    };
    find(&|noun| noun == word)
        .or_else(|| find(&glued))
        .map(|(target, _)| *target)
}

/// Whether the text could be a heading. "Box 4" could not, nor could a sentence.
pub fn is_known_heading(text: &str) -> bool {
    let heading = HeadingWords::new(text);
    let is_label = heading.number.is_some()
        && heading
            .words
            .iter()
            .any(|word| place::parse_container_type(word).is_some() || word == "series");
    heading.words.len() <= 6 && !is_label && !text.contains("://") && heading.meaning().is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_are_read_by_their_words() {
        let cases = [
            ("dc.title", "title"),
            ("Folder Title", "title"),
            ("mods.titleInfotitle", "title"),
            ("altTitle", "title.alternative"),
            ("Date of photograph", "date"),
            ("Date Scanned", "date.digitized"),
            ("SUBJECT_TOPIC_2", "subject"),
            ("Box #", "box"),
            ("Folder No.", "folder"),
            ("Box/Folder", "place"),
            ("Agent2Role", "creator.role"),
            ("Photographer", "creator, with the role Photographer"),
            ("Size (cm)", "measurements.dimensions"),
            ("Image File Name", "file"),
            ("Accession No", "id_number.current_accession"),
            ("Título", "title"),
        ];
        for (heading, target) in cases {
            assert_eq!(
                HeadingWords::new(heading)
                    .suggested_rule()
                    .map(|rule| rule.to_string())
                    .as_deref(),
                Some(target),
                "{heading}"
            );
        }
    }

    #[test]
    fn a_heading_that_only_qualifies_another_is_not_taken_for_it() {
        for heading in [
            "Subject URI",
            "Title Type",
            "Creator dates",
            "name@authority",
            "Date modified",
            "Staff initials",
        ] {
            assert_eq!(
                HeadingWords::new(heading).suggested_rule(),
                None,
                "{heading}"
            );
        }
    }

    #[test]
    fn every_rule_names_a_real_target() {
        for (target, _) in PHRASES
            .iter()
            .chain(NOUNS)
            .filter(|(target, _)| *target != "local")
        {
            assert!(MappingTarget::parse(target).is_ok(), "{target}");
        }
    }
}

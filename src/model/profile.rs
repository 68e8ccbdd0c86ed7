//! A profile: an institution's rules, as data. It never blocks saving; `check` reports what falls short.

use serde::Deserialize;

use super::crosswalk::{CrosswalkRow, EadOptions};
use super::location::normalize_level;
use super::record::Kind;
use super::template::{Placeholder, Template};
use super::value_format::ValueFormat;

/// The name of the text that cites a record.
pub const CITATION: &str = "citation";

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Profile {
    /// What messages call it.
    pub name: String,
    pub about: String,
    /// A built-in profile whose rules it starts from.
    pub based_on: Option<String>,
    /// The codes of findings that are not to be reported.
    pub ignore: Vec<String>,
    pub scans: ScanMinimums,
    #[serde(rename = "field")]
    pub fields: Vec<FieldRule>,
    #[serde(rename = "text")]
    pub texts: Vec<TextDefinition>,
    pub dc: Vec<CrosswalkRow>,
    pub marc: Vec<CrosswalkRow>,
    /// The columns of a sheet of its own.
    pub sheet: Vec<CrosswalkRow>,
    pub ead: Option<EadOptions>,
}

/// What is asked of one field.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FieldRule {
    pub name: Placeholder,
    /// What the institution calls it.
    pub label: Option<String>,
    #[serde(default, rename = "for")]
    pub scopes: Vec<RuleScope>,
    /// Records of these types need not have it.
    #[serde(default)]
    pub except_types: Vec<String>,
    #[serde(default)]
    pub required: bool,
    #[serde(default)]
    pub recommended: bool,
    /// What will do instead.
    #[serde(default)]
    pub or: Vec<Placeholder>,
    pub repeats: Option<bool>,
    #[serde(default)]
    pub vocabularies: Vec<String>,
    #[serde(default)]
    pub allowed: Vec<String>,
    /// A field whose values must not be repeated in this one.
    pub apart_from: Option<Placeholder>,
    pub form: Option<ValueFormat>,
    /// How to supply it, where the usual advice will not do.
    pub hint: Option<String>,
    #[serde(default, rename = "offer")]
    pub offers: Vec<StandardWording>,
}

impl FieldRule {
    /// Whether it will hold for a record of this kind that is being typed in, as far as can be known yet.
    pub fn applies_to_new_record(&self, kind: Kind) -> bool {
        let own: &[RuleScope] = match kind {
            Kind::Work => &[RuleScope::Work],
            Kind::Intermediate => &[RuleScope::Intermediate, RuleScope::Original],
            Kind::Image => &[RuleScope::Physical, RuleScope::Original],
            Kind::Collection => &[RuleScope::Top],
        };
        if self.scopes.is_empty() {
            kind != Kind::Collection
        } else {
            self.scopes.iter().any(|scope| own.contains(scope))
        }
    }
}

/// A standard wording for a field, which staff may choose. The program never chooses for them.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StandardWording {
    pub name: String,
    pub when: Template,
    pub text: Template,
}

/// A text that is composed whenever a record is shown, from the first template that can be filled.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TextDefinition {
    pub name: String,
    pub label: Option<String>,
    #[serde(default, rename = "for")]
    pub scopes: Vec<RuleScope>,
    pub from: Vec<Template>,
}

/// The records that a rule or a text is for. With none, a rule is for all but collections, and a text for all.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub enum RuleScope {
    Work,
    Intermediate,
    Physical,
    Digital,
    /// A physical thing, of whatever kind, that belongs in a box.
    Original,
    /// A collection with none above it.
    Top,
    /// A collection within another.
    Component,
    Level(String),
}

impl TryFrom<String> for RuleScope {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Ok(match text.as_str() {
            "work" => Self::Work,
            "intermediate" => Self::Intermediate,
            "physical" => Self::Physical,
            "digital" => Self::Digital,
            "original" => Self::Original,
            "top" => Self::Top,
            "component" => Self::Component,
            _ => Self::Level(normalize_level(text.strip_prefix("level:").ok_or_else(|| {
                format!(
                    "\"{text}\" is not work, intermediate, physical, digital, original, top, component or level:NAME"
                )
            })?)),
        })
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ScanMinimums {
    pub min_ppi: Option<f64>,
    /// For each channel.
    pub min_bits: Option<u32>,
}

/// The least ppi and bits for one to four stars, by material, in the FADGI guidelines of May 2023
/// with their tolerance deducted. A ppi of 0 is a level that is not offered.
const FADGI: [(&str, [(f64, u32); 4]); 6] = [
    ("prints", [(194.0, 8), (243.75, 8), (392.0, 8), (594.0, 16)]),
    (
        "manuscripts",
        [(0.0, 0), (242.5, 8), (294.0, 8), (396.0, 16)],
    ),
    (
        "documents",
        [(190.0, 8), (242.5, 8), (294.0, 8), (396.0, 16)],
    ),
    ("oversize", [(190.0, 8), (242.5, 8), (294.0, 8), (396.0, 8)]),
    (
        "small-film",
        [(970.0, 8), (1950.0, 8), (2940.0, 16), (3960.0, 16)],
    ),
    (
        "large-film",
        [(485.0, 8), (975.0, 8), (1470.0, 16), (1980.0, 16)],
    ),
];

impl Profile {
    /// Adds the rules and texts of another, less those that it has its own of.
    pub fn inherit_from(&mut self, mut base: Self) {
        base.fields
            .retain(|theirs| !self.fields.iter().any(|own| own.name == theirs.name));
        self.fields.splice(..0, base.fields);
        // A text takes the place of the one that it replaces, since later ones may use it.
        for own in std::mem::replace(&mut self.texts, base.texts) {
            match self.texts.iter_mut().find(|theirs| theirs.name == own.name) {
                Some(theirs) => *theirs = own,
                None => self.texts.push(own),
            }
        }
        for (own, theirs) in [
            (&mut self.dc, base.dc),
            (&mut self.marc, base.marc),
            (&mut self.sheet, base.sheet),
        ] {
            if own.is_empty() {
                *own = theirs;
            }
        }
        self.ead = self.ead.take().or(base.ead);
        self.ignore.extend(base.ignore);
        self.scans.min_ppi = self.scans.min_ppi.or(base.scans.min_ppi);
        self.scans.min_bits = self.scans.min_bits.or(base.scans.min_bits);
    }

    /// The name of a text that is used but not defined above the place that uses it.
    pub fn undefined_text(&self) -> Option<&str> {
        let in_texts = self.texts.iter().enumerate();
        let in_texts = in_texts.flat_map(|(at, text)| {
            text.from
                .iter()
                .flat_map(Template::placeholders)
                .map(move |name| (at, name))
        });
        let in_rules = self.fields.iter().flat_map(|rule| {
            let offered = rule
                .offers
                .iter()
                .flat_map(|offer| [offer.when.placeholders(), offer.text.placeholders()].concat());
            [&rule.name].into_iter().chain(&rule.or).chain(offered)
        });
        in_texts
            .chain(in_rules.map(|name| (self.texts.len(), name)))
            .find_map(|(at, name)| match name {
                Placeholder::Text(name)
                    if !self.texts[..at].iter().any(|text| text.name == *name) =>
                {
                    Some(name.as_str())
                }
                _ => None,
            })
    }

    /// What the institution calls a field.
    pub fn field_label(&self, field: &str) -> Option<&str> {
        let is_for_it = |rule: &&FieldRule| matches!(&rule.name, Placeholder::Field(selector) if selector.to_string() == field);
        self.fields
            .iter()
            .filter(is_for_it)
            .find_map(|rule| rule.label.as_deref())
    }

    /// `fadgi-prints-3` and its kin.
    pub fn fadgi_profiles() -> impl Iterator<Item = Self> {
        let starred = FADGI.iter().flat_map(|(material, levels)| {
            levels
                .iter()
                .zip(1..)
                .map(move |(level, stars)| (format!("{material}-{stars}"), *level))
        });
        let all = starred
            .chain([("modern-text".to_owned(), (294.0, 8))])
            .filter(|(_, (ppi, _))| *ppi > 0.0);
        all.map(|(name, (ppi, bits))| Self {
            name: format!("fadgi-{name}"),
            scans: ScanMinimums {
                min_ppi: Some(ppi),
                min_bits: Some(bits),
            },
            ..Self::default()
        })
    }
}

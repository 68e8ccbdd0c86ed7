//! [`Profile`]: an institution's cataloguing rules, as data. A profile never prevents saving;
//! `check` reports the records that break its rules.

use serde::Deserialize;

use super::crosswalk::{CrosswalkRow, EadOptions};
use super::location::normalize_level;
use super::record::Kind;
use super::template::{Placeholder, Template};
use super::value_format::ValueFormat;

/// The name of the composed text that cites a record.
pub const CITATION: &str = "citation";

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Profile {
    /// The name used in messages.
    pub name: String,
    pub about: String,
    /// The built-in profile that this one extends.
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
    /// The columns of the profile's custom sheet export.
    pub sheet: Vec<CrosswalkRow>,
    pub ead: Option<EadOptions>,
}

/// The requirements for one field.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FieldRule {
    pub name: Placeholder,
    /// The institution's name for the field.
    pub label: Option<String>,
    #[serde(default, rename = "for")]
    pub scopes: Vec<RuleScope>,
    /// Records of these types need not have the field.
    #[serde(default)]
    pub except_types: Vec<String>,
    #[serde(default)]
    pub required: bool,
    #[serde(default)]
    pub recommended: bool,
    /// Alternatives that also satisfy the rule.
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
    /// Advice on how to fill the field, which replaces the default hint.
    pub hint: Option<String>,
    #[serde(default, rename = "offer")]
    pub offers: Vec<StandardWording>,
}

impl FieldRule {
    /// Whether the rule is likely to apply to a new record, of which only the kind is known yet.
    pub fn applies_to_new_record(&self, kind: Kind) -> bool {
        if self.scopes.is_empty() {
            return kind != Kind::Collection;
        }
        let likely_scopes: &[RuleScope] = match kind {
            Kind::Work => &[RuleScope::Work],
            Kind::Intermediate => &[RuleScope::Intermediate, RuleScope::Original],
            Kind::Image => &[RuleScope::Physical, RuleScope::Original],
            Kind::Collection => &[RuleScope::Top],
        };
        self.scopes
            .iter()
            .any(|scope| likely_scopes.contains(scope))
    }

    fn placeholders(&self) -> Vec<&Placeholder> {
        let mut placeholders = vec![&self.name];
        placeholders.extend(&self.or);
        for offer in &self.offers {
            placeholders.extend(offer.when.placeholders());
            placeholders.extend(offer.text.placeholders());
        }
        placeholders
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

/// The records that a rule or a text applies to. Without a scope, a rule applies to everything but
/// collections, and a text applies to every record.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub enum RuleScope {
    Work,
    Intermediate,
    Physical,
    Digital,
    /// A physical item, of any kind, that belongs in a box.
    Original,
    /// A public record with public scans of its own, which an aggregator lists as one object.
    Digitized,
    /// A collection with no parent.
    Top,
    /// A collection within another.
    Component,
    Level(String),
}

impl TryFrom<String> for RuleScope {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        if let Some(level) = text.strip_prefix("level:") {
            return Ok(Self::Level(normalize_level(level)));
        }
        match text.as_str() {
            "work" => Ok(Self::Work),
            "intermediate" => Ok(Self::Intermediate),
            "physical" => Ok(Self::Physical),
            "digital" => Ok(Self::Digital),
            "original" => Ok(Self::Original),
            "digitized" => Ok(Self::Digitized),
            "top" => Ok(Self::Top),
            "component" => Ok(Self::Component),
            _ => Err(format!(
                "\"{text}\" is not work, intermediate, physical, digital, original, digitized, top, \
                 component or level:NAME"
            )),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ScanMinimums {
    pub min_ppi: Option<f64>,
    /// The minimum bit depth of each channel.
    pub min_bits: Option<u32>,
}

/// The minimum ppi and bit depth for one to four stars, by material, from the FADGI guidelines of
/// May 2023 with their tolerance deducted. A ppi of 0 marks a level that does not exist.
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
    /// Adds the rules, texts and settings of `base`, except for those that this profile overrides.
    pub fn inherit_from(&mut self, mut base: Self) {
        base.fields
            .retain(|base_rule| !self.fields.iter().any(|rule| rule.name == base_rule.name));
        self.fields.splice(..0, base.fields);
        // An overriding text takes the position of the base's, since later texts may refer to it.
        // A name may have several definitions, each for other records.
        let mut own_texts = std::mem::take(&mut self.texts);
        let own_names: Vec<String> = own_texts.iter().map(|text| text.name.clone()).collect();
        for text in base.texts {
            self.texts
                .extend(own_texts.extract_if(.., |own| own.name == text.name));
            if !own_names.contains(&text.name) {
                self.texts.push(text);
            }
        }
        self.texts.append(&mut own_texts);
        if self.dc.is_empty() {
            self.dc = base.dc;
        }
        if self.marc.is_empty() {
            self.marc = base.marc;
        }
        if self.sheet.is_empty() {
            self.sheet = base.sheet;
        }
        self.ead = self.ead.take().or(base.ead);
        self.ignore.extend(base.ignore);
        self.scans.min_ppi = self.scans.min_ppi.or(base.scans.min_ppi);
        self.scans.min_bits = self.scans.min_bits.or(base.scans.min_bits);
    }

    /// Returns the name of the first text that is used without having been defined earlier.
    pub fn undefined_text(&self) -> Option<&str> {
        for (index, text) in self.texts.iter().enumerate() {
            for template in &text.from {
                if let Some(name) = first_undefined(template.placeholders(), &self.texts[..index]) {
                    return Some(name);
                }
            }
        }
        self.fields
            .iter()
            .find_map(|rule| first_undefined(rule.placeholders(), &self.texts))
    }

    /// Returns the institution's name for a field.
    pub fn field_label(&self, field: &str) -> Option<&str> {
        for rule in &self.fields {
            if let Placeholder::Field(selector) = &rule.name
                && selector.to_string() == field
                && let Some(label) = &rule.label
            {
                return Some(label);
            }
        }
        None
    }

    /// Returns the built-in FADGI profiles, such as `fadgi-prints-3`.
    pub fn fadgi_profiles() -> impl Iterator<Item = Self> {
        let mut profiles = Vec::new();
        for (material, levels) in FADGI {
            for (stars, (ppi, bits)) in (1..).zip(levels) {
                if ppi > 0.0 {
                    profiles.push(Self::for_scans(
                        format!("fadgi-{material}-{stars}"),
                        ppi,
                        bits,
                    ));
                }
            }
        }
        profiles.push(Self::for_scans("fadgi-modern-text".to_owned(), 294.0, 8));
        profiles.into_iter()
    }

    fn for_scans(name: String, min_ppi: f64, min_bits: u32) -> Self {
        Self {
            name,
            scans: ScanMinimums {
                min_ppi: Some(min_ppi),
                min_bits: Some(min_bits),
            },
            ..Self::default()
        }
    }
}

/// Returns the name in the first `text.NAME` placeholder that `defined` has no text for.
fn first_undefined<'a>(
    placeholders: Vec<&'a Placeholder>,
    defined: &[TextDefinition],
) -> Option<&'a str> {
    for placeholder in placeholders {
        if let Placeholder::Text(name) = placeholder
            && !defined.iter().any(|text| text.name == *name)
        {
            return Some(name);
        }
    }
    None
}

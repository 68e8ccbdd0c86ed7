//! Cuts a date's text into tokens. All the words that the reader knows are listed here.

use crate::model::text::fold_for_search;

/// Why a date's bounds are missing or less exact than its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateWarning {
    NotUnderstood,
    /// 3/4/1950, with nothing to say which is the month.
    DayOrMonth,
    /// 1911-12, which is read as December, or 1952-3, which is read as two years.
    MonthOrYears,
    /// A spreadsheet has cut the century off, or left a serial number.
    SpreadsheetDamage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateToken {
    /// A value, and how many digits it was written with.
    Number(u32, usize),
    Ordinal(u32),
    /// A first year and a count of years: `1790s`, `196?`, `19--`.
    Years(u32, u32),
    /// A year, a month and a day written in digits, with 0 for a part that is not known.
    NumericDate(i32, u8, u8),
    Month(u8),
    /// Spring, Christmas: within a year, but with no agreed months.
    Season,
    Century,
    /// "années", before a year.
    Decade,
    /// A year of some other calendar.
    OtherEra,
    Bce,
    Ce,
    /// `-`, `/`, `.` or `:` with no space on either side.
    Separator(char),
    /// A spaced dash, or "to".
    To,
    Comma,
    And,
    /// A semicolon.
    Semicolon,
    Between,
    Before,
    After,
    /// "or earlier", after a date.
    Earlier,
    /// "or later", "onwards".
    Later,
    /// "present", or EDTF's `..`.
    OpenEnd,
    Not,
    Circa,
    Undated,
    /// A word that the reader does not know.
    UnknownWord,
}

impl DateToken {
    pub fn is_date_part(&self) -> bool {
        matches!(
            self,
            Self::Number(..) | Self::Ordinal(_) | Self::Years(..) | Self::Month(_)
        )
    }
}

/// In English, French, Spanish, German, Italian, Portuguese and Dutch, without accents.
const MONTHS: [&str; 12] = [
    "january janvier enero januar gennaio janeiro januari",
    "february fevrier febrero februar febbraio fevereiro februari",
    "march mars marzo marz marco maart",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juin junio juni giugno junho",
    "july juillet julio juli luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october octobre octubre oktober ottobre outubro",
    "november novembre noviembre novembro",
    "december decembre diciembre dezember dicembre dezembro",
];

const WORDS: [(DateToken, &str); 18] = [
    (
        DateToken::Circa,
        "c ca cca cir circ circa about abt approx approximately approximate around probably prob",
    ),
    (
        DateToken::Circa,
        "possibly perhaps likely maybe est estimated vers env environ hacia um aprox",
    ),
    (
        DateToken::Undated,
        "undated unknown nd sd sf na none unk unavailable unidentified",
    ),
    (
        DateToken::Season,
        "spring summer autumn fall winter christmas easter",
    ),
    (
        DateToken::Century,
        "century centuries cent siecle siglo jahrhundert jh",
    ),
    (DateToken::Decade, "annees anos anni decada"),
    (DateToken::OtherEra, "ah hijri showa meiji taisho heisei"),
    (DateToken::Bce, "bce bc"),
    (DateToken::Ce, "ce ad"),
    (DateToken::To, "to through thru bis hasta"),
    (DateToken::And, "and or et y und ou"),
    (DateToken::Between, "between entre zwischen"),
    (
        DateToken::Before,
        "before bef pre ante prior by until till avant antes vor",
    ),
    (DateToken::After, "after aft post since apres despues nach"),
    (DateToken::Earlier, "earlier"),
    (DateToken::Later, "later onward onwards"),
    (DateToken::OpenEnd, "present ongoing current now"),
    (DateToken::Not, "not no"),
];

/// Words that change no bound. Early, mid and late have no agreed years.
const FILLERS: &str = "early mid middle late beginning end half quarter the of in on from de del dated date than s \
                       am pm utc gmt z monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun";

const ORDINALS: &str = "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth \
                        fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth";

/// The centuries from the 11th, as French, Spanish and Italian write them.
const ROMAN: &str = "xi xii xiii xiv xv xvi xvii xviii xix xx xxi";

pub fn tokenize(text: &str) -> Vec<DateToken> {
    let chars: Vec<char> = text.chars().flat_map(char::to_lowercase).collect();
    let mut tokens = Vec::new();
    let mut at = 0;
    while let Some(&c) = chars.get(at) {
        let rest = &chars[at..];
        let after_digit = at > 0 && chars[at - 1].is_ascii_digit();
        at += if let Some(length) =
            clock_time(rest).filter(|_| at > 0 && matches!(chars[at - 1], ' ' | 't'))
        {
            length
        } else if c.is_ascii_digit() {
            number(rest, &mut tokens)
        } else if c == 't' && after_digit && clock_time(&rest[1..]).is_some() {
            1
        } else if c.is_alphabetic() {
            word(rest, &mut tokens)
        } else if let Some(sign) = [&['±'][..], &['+', '/', '-']]
            .into_iter()
            .find(|sign| rest.starts_with(sign))
        {
            tokens.push(DateToken::Circa);
            sign.len()
                + rest[sign.len()..]
                    .iter()
                    .take_while(|c| c.is_ascii_digit() || **c == ' ')
                    .count()
        } else if rest.starts_with(&['.', '.']) {
            tokens.push(DateToken::OpenEnd);
            2
        } else {
            let tight = at > 0
                && !chars[at - 1].is_whitespace()
                && rest.get(1).is_some_and(|c| c.is_alphanumeric());
            tokens.extend(mark(c, tight, after_digit));
            1
        };
    }
    tokens
}

fn mark(c: char, tight: bool, after_digit: bool) -> Option<DateToken> {
    Some(match c {
        '-' | '/' if tight => DateToken::Separator(c),
        '.' | ':' | '_' if tight && after_digit => DateToken::Separator('.'),
        '-' | '/' | '‐'..='―' | '−' | '\u{96}' | '\u{97}' => DateToken::To,
        ',' => DateToken::Comma,
        ';' | '\n' => DateToken::Semicolon,
        '&' => DateToken::And,
        '?' | '~' | '%' => DateToken::Circa,
        '<' => DateToken::Before,
        '>' => DateToken::After,
        _ => return None,
    })
}

/// The length of a time of day with its zone, such as `10:30:00-05:00`, which adds nothing to a date.
fn clock_time(chars: &[char]) -> Option<usize> {
    let hour = chars.iter().take_while(|c| c.is_ascii_digit()).count();
    (matches!(hour, 1 | 2) && chars.get(hour) == Some(&':')).then(|| {
        chars
            .iter()
            .take_while(|c| c.is_ascii_digit() || matches!(c, ':' | '.' | '+' | '-'))
            .count()
    })
}

fn number(chars: &[char], tokens: &mut Vec<DateToken>) -> usize {
    let digits = chars.iter().take_while(|c| c.is_ascii_digit()).count();
    let value = chars[..digits]
        .iter()
        .filter_map(|c| c.to_digit(10))
        .fold(0, |n: u32, d| (n * 10 + d).min(99_999_999));
    let after = &chars[digits..];
    let ends_at = |length: usize| !after.get(length).is_some_and(|c| c.is_alphanumeric());

    // 196?, 19--, 19uu and 193X stand for a decade or a century. One long dash fills both places.
    let wanted = 4_usize.saturating_sub(digits);
    let is_blank = |c: &&char| matches!(c, '?' | '-' | '_' | 'x' | 'u' | '–' | '—');
    let blanks = after.iter().take(wanted).take_while(is_blank).count();
    let long_dash = blanks == 1 && after[0] == '—';
    let range_follows = after
        .get(blanks..)
        .is_some_and(|rest| matches!(rest, [' ', '0'..='9', ..]));
    if matches!(digits, 2 | 3)
        && (blanks == wanted || long_dash)
        && ends_at(blanks)
        && !range_follows
    {
        let count = 10_u32.pow(wanted as u32);
        tokens.push(DateToken::Years(value * count, count));
        return digits + blanks;
    }
    let plural = [&['s'][..], &['\'', 's'], &['’', 's'], &['e', 'r']]
        .into_iter()
        .find(|s| after.starts_with(s) && ends_at(s.len()));
    let plural = plural.or(tokens
        .pop_if(|last| *last == DateToken::Decade)
        .map(|_| &[][..]));
    if let Some(ending) = plural.filter(|_| value % 10 == 0) {
        // "The 1800s" is a century, but in archives "the 1900s" and "the 2000s" are decades.
        tokens.push(DateToken::Years(
            value,
            if value % 100 == 0 && (100..1900).contains(&value) {
                100
            } else {
                10
            },
        ));
        return digits + ending.len();
    }
    if matches!(
        after,
        ['s', 't', ..] | ['n', 'd', ..] | ['r', 'd', ..] | ['t', 'h', ..]
    ) && ends_at(2)
        && digits <= 2
    {
        tokens.push(DateToken::Ordinal(value));
        // "C19th"
        if after.len() == 2 && tokens == &[DateToken::Circa, DateToken::Ordinal(value)] {
            *tokens = vec![DateToken::Ordinal(value), DateToken::Century];
        }
        return digits + 2;
    }
    tokens.push(DateToken::Number(value, digits));
    digits
}

fn word(chars: &[char], tokens: &mut Vec<DateToken>) -> usize {
    let letters = |chars: &[char]| chars.iter().take_while(|c| c.is_alphabetic()).count();
    let mut length = letters(chars);
    // Initials are one word: n.d., B.C.E., n/a.
    while letters(chars) == 1
        && matches!(chars.get(length), Some('.' | '/'))
        && letters(&chars[length + 1..]) == 1
    {
        length += 2;
    }
    let word = fold_for_search(&chars[..length].iter().collect::<String>()).replace(' ', "");
    let is_in = |list: &str| list.split(' ').any(|known| known == word);
    let previous = tokens.last().copied();
    if word == "c" && matches!(previous, Some(DateToken::Ordinal(_))) {
        tokens.push(DateToken::Century);
    } else if matches!(word.as_str(), "xx" | "uu")
        && matches!(previous, Some(DateToken::Separator(_)))
    {
        tokens.push(DateToken::Number(0, 2));
    } else if matches!(word.as_str(), "date" | "dated") && previous == Some(DateToken::Not) {
        tokens.pop();
        tokens.push(DateToken::Undated);
    } else if word == "ish" {
        tokens.pop_if(|last| matches!(last, DateToken::Separator(_)));
        tokens.push(DateToken::Circa);
    } else if matches!(word.as_str(), "later" | "earlier")
        && previous == Some(DateToken::UnknownWord)
    {
        // "printed later"
    } else if let Some(at) = ROMAN
        .split(' ')
        .position(|numeral| numeral == word.trim_end_matches("eme").trim_end_matches('e'))
    {
        tokens.push(DateToken::Ordinal(at as u32 + 11));
    } else if word == "to" && previous == Some(DateToken::Before) {
        // "prior to"
    } else if let Some((token, _)) = WORDS.iter().find(|(_, list)| is_in(list)) {
        tokens.push(*token);
    } else if let Some(at) = ORDINALS.split(' ').position(|known| known == word) {
        tokens.push(DateToken::Ordinal(at as u32 + 1));
    } else if is_in(FILLERS) {
        // "first half of", "mid-": neither the ordinal nor the hyphen belongs to a date.
        tokens.pop_if(|last| {
            matches!(last, DateToken::Ordinal(_)) && matches!(word.as_str(), "half" | "quarter")
        });
        let joints = ["-to-", " to ", "-", "/"]
            .into_iter()
            .filter(|_| matches!(word.as_str(), "early" | "mid" | "late"));
        length += joints
            .into_iter()
            .find(|joint| {
                joint
                    .chars()
                    .eq(chars[length..].iter().copied().take(joint.len()))
            })
            .map_or(0, str::len);
    } else {
        let abbreviates =
            |names: &&str| word.len() >= 3 && names.split(' ').any(|name| name.starts_with(&word));
        tokens.push(
            MONTHS
                .iter()
                .position(abbreviates)
                .map_or(DateToken::UnknownWord, |at| DateToken::Month(at as u8 + 1)),
        );
    }
    // "pre-1900" is no range.
    let is_prefix = matches!(
        tokens.last(),
        Some(DateToken::Before | DateToken::After | DateToken::Circa)
    );
    length + usize::from(is_prefix && chars.get(length) == Some(&'-'))
}

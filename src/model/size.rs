//! Parses a size, as cataloguers write it, into centimetres.
//!
//! ```text
//! size      = dimension { ("x" | between labelled dimensions, anything) dimension }
//! dimension = [label] number [unit [number "in"]] [label]
//! number    = 25.1 | 25,1 | 1,200 | 8 1/2 | 8-1/2 | 8½ | 3/4
//! ```
//!
//! A dimension with no unit takes the next unit stated. A size with no unit at all is not parsed.

const INCH: f64 = 2.54;
const FOOT: f64 = 30.48;

/// Longer text is treated as prose, even if it mentions sizes.
const MAX_TEXT_LENGTH: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum SizeToken {
    Number(f64),
    /// A unit, with its length in centimetres.
    Unit(f64),
    /// `x` or "by".
    By,
    /// A word such as "height" or "width".
    Label,
    /// Any other word, or a mark that ends a size.
    Break,
}

#[derive(Clone, Copy)]
struct Dimension {
    amount: f64,
    /// The length of the unit in centimetres, if a unit is stated.
    unit: Option<f64>,
}

/// Returns dimensions in the order written. They are those of the first size in the text that has
/// two or more, or else of the first size.
pub fn parse_centimetres(text: &str) -> Vec<f64> {
    if text.len() > MAX_TEXT_LENGTH {
        return Vec::new();
    }
    let tokens = tokenize(text);
    let mut remaining = tokens.as_slice();
    let mut first_size = Vec::new();
    while !remaining.is_empty() {
        let size = take_size(&mut remaining);
        if size.len() > 1 {
            return size;
        }
        if first_size.is_empty() {
            first_size = size;
        }
    }
    first_size
}

/// Consumes one size from the start of `tokens`. Always consumes at least one token.
fn take_size(tokens: &mut &[SizeToken]) -> Vec<f64> {
    use SizeToken::{By, Label, Number, Unit};
    // "cm 30 x 20"
    let mut leading_unit = None;
    if let [Unit(unit), Number(_), By, ..] = **tokens {
        leading_unit = Some(unit);
        *tokens = &tokens[1..];
    }
    let mut dimensions = Vec::new();
    loop {
        let is_labelled = matches!(tokens, [Label, Number(_), ..]);
        let after_label = &tokens[usize::from(is_labelled)..];
        let Some((dimension, length)) = parse_dimension(after_label, dimensions.is_empty()) else {
            *tokens = tokens.get(1..).unwrap_or_default();
            break;
        };
        dimensions.push(dimension);
        *tokens = &after_label[length..];
        match skip_to_next_dimension(tokens, is_labelled) {
            Some(next) => *tokens = next,
            None => break,
        }
    }
    to_centimetres(&dimensions, leading_unit).unwrap_or_default()
}

/// Returns the dimension at the start of `tokens`, and its length in tokens.
fn parse_dimension(tokens: &[SizeToken], is_first: bool) -> Option<(Dimension, usize)> {
    use SizeToken::{Break, Label, Number, Unit};
    let (amount, unit, length) = match *tokens {
        [Number(feet), Unit(FOOT), Number(inches), Unit(INCH), ..] => {
            (feet * 12.0 + inches, Some(INCH), 4)
        }
        [Number(metres), Unit(100.0), Number(cm), Unit(1.0), ..] => {
            (metres * 100.0 + cm, Some(1.0), 4)
        }
        // The "in" of "40 in 2 boxes" is not a unit.
        [Number(amount), Unit(INCH), Number(_), Break, ..] if is_first => (amount, None, 2),
        [Number(amount), Unit(unit), ..] => (amount, Some(unit), 2),
        [Number(amount), Label, Unit(unit), ..] => (amount, Some(unit), 3),
        [Number(amount), ..] => (amount, None, 1),
        _ => return None,
    };
    Some((Dimension { amount, unit }, length))
}

/// Skips the tokens between two dimensions, or returns `None` if the size ends here. `is_labelled`
/// says whether the previous dimension began with a label.
fn skip_to_next_dimension(tokens: &[SizeToken], is_labelled: bool) -> Option<&[SizeToken]> {
    use SizeToken::{Break, By, Label, Number, Unit};
    match tokens {
        [By, next @ ..] | [Label, By, next @ ..] => Some(next),
        // "H: 18 cm; W: 24 cm"
        [Break, Label, Number(_), ..] if is_labelled => Some(&tokens[1..]),
        [Label, Number(_), ..] if is_labelled => Some(tokens),
        // "18 cm high, 24 cm wide"
        [Label, Break, Number(_), Unit(_), Label, ..] => Some(&tokens[2..]),
        [Label, Number(_), Unit(_), Label, ..] => Some(&tokens[1..]),
        _ => None,
    }
}

/// Returns `None` if no unit is stated, or if any length is not a positive number.
fn to_centimetres(dimensions: &[Dimension], leading_unit: Option<f64>) -> Option<Vec<f64>> {
    let mut lengths = Vec::new();
    for (index, dimension) in dimensions.iter().enumerate() {
        let (earlier, from_here) = dimensions.split_at(index);
        let next_unit = from_here.iter().find_map(|other| other.unit);
        let previous_unit = earlier.iter().rev().find_map(|other| other.unit);
        let unit = next_unit.or(previous_unit).or(leading_unit)?;
        let cm = (dimension.amount * unit * 1e4).round() / 1e4;
        if !cm.is_finite() || cm <= 0.0 {
            return None;
        }
        lengths.push(cm);
    }
    Some(lengths)
}

fn tokenize(text: &str) -> Vec<SizeToken> {
    let lowercase = text.to_lowercase();
    let is_in_millimetres = lowercase.trim_end_matches(['.', ')']).ends_with("mm")
        && !lowercase.contains(['"', '(', ';']);
    let mut tokens = Vec::new();
    let mut remaining = lowercase.as_str();
    while let Some(c) = remaining.chars().next() {
        let length = if let Some((amount, length)) = parse_number(remaining, is_in_millimetres) {
            tokens.push(SizeToken::Number(amount));
            length
        } else if let (Some(SizeToken::Number(_)), Some(length)) =
            (tokens.last(), second_size_length(remaining))
        {
            length
        } else if let Some(remark) = leading_remark(remaining) {
            // "(height)" and "(cm)" count, but "(without frame)" must not separate the dimensions.
            let token = word_token(leading_word(&remark[1..]));
            if matches!(token, SizeToken::Label | SizeToken::Unit(_)) {
                tokens.push(token);
            }
            remark.len()
        } else if c.is_alphabetic() {
            let word = leading_word(remaining);
            // In "180mmx240mm" the x is joined to the word before it.
            match word.strip_suffix('x').map(word_token) {
                Some(token @ (SizeToken::Unit(_) | SizeToken::Label)) => {
                    tokens.extend([token, SizeToken::By])
                }
                _ => tokens.push(word_token(word)),
            }
            word.len()
        } else if remaining.starts_with("''") {
            tokens.push(SizeToken::Unit(INCH));
            2
        } else {
            if let Some(token) = punctuation_token(c) {
                tokens.push(token);
            }
            c.len_utf8()
        };
        remaining = &remaining[length..];
    }
    tokens
}

fn punctuation_token(c: char) -> Option<SizeToken> {
    match c {
        '"' | '”' | '“' | '″' => Some(SizeToken::Unit(INCH)),
        '\'' | '’' | '′' => Some(SizeToken::Unit(FOOT)),
        '×' | '*' => Some(SizeToken::By),
        ';' | ',' | '(' | ')' | '/' | '\n' => Some(SizeToken::Break),
        _ => None,
    }
}

fn leading_word(text: &str) -> &str {
    let end = text.find(|c: char| !c.is_alphabetic());
    &text[..end.unwrap_or(text.len())]
}

fn leading_digits(text: &str) -> &str {
    &text[..text.bytes().take_while(u8::is_ascii_digit).count()]
}

/// Returns the remark in parentheses at the start of the text, unless it contains a digit.
fn leading_remark(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('(')?;
    let end = inside.find(|c: char| c == ')' || c.is_ascii_digit())?;
    if inside[end..].starts_with(')') {
        Some(&text[..end + 2])
    } else {
        None
    }
}

/// Returns the length of a leading size in parentheses that has a unit after it, as the second size
/// in `170 x 120 (125 x 92) mm` has.
fn second_size_length(text: &str) -> Option<usize> {
    let (inside, after) = text.strip_prefix('(')?.split_once(')')?;
    let has_unit_after = matches!(
        word_token(leading_word(after.trim_start())),
        SizeToken::Unit(_)
    );
    (has_unit_after && inside.starts_with(|c: char| c.is_ascii_digit())).then_some(inside.len() + 2)
}

fn word_token(word: &str) -> SizeToken {
    match word {
        "mm" | "millimeter" | "millimeters" | "millimetre" | "millimetres" => SizeToken::Unit(0.1),
        "cm" | "cms" | "centimeter" | "centimeters" | "centimetre" | "centimetres" => {
            SizeToken::Unit(1.0)
        }
        "m" | "meter" | "meters" | "metre" | "metres" => SizeToken::Unit(100.0),
        "in" | "ins" | "inch" | "inches" => SizeToken::Unit(INCH),
        "ft" | "foot" | "feet" => SizeToken::Unit(FOOT),
        "x" | "by" => SizeToken::By,
        "h" | "w" | "d" | "l" | "ht" | "height" | "width" | "depth" | "length" | "diameter"
        | "diam" | "dia" | "high" | "tall" | "wide" | "deep" | "long" | "thick" | "höhe"
        | "breite" | "tiefe" | "hauteur" | "largeur" | "alto" | "ancho" => SizeToken::Label,
        _ => SizeToken::Break,
    }
}

/// Returns the number at the start of the text, and its length in bytes.
///
/// Nobody measures to a thousandth of a millimetre, so in a size in millimetres a point or a space
/// before three digits is a thousands separator, as a comma always is.
fn parse_number(text: &str, is_in_millimetres: bool) -> Option<(f64, usize)> {
    if let Some(fraction) = parse_fraction(text) {
        return Some(fraction);
    }
    let mut normalized = leading_digits(text).to_owned();
    let mut length = normalized.len();
    while let Some(&mark @ (b'.' | b',' | b' ')) = text.as_bytes().get(length) {
        let digits = leading_digits(&text[length + 1..]);
        if digits.is_empty() || normalized.contains('.') {
            break;
        }
        let separates_thousands = digits.len() == 3
            && (1..=2).contains(&normalized.len())
            && normalized != "0"
            && (mark == b',' || is_in_millimetres);
        if !separates_thousands {
            let is_decimal_point = mark == b'.' || (mark == b',' && length > 0);
            if !is_decimal_point {
                break;
            }
            normalized.push('.');
        }
        normalized.push_str(digits);
        length += 1 + digits.len();
    }
    let number: f64 = normalized.parse().ok()?;
    let fraction_start = length + usize::from(text[length..].starts_with([' ', '-']));
    match parse_fraction(&text[fraction_start..]) {
        Some((fraction, fraction_length)) => {
            Some((number + fraction, fraction_start + fraction_length))
        }
        None => Some((number, length)),
    }
}

/// Returns the proper fraction at the start of the text, and its length in bytes.
fn parse_fraction(text: &str) -> Option<(f64, usize)> {
    const SYMBOLS: [(char, f64); 7] = [
        ('½', 0.5),
        ('¼', 0.25),
        ('¾', 0.75),
        ('⅛', 0.125),
        ('⅜', 0.375),
        ('⅝', 0.625),
        ('⅞', 0.875),
    ];
    for (symbol, value) in SYMBOLS {
        if text.starts_with(symbol) {
            return Some((value, symbol.len_utf8()));
        }
    }
    let numerator = leading_digits(text);
    let after_slash = text[numerator.len()..].strip_prefix(['/', '⁄'])?;
    let denominator = leading_digits(after_slash);
    let length = text.len() - after_slash.len() + denominator.len();
    let numerator: f64 = numerator.parse().ok()?;
    let denominator: f64 = denominator.parse().ok()?;
    if numerator < denominator {
        Some((numerator / denominator, length))
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn sizes_are_read_in_centimetres() {
        let cases: &[(&str, &[f64])] = &[
            ("18 x 24 cm", &[18.0, 24.0]),
            ("18,5×24cm", &[18.5, 24.0]),
            ("180mmx240mm", &[18.0, 24.0]),
            ("1,200 x 900 mm", &[120.0, 90.0]),
            ("1.200 x 900 mm", &[120.0, 90.0]),
            ("1 200 x 900 mm", &[120.0, 90.0]),
            ("1 m 20 cm", &[120.0]),
            ("170 x 120 (125 x 92) mm", &[17.0, 12.0]),
            ("cm 30 x 20", &[30.0, 20.0]),
            ("1.5 m", &[150.0]),
            ("8\" x 10\"", &[20.32, 25.4]),
            ("8 1/2 by 11 in.", &[21.59, 27.94]),
            ("2¼ x 3-1/4 inches", &[5.715, 8.255]),
            ("5' 6\" x 2 ft", &[167.64, 60.96]),
            (
                "18 cm (height) x 24 cm (width, unframed) x 2 cm (depth)",
                &[18.0, 24.0, 2.0],
            ),
            ("H: 18 cm; W: 24 cm", &[18.0, 24.0]),
            ("18 cm high, 24 cm wide", &[18.0, 24.0]),
            ("2 prints : b&w ; 4 x 5 in. (10 x 13 cm)", &[10.16, 12.7]),
            ("35 mm slide; 2 x 2 in.", &[5.08, 5.08]),
            ("1 album (40 p.) ; 28 cm.", &[28.0]),
        ];
        for (text, cm) in cases {
            assert_eq!(parse_centimetres(text), *cm, "{text}");
        }
    }

    #[test]
    fn a_size_without_a_unit_of_length_is_not_guessed() {
        for text in [
            "8 x 10",
            "142 x 178 pixels",
            "3 linear feet",
            "40 in 2 boxes",
            "300 dpi",
            "0 cm",
        ] {
            assert_eq!(parse_centimetres(text), [] as [f64; 0], "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn any_text_gives_positive_lengths_or_none(
            text in "(1|0|25|cm|in|ft|x|h|½|é|[ ().,/;'\"-]){0,14}"
        ) {
            prop_assert!(parse_centimetres(&text).iter().all(|cm| cm.is_finite() && *cm > 0.0));
        }
    }
}

//! Reads centimetres from a size as cataloguers write it.
//!
//! ```text
//! size      = dimension { ("x" | between labelled dimensions, anything) dimension }
//! dimension = [label] number [unit [number "in"]] [label]
//! number    = 25.1 | 25,1 | 1,200 | 8 1/2 | 8-1/2 | 8½ | 3/4
//! ```
//!
//! A dimension with no unit takes the next one stated. A size with no unit at all is not read.

const INCH: f64 = 2.54;
const FOOT: f64 = 30.48;

/// Longer text is prose, whatever sizes it mentions.
const LONGEST_SIZE: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum SizeToken {
    Number(f64),
    /// In centimetres.
    Unit(f64),
    By,
    /// Height, width and their kin.
    Label,
    /// Any other word, or a mark that ends a size.
    Break,
}

/// The dimensions in the order written: those of the first size with two or more, else of the first.
pub fn parse_centimetres(text: &str) -> Vec<f64> {
    if text.len() > LONGEST_SIZE {
        return Vec::new();
    }
    let tokens = split(text);
    let mut rest = tokens.as_slice();
    let mut single = Vec::new();
    while !rest.is_empty() {
        let dimensions = size(&mut rest);
        if dimensions.len() > 1 {
            return dimensions;
        } else if single.is_empty() {
            single = dimensions;
        }
    }
    single
}

/// Takes one size, or at least one token, from the front.
fn size(tokens: &mut &[SizeToken]) -> Vec<f64> {
    use SizeToken::{Break, By, Label, Number, Unit};
    let mut dimensions: Vec<(f64, Option<f64>)> = Vec::new();
    // "cm 30 x 20"
    let mut leading = None;
    if let [Unit(unit), Number(_), By, ..] = **tokens {
        (leading, *tokens) = (Some(unit), &tokens[1..]);
    }
    loop {
        let labelled = matches!(tokens, [Label, Number(_), ..]);
        let (amount, unit, length) = match tokens[usize::from(labelled)..] {
            [Number(feet), Unit(FOOT), Number(inches), Unit(INCH), ..] => {
                (feet * 12.0 + inches, Some(INCH), 4)
            }
            [Number(metres), Unit(100.0), Number(cm), Unit(1.0), ..] => {
                (metres * 100.0 + cm, Some(1.0), 4)
            }
            // The "in" of "40 in 2 boxes" is no unit.
            [Number(amount), Unit(INCH), Number(_), Break, ..] if dimensions.is_empty() => {
                (amount, None, 2)
            }
            [Number(amount), Unit(unit), ..] => (amount, Some(unit), 2),
            [Number(amount), Label, Unit(unit), ..] => (amount, Some(unit), 3),
            [Number(amount), ..] => (amount, None, 1),
            _ => {
                *tokens = tokens.get(1..).unwrap_or_default();
                break;
            }
        };
        dimensions.push((amount, unit));
        *tokens = &tokens[usize::from(labelled) + length..];
        *tokens = match *tokens {
            [By, rest @ ..] | [Label, By, rest @ ..] => rest,
            [Break, rest @ ..] if labelled && matches!(rest, [Label, Number(_), ..]) => rest,
            rest @ [Label, Number(_), ..] if labelled => rest,
            [Label, Break, rest @ ..] | [Label, rest @ ..]
                if matches!(rest, [Number(_), Unit(_), Label, ..]) =>
            {
                rest
            }
            _ => break,
        };
    }
    let unit_near = |at: usize| {
        dimensions[at..]
            .iter()
            .chain(dimensions[..at].iter().rev())
            .find_map(|(_, unit)| *unit)
            .or(leading)
    };
    let converted = (0..dimensions.len())
        .map(|at| Some((dimensions[at].0 * unit_near(at)? * 1e4).round() / 1e4));
    converted
        .map(|cm| cm.filter(|cm| cm.is_finite() && *cm > 0.0))
        .collect::<Option<_>>()
        .unwrap_or_default()
}

fn split(text: &str) -> Vec<SizeToken> {
    let lower = text.to_lowercase();
    let mut tokens = Vec::new();
    let is_in_millimetres =
        lower.trim_end_matches(['.', ')']).ends_with("mm") && !lower.contains(['"', '(', ';']);
    let mut rest = lower.as_str();
    while let Some(c) = rest.chars().next() {
        let mut length = c.len_utf8();
        if let Some((amount, taken)) = number(rest, is_in_millimetres) {
            tokens.push(SizeToken::Number(amount));
            length = taken;
        } else if let Some(remark) = remark(rest) {
            // "(height)" and "(cm)" count; "(without frame)" must not part the dimensions.
            let first = remark[1..]
                .split(|c: char| !c.is_alphabetic())
                .next()
                .map(word);
            tokens.extend(
                first.filter(|token| matches!(token, SizeToken::Label | SizeToken::Unit(_))),
            );
            length = remark.len();
        } else if c.is_alphabetic() {
            length = rest
                .find(|c: char| !c.is_alphabetic())
                .unwrap_or(rest.len());
            match rest[..length].strip_suffix('x').map(word) {
                Some(before @ (SizeToken::Unit(_) | SizeToken::Label)) => {
                    tokens.extend([before, SizeToken::By])
                }
                _ => tokens.push(word(&rest[..length])),
            }
        } else if rest.starts_with("''") {
            tokens.push(SizeToken::Unit(INCH));
            length = 2;
        } else {
            tokens.extend(match c {
                '"' | '”' | '“' | '″' => Some(SizeToken::Unit(INCH)),
                '\'' | '’' | '′' => Some(SizeToken::Unit(FOOT)),
                '×' | '*' => Some(SizeToken::By),
                ';' | ',' | '(' | ')' | '/' | '\n' => Some(SizeToken::Break),
                _ => None,
            });
        }
        rest = &rest[length..];
    }
    tokens
}

/// A parenthesis without digits at the start of the text.
fn remark(text: &str) -> Option<&str> {
    let inside = text.strip_prefix('(')?;
    let end = inside.find(|c: char| c == ')' || c.is_ascii_digit())?;
    inside[end..].starts_with(')').then(|| &text[..end + 2])
}

fn word(word: &str) -> SizeToken {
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

/// The number at the start of the text, and its length. No one measures to a thousandth of a
/// millimetre, so there a point or a space before three digits marks thousands too.
fn number(text: &str, is_in_millimetres: bool) -> Option<(f64, usize)> {
    if let Some(alone) = fraction(text) {
        return Some(alone);
    }
    let digits_at = |at: usize| text[at..].bytes().take_while(u8::is_ascii_digit).count();
    let mut length = digits_at(0);
    let mut plain = text[..length].to_owned();
    while let Some(mark @ (b'.' | b',' | b' ')) = text.as_bytes().get(length) {
        let digits = digits_at(length + 1);
        let marks_thousands = digits == 3
            && (1..=2).contains(&plain.len())
            && plain != "0"
            && (*mark == b',' || is_in_millimetres);
        if digits == 0
            || (*mark == b' ' && !marks_thousands)
            || plain.contains('.')
            || (length == 0 && *mark == b',')
        {
            break;
        }
        if !marks_thousands {
            plain.push('.');
        }
        plain.push_str(&text[length + 1..][..digits]);
        length += 1 + digits;
    }
    let whole: f64 = plain.parse().ok()?;
    let gap = usize::from(text[length..].starts_with([' ', '-']));
    Some(
        fraction(&text[length + gap..]).map_or((whole, length), |(part, taken)| {
            (whole + part, length + gap + taken)
        }),
    )
}

fn fraction(text: &str) -> Option<(f64, usize)> {
    const SIGNS: [(char, f64); 7] = [
        ('½', 0.5),
        ('¼', 0.25),
        ('¾', 0.75),
        ('⅛', 0.125),
        ('⅜', 0.375),
        ('⅝', 0.625),
        ('⅞', 0.875),
    ];
    if let Some((sign, part)) = SIGNS.iter().find(|(sign, _)| text.starts_with(*sign)) {
        return Some((*part, sign.len_utf8()));
    }
    let is_digit = |c: char| c.is_ascii_digit();
    let after_top = text.trim_start_matches(is_digit);
    let from_bottom = after_top.strip_prefix(['/', '⁄'])?;
    let after = from_bottom.trim_start_matches(is_digit);
    let top: f64 = text[..text.len() - after_top.len()].parse().ok()?;
    let bottom: f64 = from_bottom[..from_bottom.len() - after.len()]
        .parse()
        .ok()?;
    (top < bottom).then(|| (top / bottom, text.len() - after.len()))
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
        #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn any_text_gives_positive_lengths_or_none(text in "(1|0|25|cm|in|ft|x|h|½|é|[ ().,/;'\"-]){0,14}") {
            prop_assert!(parse_centimetres(&text).iter().all(|cm| cm.is_finite() && *cm > 0.0));
        }
    }
}

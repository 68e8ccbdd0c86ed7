//! Tests of the query parser.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// Writes a query's structure in a compact form for comparison.
fn outline(query: &Query) -> String {
    match query {
        Query::All(parts) => outline_all(parts, " & "),
        Query::Any(parts) => outline_all(parts, " | "),
        Query::Not(query) => format!("!{}", outline(query)),
        Query::Is(QueryCondition::Words(phrase)) if phrase.is_prefix => {
            format!("{}…", phrase.words)
        }
        Query::Is(QueryCondition::Words(phrase)) => phrase.words.clone(),
        Query::Is(QueryCondition::Field(field, phrase)) => format!("{field}={}", phrase.words),
        Query::Is(other) => format!("{other:?}"),
    }
}

fn outline_all(queries: &[Query], separator: &str) -> String {
    let outlines: Vec<String> = queries.iter().map(outline).collect();
    format!("({})", outlines.join(separator))
}

#[test]
fn or_binds_tightly_and_stray_marks_are_only_punctuation() {
    for (typed, expected) in [
        ("a b OR c -d", "(a & (b | c) & !d)"),
        ("-(a OR b) NOT c", "(!(a | b) & !c)"),
        ("“central hall” lib*", "(central hall & lib…)"),
        (
            "SUBJECT:\"Library Buildings\" O'Brien",
            "(subject=library buildings & o brien)",
        ),
        ("\"central hall", "(central & hall)"),
        ("OR a OR ) (b", "(a | b)"),
        ("rock - roll", "(rock & roll)"),
        ("Title: 12:30", "(title & 12 30)"),
        ("\"", "()"),
    ] {
        assert_eq!(outline(&parse(typed).unwrap().0), expected, "{typed}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_short_text_is_a_query_and_only_a_blank_one_means_everything(
        text in "(date:|ppi:|OR | |[-−\"()*:.<=é1a]){0,18}"
    ) {
        prop_assert_eq!(parse(&text).unwrap().0 == Query::default(), text.trim().is_empty());
    }
}

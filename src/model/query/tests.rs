use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn shape(query: &Query) -> String {
    let each = |parts: &[Query], joint| {
        format!(
            "({})",
            parts.iter().map(shape).collect::<Vec<_>>().join(joint)
        )
    };
    match query {
        Query::All(parts) => each(parts, " & "),
        Query::Any(parts) => each(parts, " | "),
        Query::Not(query) => format!("!{}", shape(query)),
        Query::Is(QueryCondition::Words(phrase)) => {
            format!(
                "{}{}",
                phrase.words,
                if phrase.is_prefix { "…" } else { "" }
            )
        }
        Query::Is(QueryCondition::Field(field, phrase)) => format!("{field}={}", phrase.words),
        Query::Is(other) => format!("{other:?}"),
    }
}

#[test]
fn or_binds_tightly_and_stray_marks_are_only_punctuation() {
    for (typed, read) in [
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
        assert_eq!(shape(&parse(typed).unwrap().0), read, "{typed}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_short_text_is_a_query_and_only_a_blank_one_means_everything(text in "(date:|ppi:|OR | |[-−\"()*:.<=é1a]){0,18}") {
        prop_assert_eq!(parse(&text).unwrap().0 == Query::default(), text.trim().is_empty());
    }
}

//! Tests of the date parser.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// Formats the parsed date as `earliest..latest`, followed by `~` if it is approximate.
fn span(text: &str, order: Option<DayOrder>) -> String {
    let parsed = parse(text, order);
    let bound = |bound: Option<DateBound>| bound.map(|bound| bound.to_string()).unwrap_or_default();
    let suffix = if parsed.approximate { "~" } else { "" };
    format!(
        "{}..{}{suffix}",
        bound(parsed.earliest),
        bound(parsed.latest)
    )
}

#[track_caller]
fn assert_spans(cases: &[(&str, &str)]) {
    let mut failures = Vec::new();
    for (text, expected) in cases {
        let actual = span(text, None);
        if actual != *expected {
            failures.push(format!("{text}: expected {expected}, got {actual}"));
        }
    }
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn a_date_keeps_the_precision_it_was_written_with() {
    assert_spans(&[
        ("1931", "1931..1931"),
        ("1931-07", "1931-07..1931-07"),
        ("1931-00-00", "1931..1931"),
        ("19310704", "1931-07-04..1931-07-04"),
        ("1931-07-04T10:30:00-05:00", "1931-07-04..1931-07-04"),
        ("1931:07:04 10:30:00", "1931-07-04..1931-07-04"),
        ("7/24/1931 12:00:00 AM", "1931-07-24..1931-07-24"),
        ("24.7.1931", "1931-07-24..1931-07-24"),
        ("07/1931", "1931-07..1931-07"),
    ]);
}

#[test]
fn supplied_digits_numerals_and_times_of_day_are_read() {
    assert_spans(&[
        ("195[-]", "1950..1959"),
        ("194[5]", "1945..1945"),
        ("[19]45", "1945..1945"),
        ("19[--]", "1900..1999"),
        ("1931[1932]", "1931..1932"),
        ("1924:Sep-1925:Feb", "1924-09..1925-02"),
        ("1931-July", "1931-07..1931-07"),
        ("June 1931-July 1932", "1931-06..1932-07"),
        ("XVIIè", "1600..1699"),
        ("s. XIX", "1800..1899"),
        ("XVIIe-XVIIIe siècles", "1600..1799"),
        ("12.VI.1931", "1931-06-12..1931-06-12"),
        ("XI 1931", "1931-11..1931-11"),
        ("193104/193206", "1931-04..1932-06"),
        ("156X-12-25", "1560..1569"),
        ("1754-68 A.D.", "1754..1768"),
        ("2001-33", "2001-01..2001-03"),
        ("1950-36", "1950-10..1950-12"),
        ("1921-33", "1921..1933"),
        ("4 July 1931 at 3 pm", "1931-07-04..1931-07-04"),
        ("10:30, 4 July 1931", "1931-07-04..1931-07-04"),
        ("4 juillet 1931 14h30", "1931-07-04..1931-07-04"),
        ("24.7.1931 14.30 Uhr", "1931-07-24..1931-07-24"),
        ("prima del 1930", "..1930"),
        ("voor 1930", "..1930"),
        ("anterior a 1930", "..1930"),
        ("dopo il 1930", "1930.."),
        ("na 1930", "1930.."),
        ("depois de 1930", "1930.."),
    ]);
}

#[test]
fn the_other_dates_of_a_column_settle_an_ambiguous_one() {
    let among = |text: &str, others: &[&str]| {
        let mut column = ColumnDates::default();
        others.iter().for_each(|other| column.add(other));
        parse_in_context(text, column.context())
    };
    let latest = |text, others| among(text, others).latest.unwrap().to_string();
    assert_eq!(latest("2001-02", &["1998-99", "1999-00"]), "2002");
    assert_eq!(latest("2001/02", &["2001/07", "1998/05"]), "2001-02");
    assert_eq!(latest("2019-21", &["1998-24"]), "2019");
    assert_eq!(
        among("1093", &["1931"; 12]).warning,
        Some(DateWarning::ImplausibleYear)
    );
    assert_eq!(among("1093", &["1210"; 12]).warning, None);
    assert_eq!(
        among("195", &[]).warning,
        Some(DateWarning::ImplausibleYear)
    );
    assert_eq!(among("195 CE", &[]).warning, None);
}

#[test]
fn only_a_date_is_taken_from_the_end_of_a_title() {
    for (title, ending) in [
        ("Minutes, 1931-1935", Some("1931-1935")),
        ("Letters to May, 1931", Some("1931")),
        ("Ledger 12 (ca. 1890).", Some("ca. 1890")),
        ("Budget 1950", Some("1950")),
        ("Room 1620", None),
        ("Deeds", None),
    ] {
        assert_eq!(date_ending(title), ending, "{title}");
    }
}

#[test]
fn a_day_a_month_name_and_a_year_may_come_in_any_order() {
    let forms = [
        "July 4, 1931",
        "4 Jul. 1931",
        "1931 July 4",
        "1931, July 4",
        "4-Jul-1931",
        "Saturday, July 4th, 1931",
        "the 4th of July 1931",
        "4 de julio de 1931",
        "4. Juli 1931",
    ];
    assert_spans(&forms.map(|form| (form, "1931-07-04..1931-07-04")));
}

#[test]
fn a_range_shares_what_one_end_leaves_out() {
    assert_spans(&[
        ("June 3-5, 1931", "1931-06-03..1931-06-05"),
        ("3-5 June 1931", "1931-06-03..1931-06-05"),
        ("June 28-July 2, 1931", "1931-06-28..1931-07-02"),
        ("1931 March-June", "1931-03..1931-06"),
        ("1931 March 3-1932 June 5", "1931-03-03..1932-06-05"),
        ("December-January 1931", "1930-12..1931-01"),
        ("1952-3", "1952..1953"),
        ("1999-00", "1999..2000"),
        ("1920-05/06", "1920-05..1920-06"),
        ("1931-35", "1931..1935"),
        ("1920-21", "1920..1921"),
        ("1911/12", "1911..1912"),
        ("1931 – 1935", "1931..1935"),
        ("between 1931 and 1935", "1931..1935"),
        ("1931-02-03/1932-04", "1931-02-03..1932-04"),
    ]);
}

#[test]
fn a_list_gives_its_outer_span() {
    assert_spans(&[
        ("1944; 1931", "1931..1944"),
        ("1931, 1933-1936 and undated", "1931..1936"),
        ("1931-1960, bulk 1940-1945", "1931..1960"),
        ("March 2, 9, 1931", "1931-03-02..1931-03-09"),
        ("built 1931 (creation); rebuilt 1950", "1931..1950"),
    ]);
}

#[test]
fn decades_centuries_and_seasons_cover_entire_years() {
    assert_spans(&[
        ("1930s", "1930..1939"),
        ("mid-1930's", "1930..1939"),
        ("1930s-40s", "1930..1949"),
        ("early to mid 1960s", "1960..1969"),
        ("mid-to-late 1950s", "1950..1959"),
        ("1920er Jahre", "1920..1929"),
        ("années 1920", "1920..1929"),
        ("XIXe siècle", "1800..1899"),
        ("siglo XIX", "1800..1899"),
        ("C19th", "1800..1899"),
        ("1800s", "1800..1899"),
        ("[193-]", "1930..1939"),
        ("193?", "1930..1939"),
        ("18--", "1800..1899"),
        ("193X", "1930..1939"),
        ("late 18th c.", "1700..1799"),
        ("second half of the nineteenth century", "1800..1899"),
        ("17th-18th centuries", "1600..1799"),
        ("Spring 1931", "1931..1931"),
        ("Winter 1931-1932", "1931..1932"),
        ("1931-22", "1931..1931"),
        ("1931-XX-XX", "1931..1931"),
    ]);
}

#[test]
fn only_words_and_marks_of_doubt_are_approximate() {
    assert_spans(&[
        ("ca. 1931", "1931..1931~"),
        ("c1931", "1931..1931~"),
        ("[1931?]", "1931..1931~"),
        ("[193-?]", "1930..1939~"),
        ("1931-ish", "1931..1931~"),
        ("1931 +/- 5", "1931..1931~"),
        ("1931 (printed later)", "1931..1931"),
        ("1931~", "1931..1931~"),
        ("[1931]", "1931..1931"),
    ]);
}

#[test]
fn before_and_after_leave_one_end_open() {
    assert_spans(&[
        ("before 1931", "..1931"),
        ("pre-1931", "..1931"),
        ("prior to 1931", "..1931"),
        ("not after 1931", "..1931"),
        ("no later than 1931", "..1931"),
        ("1931 or before", "..1931"),
        ("../1931", "..1931"),
        ("after May 1931", "1931-05.."),
        ("1931 or later", "1931.."),
        ("1931-", "1931.."),
        ("1931-present", "1931.."),
        ("1931/..", "1931.."),
        ("after 1931, before 1940", "1931..1940"),
    ]);
}

#[test]
fn bce_years_are_negative_with_no_shift() {
    assert_spans(&[
        ("44 B.C.", "-0044..-0044"),
        ("-0044", "-0044..-0044"),
        ("450-420 BCE", "-0450..-0420"),
        ("30 BC - AD 14", "-0030..0014"),
        ("5th century BCE", "-0499..-0400"),
    ]);
}

#[test]
fn day_and_month_are_never_guessed() {
    assert_eq!(span("3/4/1931", None), "1931..1931");
    assert_eq!(
        parse("3/4/1931", None).warning,
        Some(DateWarning::DayOrMonth)
    );
    assert_eq!(
        span("3/4/1931", Some(DayOrder::DayFirst)),
        "1931-04-03..1931-04-03"
    );
    assert_eq!(
        span("3/4/1931", Some(DayOrder::MonthFirst)),
        "1931-03-04..1931-03-04"
    );
    assert_eq!(detect_day_order("13/4/1931"), Some(DayOrder::DayFirst));
    assert_eq!(detect_day_order("1931-01-13-1940"), None);
}

#[test]
fn what_is_not_understood_has_no_bounds_and_says_why() {
    let cases = [
        ("n.d.", None),
        ("s. d.", None),
        ("o. J.", None),
        ("no date", None),
        ("Jun-48", Some(DateWarning::SpreadsheetDamage)),
        ("6/2/48", Some(DateWarning::SpreadsheetDamage)),
        ("17686", Some(DateWarning::SpreadsheetDamage)),
        ("1950-1940", Some(DateWarning::NotUnderstood)),
        ("1931-02-30", Some(DateWarning::NotUnderstood)),
        ("1350 AH", Some(DateWarning::NotUnderstood)),
        ("12 June", Some(DateWarning::NotUnderstood)),
        ("negative 412", Some(DateWarning::NotUnderstood)),
        ("see folder", Some(DateWarning::NotUnderstood)),
    ];
    for (text, warning) in cases {
        assert_eq!(
            (text, span(text, None).as_str(), parse(text, None).warning),
            (text, "..", warning)
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn bounds_are_in_order_whatever_the_text(
        text in "(1931|19|3|00|450|99999999999|May|Dec|century|BCE|th|s|\
                 before|or later|ca|x|İ|[-/.,;?: —]){0,9}"
    ) {
        let parsed = parse(&text, None);
        if let (Some(earliest), Some(latest)) = (parsed.earliest, parsed.latest) {
            prop_assert!(!earliest.is_after(latest));
            prop_assert_eq!(DateBound::from_number(earliest.to_number()), Some(earliest));
            prop_assert_eq!(DateBound::parse(&latest.to_string()), Some(latest));
        }
    }
}

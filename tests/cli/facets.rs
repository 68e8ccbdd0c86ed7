//! Tests that every count on a page equals the hits of its link, and the word forms of a search.

use fastrand::Rng;

use crate::test_server::TestClient;
use crate::workspace::Workspace;

const DATES: [&str; 10] = [
    "Before November 29, 1965",
    "after 1920",
    "3200 BCE",
    "1900s",
    "1905",
    "19th century",
    "1500-1990",
    "1931|1938|1952",
    "undated",
    "5 BCE",
];
const SUBJECTS: [&str; 6] = [
    "Bridges",
    "bridges.",
    "Bridge",
    "Mills--Ohio",
    "Vale & Sons",
    "Mills|Bridges",
];

fn random_catalog(seed: u64) -> Workspace {
    let mut rng = Rng::with_seed(seed);
    let mut sheet = "id,kind,of,parent,level,code,title,date,subject,access\n\
        top,collection,,,collection,,Papers,,,\n\
        letters,collection,,top,series,,Letters / drafts,1930s,Bridges,\n\
        inner,collection,,letters,series,,Drafts,,,\n\
        coded,collection,,top,series,2,Maps,,,\n\
        other,collection,,,series,2,,,,\n\
        dated,collection,,top,series,,,1950,,\n"
        .to_owned();
    for number in 0..40 {
        let parent = rng
            .choice(["letters", "inner", "coded", "other", "dated", ""])
            .unwrap();
        let date = rng.choice(DATES).unwrap();
        let subject = rng.choice(SUBJECTS).unwrap();
        let access = rng.choice(["", "", "staff"]).unwrap();
        sheet += &format!("w{number},work,,{parent},,,Item,\"{date}\",{subject},{access}\n");
        if rng.bool() {
            sheet += &format!("i{number},image,w{number},,,,,,,\n");
        }
    }
    Workspace::with_sheet(&sheet)
}

/// Follows each link in the list items, and returns how many there were.
fn assert_counts_equal_hits(client: &TestClient, path: &str, items: &str) -> usize {
    let page = client.get(path).assert_status(200);
    let links = page.select_attributes(&format!("{items} > a"), "href");
    let counts = page.select_texts(&format!("{items} > a + .quiet"));
    assert_eq!(links.len(), counts.len());
    for (link, count) in links.iter().zip(counts) {
        let hits = client.get(link).select_texts(".tabs [aria-current] .quiet");
        assert_eq!(hits, [count], "{link}");
    }
    links.len()
}

#[test]
fn every_facets_count_equals_the_hits_of_its_link() {
    for (seed, flags) in [(1, ""), (2, "--public")] {
        let workspace = random_catalog(seed);
        let server = workspace.serve(flags);
        let client = server.client();
        for tab in ["works", "images", "all"] {
            assert!(
                assert_counts_equal_hits(&client, &format!("/search?show={tab}"), ".facets li")
                    > 12
            );
        }
        assert!(assert_counts_equal_hits(&client, "/subjects", ".index li") > 3);
        assert!(assert_counts_equal_hits(&client, "/decades", ".index li") > 30);
    }
}

#[test]
fn an_open_date_is_in_the_decade_of_its_stated_end() {
    let workspace =
        Workspace::with_sheet("id,date\nbefore,\"Before November 29, 1965\"\nold,3200 BCE\n");
    assert_eq!(workspace.search_ids("decade:\"3200-3191 BCE\"", ""), "old");
    assert_eq!(workspace.search_ids("decade:1960s", ""), "before");
    assert_eq!(workspace.search_ids("date:1950", ""), "before");
}

#[test]
fn a_series_without_a_code_is_found_by_its_title() {
    let workspace = Workspace::with_sheet(
        "id,kind,parent,level,title\ns,collection,,series,Letters\na,work,s,,A\nb,work,,,B\n",
    );
    assert_eq!(workspace.search_ids("series:letters kind:work", ""), "a");
}

#[test]
fn a_search_passes_over_plurals_and_takes_an_ampersand_for_and() {
    let workspace = Workspace::with_sheet(
        "id,title,material\na,Bridges of the River Arle,Slates\nb,The shop of Vale & Sons,\nc,Ames and Bell,\n",
    );
    for (query, ids) in [
        ("bridge", "a"),
        ("rivers", "a"),
        ("title:bridge", "a"),
        ("material:slate", "a"),
        ("\"bridge\"", ""),
        ("title:\"bridge\"", ""),
        ("vale and sons", "b"),
        ("\"vale and sons\"", "b"),
        ("\"ames & bell\"", "c"),
        ("and", "c"),
        ("-bridge", "b c"),
    ] {
        assert_eq!(workspace.search_ids(query, ""), ids, "{query}");
    }
}

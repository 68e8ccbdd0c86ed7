//! Tests the query language, which every command shares.

use crate::workspace::{Workspace, field_texts, join_fields};

const SHEET: &str = "\
id,kind,of,title,subject,subject.place,date,date.restoration,creator,creator.role,creator.email,rights,theme,local.Staff note,description,series,box,folder,shelf,access
mill,work,,The mill at Łódź,Mills; Rivers,Poland,1932,1990,\"O'Brien, Pat\",Architect,pat@example.org,Free,Industry,haunted,,15,,,,
print,image,mill,,,,,,,,,,,,A bridge stands behind it,,4,2-4,B2,
tower,work,,東京タワー遠景,Towers,,1950-1965,,Sato,Photographer,,,,,,15,10,Tokyo views,A1,
bridge,work,,Bridge 10,rivers,,before 1900,,,,,,Industry,,Poland Street,16,2,1,A1,
secret,work,,Bridge 9,Rivers,,,,,,,,,,,16,2,5,,staff
";

#[test]
fn words_phrases_and_operators_find_what_they_say() {
    let workspace = Workspace::with_sheet(SHEET);
    for (query, ids) in [
        ("LODZ", "mill print"),
        ("タワー", "tower"),
        ("京タ", "tower"),
        ("o'brien", "mill"),
        ("\"mill at\" riv*", "mill print"),
        ("\"at mill\"", ""),
        ("\"mills rivers\"", ""),
        ("rivers -lodz", "bridge secret"),
        ("kind:work towers OR mills", "mill tower"),
        ("(towers OR box:4) -kind:work", "print"),
        ("title:bridge", "bridge secret"),
        ("subject:poland", "mill print"),
        ("subject.place:poland -subject.place:mills", "mill print"),
        ("creator.role:architect", "mill"),
        ("creator.role:sato", ""),
        ("local.staff_note:haunted", "mill"),
        ("theme:industry", "bridge mill"),
        ("date:1930..1939", "mill print"),
        ("date:1960s", "tower"),
        ("date:..1850", "bridge"),
        ("date:>1965", "mill"),
        ("date.restoration:1932", ""),
        ("box:04", "print"),
        ("folder:3", "print"),
        ("folder:tokyo", "tower"),
        ("shelf:a1 series:16", "bridge secret"),
        ("missing:rights kind:work", "bridge secret tower"),
        ("has:subject.place", "mill print"),
        ("has:image", "mill"),
        ("of:MILL OR id:to*", "print tower"),
        ("in:16 OR in:nonesuch kind:work", "bridge secret"),
        ("access:staff", "secret"),
    ] {
        assert_eq!(workspace.search_ids(query, ""), ids, "{query}");
    }
    assert_eq!(
        workspace.ids("search rivers -lodz -secret --limit 5"),
        ["bridge"]
    );
}

#[test]
fn scans_are_found_by_what_was_measured_and_a_stated_resolution_overrules() {
    let workspace = Workspace::with_sample();
    assert_eq!(
        workspace.search_ids("format:tif", ""),
        "plan-1-back.tif plan-1-front.tif"
    );
    assert_eq!(workspace.search_ids("ppi:150 of:pratt", ""), "photo-1.jpg");
    assert_eq!(workspace.search_ids("ppi:<150 of:pratt", ""), "");
    workspace.run_ok("edit photo-1.jpg ppi=600");
    assert_eq!(workspace.search_ids("ppi:>=600", ""), "photo-1.jpg");
    workspace.run_ok("add image id=late of=pratt file=late.tif");
    assert_eq!(
        workspace.search_ids("of:pratt has:file has:measurements", ""),
        "photo-1.jpg"
    );
    assert_eq!(workspace.search_ids("status:awaited", ""), "late");
    assert_eq!(
        workspace.search_ids("97/1/21 -kind:collection", ""),
        "letter-1 manuscript-1.jpg"
    );
}

#[test]
fn an_image_is_found_at_once_by_what_its_work_now_says() {
    let workspace = Workspace::with_sheet(SHEET);
    workspace.run_ok("edit mill title=Granary date=1801 subject=");
    assert_eq!(workspace.search_ids("granary date:1801", ""), "mill print");
    assert_eq!(
        workspace.search_ids("lodz OR subject:mills OR date:1932", ""),
        ""
    );
}

#[test]
fn no_query_text_is_a_syntax_error_and_a_doubtful_query_gets_a_warning() {
    let workspace = Workspace::with_sheet(SHEET);
    for query in [
        "\"",
        "a\"b",
        "99/1/15",
        "*",
        "NEAR(a b)",
        "title:",
        "title:\"",
        "{title}: x",
        "^a",
        "a:b:c",
        "'; --",
        "((",
        "OR",
        "§title§",
        "date:9..1",
        "{conditions}",
    ] {
        workspace
            .run_args(&["search", "--facet", "subject", "--", query])
            .assert_success();
    }
    workspace
        .run("search subjct:rivers")
        .assert_success()
        .assert_contains("did you mean subject:?");
    workspace
        .run("edit --where -subjct:rivers rights=Free")
        .assert_exit_code(1)
        .assert_contains("did you mean subject:?");
    workspace
        .run_args(&["search", &"a ".repeat(400)])
        .assert_exit_code(1)
        .assert_contains("more than 300 words");
}

#[test]
fn the_public_cannot_search_or_count_what_it_cannot_see() {
    let workspace = Workspace::with_sheet(SHEET);
    for query in [
        "haunted",
        "local.staff_note:haunted",
        "has:local.staff_note",
        "creator.email:pat",
        "has:creator.email",
        "shelf:a1",
        "has:shelf",
        "id:secret",
        "folder:5",
    ] {
        assert_ne!(workspace.search_ids(query, ""), "", "{query}");
        assert_eq!(workspace.search_ids(query, "--public"), "", "{query}");
    }
    assert_eq!(
        workspace.run_json("search --public --facet subject")[0]["count"],
        3
    );
}

#[test]
fn a_number_typed_in_full_width_is_the_same_number() {
    let workspace =
        Workspace::with_sheet("id,series,box,folder\na,15,10,1\nb,１５,１０,２－４\nc,15,９,1");
    assert_eq!(workspace.search_ids("series:15 box:10", ""), "a b");
    assert_eq!(workspace.search_ids("folder:3", ""), "b");
    assert_eq!(workspace.ids("list 15"), ["c", "a", "b"]);
    assert_eq!(
        workspace.show("a")["location"]["containers"][0],
        workspace.show("b")["location"]["containers"][0]
    );
}

#[test]
fn results_are_ranked_or_sorted() {
    let workspace = Workspace::with_sheet(SHEET);
    assert_eq!(workspace.ids("search bridge")[2], "print");
    assert_eq!(
        workspace.ids("search kind:work --sort title"),
        ["secret", "bridge", "mill", "tower"]
    );
    assert_eq!(
        workspace.ids("search kind:work --sort date"),
        ["bridge", "mill", "tower", "secret"]
    );
    assert_eq!(
        workspace.ids("search kind:work --sort shelf"),
        ["tower", "bridge", "secret", "mill"]
    );
}

#[test]
fn facets_count_inherited_values_and_join_spellings() {
    let workspace = Workspace::with_sheet(SHEET);
    let facet = |arguments: &str| -> Vec<String> {
        workspace
            .run_json(&format!("search {arguments}"))
            .iter()
            .map(|tally| join_fields(tally, &["text", "count"]))
            .collect()
    };
    assert_eq!(
        facet("--facet subject"),
        ["Rivers 4", "Mills 2", "Poland 2", "Towers 1"]
    );
    assert_eq!(
        facet("--facet decade -bridge"),
        ["1930s 1", "1950s 1", "1960s 1", "1990s 1"]
    );
    assert_eq!(facet("rivers --facet series"), ["15 2", "16 2"]);
    workspace.run("search --facet title").assert_exit_code(2);
}

#[test]
fn facets_that_are_asked_for_together_count_as_each_does_alone() {
    let workspace = Workspace::with_sheet(SHEET);
    let flags = [
        "subject", "decade", "creator", "series", "format", "kind", "theme",
    ]
    .map(|name| format!("--facet {name}"));
    let alone: Vec<_> = flags
        .iter()
        .flat_map(|flag| workspace.run_json(&format!("search {flag}")))
        .collect();
    assert_eq!(
        join_fields(alone.last().unwrap(), &["field", "text", "count"]),
        "theme Industry 2"
    );
    assert_eq!(
        workspace.run_json(&format!("search {}", flags.join(" "))),
        alone
    );
}

#[test]
fn a_line_of_results_has_what_is_inherited_and_gives_the_public_no_file_name() {
    let workspace = Workspace::with_sheet(
        "id,kind,of,title,date,file\nw,work,,A mill,1932,\ns,image,w,,,shelf-b2.tif",
    );
    let line = |flags: &str| {
        workspace
            .run_ok(&format!("search id:s --sort date {flags}"))
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(line(""), "s Image, Digital A mill [shelf-b2.tif] 1932");
    assert_eq!(line("--public"), "s Image, Digital A mill 1932");
}

#[test]
fn export_check_and_edit_take_the_same_query() {
    let workspace = Workspace::with_sheet(SHEET);
    assert_eq!(
        workspace.ids("export jsonl rivers -lodz"),
        ["bridge", "secret"]
    );
    assert!(
        workspace
            .check_findings("theme:industry -mill")
            .iter()
            .all(|finding| finding.starts_with("bridge "))
    );
    let before = workspace.comparable_records();
    workspace.run_ok("edit --where subject:rivers subject+=Water");
    // The print inherits the new subject, and so still shows its Work's other subjects.
    assert_eq!(
        field_texts(&workspace.show("print"), "subject"),
        ["Mills", "Rivers", "Water"]
    );
    assert_eq!(
        workspace.search_ids("water", ""),
        "bridge mill print secret"
    );
    workspace.run_ok("undo");
    assert_eq!(workspace.comparable_records(), before);
    workspace
        .run("edit --where \"\" rights=Free")
        .assert_exit_code(2);
    workspace
        .run("edit --where rivers id=one")
        .assert_exit_code(2);
}

#[test]
fn a_word_is_found_in_its_own_field_only_and_never_in_a_private_one_by_the_public() {
    let workspace = Workspace::with_sheet(
        "id,source,source.donor,inscription,location.creation_site,location.former_repository\n\
         a,Old mill,,,,\nb,Town,The mill owner,Mill,Upper mill race,\nc,Town,,,Race,A mill",
    );
    assert_eq!(workspace.search_ids("source:mill", ""), "a b");
    assert_eq!(workspace.search_ids("source:mill", "--public"), "a");
    assert_eq!(
        workspace.search_ids("location.creation_site:\"mill ra*\" OR source:old", ""),
        "a b"
    );
    assert_eq!(
        workspace.search_ids("-location.creation_site:mill source:town", ""),
        "c"
    );
}

#[test]
fn a_qualified_field_is_searched_through_inheritance_and_every_label_of_a_term() {
    let workspace = Workspace::with_sheet(
        "id,kind,of,subject.topic,subject.place\n\
         a,work,,University of Illinois,Upper Town|Old Mill\n\
         a1,image,a,,\n\
         b,work,,Mills,\"Urbana, Illinois\"\n\
         b1,image,b,,",
    );
    workspace.write("terms.csv", "term,variants\nUpper Town,The High Quarter\n");
    workspace.run_ok("vocab load terms.csv");
    for (query, ids) in [
        ("subject.place:illinois", "b b1"),
        ("subject.topic:illin*", "a a1"),
        ("subject:illinois", "a a1 b b1"),
        ("subject.place:\"high quarter\"", "a a1"),
        ("subject.topic:quarter", ""),
        ("subject.place:\"town the\"", ""),
        ("subject.place:\"quarter old\"", ""),
        ("subject", ""),
        ("plac*", ""),
    ] {
        assert_eq!(workspace.search_ids(query, ""), ids, "{query}");
    }
}

#[test]
fn links_containers_and_files_combine_and_a_hidden_record_never_affects_public_results() {
    let workspace = Workspace::new();
    for (name, seed) in ["open.png", "closed.png", "gone.png"].into_iter().zip(1..) {
        workspace.write_picture(name, seed);
    }
    let sheet = "id,kind,of,made_from,file,access,relation.partOf,series,box,barcode\n\
                 a,work,,,,,,1,,\nprint,image,a,,,,,,1,77\nopen,image,a,print,open.png,,,,,\n\
                 gone,image,a,,gone.png,,,,,\nlate,image,a,,late.png,,,,,\n\
                 b,work,,,,,,1,,\nclosed,image,b,,closed.png,staff,,,,\n\
                 c,work,,,,,d,1,,\nd,work,,,,staff,,1,,\ne,work,,,,,,,,";
    workspace.import(sheet, "").assert_success();
    std::fs::remove_file(workspace.path("gone.png")).unwrap();
    workspace.run("verify").assert_exit_code(1);
    for (query, for_staff, for_the_public) in [
        ("has:scan", "a b print", "a print"),
        ("kind:work missing:image", "c d e", "b c e"),
        ("kind:work missing:relation", "e", "b c e"),
        ("kind:work missing:series", "e", "e"),
        ("has:made_from OR has:container", "open print", "open print"),
        ("made_from:pr* OR barcode:77", "open print", "open"),
        ("status:present", "closed open", "open"),
        (
            "status:missing OR status:awaited OR status:changed",
            "gone late",
            "gone late",
        ),
        (
            "format:png width:>1 pages:1 bits:8 color:RGB -of:a",
            "closed",
            "",
        ),
        ("kind:image missing:file -file:late", "print", "late print"),
        (
            "-(has:file OR kind:work OR level:series OR late)",
            "print",
            "print",
        ),
    ] {
        assert_eq!(
            [
                workspace.search_ids(query, ""),
                workspace.search_ids(query, "--public")
            ],
            [for_staff, for_the_public],
            "{query}"
        );
    }
}

#[test]
fn past_its_cap_a_search_says_so_and_can_be_made_exact() {
    let workspace = Workspace::with_sheet("id,subject\na,Maps");
    // Facets read only the derived tables, so only their rows are multiplied.
    let copies = "WITH RECURSIVE n (i) AS (SELECT 2 UNION ALL SELECT i + 1 FROM n LIMIT 100000)
                  INSERT INTO derived SELECT i, kind, collection, public_from, changed_in, decades, dates FROM n, derived;
                  REPLACE INTO derived_headings SELECT d.record, lines FROM derived d, derived_headings";
    workspace.open_database().execute_batch(copies).unwrap();
    let capped = workspace
        .run("search --facet subject --json")
        .assert_contains("only the first 100,000")
        .json_lines()
        .remove(0);
    assert_eq!(
        [&capped["count"], &capped["among_first"]],
        [100_000, 100_000]
    );
    assert_eq!(
        workspace.run_json("search --facet subject --exact"),
        [serde_json::json!({ "field": "subject", "text": "Maps", "count": 100_001 })]
    );
    workspace
        .run("search --limit 1")
        .assert_success()
        .assert_contains("order of creation");
    workspace
        .open_database()
        .execute(
            "UPDATE derived SET record = 250001 WHERE record = 100001",
            [],
        )
        .unwrap();
    let capped = workspace
        .run("search --facet subject --json")
        .assert_contains("only the first 20,000")
        .json_lines()
        .remove(0);
    assert_eq!([&capped["count"], &capped["among_first"]], [20_000, 20_000]);
}

#[test]
fn a_query_of_any_depth_or_width_is_answered_or_refused_as_too_long() {
    let workspace = Workspace::with_sheet(SHEET);
    let search = |query: &str, flags: &[&str]| {
        let run = workspace.run_args(&[&["search", "--json"], flags, &["--", query]].concat());
        if run.status != 0 {
            run.assert_exit_code(1)
                .assert_contains("the query has more than");
            return None;
        }
        let hits = run.json_lines();
        let mut ids: Vec<String> = hits.iter().map(|hit| join_fields(hit, &["id"])).collect();
        ids.sort();
        Some(ids)
    };
    // One test of each kind that the compiler treats differently.
    for test in [
        "mill",
        "creator:pat",
        "has:rights",
        "date:1932",
        "box:4",
        "in:15",
    ] {
        for flags in [&[][..], &["--public", "--narrower"]] {
            let expected = search(test, flags);
            assert!(
                expected.as_ref().is_some_and(|ids| !ids.is_empty()),
                "{test}"
            );
            // Each of these means the same as the test alone.
            let openings = [
                "-(".to_owned(),
                format!("{test} -("),
                format!("{test} nonesuch OR -("),
                format!("{test} OR nonesuch {test} OR ("),
            ];
            for opening in openings {
                let nested =
                    |depth| format!("{}{test}{}", opening.repeat(depth), ")".repeat(depth));
                assert_eq!(search(&nested(20), flags), expected, "{opening}");
                assert_eq!(search(&nested(2000), flags), None, "{opening}");
            }
            for separator in [" ", " OR ", " -nonesuch "] {
                let count = if separator.contains('-') { 150 } else { 300 };
                let wide = vec![test; count].join(separator);
                assert_eq!(search(&wide, flags), expected, "{test}{separator}");
            }
        }
    }
    let long_phrase = format!("date:\"{}\"", "mill ".repeat(2000));
    assert_eq!(search(&long_phrase, &[]), Some(Vec::new()));
}

#[test]
fn apostrophes_modifier_letters_and_the_dots_of_initials_are_ignored() {
    let workspace = Workspace::with_sheet(
        "id,title\na,A Qurʾān printed in Hawaiʻi\nb,Miller's cottage\nc,U.S.S. Marigold\nd,USS Daisy off Hawaii\n",
    );
    for (query, ids) in [
        ("quran", "a"),
        ("hawaii", "a d"),
        ("Hawaiʻi", "a d"),
        ("Hawai'i", "a d"),
        ("millers", "b"),
        ("miller", "b"),
        ("title:miller’s", "b"),
        ("uss", "c d"),
        ("U.S.S.", "c d"),
    ] {
        assert_eq!(workspace.search_ids(query, ""), ids, "{query}");
    }
}

#[test]
fn titles_sort_without_their_articles() {
    let workspace = Workspace::with_sheet(
        "id,title\n5,A mill\n3,An engine\n2,Canal\n4,Los Angeles\n1,The bridge\n",
    );
    assert_eq!(
        workspace.ids("search --sort title"),
        ["1", "2", "3", "4", "5"]
    );
}

//! Tests loading controlled vocabularies, and linking, searching and renaming their terms.

use std::io::Write;

use crate::workspace::{Workspace, field_texts, field_values, join_fields};

/// In ISO-8859-1, with a time stamp and wrapped lines.
const TGM: &[u8] = b"\
    9:00 AM 1/1/2009\n\n\
    Caf\xe9s\n  SN:       Small places, to be told apart from\n            BT: nothing.\n  \
    BT:       Buildings\n  TTCSubj:  Subject\n  TNR:      tgm000001\n\n\
    Coffee houses\n  USE:      Caf\xe9s\n  TNR:      tgm000002\n\n\
    Buildings\n  TTCSubj:  Subject\n  TNR:      tgm000003\n\n\
    Espresso bars\n  BT:       Caf\xe9s\n  TTCSubj:  Subject\n  TNR:      tgm000004\n\n\
    Cyanotypes\n  UF:       Blueprints\n  TTCForm:  Genre\n  TNR:      tgm000005\n";

const SHEET: &str = "\
    id,kind,of,title,subject,type\n\
    a,work,,One,Coffee houses,Blueprints\n\
    a1,image,a,,,\n\
    b,work,,Two,cafes.; Blueprints,\n\
    c,work,,Three,Espresso bars--Rome,\n\
    d,work,,Four,Teapots,";

fn workspace() -> Workspace {
    let workspace = Workspace::with_sheet(SHEET);
    workspace.write("tgm.txt", TGM);
    assert_eq!(
        workspace
            .run("vocab load tgm.txt --json")
            .assert_success()
            .counts(),
        [4, 0, 0]
    );
    workspace
}

#[test]
fn values_entered_before_the_load_are_linked_and_exported_with_their_term() {
    let workspace = workspace();
    let linked = |id: &str, index: usize| {
        join_fields(
            field_values(&workspace.show(id), "subject")[index],
            &["text", "term", "vocab", "uri"],
        )
    };
    assert_eq!(
        linked("a1", 0),
        "Coffee houses Cafés tgm http://id.loc.gov/vocabulary/graphicMaterials/tgm000001"
    );
    // Blueprints is a genre term, and no subject.
    assert_eq!(linked("b", 1), "Blueprints null null null");
    workspace.run_ok("export csv -o out.csv");
    assert!(
        workspace.read("out.csv").contains(
            "subject: Cafés (tgm) http://id.loc.gov/vocabulary/graphicMaterials/tgm000001"
        )
    );
    assert_eq!(
        workspace
            .run("import out.csv --json")
            .assert_success()
            .counts(),
        [0, 0, 5]
    );
    assert_eq!(
        workspace.run_json("vocab find coffee")[0]["note"],
        "Small places, to be told apart from BT: nothing."
    );
}

#[test]
fn any_label_finds_the_record_and_narrower_terms_do_on_request() {
    let workspace = workspace();
    assert_eq!(
        [
            workspace.search_ids("cafes", ""),
            workspace.search_ids("subject:\"coffee houses\"", "")
        ],
        ["a a1 b"; 2]
    );
    assert_eq!(workspace.search_ids("buildings", ""), "");
    for (query, flags) in [
        ("buildings", "--narrower"),
        ("coffee houses", "--narrower"),
        ("subject:cafes", "--narrower"),
        ("under:buildings", "--public"),
    ] {
        assert_eq!(workspace.search_ids(query, flags), "a a1 b c", "{query}");
    }
    assert_eq!(
        join_fields(
            &workspace.run_json("search --facet subject")[0],
            &["text", "count"]
        ),
        "Cafés 3"
    );
    workspace.run_ok("undo");
    assert_eq!(workspace.search_ids("cafes", ""), "b");
}

#[test]
fn a_variant_is_reported_with_its_preferred_term_and_an_unlisted_term_as_unknown() {
    let workspace = workspace();
    let mut findings = workspace.check_findings("");
    findings.retain(|finding| finding.contains("-term"));
    assert_eq!(
        findings,
        [
            "a variant-term type",
            "a variant-term subject",
            "b unknown-term subject",
            "d unknown-term subject"
        ]
    );
    workspace
        .run("check")
        .assert_contains("\"Coffee houses\" is a variant; tgm prefers \"Cafés\"")
        .assert_contains("vracat vocab rename \"Coffee houses\" Cafés");
}

#[test]
fn the_encoding_of_a_vocabulary_is_reported_and_can_be_overridden() {
    let turtle =
        "<http://example.org/t/1> <http://www.w3.org/2004/02/skos/core#prefLabel> \"Ēkas\" .";
    for text in ["term\nĒkas\n", "Ēkas\n  TNR: tgm000001\n", turtle] {
        let workspace = Workspace::new();
        workspace.run_ok("init");
        workspace.write("terms", encoding_rs::WINDOWS_1257.encode(text).0);
        workspace
            .run("vocab load terms --name own --encoding utf-8")
            .assert_exit_code(1)
            .assert_contains("has bytes that are not UTF-8");
        workspace
            .run("vocab load terms --name own --encoding windows-1257")
            .assert_success()
            .assert_contains("windows-1257");
        workspace.run("vocab list own").assert_contains("Ēkas");
    }
}

#[test]
fn loading_again_changes_nothing_however_the_file_was_saved_or_packed() {
    let workspace = workspace();
    let text: String = TGM.iter().map(|byte| char::from(*byte)).collect();
    let mut compressed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    compressed.write_all(TGM).unwrap();
    let utf16: Vec<u8> = format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for content in [
        text.replace('\n', "\r\n").into_bytes(),
        utf16,
        compressed.finish().unwrap(),
    ] {
        workspace.write("again", content);
        assert_eq!(
            workspace
                .run("vocab load again --json")
                .assert_success()
                .counts(),
            [0, 0, 4]
        );
    }
}

#[test]
fn skos_mads_and_skos_xl_are_read_in_every_syntax() {
    let skos = "http://www.w3.org/2004/02/skos/core#";
    let mads = "http://www.loc.gov/mads/rdf/v1#";
    let science = "http://id.loc.gov/authorities/subjects/sh1";
    let files = [
        format!(
            "<{science}> <{mads}authoritativeLabel> \"Science\"@en .\n\
             <{science}> <{mads}hasVariant> _:v .\n\
             _:v <{mads}variantLabel> \"Natural science\" .\n\
             <{science}> <{mads}isMemberOfMADSScheme> <http://id.loc.gov/authorities/subjects> \
             .\n<http://example.org/9> <{skos}prefLabel> \"Wissenschaft\" .\n"
        ),
        format!(
            "PREFIX s: <{skos}>\n\
             PREFIX x: <http://www.w3.org/2008/05/skos-xl#>\n\
             <{science}> x:prefLabel [ x:literalForm \"Science\"@en ]; s:prefLabel \
             \"Natural science\"@nl ."
        ),
        format!(
            "<r:RDF xmlns:r=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\" xmlns=\"{skos}\">\
             <Concept r:about=\"{science}\"><prefLabel>Science</prefLabel>\
             <altLabel>Natural science</altLabel></Concept></r:RDF>"
        ),
        format!(
            "[{{\"@id\": \"{science}\", \"{skos}prefLabel\": \"Science\", \"{skos}altLabel\": \
             \"Natural science\"}}]"
        ),
        format!(
            "{{\"@context\": \"https://linked.art/ns/v1/linked-art.json\", \"id\": \
             \"{science}\", \"_label\": \"Science\", \"identified_by\": [{{\"content\": \
             \"Natural science\"}}]}}"
        ),
        format!("name,alt names,uri\nScience,Natural science,{science}"),
    ];
    for content in files {
        let workspace = Workspace::with_sheet("id\na");
        workspace.write("download", &content);
        workspace.run_ok("vocab load download");
        let terms: Vec<String> = workspace
            .run_json("vocab list lcsh")
            .iter()
            .map(|term| join_fields(term, &["term", "variants", "uri"]))
            .collect();
        assert_eq!(
            terms,
            [format!("Science [\"Natural science\"] {science}")],
            "{content}"
        );
        assert_eq!(workspace.run_json("vocab list").len(), 1);
    }
}

#[test]
fn the_gettys_separate_files_are_put_together() {
    let workspace = Workspace::with_sheet("id,material\na,oak");
    let aat = "http://vocab.getty.edu/aat/";
    let getty = "http://vocab.getty.edu/ontology#";
    let label = |key: u32, text: &str| {
        format!(
            "<{aat}{key}> <{getty}prefLabelGVP> <{aat}term/{key}> .\n\
             <{aat}term/{key}> <http://www.w3.org/2008/05/skos-xl#literalForm> \
             \"{text} (material)\"@en .\n\
             <{aat}term/{key}> <{getty}term> \"{text}\"@en .\n"
        )
    };
    workspace.write("terms.nt", label(1, "wood") + &label(2, "oak"));
    workspace.write(
        "tree.nt",
        format!("<{aat}2> <{getty}broaderPreferred> <{aat}1> ."),
    );
    workspace
        .run("vocab load tree.nt")
        .assert_exit_code(1)
        .assert_contains("load the Subjects, Terms and HierarchicalRels files together");
    workspace.run_ok("vocab load tree.nt terms.nt");
    assert_eq!(workspace.search_ids("wood", "--narrower"), "a");
    assert_eq!(
        field_values(&workspace.show("a"), "material")[0]["term"],
        "oak (material)"
    );
}

#[test]
fn a_broken_file_is_refused_by_place_and_nothing_is_loaded() {
    let workspace = Workspace::with_sheet("id\na");
    for (content, message) in [
        (
            "<http://a/1> <http://a/p> \"x\" .\n<http://a/1> <http://a/p> \"open .",
            "line 2",
        ),
        (
            "{\"@context\": \"http://example.org/context\", \"id\": \"a\"}",
            "uses no network",
        ),
        ("term,field\nOak,materail", "row 2"),
        ("colour,size\nred,4", "no column of terms"),
    ] {
        workspace.write("bad", content);
        workspace
            .run("vocab load bad")
            .assert_exit_code(1)
            .assert_contains(message);
    }
    assert!(workspace.run_json("vocab list").is_empty());
}

#[test]
fn a_rename_fixes_every_spelling_in_one_batch() {
    let workspace = workspace();
    workspace.run_ok("edit b subject+=Coffee-houses");
    let before = workspace.comparable_records();
    assert_eq!(
        workspace
            .run("vocab rename \"coffee houses\" cafes. --json")
            .assert_success()
            .counts(),
        [0, 2, 0]
    );
    assert_eq!(
        (
            field_texts(&workspace.show("a1"), "subject"),
            field_texts(&workspace.show("b"), "subject")
        ),
        (vec!["cafes."], vec!["cafes.", "Blueprints"])
    );
    workspace.run_ok("undo");
    assert_eq!(workspace.comparable_records(), before);
    workspace.run_ok("vocab rename \"Espresso bars\" Bars");
    assert_eq!(field_texts(&workspace.show("c"), "subject"), ["Bars--Rome"]);
    workspace
        .run("vocab rename Nonesuch Other")
        .assert_exit_code(1);
}

#[test]
fn a_local_term_is_renamed_or_merged_and_its_old_label_still_finds_it() {
    let workspace = Workspace::with_sheet("id,theme\na,Trains\nb,Railways\nc,Steam");
    workspace.write(
        "themes.csv",
        "Theme,broader\nTrains,\nRailways,\nSteam,Trains",
    );
    workspace.run_ok("vocab load themes.csv");
    workspace.run_ok("vocab merge Trains Railways");
    workspace.run_ok("vocab rename Railways Railroads");
    let terms: Vec<String> = workspace
        .run_json("vocab list themes")
        .iter()
        .map(|term| join_fields(term, &["term", "variants", "narrower"]))
        .collect();
    assert_eq!(
        terms,
        [
            r#"Railroads ["Trains","Railways"] ["Steam"]"#,
            "Steam [] []"
        ]
    );
    assert_eq!(
        (
            field_texts(&workspace.show("a"), "theme"),
            workspace.search_ids("trains", "")
        ),
        (vec!["Railroads"], "a b".to_owned())
    );
    workspace.run_ok("vocab remove themes");
    assert_eq!(workspace.search_ids("trains", ""), "");
    for _ in 0..3 {
        workspace.run_ok("undo");
    }
    assert_eq!(
        (
            field_texts(&workspace.show("a"), "theme"),
            workspace.run_json("vocab list themes").len()
        ),
        (vec!["Trains"], 3)
    );
}

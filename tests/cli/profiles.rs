//! Tests what each profile requires, the texts that it composes, and `import --strict`.

use crate::workspace::{Workspace, field_texts};

/// A Work, its print and a scan, with all that the ALA paper asks for.
const COMPLETE: &str = "\
id,kind,of,made_from,type,title,measurements,creator,date,location,subject,description,rights,group,sub_group,series,box,folder
w,work,,,Building,Mill,10 x 20 m,Ames,1932,Leeds,Mills,A mill,Free,9,1,2,,
p,image,w,,Print,,10 x 8 cm,Bell,,Archives,,A print,Free,,,,4,1
s,image,w,p,Digital,,,Cole,,Archives,,,,,,,,
";

#[test]
fn ala_counts_what_is_inherited_and_asks_no_box_or_description_of_a_scan() {
    Workspace::with_sheet(COMPLETE)
        .run("check")
        .assert_success()
        .assert_contains("nothing is wrong");
}

#[test]
fn the_papers_own_examples_lack_rights() {
    let workspace = Workspace::with_sample();
    assert_eq!(
        workspace
            .check_findings("")
            .iter()
            .filter(|finding| finding.ends_with("missing-field rights"))
            .count(),
        14
    );
    workspace
        .run("check")
        .assert_exit_code(1)
        .assert_contains("missing-field (rights): 14 errors")
        .assert_contains("  missing-field (error)");
}

#[test]
fn each_violation_of_ala_has_its_code() {
    for (change, findings) in [
        (
            "edit w subject=",
            &[
                "w missing-field subject",
                "p missing-field subject",
                "s missing-field subject",
            ][..],
        ),
        (
            "edit p box= folder=",
            &["p missing-field box", "p missing-field folder"],
        ),
        ("edit w series=", &["w missing-field series"]),
        ("edit w date+=1940", &["w repeated-field date"]),
        ("edit w date=1932-04-01", &["w date-not-year date"]),
        ("edit p measurements=10x8", &["p unit-missing measurements"]),
    ] {
        let workspace = Workspace::with_sheet(COMPLETE);
        workspace.run_ok(change);
        assert_eq!(workspace.check_findings(""), findings, "{change}");
    }
}

#[test]
fn any_profile_finds_bare_works_unboxed_items_duplicates_and_stray_spellings() {
    let workspace = Workspace::with_sheet(
        "id,kind,of,title,date,subject\n\
         a,work,,The Mill,1932,Mills\n\
         a1,image,a,,,\n\
         b,work,,the mill.,ca. 1932,Mills\n\
         c,work,,The Mill,1950,mills.",
    );
    workspace.write_picture("lone.png", 1);
    workspace.run_ok("ingest lone.png");
    workspace.write("none.toml", "ignore = [\"resolution-missing\"]");
    let findings = workspace.check_findings("--profile none.toml");
    assert!(findings[0].ends_with("provisional title"));
    assert_eq!(
        findings[1..],
        [
            "a1 no-box box",
            "b no-image relation",
            "b duplicate-work title",
            "c no-image relation",
            "c heading-spelling subject"
        ]
    );
    workspace
        .run("check --profile none.toml")
        .assert_success()
        .assert_contains("`vracat merge b a`")
        .assert_contains("vocab rename mills. Mills");
}

fn lsu() -> Workspace {
    let workspace = Workspace::with_sheet(
        "id,kind,level,code,parent,title,date,subject,type,box,folder\n\
         top,collection,collection,Mss. 3022,,Savoy Family Papers,,,,,\n\
         letters,collection,series,1,top,Letters,,,,,\n\
         f,collection,file,,letters,,1851 - 1852,Slavery,Text,2,7\n\
         w,work,,,letters,\"Will, probably 1929.\",1929?,Wills,Text,11,120",
    );
    workspace.run_ok(
        "settings profile=lsu \"repository=City Libraries\" \
        \"repository.place=Baton Rouge, La.\" repository.email=ask@example.org",
    );
    workspace
}

#[test]
fn lsu_composes_its_texts_and_pads_numbers_to_the_largest_in_the_collection() {
    let workspace = lsu();
    let folder = workspace.show("f");
    assert_eq!(
        folder["composed"]["folder_title"],
        "Savoy Family Papers. Letters. Folder 02-007, 1851-1852."
    );
    assert_eq!(
        folder["composed"]["part_of"],
        "Savoy Family Papers, Mss. 3022, City Libraries."
    );
    assert_eq!(folder["composed"]["call_number"], "Mss. 3022, Box 2");
    assert_eq!(
        folder["citation"],
        "Savoy Family Papers, Mss. 3022, City Libraries, Baton Rouge, La."
    );
    workspace
        .run("show w")
        .assert_contains("Subjects  ")
        .assert_contains("Cite As  ")
        .assert_contains("email ask@example.org.");
    assert_eq!(workspace.check_findings(""), ["w no-image relation"]);
}

#[test]
fn each_violation_of_lsu_has_its_code() {
    for (change, finding) in [
        ("edit f \"date=circa 1851\"", "f date-not-controlled date"),
        (
            "edit f \"title=Letters, n.d.\"",
            "f title-date-wording title",
        ),
        ("edit f type=Letter", "f not-allowed type"),
        ("edit f extent=several", "f not-a-count extent"),
        ("edit f occupation=Slavery.", "f repeated-elsewhere subject"),
        ("edit f creator=Ames;Bell", "f repeated-field creator"),
        ("settings repository.email=", "f missing-field contact"),
    ] {
        let workspace = lsu();
        workspace.run_ok(change);
        assert_eq!(
            workspace.check_findings("level:file"),
            [finding],
            "{change}"
        );
    }
}

#[test]
fn lsus_rights_statements_are_offered_and_staff_choose() {
    let workspace = lsu();
    let year = jiff::ZonedDateTime::now().year();
    workspace
        .run("show w")
        .assert_contains(&format!("70 years ({} or earlier)", year - 71))
        .assert_contains("vracat edit w --choose in-copyright");
    assert!(field_texts(&workspace.show("w"), "rights").is_empty());
    workspace.run_ok("edit --where date:..1893 --choose public-domain");
    assert!(
        field_texts(&workspace.show("f"), "rights")[0].starts_with(
            "Physical rights are retained by the City Libraries. Copyright has expired"
        )
    );
    assert!(!workspace.run_ok("show f").contains("--choose"));
    workspace.run("edit w --choose free").assert_exit_code(1);
}

const FINDING_AID: &str = "\
    id,kind,level,code,parent,title,date,description.abstract\n\
    top,collection,accession,OM65,,\"Smith papers, 1956-1976\",1956-1976,\"One.\n\n\
    Two.\"\n\
    s,collection,series,,top,,,\n\
    w,work,,,s,Scrapbook,5 Dec 1956,";

#[test]
fn queensland_asks_for_isad_g_at_each_level() {
    let findings = Workspace::with_sheet(FINDING_AID).check_findings("--profile queensland");
    for finding in [
        "top missing-field description.acquisition",
        "top recommended-field description.scope",
        "top several-paragraphs description.abstract",
        "s missing-field extent",
        "w missing-field creator",
        "w date-not-iso date",
    ] {
        assert!(
            findings.contains(&finding.to_owned()),
            "{finding}: {findings:?}"
        );
    }
    assert!(
        !findings
            .iter()
            .any(|finding| finding.ends_with(" level") || finding.ends_with(" code"))
    );
}

#[test]
fn minnesota_and_vermont_ask_for_what_their_own_finding_aids_need() {
    let workspace = Workspace::with_sheet(FINDING_AID);
    let candidates = [
        "top missing-field rights.use",
        "top date-in-title title",
        "top missing-field description.biography",
        "s missing-field title",
    ];
    let reported = |profile: &str| {
        candidates.map(|finding| {
            workspace
                .check_findings(&format!("--profile {profile}"))
                .contains(&finding.to_owned())
        })
    };
    assert_eq!(
        (reported("minnesota"), reported("vermont")),
        ([true, true, false, true], [false, false, true, true])
    );
}

#[test]
fn every_record_has_a_citation_under_every_profile() {
    let workspace = Workspace::with_sheet("id,kind,series\nbare,work,\nw,work,2");
    for profile in [
        "ala",
        "lsu",
        "queensland",
        "minnesota",
        "vermont",
        "fadgi-prints-3",
    ] {
        for record in workspace.run_json(&format!("export jsonl --profile {profile}")) {
            let citation = record["citation"].as_str().unwrap();
            assert!(
                !citation.is_empty() && !citation.contains(" .") && !citation.ends_with([' ', ',']),
                "{profile}: {citation}"
            );
        }
    }
    assert_eq!(
        Workspace::with_sheet(COMPLETE).show("s")["citation"],
        "Mill, 1932. 9/1/2, Box 4, Folder 1."
    );
}

#[test]
fn a_sixth_profile_needs_only_a_file() {
    let workspace = Workspace::with_sheet(COMPLETE);
    workspace.write(
        "museum.toml",
        "name = \"museum\"\n\
         based_on = \"ala\"\n\
         [[field]]\n\
         name = \"local.Gallery\"\n\
         label = \"Gallery\"\n\
         for = [\"physical\"]\n\
         required = true\n\
         allowed = [\"East\", \"West\"]\n\
         [[text]]\n\
         name = \"citation\"\n\
         from = [\"{creator}, {title}[ ({local.gallery})]\"]",
    );
    workspace.run_ok("settings profile=museum.toml");
    workspace
        .run("check")
        .assert_exit_code(1)
        .assert_contains("it has no Gallery, which museum requires");
    workspace.run_ok("edit p local.gallery=North date=1930s");
    assert_eq!(
        workspace.check_findings(""),
        ["p date-not-year date", "p not-allowed local.Gallery"]
    );
    assert_eq!(workspace.show("p")["citation"], "Bell, Mill (North)");
    assert_eq!(
        workspace.run_json("search id:p --public")[0]["citation"],
        "Bell, Mill"
    );

    workspace.write(
        "museum.toml",
        "[[field]]\nname = \"title\"\n[[field]]\nname = \"titel\"",
    );
    workspace
        .run("check")
        .assert_exit_code(1)
        .assert_contains("line 4")
        .assert_contains("\"titel\" is not a field");
    workspace
        .run("show p")
        .assert_success()
        .assert_contains("the default profile is used meanwhile");
}

#[test]
fn a_strict_import_refuses_only_the_violations_that_it_would_add() {
    let workspace = Workspace::new();
    let run = workspace
        .import(&COMPLETE.replace("A print,Free", "A print,"), "--strict")
        .assert_exit_code(1);
    assert_eq!(
        (
            run.problems("errors"),
            workspace.path("catalog.db").exists()
        ),
        (vec!["missing-field@3".to_owned()], false)
    );
    workspace.import(COMPLETE, "--strict").assert_success();
    workspace.run_ok("edit w creator=");
    workspace
        .import("id,title\nw,Granary", "--strict --update")
        .assert_success();
    assert_eq!(
        workspace
            .import("id,title,date\nw,Barn,1930s", "--strict --update")
            .assert_exit_code(1)
            .problems("errors"),
        ["date-not-year@2"]
    );
    assert_eq!(workspace.show("w")["title"], "Granary");
}

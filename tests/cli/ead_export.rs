//! Tests exporting EAD finding aids.

use crate::workspace::{Workspace, assert_elements_in_order, xml_elements};

/// The facts of the second example in Appendix B of the University of Minnesota's EAD guidelines,
/// with the long notes cut short.
fn alliance() -> Workspace {
    let workspace = Workspace::new();
    workspace.run_ok("init --profile minnesota");
    workspace.run_ok(
        "settings \"repository=University of Minnesota\" \
         \"repository.parent=University of Minnesota, Twin Cities\" \
         \"repository.unit=Immigration History Research Center\" repository.code=MnU \
         repository.country=us \"repository.address=University of Minnesota|Minneapolis, MN \
         55455\"",
    );
    workspace.run_ok(
        "add collection id=alliance level=collection code=IHRC-Alliance \
        \"title=Alliance Publishing Company records.\" \
        \"creator.corporate=Alliance Publishing Company (Chicago, Ill.).\" \
        date.inclusive=1939-1961. \"extent=3 linear ft. (3 boxes).\" \
        \"description.abstract=Records of a publisher of Polish American newspapers.\" \
        \"language=English and Polish\" \"rights.use=Protected by copyright.\" \
        \"description.scope=Letters and cartoons.\" \"subject=Polish Americans.\" \
        subject.title=Zgoda. finding_aid.id=ihrc-alliance \
        \"finding_aid.title=Alliance Publishing Company Records\" \
        \"finding_aid.author=Rynda Carlis and Cindy Herring\" finding_aid.date=2001 \
        \"finding_aid.encoder=Lara Friedman-Shedlov\" \"finding_aid.encoded=December 2003\"",
    );
    let folders = "id,kind,parent,level,sequence,box,folder,title,date,extent,description.scope\n\
        f1,collection,alliance,file,1,1,1-24,\"Correspondence,\",1939-1961.,(24 folders),\n\
        f2,collection,alliance,file,2,2,1,\"Miscellaneous papers and clippings,\",,,\
        On the American Slav Congress.\n\
        f3,collection,alliance,file,3,2,2,Editorial cartoons for Zgoda and Dziennik Zwiazkowy.,,\
        (Several hundred items),\n\
        f4,collection,alliance,file,4,2,3,Miscellaneous newspaper clippings.,,,\n\
        f5,collection,alliance,file,5,3,1,Various Polish and American published works.,,,\n\
        f6,collection,alliance,file,6,3,2,Photographs.,,,";
    workspace.import(folders, "").assert_success();
    workspace
}

/// The output differs from the printed example where that breaks the DTD (`language` for
/// `langusage`, `userrestrict`) or the guidelines' own rules (a country code of `mnu`; no `source`
/// or `role` on the creator), and in the case of "records" in the `publicid`.
#[test]
fn minnesotas_own_example_comes_out_element_by_element() {
    let run = alliance().run("export ead --dtd").assert_success();
    assert_eq!(run.stderr, "");
    let without_id = |line: String| {
        line.split_once(" id=\"")
            .map_or(line.clone(), |(start, rest)| {
                start.to_owned() + rest.split_once('"').unwrap().1
            })
    };
    let lines: Vec<String> = xml_elements(&run.stdout)
        .into_iter()
        .map(without_id)
        .collect();
    assert_eq!(
        lines,
        include_str!("alliance.txt").lines().collect::<Vec<_>>(),
        "{}",
        lines.join("\n")
    );
}

#[test]
fn a_required_element_with_no_data_is_reported_and_not_invented() {
    let workspace = alliance();
    workspace.run_ok("edit alliance description.abstract= finding_aid.author=");
    let run = workspace
        .run("export ead")
        .assert_success()
        .assert_contains("Abstract")
        .assert_contains("Author of the finding aid");
    assert!(
        !xml_elements(&run.stdout)
            .iter()
            .any(|line| line.starts_with("abstract") || line.starts_with("author"))
    );
}

#[test]
fn vermonts_template_has_its_notes_in_their_places() {
    let workspace = alliance();
    workspace.run_ok(
        "edit alliance \"location.note=Vault 3\" description.biography=Founded. \
        \"description.chronology=1881: Zgoda begins\" description.bibliography=Pienkos. \
        description.related_material=Others. description.separated_material=Maps. \
        \"finding_aid.revision=2006: Boxes added\"",
    );
    let expected = [
        "eadid…publicid=\"-//University of Minnesota, Twin Cities::Library::Immigration",
        "revisiondesc",
        "date normal=\"2006\": 2006",
        "item: Boxes added",
        "physloc…label=\"Shelf location\": Vault 3",
        "descgrp",
        "prefercite",
        "head: Preferred Citation:",
        "bioghist",
        "p: Founded.",
        "chronlist",
        "event: Zgoda begins",
        "bibref: Pienkos.",
        "relatedmaterial encodinganalog=\"544 1\"",
        "separatedmaterial encodinganalog=\"544 0\"",
        "head: Inventory",
    ];
    assert_elements_in_order(&workspace.run_ok("export ead --profile vermont"), &expected);
}

#[test]
fn queenslands_elements_are_marked_as_isad_at_every_level() {
    let workspace = Workspace::with_sheet(
        "id,kind,parent,level,title,description.scope\n\
         acc,collection,,accession,Papers,All.\n\
         s,collection,acc,series,Diaries,Some.\n\
         i,work,s,,Diary,One.",
    );
    let level = |title: &str| {
        [
            format!("unittitle encodinganalog=\"3.1.2\": {title}"),
            "scopecontent encodinganalog=\"3.3.1\"".to_owned(),
        ]
    };
    let expected = ["Papers", "Diaries", "Diary"].map(level).concat();
    let xml = workspace.run_ok("export ead --profile queensland");
    assert_elements_in_order(
        &xml,
        &expected.iter().map(String::as_str).collect::<Vec<_>>(),
    );
    assert_elements_in_order(
        &xml,
        &[
            "archdesc…otherlevel=\"accession\" relatedencoding=\"ISAD(G)\"",
            "c01…level=\"series\"",
            "c02…level=\"item\"",
        ],
    );
}

#[test]
fn works_from_a_sheet_are_grouped_by_folder_and_dates_and_extent_are_worked_out() {
    let workspace = Workspace::with_sheet(
        "id,title,date,group,series,box,folder\n\
         a,Late,1950,9,4,1,10\n\
         b,Early,1921,9,4,1,2\n\
         c,Middle,1930s,9,4,1,2",
    );
    let expected = [
        "eadid: 9/4",
        "unitdate normal=\"1921/1950\"",
        "extent: 1 box",
        "extent: 2 folders, 3 items",
        "c01 level=\"file\"",
        "container type=\"folder\": 2",
        "unitdate normal=\"1921/1939\"",
        "c02…level=\"item\"",
        "unittitle: Early",
        "unittitle: Middle",
        "c01 level=\"file\"",
        "container type=\"folder\": 10",
        "unittitle: Late",
    ];
    assert_elements_in_order(&workspace.run_ok("export ead --in 9/4"), &expected);
    workspace.run_ok("edit 9/4 date.inclusive=1900-1999 date.bulk=1920-1930");
    assert_elements_in_order(
        &workspace.run_ok("export ead --in 9/4"),
        &[
            "unitdate normal=\"1900/1999\" type=\"inclusive\"",
            "unitdate normal=\"1920/1930\" type=\"bulk\"",
        ],
    );
}

#[test]
fn one_of_several_top_collections_must_be_named() {
    Workspace::with_sheet("id,group\na,1\nb,2")
        .run("export ead")
        .assert_exit_code(2)
        .assert_contains("--in UNIT");
}

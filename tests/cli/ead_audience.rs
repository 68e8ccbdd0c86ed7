//! Tests that `audience="internal"` is honoured on every element of a finding aid.

use crate::workspace::Workspace;

/// Every element has text of its own, which a random id cannot contain by chance.
const FINDING_AID: &str = "<ead>
    <eadheader><eadid>word01</eadid>
      <filedesc><titlestmt><titleproper>word02 <num>word03</num></titleproper><author>word04</author></titlestmt>
        <publicationstmt><publisher>word05</publisher><date>word06</date></publicationstmt>
        <notestmt><note><p>word07</p></note></notestmt></filedesc>
      <profiledesc><creation>word08 <emph>word09</emph> <date>word10</date></creation><langusage><language>word11</language></langusage></profiledesc>
      <revisiondesc><change><date>word12</date><item>word13</item></change></revisiondesc></eadheader>
    <frontmatter><titlepage><p>word14</p></titlepage></frontmatter>
    <archdesc level='collection'>
      <did><unitid>word15</unitid><unittitle>word16 <emph>word17 <unitdate>word18</unitdate></emph></unittitle>
        <unitdate>word19 <emph>word20</emph></unitdate>
        <origination>word21 <persname>word22 <emph>word23</emph></persname></origination>
        <repository><corpname>word24</corpname><address><addressline>word25</addressline></address></repository>
        <physdesc><extent>word26</extent></physdesc><langmaterial><language>word27</language></langmaterial>
        <dao href='https://example.org/word28'><daodesc><p>word29</p></daodesc></dao></did>
      <scopecontent><head>word30</head><p>word31 <persname>word32</persname></p><list><item>word33</item></list></scopecontent>
      <controlaccess><subject>word34 <emph>word35</emph></subject><controlaccess><geogname>word36</geogname></controlaccess></controlaccess>
      <dsc><dsc><c level='file'><did><unittitle>word37</unittitle>
        <container type='box'>word38</container><container type='folder'>word39</container></did>
        <c level='item'><did><unittitle>word40</unittitle></did></c></c></dsc></dsc>
    </archdesc></ead>";

fn words_in(text: &str) -> Vec<String> {
    (1..=40)
        .map(|number| format!("word{number:02}"))
        .filter(|word| text.contains(word))
        .collect()
}

fn public_text(workspace: &Workspace, catalog: &str) -> String {
    workspace.run_ok(&format!("--catalog {catalog} export jsonl --public"))
}

#[test]
fn whichever_element_is_marked_its_text_is_kept_for_staff_and_never_public() {
    let document = roxmltree::Document::parse(FINDING_AID).unwrap();
    for element in document.descendants().filter(|node| node.is_element()) {
        let name = element.tag_name().name();
        let mut marked = FINDING_AID.to_owned();
        marked.insert_str(
            element.range().start + 1 + name.len(),
            " audience='Internal'",
        );
        let workspace = Workspace::new();
        workspace.import_xml(&marked, "").assert_success();
        assert_eq!(
            words_in(&workspace.run_ok("export jsonl")).len(),
            40,
            "{name}"
        );
        workspace.run_ok("export ead -o out.xml");
        workspace.run_ok("--catalog again.db import out.xml");

        let mut hidden = words_in(&FINDING_AID[element.range()]);
        // The identifier names the collection, unless that element itself is marked.
        hidden.retain(|word| word != "word01" || name == "eadid");
        for catalog in ["catalog.db", "again.db"] {
            let mut leaked = words_in(&public_text(&workspace, catalog));
            leaked.retain(|word| hidden.contains(word));
            assert!(leaked.is_empty(), "{name} in {catalog}: {leaked:?}");
        }
    }
}

#[test]
fn staff_can_still_trace_an_item_in_a_staff_only_box() {
    let workspace = Workspace::new();
    workspace
        .import_xml(
            FINDING_AID.replace("type='box'", "type='box' audience='internal'"),
            "",
        )
        .assert_success();
    let item = workspace.record_with_title("word40");
    workspace
        .run(&format!("trace {}", item["id"].as_str().unwrap()))
        .assert_contains("word38");
}

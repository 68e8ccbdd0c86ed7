//! What the public may see.

use crate::desk::Desk;

#[test]
fn a_record_is_public_only_if_everything_above_it_is() {
    let desk = Desk::with_sheet(
        "id,kind,of,made_from,parent,access,access_until\n\
         closed,collection,,,,staff,\nunder,work,,,closed,,\nbeneath,image,under,,,,\n\
         open,work,,,,,\nprint,image,open,,,staff,\nscan,image,open,print,,,\n\
         embargoed,work,,,,staff,2999-01-01\nreleased,work,,,,staff,2001-01-01",
    );
    assert_eq!(desk.ids("export jsonl --public"), ["open", "released"]);
    desk.ok("edit closed access=public");
    assert_eq!(desk.show("beneath")["public"], true);
}

#[test]
fn no_private_text_is_in_a_public_export_or_found_by_a_public_search() {
    let desk = Desk::with_sheet(
        "id,title,creator,creator.email,source.donor,description.processing,local.Note,file,series,box,shelf,barcode,relation,access\n\
         a,Open,Ames,zzmail@example.org,zzdonor,zzprocess,zzlocal,zzpath.tif|zzdoc.pdf,1,2,zzshelf,zzcode,relatedTo zzhidden,\n\
         b,Loose,,,,,,,1,,zzrack,,,\n\
         zzhidden,zztitle,,,,,,,,,,,,staff",
    );
    for format in ["jsonl", "csv", "vra", "ead --in 1", "dc", "marcxml", "dc --profile queensland", "csv --profile lsu"]
    {
        let public = desk.ok(&format!("export {format} --public"));
        assert!(public.contains("Ames") && !public.contains("zz"), "{public}");
    }
    assert_eq!(desk.json("search zz* --public --count")[0]["count"], 0);
    assert_eq!(desk.json("search zz* --count")[0]["count"], 4);
}

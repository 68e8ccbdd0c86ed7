"""Checks a bag with the Library of Congress's bagit and the official schemas, and reproductions with ExifTool.

Usage: handoffs.py VRACAT SCHEMAS PICTURES

The bag holds the sample, and every picture in the folder PICTURES that can be recorded.
"""

import json
import os
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path

import bagit

PROJECT = Path(__file__).resolve().parents[2]
VRACAT, SCHEMAS, PICTURES = (Path(arg).resolve() for arg in sys.argv[1:])

# METS lets a validator skip metadata whose schema it does not have, so all of them are imported.
DRIVER = f"""<schema xmlns="http://www.w3.org/2001/XMLSchema">
<import namespace="http://www.loc.gov/METS/" schemaLocation="{SCHEMAS}/mets/mets.xsd"/>
<import namespace="http://www.loc.gov/mods/v3" schemaLocation="{SCHEMAS}/mods/mods-3-8.xsd"/>
<import namespace="http://www.loc.gov/mix/v20" schemaLocation="{SCHEMAS}/mix/mix20.xsd"/>
<import namespace="http://www.loc.gov/premis/v3" schemaLocation="{SCHEMAS}/premis/premis.xsd"/>
<import namespace="http://www.vraweb.org/vracore4.htm" schemaLocation="{SCHEMAS}/vra/vra-strict.xsd"/>
</schema>"""


def vracat(*args, check=True):
    return subprocess.run([VRACAT, *args], check=check, capture_output=True, text=True).stdout


def schema_errors(xml):
    environment = {**os.environ, "XML_CATALOG_FILES": str(SCHEMAS / "catalog.xml")}
    args = ["xmllint", "--nonet", "--noout", "--schema", "driver.xsd", "-"]
    run = subprocess.run(args, input=xml, env=environment, capture_output=True, text=True)
    return run.stderr[:2000] if run.returncode else ""


def check_mets(xml):
    assert not (errors := schema_errors(xml)), errors
    for name in ("imageWidth", "eventType", "namePart", "titleSet"):
        assert schema_errors(xml.replace(name, "other")), f"{name} is not being checked"
    elements = list(ET.fromstring(xml).iter())
    ids = {element.get("ID") for element in elements}
    for attribute in ("DMDID", "ADMID", "FILEID"):
        assert ids.issuperset(name for element in elements for name in element.get(attribute, "").split())


def checksums(catalog):
    records = map(json.loads, vracat("export", "jsonl", "--catalog", catalog).splitlines())
    return {record["uuid"]: (record["id"], (record["file"] or {}).get("sha256")) for record in records}


def check_bags():
    for name, flags in (("bag", []), ("public-bag", ["--public"])):
        vracat("export", "bagit", "-o", name, *flags)
        bagit.Bag(name).validate()
        check_mets(Path(name, "data/mets.xml").read_text())
        check_mets(vracat("export", "mets", *flags))
    vracat("import", "bag", "--catalog", "copy.db")
    assert checksums("copy.db") == checksums("catalog.db")
    print(f"A bag of {len(bagit.Bag('bag').payload_entries())} files is valid, and restores its records and files")


def check_reproductions():
    title, rights = "Café & <hall>", "http://rightsstatements.org/vocab/InC/1.0/"
    vracat("edit", "pratt", f"title={title}")
    vracat("edit", "photo-1", "creator=Ames, Zoë")
    vracat("edit", "photo-1.jpg", f"rights={rights}")
    expected = {
        "XMP:Title": title,
        "IPTC:ObjectName": title,
        "XMP:Creator": "Ames, Zoë",
        "IPTC:By-line": "Ames, Zoë",
        "XMP:Credit": "Town Archives",
        "IPTC:Credit": "Town Archives",
        "XMP:Rights": rights,
        "XMP:WebStatement": rights,
        "IPTC:CopyrightNotice": rights,
        "XMP:Identifier": "photo-1.jpg",
        "IPTC:OriginalTransmissionReference": "photo-1.jpg",
    }
    for name in ("copy.jpg", "copy.tif"):
        vracat("reproduce", "photo-1.jpg", "-o", name)
        output = subprocess.run(
            ["exiftool", "-json", "-G", "-all", "-validate", "-warning", name], check=True, capture_output=True
        )
        (tags,) = json.loads(output.stdout)
        assert {key: tags.get(key) for key in expected} == expected, tags
        assert tags.get("ExifTool:Warning", "[minor]").startswith("[minor]"), tags
        assert "sRGB" in tags["ICC_Profile:ProfileDescription"]
    print(f"ExifTool reads all {len(expected)} tags from a JPEG and a TIFF")


def main():
    Path("driver.xsd").write_text(DRIVER)
    vracat("import", PROJECT / "sample_data/catalog.csv")
    vracat("settings", "repository=Town Archives")
    # Some of the pictures are damaged on purpose.
    vracat("ingest", PICTURES, check=False)
    vracat("verify")
    check_bags()
    check_reproductions()


if __name__ == "__main__":
    os.environ.update(VRACAT_CATALOG="catalog.db")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main()

"""Exports each format under each profile, and checks it against the official schemas.

Usage: validate.py VRACAT SCHEMAS [FILE...]

Each well-formed FILE is imported into a catalog of its own and checked as the sample is.
"""

import datetime
import os
import re
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path

import pymarc

PROJECT = Path(__file__).resolve().parents[2]
PROFILES = ["ala", "lsu", "queensland", "minnesota", "vermont"]
VRACAT, SCHEMAS, *FILES = (Path(arg).resolve() for arg in sys.argv[1:])

AWKWARD = """id,kind,of,group,series,box,folder,title,date,subject,link,language,measurements,local.Note,access
1 <é>,work,,7,a b,OS 2,x & 'y',"<b>\x0b]]>",44 BCE,a;b,https://example.org/a b%zz,Klingon,3 ells,n,
2,intermediate,1 <é>,,,1|2,,,1920-,,not an address,English,1 x 2 x 3 cm,,staff
3,image,2,,,,,,31 February 1900,,,,,,
4,work,,7,a b,,,,3500,,,,,,
"""


def vracat(*args):
    return subprocess.run([VRACAT, *args], check=True, capture_output=True).stdout


def xmllint(*args):
    environment = {**os.environ, "XML_CATALOG_FILES": str(SCHEMAS / "catalog.xml")}
    run = subprocess.run(["xmllint", "--nonet", "--noout", *args], env=environment, capture_output=True, text=True)
    return [line for line in run.stderr.splitlines() if not line.endswith(" validates")][:3] if run.returncode else []


def is_date(text):
    """Whether the text is a valid year, month or day."""
    parts = re.fullmatch(r"-?(\d{4})(?:-(\d\d)(?:-(\d\d))?)?", text)
    if not parts:
        return False
    try:
        datetime.date(2000 + int(parts[1]) % 400, int(parts[2] or 1), int(parts[3] or 1))
    except ValueError:
        return False
    return True


def extra_errors(root):
    """Yields errors that xmllint misses: dangling id references and invalid dates."""
    ids = {element.get("id") for element in root.iter()}
    for element in root.iter():
        name = element.tag.rpartition("}")[2]
        for attribute in ("relids", "parent"):
            named = element.get(attribute)
            if named is not None and not (named.split() and ids.issuperset(named.split())):
                yield f"{attribute}={named!r} names nothing"
        days = [element.text or ""] if name in ("earliestDate", "latestDate") else []
        if name in ("unitdate", "date") and "normal" in element.attrib:
            days = element.get("normal").split("/")
        yield from (f"{day!r} is no date" for day in days if not is_date(day))
        if len(days) == 2 and not days[0].startswith("-") and days[0][: len(days[1])] > days[1]:
            yield f"{days} runs backwards"


def check_vra(path):
    return xmllint("--schema", SCHEMAS / "vra/vra-strict.xsd", path)


def check_ead(path):
    return xmllint("--schema", SCHEMAS / "ead2002/ead.xsd", path)


def check_ead_dtd(path):
    return xmllint("--valid", path)


def check_dc(path):
    """No schema has a list of records, so each is checked by itself."""
    records = re.findall(r"<(qualifieddc|oai_dc:dc)\b(.*?)</\1>", path.read_text(), re.DOTALL)
    if not records or len(records) != len(ET.parse(path).getroot()):
        return ["the records cannot be told apart"]
    parts = [path.with_name(f"dc-{index}.xml") for index in range(len(records))]
    for part, (name, rest) in zip(parts, records, strict=True):
        part.write_text(f"<{name}{rest}</{name}>")
    return xmllint("--schema", SCHEMAS / ("dc/qualifieddc.xsd" if name == "qualifieddc" else "oai/oai_dc.xsd"), *parts)


def check_marc(path):
    records = pymarc.parse_xml_to_array(str(path), strict=True)
    is_read = len(records) == len(ET.parse(path).getroot()) > 0 and all(record.title for record in records)
    return xmllint("--schema", SCHEMAS / "marc/MARC21slim.xsd", path) + ([] if is_read else ["pymarc cannot read it"])


def check_mods(path):
    return xmllint("--schema", SCHEMAS / "mods/mods-3-8.xsd", path)


def is_well_formed(path):
    return not xmllint(path)


def check_exports(source, folder):
    catalog, path = ["--catalog", folder / "catalog.db"], folder / "out.xml"
    vracat(*catalog, "import", source)
    vracat(*catalog, "settings", "repository=Town Archives", "repository.unit=Pictures", "repository.code=XxT")
    vracat(*catalog, "settings", "repository.country=us", "base_url=https://example.org/")
    exports = [(["vra"], check_vra), (["mods"], check_mods)]
    for profile in (["--profile", name] for name in PROFILES):
        exports += [(["dc", *profile], check_dc), (["marcxml", *profile], check_marc)]
        for line in vracat(*catalog, "list").decode().splitlines():
            top = re.match(r"group (\S+)", line)
            if top or (source.parent.name == "ead" and not line.startswith(" ")):
                ead = ["ead", *profile, *(["--in", top[1]] if top else [])]
                exports += [(ead, check_ead), ([*ead, "--dtd"], check_ead_dtd)]
    if source.suffix == ".csv":
        exports += [([*args, "--public"], check) for args, check in exports]
    for args, check in exports:
        vracat(*catalog, "export", *args, "-o", path)
        yield args, [*check(path), *extra_errors(ET.parse(path).getroot())]


def main():
    invalid = ET.fromstring('<a><b relids="x"/><earliestDate>1900-02-30</earliestDate><date normal="1950/1940"/></a>')
    assert len(list(extra_errors(invalid))) == 3
    checked = failed = 0
    with tempfile.TemporaryDirectory() as scratch:
        awkward = Path(scratch, "awkward.csv")
        awkward.write_text(AWKWARD)
        for source in [PROJECT / "sample_data/catalog.csv", awkward, *filter(is_well_formed, FILES)]:
            for args, errors in check_exports(source, Path(tempfile.mkdtemp(dir=scratch))):
                checked += 1
                failed += bool(errors)
                for error in errors[:3]:
                    print(f"{source.name}, export {' '.join(args)}: {error}")
    print(f"{checked - failed} of {checked} exports are valid")
    return failed


if __name__ == "__main__":
    sys.exit(1 if main() else 0)

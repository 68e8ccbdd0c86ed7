<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE ead [<!ENTITY town "Northport">]>
<ead xmlns="urn:isbn:1-931666-22-9">
  <eadheader><eadid>harbour</eadid></eadheader>
  <archdesc level="collection">
    <did><unitid>H1</unitid><unittitle>&town; harbour papers</unittitle><unitdate normal="1900/1950">1900-1950</unitdate></did>
    <scopecontent><p>Letters &amp; <emph>plans</emph>.</p><list><item>Piers</item></list></scopecontent>
    <processinfo audience="internal"><p>Not yet foldered.</p></processinfo>
    <dsc>
      <c level="file">
        <did><container id="b" type="box">1</container><container parent="b" type="folder">2-4</container><unittitle>Piers</unittitle></did>
        <c level="item"><did><unittitle><![CDATA[The <old> pier]]></unittitle></did></c>
      </c>
    </dsc>
  </archdesc>
</ead>

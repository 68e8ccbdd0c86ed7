<?xml version="1.0" encoding="UTF-8"?>
<vra xmlns="http://www.vraweb.org/vracore4.htm">
  <work id="w_1" refid="lighthouse">
    <agentSet><agent><name type="personal" vocab="local">Brück, Ánna</name><role>engineer</role></agent></agentSet>
    <dateSet><date type="creation"><earliestDate circa="true">1880</earliestDate><latestDate>1884</latestDate></date></dateSet>
    <measurementsSet><measurements type="height" unit="m">31</measurements></measurementsSet>
    <titleSet><title xml:lang="ja">灯台</title></titleSet>
  </work>
  <image id="i_1" refid="slide">
    <relationSet><relation type="imageOf" relids="w_1"/></relationSet>
  </image>
</vra>

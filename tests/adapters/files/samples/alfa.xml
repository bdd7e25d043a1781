<?xml version="1.0" encoding="utf-8"?>
<geo:GeodesyML xmlns:geo="urn:xml-gov-au:icsm:egeodesy:0.5">
  <geo:siteLog>
    <geo:formInformation><geo:datePrepared>2024-01-01</geo:datePrepared></geo:formInformation>
    <geo:siteIdentification>
      <geo:fourCharacterID>ALFA</geo:fourCharacterID>
      <geo:dateInstalled>1999-01-01</geo:dateInstalled>
    </geo:siteIdentification>
    <geo:gnssReceiver>
      <geo:GnssReceiver>
        <geo:manufacturerSerialNumber>4401</geo:manufacturerSerialNumber>
        <geo:igsModelCode codeListValue="TRIMBLE NETRS"/>
        <geo:dateInstalled>2020-01-01T00:00:00Z</geo:dateInstalled>
        <geo:dateRemoved>2021-03-01T12:00:00Z</geo:dateRemoved>
      </geo:GnssReceiver>
    </geo:gnssReceiver>
    <geo:gnssReceiver>
      <geo:GnssReceiver>
        <geo:manufacturerSerialNumber>9</geo:manufacturerSerialNumber>
        <geo:igsModelCode>LEICA GR25</geo:igsModelCode>
        <geo:dateInstalled>2021-03-01T12:00:00Z</geo:dateInstalled>
      </geo:GnssReceiver>
      <geo:dateDeleted>2021-03-02T00:00:00Z</geo:dateDeleted>
    </geo:gnssReceiver>
    <geo:gnssReceiver>
      <geo:GnssReceiver>
        <geo:manufacturerSerialNumber>1830001</geo:manufacturerSerialNumber>
        <geo:igsModelCode>LEICA GR50</geo:igsModelCode>
        <geo:dateInstalled>2021-03-01T12:00:00Z</geo:dateInstalled>
        <geo:dateRemoved/>
        <geo:notes>Exchanged due to receiver failure</geo:notes>
      </geo:GnssReceiver>
    </geo:gnssReceiver>
    <geo:gnssAntenna>
      <geo:igsModelCode>LEIAR25.R4</geo:igsModelCode>
      <geo:dateInstalled>2019-01-01T00:00:00Z</geo:dateInstalled>
    </geo:gnssAntenna>
  </geo:siteLog>
</geo:GeodesyML>

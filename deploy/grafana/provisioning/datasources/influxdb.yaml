apiVersion: 1
datasources:
  - name: refwatch
    uid: refwatch
    type: influxdb
    access: proxy
    url: http://influxdb:8086
    isDefault: true
    jsonData: { dbName: refwatch, httpHeaderName1: Authorization }
    secureJsonData: { httpHeaderValue1: "Token $INFLUXDB_TOKEN" }

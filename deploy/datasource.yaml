# Grafana's datasource in the Compose stack. It signs in as the user that add-reader makes.
apiVersion: 1
# So that Grafana keeps no token from an earlier release.
deleteDatasources:
  - { name: slurrywatch, orgId: 1 }
datasources:
  - name: slurrywatch
    uid: slurrywatch
    type: influxdb
    access: proxy
    url: $INFLUX_URL
    basicAuth: true
    basicAuthUser: slurrywatch-grafana
    jsonData:
      version: InfluxQL
      dbName: $INFLUX_BUCKET
      httpMode: POST
      timeInterval: 10s
    secureJsonData:
      basicAuthPassword: $READER_PASSWORD

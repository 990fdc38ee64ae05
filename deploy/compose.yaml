# Run ./new-env once, then one of:
#   docker compose up -d                      InfluxDB and Grafana, for agents that run elsewhere
#   docker compose --profile agent up -d      with an agent that reads ./plant.toml
#   docker compose -p demo --profile demo up  with a simulated plant, on volumes of its own

x-service: &service
  restart: unless-stopped
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: json-file
    options: { max-size: 10m, max-file: "3" }

x-slurrywatch: &slurrywatch
  <<: *service
  image: slurrywatch:local
  build: { context: .., dockerfile: deploy/Dockerfile }
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  stop_grace_period: 90s
  # No condition: the agent keeps its points until InfluxDB answers.
  depends_on: [influxdb]
  ports: ["${PAGE_ADDRESS:-127.0.0.1}:8750:8750"]
  environment:
    INFLUX_TOKEN: ${INFLUX_TOKEN:?run ./new-env first}
    PAGE_PASSWORD: ${PAGE_PASSWORD:?run ./new-env first}
    # Name here any other ${NAME} that plant.toml reads, and give its value in .env.

services:
  influxdb:
    <<: *service
    image: influxdb:2.9.1
    ports: ["${INFLUX_ADDRESS:-127.0.0.1}:8086:8086"]
    environment:
      DOCKER_INFLUXDB_INIT_MODE: setup
      DOCKER_INFLUXDB_INIT_USERNAME: admin
      DOCKER_INFLUXDB_INIT_PASSWORD: ${INFLUX_PASSWORD:?run ./new-env first}
      DOCKER_INFLUXDB_INIT_ADMIN_TOKEN: ${INFLUX_TOKEN:?run ./new-env first}
      DOCKER_INFLUXDB_INIT_ORG: slurrywatch
      DOCKER_INFLUXDB_INIT_BUCKET: pumps
      INFLUXD_REPORTING_DISABLED: "true"
    volumes:
      - influxdb-data:/var/lib/influxdb2
      - influxdb-config:/etc/influxdb2
    healthcheck:
      test: [CMD, influx, ping, --host, "http://127.0.0.1:8086"]
      interval: 30s

  # Runs once at each start, and again while InfluxDB is not yet set up.
  grafana-reader:
    <<: *service
    image: influxdb:2.9.1
    restart: on-failure
    depends_on: [influxdb]
    entrypoint: [sh, /add-reader]
    environment:
      INFLUX_HOST: http://influxdb:8086
      INFLUX_ORG: slurrywatch
      INFLUX_BUCKET: pumps
      INFLUX_TOKEN: ${INFLUX_TOKEN:?run ./new-env first}
      READER_PASSWORD: ${GRAFANA_PASSWORD:?run ./new-env first}
    volumes:
      - ./add-reader:/add-reader:ro

  grafana:
    <<: *service
    image: grafana/grafana:12.4.16
    depends_on: [influxdb]
    ports: ["${GRAFANA_ADDRESS:-127.0.0.1}:3000:3000"]
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?run ./new-env first}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/slurrywatch/fleet.json
      # A plant network has no way out, and waiting for one slows the start.
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
      INFLUX_URL: http://influxdb:8086
      INFLUX_BUCKET: pumps
      READER_PASSWORD: ${GRAFANA_PASSWORD:?run ./new-env first}
    volumes:
      - grafana-data:/var/lib/grafana
      - ../grafana/provisioning/alerting:/etc/grafana/provisioning/alerting:ro
      - ../grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./datasource.yaml:/etc/grafana/provisioning/datasources/slurrywatch.yaml:ro
      - ../grafana/dashboards:/etc/grafana/slurrywatch:ro

  agent:
    <<: *slurrywatch
    profiles: [agent]
    volumes:
      - agent-state:/var/lib/slurrywatch
      - { type: bind, source: ./plant.toml, target: /etc/slurrywatch/plant.toml, read_only: true }
    # For RS-485:
    # devices: ["/dev/ttyUSB0:/dev/ttyUSB0"]

  demo:
    <<: *slurrywatch
    profiles: [demo]
    entrypoint: [sh, /opt/slurrywatch/demo.sh]
    command: [/opt/slurrywatch/demo.toml]

volumes:
  influxdb-data:
  influxdb-config:
  grafana-data:
  agent-state:

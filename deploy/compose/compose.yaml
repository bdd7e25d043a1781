# There are no default passwords. Put these in a file named .env beside this one, each from
# `openssl rand -hex 24`: REFWATCH_TOKEN, INFLUXDB_PASSWORD, INFLUXDB_TOKEN, MQTT_PASSWORD, GRAFANA_PASSWORD.
name: refwatch

services:
  refwatch:
    build: { context: ../.., dockerfile: deploy/Dockerfile }
    restart: unless-stopped
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    ulimits: { nofile: 65536 }
    environment:
      REFWATCH_TOKEN: ${REFWATCH_TOKEN:?set it in .env}
      INFLUXDB_TOKEN: ${INFLUXDB_TOKEN:?set it in .env}
      MQTT_PASSWORD: ${MQTT_PASSWORD:?set it in .env}
    ports: ["127.0.0.1:8650:8650"]
    volumes:
      - ./refwatch.toml:/etc/refwatch/refwatch.toml:ro
      - refwatch:/var/lib/refwatch

  influxdb:
    image: influxdb:2.7
    restart: unless-stopped
    environment:
      DOCKER_INFLUXDB_INIT_MODE: setup
      DOCKER_INFLUXDB_INIT_USERNAME: admin
      DOCKER_INFLUXDB_INIT_PASSWORD: ${INFLUXDB_PASSWORD:?set it in .env}
      DOCKER_INFLUXDB_INIT_ADMIN_TOKEN: ${INFLUXDB_TOKEN:?set it in .env}
      DOCKER_INFLUXDB_INIT_ORG: refwatch
      DOCKER_INFLUXDB_INIT_BUCKET: refwatch
    volumes: ["influxdb:/var/lib/influxdb2", "influxdb-config:/etc/influxdb2"]

  mosquitto:
    image: eclipse-mosquitto:2
    restart: unless-stopped
    environment:
      MQTT_PASSWORD: ${MQTT_PASSWORD:?set it in .env}
    command:
      - sh
      - -ec
      - |
        cd /mosquitto/data
        touch passwords && chmod 600 passwords
        mosquitto_passwd -b passwords refwatch "$$MQTT_PASSWORD"
        chown mosquitto:mosquitto passwords
        exec mosquitto -c /mosquitto/config/mosquitto.conf
    # Add TLS to mosquitto.conf before you open this port to stations.
    ports: ["127.0.0.1:1883:1883"]
    volumes:
      - ./mosquitto.conf:/mosquitto/config/mosquitto.conf:ro
      - mosquitto:/mosquitto/data

  grafana:
    image: grafana/grafana-oss:11.6.0
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in .env}
      INFLUXDB_TOKEN: ${INFLUXDB_TOKEN:?set it in .env}
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ../grafana/provisioning:/etc/grafana/provisioning:ro
      - ../grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana

volumes: { refwatch: {}, influxdb: {}, influxdb-config: {}, mosquitto: {}, grafana: {} }

# Temporal, its web page, tercet's database, its API and its workers on one machine. See docs/production.md.
name: tercet

x-postgres: &postgres
  image: postgres:17
  restart: unless-stopped
  healthcheck:
    # Over TCP, because the server that sets up a new volume listens only on a socket.
    test: [CMD, pg_isready, --host, 127.0.0.1]
    interval: 2s
    retries: 60

x-password: &password ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD to letters and digits of your choice}

x-tercet: &tercet
  build: .
  # tercet reads the project's .env, which is the place for the models' keys.
  volumes: ["${TERCET_PROJECT:-./examples/invoices}:/app/project:ro"]
  environment:
    TEMPORAL_ADDRESS: temporal:7233
    TERCET_DATABASE_URL: postgres://tercet:${POSTGRES_PASSWORD}@database:5432/tercet
  depends_on:
    database: { condition: service_healthy }
    temporal-namespace: { condition: service_completed_successfully }
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
    start_period: 30s
  init: true
  restart: unless-stopped
  stop_grace_period: 30s

services:
  api:
    <<: *tercet
    command: [serve, "${TERCET_PIPELINE:-pipeline.yaml}", --no-worker, --host, 0.0.0.0, --port, "8080"]
    ports: ["127.0.0.1:8700:8080"]

  worker:
    <<: *tercet
    command:
      [worker, "${TERCET_PIPELINE:-pipeline.yaml}", --host, 0.0.0.0, --health-port, "8080", --metrics-port, "9464"]

  database:
    <<: *postgres
    environment: { POSTGRES_USER: tercet, POSTGRES_PASSWORD: *password }
    ports: ["127.0.0.1:5432:5432"]
    volumes: ["database:/var/lib/postgresql/data"]

  temporal:
    image: temporalio/server:1.31.0
    environment:
      DB: postgres12
      DB_PORT: "5432"
      POSTGRES_SEEDS: temporal-database
      POSTGRES_USER: temporal
      POSTGRES_PWD: *password
      BIND_ON_IP: 0.0.0.0
      DYNAMIC_CONFIG_FILE_PATH: /etc/temporal/dynamic.yaml
      # Fixed for good at the first start.
      NUM_HISTORY_SHARDS: "64"
    configs: [{ source: temporal-settings, target: /etc/temporal/dynamic.yaml }]
    ports: ["127.0.0.1:7233:7233"]
    depends_on:
      temporal-schema: { condition: service_completed_successfully }
    healthcheck:
      test: [CMD, nc, -z, localhost, "7233"]
      interval: 2s
      retries: 60
    restart: unless-stopped

  temporal-ui:
    image: temporalio/ui:2.49.1
    environment: { TEMPORAL_ADDRESS: "temporal:7233" }
    ports: ["127.0.0.1:8233:8080"]
    depends_on:
      temporal: { condition: service_healthy }
    restart: unless-stopped

  temporal-database:
    <<: *postgres
    environment: { POSTGRES_USER: temporal, POSTGRES_PASSWORD: *password }
    volumes: ["temporal-database:/var/lib/postgresql/data"]

  # Temporal's image makes neither its tables nor a namespace, so these two do, and exit.
  temporal-schema:
    image: temporalio/admin-tools:1.31.0
    environment: { SQL_PASSWORD: *password }
    entrypoint: [sh, -ec]
    command:
      - |
        migrate() {
          tool="temporal-sql-tool --plugin postgres12 --ep temporal-database -p 5432 -u temporal --db $$1"
          $$tool create
          $$tool setup-schema -v 0.0
          $$tool update-schema -d /etc/temporal/schema/postgresql/v12/$$2/versioned
        }
        migrate temporal temporal
        migrate temporal_visibility visibility
    depends_on:
      temporal-database: { condition: service_healthy }

  temporal-namespace:
    image: temporalio/admin-tools:1.31.0
    environment: { TEMPORAL_ADDRESS: "temporal:7233" }
    entrypoint: [sh, -c]
    command:
      - |
        for try in $$(seq 30); do
          temporal operator namespace describe -n default && exit 0
          temporal operator namespace create -n default
          sleep 2
        done
        exit 1
    depends_on:
      temporal: { condition: service_healthy }

configs:
  temporal-settings:
    # The ids' columns in PostgreSQL hold 255 characters.
    content: "limit.maxIDLength: [{ value: 255 }]"

volumes:
  database:
  temporal-database:

# PostgreSQL, a migration step, the API and workers. Secrets come from the environment or .env: see docs/install.md.
name: waverom

x-settings: &settings
  WAVEROM_DATABASE_URL: postgresql+psycopg://waverom@database:5432/waverom
  # Apart from the URL, so that it needs no escaping.
  PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}

x-waverom: &waverom
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment: *settings
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    migrate:
      condition: service_completed_successfully

services:
  database:
    image: postgres:15
    environment:
      POSTGRES_USER: waverom
      POSTGRES_DB: waverom
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    restart: unless-stopped
    healthcheck:
      # Over TCP: while it initialises, the image runs a passing server on the socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, waverom]
      interval: 2s
      retries: 30

  migrate:
    <<: *waverom
    command: [waverom, migrate]
    restart: "no"
    depends_on:
      database:
        condition: service_healthy
    healthcheck:
      disable: true

  api:
    <<: *waverom
    command: [waverom, serve, --host, 0.0.0.0, --port, "8000", --no-worker, --presets, "${WAVEROM_PRESETS:-all}"]
    environment:
      <<: *settings
      WAVEROM_ADMIN_TOKEN: ${WAVEROM_ADMIN_TOKEN:?set it in .env}
      WAVEROM_API_KEYS: ${WAVEROM_API_KEYS:-}
    ports:
      - 127.0.0.1:${WAVEROM_PORT:-8000}:8000

  # More of them train faster: docker compose up --detach --scale worker=4
  worker:
    <<: *waverom
    command: [waverom, worker]
    healthcheck:
      disable: true

volumes:
  database:

# Set POSTGRES_PASSWORD, in the environment or in .env, and then: docker compose up --build
# docs/running.md has the settings.

x-evenhand: &evenhand
  build: .
  init: true
  restart: unless-stopped
  environment:
    EVENHAND_DATABASE_URL: ${EVENHAND_DATABASE_URL:-postgresql://evenhand@postgres:5432/evenhand}
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD to a secret of your own}
    EVENHAND_BROKER_URL: ${EVENHAND_BROKER_URL:-redis://redis:6379/0}
    EVENHAND_LISTEN: ${EVENHAND_LISTEN:-127.0.0.1:8000}
    # Every other setting comes from the environment or from .env. A blank one is the default.
    EVENHAND_DATABASE_SECONDS: ${EVENHAND_DATABASE_SECONDS:-}
    EVENHAND_PUBLIC_URL: ${EVENHAND_PUBLIC_URL:-}
    EVENHAND_PROXIES: ${EVENHAND_PROXIES:-}
    EVENHAND_SMTP_URL: ${EVENHAND_SMTP_URL:-}
    EVENHAND_MAIL_FROM: ${EVENHAND_MAIL_FROM:-}
    EVENHAND_WEBHOOKS_ALLOW_PRIVATE: ${EVENHAND_WEBHOOKS_ALLOW_PRIVATE:-}
    EVENHAND_WEB_PROCESSES: ${EVENHAND_WEB_PROCESSES:-}
    EVENHAND_WORKER_SLOTS: ${EVENHAND_WORKER_SLOTS:-}
    EVENHAND_JOB_SECONDS: ${EVENHAND_JOB_SECONDS:-}
    EVENHAND_JOB_MEGABYTES: ${EVENHAND_JOB_MEGABYTES:-}
    EVENHAND_LEASE_SECONDS: ${EVENHAND_LEASE_SECONDS:-}
    EVENHAND_QUEUE_LIMIT: ${EVENHAND_QUEUE_LIMIT:-}
    EVENHAND_REQUESTS_PER_MINUTE: ${EVENHAND_REQUESTS_PER_MINUTE:-}
    EVENHAND_METRICS_TOKEN: ${EVENHAND_METRICS_TOKEN:-}
    EVENHAND_LOG_LEVEL: ${EVENHAND_LOG_LEVEL:-}
  volumes:
    - keys:/data # The signing key and the cookie secret, made at first use and shared by all.
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}

x-checked: &checked
  interval: 10s
  timeout: 8s
  retries: 5
  start_period: 20s

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: evenhand
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD to a secret of your own}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      <<: *checked
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, evenhand]

  redis: # Only a doorbell, so it keeps nothing.
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, "", --appendonly, "no"]
    healthcheck:
      <<: *checked
      test: [CMD, redis-cli, ping]

  migrate:
    <<: *evenhand
    restart: "no"
    command: [evenhand, db, upgrade]
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *evenhand
    command: [evenhand, web, --host, 0.0.0.0, --port, "8000"]
    ports:
      - ${EVENHAND_LISTEN:-127.0.0.1:8000}:8000
    healthcheck:
      <<: *checked
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]

  worker: # docker compose up --scale worker=4
    <<: *evenhand
    command: [evenhand, worker]
    deploy:
      replicas: 2
    healthcheck:
      <<: *checked
      test: [CMD, evenhand, health, worker]

  scheduler:
    <<: *evenhand
    command: [evenhand, scheduler]
    healthcheck:
      <<: *checked
      test: [CMD, evenhand, health, scheduler]

volumes:
  database:
  keys:

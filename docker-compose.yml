# See docs/deployment.md. More workers: docker compose up -d --scale worker=4
x-halieus: &halieus
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: { driver: local } # it rotates its files
  environment:
    DATABASE_URL: postgresql://halieus@postgres/halieus
    PGPASSWORD: &password ${POSTGRES_PASSWORD:?Put POSTGRES_PASSWORD=... in a file called .env}
    REDIS_URL: redis://redis:6379/0
    # These are passed on from .env, if they are there.
    HALIEUS_HOSTS:
    HALIEUS_HTTPS:
    HALIEUS_PROXIES:
    HALIEUS_TIME_ZONE:
    HALIEUS_JOBS_PER_USER:
    HALIEUS_JOB_MEMORY_GB:
    HALIEUS_JOB_HOURS:
    HALIEUS_REQUESTS_PER_MINUTE:
    HALIEUS_DISK_GB_PER_USER:
    HALIEUS_CLOSED_SIGN_UP:
    HALIEUS_METRICS_SECRET:
    HALIEUS_SMTP_URL:
    HALIEUS_MAIL_FROM:
    HALIEUS_OIDC_ISSUER:
    HALIEUS_OIDC_CLIENT_ID:
    HALIEUS_OIDC_CLIENT_SECRET:
    HALIEUS_OIDC_NAME:
    HALIEUS_OIDC_DOMAINS:
    HALIEUS_S3_BUCKET:
    HALIEUS_S3_ENDPOINT:
    HALIEUS_S3_PREFIX:
    AWS_ACCESS_KEY_ID:
    AWS_SECRET_ACCESS_KEY:
    AWS_DEFAULT_REGION:
  volumes:
    - data:/data

services:
  web:
    <<: *halieus
    command: serve --host 0.0.0.0 --no-worker
    ports:
      - 127.0.0.1:${HALIEUS_PORT:-8000}:8000
    healthcheck:
      # Not the queue: it is stalled until the workers start, and they wait for this check.
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health/?only=database')"]
      interval: 10s
      start_period: 60s
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }

  worker:
    <<: *halieus
    command: worker --pulse /tmp/pulse
    stop_grace_period: 2m # the jobs in hand have 60 s to end, and are then handed back
    healthcheck:
      test: [CMD-SHELL, "find /tmp/pulse -mmin -1 | grep -q ."]
      interval: 30s
      start_period: 60s
    depends_on:
      web: { condition: service_healthy } # it has then migrated the database

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: halieus
      POSTGRES_PASSWORD: *password
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, halieus]
      interval: 5s
      start_period: 30s

  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""] # the database knows every job, so Redis need keep nothing
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

volumes:
  data:
  database:

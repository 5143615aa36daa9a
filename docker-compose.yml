# See docs/deployment.md. More workers: docker compose up -d --scale worker=4
x-halieus: &halieus
  build: .
  init: true
  restart: unless-stopped
  environment:
    DATABASE_URL: postgresql://halieus@postgres/halieus
    PGPASSWORD: &password ${POSTGRES_PASSWORD:?Put POSTGRES_PASSWORD=... in a file called .env}
    REDIS_URL: redis://redis:6379/0
    HALIEUS_HOSTS: ${HALIEUS_HOSTS:-}
    HALIEUS_HTTPS: ${HALIEUS_HTTPS:-}
  volumes:
    - data:/data

services:
  web:
    <<: *halieus
    command: serve --host 0.0.0.0 --no-worker
    ports:
      - 127.0.0.1:${HALIEUS_PORT:-8000}:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/health/')"]
      interval: 10s
      start_period: 60s
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }

  worker:
    <<: *halieus
    command: worker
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

# Flexgait with PostgreSQL, and with `--profile tls` behind HTTPS. See docs/operator/deployment.md.
name: flexgait

services:
  app:
    build: .
    init: true
    restart: unless-stopped
    stop_grace_period: 30s
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    depends_on:
      database:
        condition: service_healthy
    environment:
      FLEXGAIT_DATABASE_URL: postgresql://flexgait@database/flexgait
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env, as docs/operator/deployment.md shows}
      FLEXGAIT_ALLOWED_HOSTS: ${FLEXGAIT_DOMAIN:-localhost}
      FLEXGAIT_TIME_ZONE: ${FLEXGAIT_TIME_ZONE:-UTC}
      # Only the proxy and this machine reach the port, so their word on a client's address is taken.
      FORWARDED_ALLOW_IPS: "*"
    ports: ["127.0.0.1:${FLEXGAIT_PORT:-8000}:8000"]
    volumes: ["data:/data", "cache:/cache", "backups:/backups", "uploads:/tmp"]

  database:
    image: postgres:17.11
    restart: unless-stopped
    environment:
      POSTGRES_USER: flexgait
      POSTGRES_DB: flexgait
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env, as docs/operator/deployment.md shows}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=flexgait, --dbname=flexgait]
      interval: 5s
      timeout: 3s
      retries: 12

  proxy:
    profiles: [tls]
    image: caddy:2.11.4
    restart: unless-stopped
    depends_on: [app]
    environment:
      FLEXGAIT_DOMAIN: ${FLEXGAIT_DOMAIN:-localhost}
      FLEXGAIT_TLS: ${FLEXGAIT_TLS:-internal}
    ports: ["80:80", "443:443"]
    volumes: ["./deploy:/etc/caddy:ro", "certificates:/data"]

volumes:
  backups:
  cache:
  certificates:
  data:
  database:
  uploads:

# Put POSTGRES_PASSWORD and LABINCERTEZA_URL in a file named .env beside this one.
# docs/installation.md has the steps.
services:
  web:
    build: .
    restart: unless-stopped
    # The server lets requests finish for up to five minutes.
    stop_grace_period: 310s
    depends_on:
      database:
        condition: service_healthy
    environment:
      DATABASE_URL: postgres://labincerteza@database/labincerteza
      # Outside the URL, where some characters would need escaping.
      PGPASSWORD: ${POSTGRES_PASSWORD:?choose a database password in .env}
      LABINCERTEZA_URL: ${LABINCERTEZA_URL:?give the address that people open in .env}
      LABINCERTEZA_HOSTS: ${LABINCERTEZA_HOSTS:-}
      LABINCERTEZA_TIME_ZONE: ${LABINCERTEZA_TIME_ZONE:-America/Sao_Paulo}
      LABINCERTEZA_SIGNING_KEY: ${LABINCERTEZA_SIGNING_KEY:-}
      LABINCERTEZA_SIGNING_PASSWORD: ${LABINCERTEZA_SIGNING_PASSWORD:-}
      LABINCERTEZA_SIGNING_CHAIN: ${LABINCERTEZA_SIGNING_CHAIN:-}
      LABINCERTEZA_TIMESTAMP_URL: ${LABINCERTEZA_TIMESTAMP_URL:-}
    ports:
      # Loopback by default, for an HTTPS proxy on the same computer.
      - ${LISTEN_ON:-127.0.0.1:8000}:8000
    volumes:
      - data:/data
    # The health check is the image's own.

  database:
    image: postgres:15-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_DB: labincerteza
      POSTGRES_USER: labincerteza
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a database password in .env}
    healthcheck:
      # Over TCP: the server that first creates the database listens only on its socket.
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=labincerteza"]
      interval: 5s
      timeout: 5s
      retries: 24
    volumes:
      - database:/var/lib/postgresql/data

volumes:
  data:
  database:

# See docs/operations.md. It needs Docker Compose 2.24 or later, for the optional `env_file`.
# The three secrets have no defaults, and go into URLs, so make them of letters and digits.
name: stayline

x-stayline: &stayline
  build: {context: ., dockerfile: infra/Dockerfile}
  environment:
    STAYLINE_DATABASE_URL: postgresql://stayline:${DATABASE_PASSWORD:?see docs/operations.md}@database:5432/stayline
    STAYLINE_BROKER_URL: redis://:${BROKER_PASSWORD:?see docs/operations.md}@broker:6379/0
    STAYLINE_S3_ENDPOINT: http://store:8333
    STAYLINE_S3_ACCESS_KEY: stayline
    STAYLINE_S3_SECRET_KEY: ${STORE_PASSWORD:?see docs/operations.md}
    STAYLINE_DATA_DIR: /data
    STAYLINE_LOG_FORMAT: json
  # For any other STAYLINE_* setting.
  env_file: [{path: stayline.env, required: false}]
  depends_on:
    database: {condition: service_healthy}
    broker: {condition: service_healthy}
    store: {condition: service_healthy}
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  logging: &logging
    driver: local

services:
  gateway:
    <<: *stayline
    command: [gateway, --host=0.0.0.0, --port=8000]
    # It speaks plain HTTP. Put a proxy with TLS in front, or set PUBLISH_ON for a network that you trust.
    ports: ["${PUBLISH_ON:-127.0.0.1:8000}:8000"]
    stop_grace_period: 40s
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 10s
      start_period: 90s

  worker:
    <<: *stayline
    command: [worker, "--workers=${PROCESSES_A_WORKER:-2}"]
    deploy: {replicas: 2}
    stop_grace_period: 2m
    healthcheck:
      test: [CMD-SHELL, "find /data/worker-alive -mmin -1 | grep -q ."]
      interval: 10s
      start_period: 90s

  database:
    image: postgres:15.18
    command: [postgres, -c, max_connections=300]
    environment:
      POSTGRES_USER: stayline
      POSTGRES_PASSWORD: ${DATABASE_PASSWORD:?see docs/operations.md}
    volumes: ["database:/var/lib/postgresql/data"]
    shm_size: 256m
    restart: unless-stopped
    logging: *logging
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=stayline]
      interval: 5s
      start_period: 60s

  broker:
    image: valkey/valkey:9.1.2
    command:
      - valkey-server
      - --bind
      - 0.0.0.0
      - --port
      - "6379"
      - --requirepass
      - ${BROKER_PASSWORD:?see docs/operations.md}
      - --dir
      - /data
      - --appendonly
      - "yes"
      - --maxmemory-policy
      - noeviction
    volumes: ["broker:/data"]
    restart: unless-stopped
    logging: *logging
    healthcheck:
      # Being asked for the password is answer enough.
      test: [CMD-SHELL, "valkey-cli ping 2>&1 | grep -q NOAUTH"]
      interval: 5s

  store:
    image: chrislusf/seaweedfs:4.48
    # Only the S3 port asks for credentials, so the others stay on the container's own loopback.
    command:
      - server
      - -dir=/data
      - -ip=127.0.0.1
      - -ip.bind=127.0.0.1
      - -s3
      - -s3.ip.bind=0.0.0.0
      - -s3.port=8333
      - -s3.port.iceberg=0
      - -s3.port.lance=0
      - -master.telemetry=false
      - -master.volumeSizeLimitMB=256
      - -volume.max=0
      - -volume.minFreeSpace=100MiB
      - -volume.preStopSeconds=0
    environment:
      AWS_ACCESS_KEY_ID: stayline
      AWS_SECRET_ACCESS_KEY: ${STORE_PASSWORD:?see docs/operations.md}
    volumes: ["store:/data"]
    restart: unless-stopped
    logging: *logging
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8333/healthz"]
      interval: 5s
      start_period: 60s

volumes:
  database:
  broker:
  store:

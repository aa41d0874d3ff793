# docker compose up --build --scale worker=4
name: apnp

x-apnp: &apnp
  build: .
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  environment:
    APNP_REDIS_URL: redis://store:6379
    APNP_CACHE_URL: redis://cache:6379
    APNP_API_KEYS: ${APNP_API_KEYS:-}
    APNP_READ_KEYS: ${APNP_READ_KEYS:-}
    APNP_PUBLIC_READS: ${APNP_PUBLIC_READS:-}
    APNP_ALLOWED_HOSTS: api  # the name by which the follower calls it
    APNP_CORS_ORIGINS: ${APNP_CORS_ORIGINS:-}
  depends_on:
    store: {condition: service_healthy}
    cache: {condition: service_healthy}

x-redis: &redis
  image: redis:8
  user: redis
  restart: unless-stopped
  networks: [private]
  healthcheck:
    test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
    interval: 5s
    start_period: 2m

services:
  api:
    <<: *apnp
    # Keyless only because the port is published on loopback. To publish it wider, or by a proxy, set APNP_API_KEYS.
    command: [api, --host, 0.0.0.0, --allow-keyless]
    ports: ["127.0.0.1:8000:8000"]
    networks: [private, public]
    healthcheck:
      # Docker may give every container an HTTP_PROXY, which this call must not use.
      test: [CMD, python, -c, "import httpx; httpx.get('http://127.0.0.1:8000/health', timeout=4, trust_env=False).raise_for_status()"]
      interval: 10s
      start_period: 3m

  worker:
    <<: *apnp
    command: [worker]
    deploy: {replicas: 2}
    networks: [private]
    healthcheck:
      test: [CMD, apnp, worker, --check]
      interval: 30s
      start_period: 3m

  # Optional: docs/live.md says how to start it.
  follower:
    <<: *apnp
    profiles: [live]
    command:
      - follow
      - --to=http://api:8000/v1/timetables/${APNP_FOLLOW_TIMETABLE:-}
      - --source=${APNP_FOLLOW_SOURCE:-trips}
      - --every=${APNP_FOLLOW_EVERY:-15}
    environment:
      APNP_FOLLOW_URL: ${APNP_FOLLOW_URL:-}
      APNP_FOLLOW_HEADERS: ${APNP_FOLLOW_HEADERS:-}
      APNP_FOLLOW_KEY: ${APNP_FOLLOW_KEY:-}
    networks: [public]
    depends_on:
      api: {condition: service_healthy}

  store:
    <<: *redis
    command: >-
      redis-server --save "" --appendonly yes --appendfsync always --aof-use-rdb-preamble no
      --maxmemory ${APNP_STORE_BYTES:-2gb} --maxmemory-policy noeviction
    volumes: ["store:/data"]

  cache:
    <<: *redis
    command: >-
      redis-server --save "" --appendonly no
      --maxmemory ${APNP_CACHE_BYTES:-4gb} --maxmemory-policy allkeys-lru

networks:
  private: {internal: true}
  public: {}

volumes:
  store: {}

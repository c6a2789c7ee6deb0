# Postern as a sidecar. It has no network at all: only a container that mounts the socket's volume, and is in
# its group, can ask. That is why it may run without tokens.
services:
  postern:
    build: .
    command: [run, --watch, /policies]
    environment:
      POSTERN_ADDR: unix:///run/postern/postern.sock
      POSTERN_UNIX_SOCKET_PERM: '660'
      POSTERN_UNAUTHENTICATED: '1'
    network_mode: none
    read_only: true
    cap_drop: [ALL]
    security_opt: ['no-new-privileges:true']
    volumes:
      - ./policies:/policies:ro
      - socket:/run/postern
      - state:/var/lib/postern
    restart: unless-stopped
    stop_grace_period: 15s

  # Stands for your application: it asks one question and prints the answer.
  app:
    image: curlimages/curl
    group_add: ['1000']
    depends_on:
      postern:
        condition: service_healthy
    volumes:
      - socket:/run/postern:ro
    command:
      - --silent
      - --show-error
      - --unix-socket
      - /run/postern/postern.sock
      - http://postern/v1/data/zddc/access/allow
      - --data
      - >-
        {"input": {"user": {"email": "ann@example.com"}, "action": "read", "path": "/plan.pdf",
        "policy_chain": {"levels": [{"acl": {"permissions": {"*@example.com": "r"}}}]}}}

  # Two replicas that share PostgreSQL. They run open, so their ports are published to this machine alone.
  #   POSTGRES_PASSWORD=… docker compose --profile replicas up replica-a replica-b
  replica-a: &replica
    profiles: [replicas]
    build: .
    command: [run, --watch, /policies]
    environment:
      POSTERN_STORE: postgres://postern@postgres/postern
      PGPASSWORD: ${POSTGRES_PASSWORD:-}
      POSTERN_MAX_STALENESS: 5m
      POSTERN_UNAUTHENTICATED: '1'
    ports: ['127.0.0.1:8181:8181']
    depends_on:
      postgres:
        condition: service_healthy
    read_only: true
    cap_drop: [ALL]
    security_opt: ['no-new-privileges:true']
    volumes:
      - ./policies:/policies:ro
    restart: unless-stopped
    stop_grace_period: 15s

  replica-b:
    <<: *replica
    ports: ['127.0.0.1:8182:8181']

  postgres:
    profiles: [replicas]
    image: postgres:15
    environment:
      POSTGRES_USER: postern
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-}
    healthcheck:
      # Over TCP, since the server that sets up a new database listens on the socket only.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, postern]
      interval: 2s
      retries: 30
    volumes:
      - database:/var/lib/postgresql/data
    restart: unless-stopped

volumes:
  database:
  socket:
  state:

# The service on Postgres, published on loopback only. See docs/operating.md.
services:
  featurefit:
    build: .
    ports:
      - "127.0.0.1:8080:8080"
    environment:
      DATABASE_URL: postgres://featurefit@postgres/featurefit
      # Outside the URL, a password needs no escapes.
      PGPASSWORD: ${POSTGRES_PASSWORD:-featurefit}
      FEATUREFIT_ADMIN_KEYS: ${FEATUREFIT_ADMIN_KEYS:-}
      FEATUREFIT_SOLVE_KEYS: ${FEATUREFIT_SOLVE_KEYS:-}
      FEATUREFIT_CORS_ORIGINS: ${FEATUREFIT_CORS_ORIGINS:-}
    depends_on:
      postgres:
        condition: service_healthy
    # Long enough for a solve with the longest time limit to finish.
    stop_grace_period: 75s
    restart: unless-stopped

  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: featurefit
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-featurefit}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that initialises a new volume listens on its socket alone.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "featurefit"]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  postgres:

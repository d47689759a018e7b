CREATE TABLE deliveries (
  id uuid PRIMARY KEY,
  position bigserial NOT NULL,
  tenant text NOT NULL,
  kind text NOT NULL,
  target text NOT NULL,
  event text,
  job_id uuid,
  batch_id uuid,
  record_id text,
  idempotency_key text,
  content text NOT NULL,
  state text NOT NULL,
  attempts integer NOT NULL DEFAULT 0,
  earlier_attempts integer NOT NULL DEFAULT 0,
  last_error text,
  next_attempt_at timestamptz(3),
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  finished_at timestamptz(3)
);

CREATE UNIQUE INDEX deliveries_tenant_idempotency_key_key ON deliveries (tenant, idempotency_key);
CREATE INDEX deliveries_tenant_position_idx ON deliveries (tenant, position);
CREATE INDEX deliveries_job_id_idx ON deliveries (job_id);
CREATE INDEX deliveries_batch_id_idx ON deliveries (batch_id);
CREATE INDEX deliveries_record_id_idx ON deliveries (record_id);
CREATE INDEX deliveries_kind_next_attempt_at_idx ON deliveries (kind, next_attempt_at);

CREATE TABLE webhook_secrets (
  tenant text PRIMARY KEY,
  secret text NOT NULL,
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  previous text,
  previous_expires_at timestamptz(3)
);

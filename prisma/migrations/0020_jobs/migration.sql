CREATE TABLE jobs (
  id uuid PRIMARY KEY,
  position bigserial NOT NULL,
  tenant text NOT NULL,
  status text NOT NULL DEFAULT 'queued' CHECK (status IN ('queued', 'processing', 'completed', 'failed')),
  origin text NOT NULL,
  batch_id uuid,
  store text,
  terminal text,
  reference text,
  printed_at timestamptz(3) NOT NULL,
  options jsonb NOT NULL,
  formats text[] NOT NULL,
  email text,
  webhook text,
  idempotency_key text,
  request_hash bytea,
  source_bytes integer NOT NULL,
  revision integer NOT NULL DEFAULT 0,
  language text,
  profile text,
  receipts integer,
  journal_records integer,
  diagnostics json NOT NULL DEFAULT '[]',
  diagnostic_codes text[] NOT NULL DEFAULT '{}',
  error_code text,
  error_message text,
  attempts integer NOT NULL DEFAULT 0,
  lease uuid,
  leased_until timestamptz(3),
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  finished_at timestamptz(3),
  purged_at timestamptz(3)
);

CREATE INDEX jobs_tenant_position_idx ON jobs (tenant, position);

-- Each of the others holds only the rows that its query can want, which keeps a job's three writes cheap.
CREATE UNIQUE INDEX jobs_idempotency_idx ON jobs (tenant, idempotency_key) WHERE idempotency_key IS NOT NULL;
CREATE INDEX jobs_pending_idx ON jobs (tenant, terminal, coalesce(store, ''), position)
  WHERE status IN ('queued', 'processing') AND batch_id IS NULL;
CREATE INDEX jobs_failed_idx ON jobs (tenant, position) WHERE status = 'failed';
CREATE INDEX jobs_batch_idx ON jobs (batch_id, position) WHERE batch_id IS NOT NULL;
CREATE INDEX jobs_reference_idx ON jobs (tenant, reference) WHERE reference IS NOT NULL;
CREATE INDEX jobs_printed_at_idx ON jobs (tenant, printed_at) WHERE finished_at IS NOT NULL AND purged_at IS NULL;

CREATE TABLE sources (
  job_id uuid PRIMARY KEY,
  tenant text NOT NULL,
  bytes bytea,
  hash bytea NOT NULL,
  preamble bytea
);

CREATE TABLE printer_memories (
  hash text PRIMARY KEY,
  memory text NOT NULL
);

CREATE TABLE interpretations (
  job_id uuid NOT NULL,
  revision integer NOT NULL,
  options jsonb NOT NULL,
  memory_hash text,
  PRIMARY KEY (job_id, revision)
);

CREATE TABLE outputs (
  job_id uuid NOT NULL,
  tenant text NOT NULL,
  format text NOT NULL,
  masked boolean NOT NULL,
  bytes bytea NOT NULL,
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  PRIMARY KEY (job_id, format)
);

CREATE INDEX outputs_tenant_created_at_idx ON outputs (tenant, created_at);

-- PNG and PDF are compressed already.
ALTER TABLE outputs ALTER COLUMN bytes SET STORAGE EXTERNAL;

-- LZ4 is much quicker than the default, but not every build of Postgres has it.
DO $$
BEGIN
  ALTER TABLE sources ALTER COLUMN bytes SET COMPRESSION lz4;
EXCEPTION WHEN feature_not_supported THEN
  NULL;
END $$;

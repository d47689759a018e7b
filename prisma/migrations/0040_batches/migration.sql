CREATE TABLE batches (
  id uuid PRIMARY KEY,
  position bigserial NOT NULL,
  tenant text NOT NULL,
  kind text NOT NULL,
  name text,
  status text NOT NULL DEFAULT 'queued',
  attempt integer NOT NULL DEFAULT 1,
  dry_run boolean NOT NULL,
  options jsonb NOT NULL,
  filter jsonb,
  webhook text,
  total integer NOT NULL DEFAULT 0,
  completed integer NOT NULL DEFAULT 0,
  failed integer NOT NULL DEFAULT 0,
  duplicates integer NOT NULL DEFAULT 0,
  skipped integer NOT NULL DEFAULT 0,
  changed integer NOT NULL DEFAULT 0,
  unchanged integer NOT NULL DEFAULT 0,
  records integer NOT NULL DEFAULT 0,
  warnings jsonb NOT NULL DEFAULT '[]',
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  started_at timestamptz(3),
  finished_at timestamptz(3)
);

CREATE INDEX batches_tenant_position_idx ON batches (tenant, position);
CREATE INDEX batches_status_idx ON batches (status);

CREATE TABLE batch_items (
  batch_id uuid NOT NULL,
  position integer NOT NULL,
  lane smallint NOT NULL,
  status text NOT NULL DEFAULT 'queued',
  outcome text,
  name text,
  output_stem text,
  entry integer,
  size integer NOT NULL,
  modified_at timestamptz(3),
  fields jsonb NOT NULL DEFAULT '{}',
  refusal jsonb,
  job_id uuid,
  records integer NOT NULL DEFAULT 0,
  warnings integer NOT NULL DEFAULT 0,
  error jsonb,
  PRIMARY KEY (batch_id, position)
);

CREATE INDEX batch_items_queued_idx ON batch_items (batch_id, lane, position) WHERE status = 'queued';
CREATE INDEX batch_items_failed_idx ON batch_items (batch_id, position) WHERE status = 'failed';

CREATE TABLE batch_files (
  batch_id uuid NOT NULL,
  entry integer NOT NULL,
  bytes bytea NOT NULL,
  PRIMARY KEY (batch_id, entry)
);

-- These bytes wait only minutes, so compressing them would not pay.
ALTER TABLE batch_files ALTER COLUMN bytes SET STORAGE EXTERNAL;

CREATE TABLE batch_examples (
  batch_id uuid NOT NULL,
  job_id uuid NOT NULL,
  name text,
  diff text NOT NULL,
  PRIMARY KEY (batch_id, job_id)
);

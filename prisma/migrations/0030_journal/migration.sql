CREATE EXTENSION IF NOT EXISTS pg_trgm;

-- In both tables an empty store or terminal means that the job named none.
CREATE TABLE journal_heads (
  tenant text NOT NULL,
  store text NOT NULL,
  terminal text NOT NULL,
  sequence bigint NOT NULL DEFAULT 0,
  hash bytea NOT NULL DEFAULT '',
  signed_at timestamptz(3) NOT NULL DEFAULT now(),
  signer text NOT NULL DEFAULT '',
  prior_signers text[] DEFAULT '{}',
  signature text NOT NULL DEFAULT '',
  PRIMARY KEY (tenant, store, terminal)
) WITH (fillfactor = 50);

CREATE TABLE journal_records (
  id uuid PRIMARY KEY,
  job_id uuid NOT NULL,
  sequence bigint NOT NULL,
  printed_at timestamptz(3) NOT NULL,
  archived_at timestamptz(3) NOT NULL,
  purged_at timestamptz(3),
  version integer NOT NULL,
  revision integer NOT NULL,
  index integer NOT NULL,
  number integer,
  tenant text NOT NULL,
  store text NOT NULL,
  terminal text NOT NULL,
  kind text NOT NULL,
  reference text,
  language text NOT NULL,
  profile text NOT NULL,
  source_hash bytea NOT NULL,
  content_hash bytea NOT NULL,
  previous_hash bytea NOT NULL,
  hash bytea NOT NULL,
  purge_signature text,
  terms text,
  barcodes jsonb,
  text text
);

CREATE UNIQUE INDEX journal_records_chain_key ON journal_records (tenant, store, terminal, sequence);
CREATE UNIQUE INDEX journal_records_job_key ON journal_records (job_id, revision, kind, index);
CREATE INDEX journal_records_time_idx ON journal_records (tenant, printed_at, id);
CREATE INDEX journal_records_store_idx ON journal_records (tenant, store, printed_at, id) WHERE store <> '';
CREATE INDEX journal_records_terminal_idx ON journal_records (tenant, terminal, printed_at, id) WHERE terminal <> '';
CREATE INDEX journal_records_reference_idx ON journal_records (tenant, reference) WHERE reference IS NOT NULL;
CREATE INDEX journal_records_kind_idx ON journal_records (tenant, kind, printed_at, id) WHERE kind <> 'receipt';
CREATE INDEX journal_records_revised_idx ON journal_records (job_id, revision) WHERE revision > 1;
CREATE INDEX journal_records_unpurged_idx ON journal_records (tenant, printed_at) WHERE purged_at IS NULL;

-- Every search reads the list of pending entries, so it is kept shorter than the default of 4 MB.
CREATE INDEX journal_records_terms_idx ON journal_records USING gin (terms gin_trgm_ops)
  WITH (gin_pending_list_limit = 2048);

-- LZ4 is much quicker than the default, but not every build of Postgres has it.
DO $$
BEGIN
  ALTER TABLE journal_records ALTER COLUMN text SET COMPRESSION lz4, ALTER COLUMN terms SET COMPRESSION lz4;
EXCEPTION WHEN feature_not_supported THEN
  NULL;
END $$;

CREATE TRIGGER append_only BEFORE DELETE OR TRUNCATE ON journal_records
  FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

CREATE TRIGGER append_only BEFORE DELETE OR TRUNCATE ON journal_heads
  FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

-- The one change that a record allows: its content goes, once its tenant's retention period is over.
CREATE FUNCTION allow_only_purge() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  purged journal_records := OLD;
BEGIN
  purged.text := NULL;
  purged.barcodes := NULL;
  purged.terms := NULL;
  purged.purged_at := NEW.purged_at;
  purged.purge_signature := NEW.purge_signature;
  IF OLD.purged_at IS NOT NULL OR NEW.purged_at IS NULL OR NEW.purge_signature IS NULL
     OR NEW IS DISTINCT FROM purged THEN
    RAISE EXCEPTION 'journal_records is append-only: UPDATE is refused' USING ERRCODE = 'restrict_violation';
  END IF;
  IF NOT EXISTS (
    SELECT FROM tenants
    WHERE name = OLD.tenant AND NOT legal_hold AND OLD.printed_at < now() - retention_days * interval '24 hours'
  ) THEN
    RAISE EXCEPTION 'record % is within its retention period or under a legal hold', OLD.id
      USING ERRCODE = 'restrict_violation';
  END IF;
  RETURN NEW;
END $$;

CREATE TRIGGER only_purge BEFORE UPDATE ON journal_records FOR EACH ROW EXECUTE FUNCTION allow_only_purge();

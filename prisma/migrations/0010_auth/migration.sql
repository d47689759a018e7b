CREATE TABLE tenants (
  name text PRIMARY KEY,
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  mask_cards boolean NOT NULL DEFAULT true,
  retention_days integer,
  legal_hold boolean NOT NULL DEFAULT false,
  output_retention_days integer,
  mail_from text,
  mail_reply_to text,
  mail_subject text,
  mail_copy_mark text DEFAULT 'COPY'
);

INSERT INTO tenants (name) VALUES ('default');

CREATE TABLE api_keys (
  id uuid PRIMARY KEY,
  tenant text NOT NULL REFERENCES tenants (name) ON UPDATE CASCADE ON DELETE RESTRICT,
  name text,
  prefix text NOT NULL,
  hash bytea NOT NULL,
  scopes text[],
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  revoked_at timestamptz(3)
);

CREATE UNIQUE INDEX api_keys_hash_key ON api_keys (hash);
CREATE INDEX api_keys_tenant_created_at_id_idx ON api_keys (tenant, created_at, id);

CREATE TABLE access_log (
  id bigserial PRIMARY KEY,
  at timestamptz(3) NOT NULL DEFAULT now(),
  tenant text NOT NULL,
  key_id text NOT NULL,
  action text NOT NULL,
  subject text,
  details jsonb NOT NULL
);

CREATE INDEX access_log_tenant_id_idx ON access_log (tenant, id);

CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE EXCEPTION '% is append-only: % is refused', TG_TABLE_NAME, TG_OP USING ERRCODE = 'restrict_violation';
END $$;

CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON access_log
  FOR EACH STATEMENT EXECUTE FUNCTION refuse_change();

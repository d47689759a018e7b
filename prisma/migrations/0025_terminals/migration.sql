CREATE TABLE terminals (
  tenant text NOT NULL,
  store text NOT NULL,
  terminal text NOT NULL,
  options jsonb NOT NULL DEFAULT '{}',
  memory_hash text,
  created_at timestamptz(3) NOT NULL DEFAULT now(),
  updated_at timestamptz(3) NOT NULL DEFAULT now(),
  PRIMARY KEY (tenant, store, terminal)
);

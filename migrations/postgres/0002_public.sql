-- Whether callers with no key may read and query the model.
ALTER TABLE models ADD COLUMN is_public BOOLEAN NOT NULL DEFAULT FALSE;

-- Their lookups need pass over no private model.
CREATE INDEX public_models_by_name ON models USING hash (name) WHERE is_public;

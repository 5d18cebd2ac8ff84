-- AUTOINCREMENT never reuses a number, so a page's cursor stays valid after a delete.
CREATE TABLE models (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    name BLOB,
    summary TEXT NOT NULL
);

CREATE INDEX models_by_name ON models (name, seq);

-- A model's encoded parts, cut into chunks so that no value nears the database's size limit.
CREATE TABLE chunks (
    model_id TEXT NOT NULL REFERENCES models (id) ON DELETE CASCADE,
    part TEXT NOT NULL,
    position BIGINT NOT NULL,
    bytes BLOB NOT NULL,
    PRIMARY KEY (model_id, part, position)
);

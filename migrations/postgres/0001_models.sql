-- The name is bytes because a name may hold U+0000, which TEXT refuses.
CREATE TABLE models (
    seq BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id TEXT NOT NULL UNIQUE,
    name BYTEA,
    summary TEXT NOT NULL
);

-- A B-tree entry holds only about 2,700 bytes, fewer than the longest name.
CREATE INDEX models_by_name ON models USING hash (name);

-- A model's encoded parts, cut into chunks so that no value nears the database's size limit.
CREATE TABLE chunks (
    model_id TEXT NOT NULL REFERENCES models (id) ON DELETE CASCADE,
    part TEXT NOT NULL,
    position BIGINT NOT NULL,
    bytes BYTEA NOT NULL,
    PRIMARY KEY (model_id, part, position)
);

-- Compressing the chunks would cost more time than it saves space.
ALTER TABLE chunks ALTER COLUMN bytes SET STORAGE EXTERNAL;

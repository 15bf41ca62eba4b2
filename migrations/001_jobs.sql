-- A job exists once it has a row here. The row also holds what a listing shows.
CREATE TABLE jobs (
    kind TEXT NOT NULL CHECK (kind IN ('surface', 'curve')),
    id TEXT NOT NULL,
    size INTEGER NOT NULL, -- of the encoded job, in bytes
    created_at TEXT NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%SZ', 'now')),
    method TEXT NOT NULL,
    degree INTEGER NOT NULL,
    x_min REAL, -- for a curve, the domain
    x_max REAL,
    -- Surfaces only
    y_min REAL,
    y_max REAL,
    value_min REAL,
    value_max REAL,
    smoothness INTEGER,
    vertex_count INTEGER,
    triangle_count INTEGER,
    -- Curves only
    dimension INTEGER,
    segment_count INTEGER,
    PRIMARY KEY (kind, id)
) WITHOUT ROWID;

-- The encoded job, in order of number. A large job is written a chunk at a time before its row in
-- jobs, so chunks without a row are the remains of an interrupted write.
CREATE TABLE job_chunks (
    id TEXT NOT NULL,
    number INTEGER NOT NULL,
    checksum INTEGER NOT NULL, -- XXH3, 64 bits
    bytes BLOB NOT NULL,
    UNIQUE (id, number)
);

CREATE TABLE names (
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    id TEXT NOT NULL,
    PRIMARY KEY (kind, name)
) WITHOUT ROWID;

CREATE INDEX names_by_id ON names (id, name);

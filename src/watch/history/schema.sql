-- Format 2, which docs/history.md describes. Tables that format 1 has already are left as they are.
PRAGMA application_id = 1112692044; -- "BRUL"
PRAGMA user_version = 2;

CREATE TABLE machines (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    folder TEXT UNIQUE,
    facts TEXT NOT NULL,
    reported_state TEXT NOT NULL DEFAULT 'healthy',
    reported_attention TEXT NOT NULL DEFAULT '',
    arrived_unix_s REAL NOT NULL,
    basis INTEGER
);

CREATE TABLE IF NOT EXISTS snapshots (
    machine INTEGER NOT NULL REFERENCES machines,
    number INTEGER NOT NULL,
    file TEXT NOT NULL,
    time_s REAL NOT NULL,
    date TEXT,
    operating_s REAL,
    skipped TEXT,
    state TEXT NOT NULL,
    fault TEXT NOT NULL,
    channel INTEGER,
    severity REAL NOT NULL,
    p05_s REAL,
    p50_s REAL,
    p95_s REAL,
    failure_probability REAL,
    attention TEXT NOT NULL,
    unprinted TEXT,
    stamp BLOB NOT NULL,
    measurement BLOB NOT NULL,
    point TEXT,
    PRIMARY KEY (machine, number)
);
-- A reading that is no file has an empty stamp.
CREATE INDEX snapshots_by_file ON snapshots (machine, file, number) WHERE stamp <> x'';
CREATE INDEX snapshots_by_time ON snapshots (machine, time_s, number);
CREATE INDEX IF NOT EXISTS snapshots_to_print ON snapshots (machine, number) WHERE unprinted IS NOT NULL;

CREATE TABLE IF NOT EXISTS features (
    machine INTEGER NOT NULL REFERENCES machines,
    number INTEGER NOT NULL,
    channel INTEGER NOT NULL,
    rpm REAL,
    rms REAL,
    peak REAL,
    crest_factor REAL,
    kurtosis REAL,
    broadband REAL,
    outer_race REAL,
    inner_race REAL,
    rolling_element REAL,
    cage REAL,
    outer_race_significance REAL,
    inner_race_significance REAL,
    rolling_element_significance REAL,
    cage_significance REAL,
    severity REAL,
    clipped INTEGER,
    velocity_mm_s REAL,
    load REAL,
    PRIMARY KEY (machine, number, channel)
) WITHOUT ROWID;

-- What the page's trends show of each snapshot.
CREATE TABLE marks (
    machine INTEGER NOT NULL REFERENCES machines,
    number INTEGER NOT NULL,
    mark BLOB NOT NULL,
    PRIMARY KEY (machine, number)
) WITHOUT ROWID;

CREATE TABLE alarms (
    id INTEGER PRIMARY KEY,
    name TEXT,
    kind TEXT NOT NULL,
    state TEXT,
    worst_state TEXT,
    fault TEXT,
    text TEXT NOT NULL DEFAULT '',
    raised TEXT NOT NULL,
    raised_date TEXT,
    ended TEXT,
    ended_date TEXT,
    acknowledged TEXT,
    shelved TEXT,
    remarks TEXT NOT NULL DEFAULT '[]',
    told INTEGER NOT NULL DEFAULT 1
);
CREATE INDEX alarms_in_force ON alarms (id) WHERE ended IS NULL OR shelved IS NOT NULL;

CREATE TABLE events (
    id INTEGER PRIMARY KEY,
    machine INTEGER NOT NULL REFERENCES machines,
    event TEXT NOT NULL,
    posted TEXT NOT NULL,
    withdrawn TEXT
);
CREATE INDEX events_by_machine ON events (machine);

CREATE TABLE hooks (
    id INTEGER PRIMARY KEY,
    machine INTEGER REFERENCES machines,
    hook TEXT NOT NULL,
    environment TEXT NOT NULL,
    attempts INTEGER NOT NULL DEFAULT 0,
    due_unix_s REAL,
    delivered_unix_s REAL
);
CREATE INDEX hooks_to_run ON hooks (id) WHERE due_unix_s IS NOT NULL;

CREATE TABLE rejected (
    id INTEGER PRIMARY KEY,
    time TEXT NOT NULL,
    origin TEXT NOT NULL,
    cause TEXT NOT NULL,
    bytes INTEGER NOT NULL,
    payload BLOB NOT NULL
);

-- The monitor as it stood before the snapshot `number`.
CREATE TABLE checkpoints (
    machine INTEGER NOT NULL REFERENCES machines,
    number INTEGER NOT NULL,
    time_s REAL NOT NULL,
    basis INTEGER NOT NULL,
    monitor BLOB NOT NULL,
    PRIMARY KEY (machine, number)
);

-- Readings that are stored, and have yet to be put in their place among the snapshots.
CREATE TABLE late (
    machine INTEGER NOT NULL REFERENCES machines,
    file TEXT NOT NULL,
    time_s REAL NOT NULL,
    measurement BLOB NOT NULL
);
CREATE INDEX late_by_machine ON late (machine);

CREATE TABLE memos (
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (kind, name)
);

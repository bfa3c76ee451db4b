-- Times are milliseconds since 1970 in UTC. Areas are square inches, and lengths nanometres.

-- 'memory' (the line's counters), 'controller' (its state) and 'at' (the time of the last batch).
CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL) STRICT, WITHOUT ROWID;

CREATE TABLE orders (
    number INTEGER PRIMARY KEY,
    at INTEGER NOT NULL,
    name TEXT NOT NULL,
    kind TEXT NOT NULL,
    priority INTEGER NOT NULL,
    standing TEXT NOT NULL,
    -- It has left the book, and stays only as history.
    shelved INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE TABLE items (
    order_number INTEGER NOT NULL,
    size_key INTEGER NOT NULL,
    place INTEGER NOT NULL,
    line TEXT NOT NULL,
    -- Of one part.
    area REAL NOT NULL,
    made INTEGER NOT NULL,
    PRIMARY KEY (order_number, size_key)
) STRICT, WITHOUT ROWID;

-- What reports add up. These rows outlive the scans.
CREATE TABLE boards (
    serial INTEGER PRIMARY KEY,
    at INTEGER NOT NULL,
    id TEXT NOT NULL,
    -- Whether it counts as lumber used.
    used INTEGER NOT NULL,
    -- Why it was not cut, or else the solver whose plan was taken.
    rejected TEXT,
    solver TEXT,
    area REAL NOT NULL,
    thickness INTEGER,
    species TEXT,
    grade TEXT,
    lot TEXT,
    -- Where its plan puts the area: ordered parts, salvage and waste. All 0 if it was rejected.
    planned REAL NOT NULL,
    salvage REAL NOT NULL,
    defects REAL NOT NULL,
    kerf REAL NOT NULL,
    edging REAL NOT NULL,
    offcuts REAL NOT NULL
) STRICT;
CREATE INDEX boards_by_time ON boards (at);

CREATE TABLE scans (
    serial INTEGER PRIMARY KEY,
    -- Lines of a board file: as scanned, and as edged if that differs.
    scanned TEXT,
    edged TEXT,
    -- [size id, value, limit] for each size that the solvers were asked for.
    wants TEXT NOT NULL,
    tried TEXT NOT NULL,
    plan TEXT,
    -- Those that the plan allows for.
    kerfs TEXT
) STRICT;

CREATE TABLE jobs (
    number INTEGER PRIMARY KEY,
    -- When it last changed.
    at INTEGER NOT NULL,
    -- 0 for a sheet.
    board INTEGER NOT NULL,
    open INTEGER NOT NULL,
    ticket TEXT NOT NULL
) STRICT;
CREATE INDEX jobs_by_board ON jobs (board);
CREATE INDEX open_jobs ON jobs (number) WHERE open;

-- The confirmed parts that each board gave each order.
CREATE TABLE yields (
    board INTEGER NOT NULL,
    order_number INTEGER NOT NULL,
    parts INTEGER NOT NULL,
    area REAL NOT NULL,
    PRIMARY KEY (board, order_number)
) STRICT, WITHOUT ROWID;

-- The confirmed parts that each sheet gave its order.
CREATE TABLE sheets (
    job INTEGER NOT NULL UNIQUE,
    at INTEGER NOT NULL,
    order_number INTEGER NOT NULL,
    parts INTEGER NOT NULL
) STRICT;

-- Parts that an operator added to a tally or took off it.
CREATE TABLE corrections (
    at INTEGER NOT NULL,
    order_number INTEGER NOT NULL,
    size_key INTEGER NOT NULL,
    parts INTEGER NOT NULL,
    area REAL NOT NULL
) STRICT;

CREATE TABLE changes (at INTEGER NOT NULL, who TEXT NOT NULL, what TEXT NOT NULL) STRICT;

-- From `at` on the infeed was held for this reason, or ran if there is none.
CREATE TABLE holds (at INTEGER NOT NULL, reason TEXT) STRICT;

-- One row: the chain, its leader, and the end of its journal. Every append
-- changes this row, which is what fences an old leader.
CREATE TABLE topi_chain (
    only_row   boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    version    integer NOT NULL,
    origin     text NOT NULL,              -- tells this journal from any other
    term       bigint NOT NULL DEFAULT 0,  -- random, new for each spell of leadership
    leader     text NOT NULL DEFAULT '',   -- where the leader takes transactions
    expires    timestamptz NOT NULL DEFAULT 'epoch',
    head       bigint NOT NULL DEFAULT 0,  -- the last batch
    head_term  bigint NOT NULL DEFAULT 0,
    written    bigint NOT NULL DEFAULT 0   -- bytes ever appended
);

CREATE TABLE topi_journal (
    seq        bigint PRIMARY KEY,
    term       bigint NOT NULL,
    prev_term  bigint NOT NULL,
    data       bytea NOT NULL
);

-- The whole state after batch seq. It counts only once parts is set.
CREATE TABLE topi_checkpoints (
    id         bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    seq        bigint NOT NULL,
    term       bigint NOT NULL,
    written    bigint NOT NULL,            -- topi_chain.written when it was begun
    parts      integer,
    bytes      bigint
);

CREATE TABLE topi_checkpoint_parts (
    checkpoint bigint NOT NULL REFERENCES topi_checkpoints ON DELETE CASCADE,
    part       integer NOT NULL,
    data       bytea NOT NULL,
    PRIMARY KEY (checkpoint, part)
);

-- The data arrives compressed.
ALTER TABLE topi_journal ALTER data SET STORAGE EXTERNAL;
ALTER TABLE topi_checkpoint_parts ALTER data SET STORAGE EXTERNAL;

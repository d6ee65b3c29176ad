-- The tests adapt BLOB and TIMESTAMP to each database, and put the comments
-- that are marked for a server or for SQLite in force where they apply.
CREATE TABLE "a ""b`; c" ("select" INTEGER PRIMARY KEY, "x.y, z" VARCHAR(20));
CREATE TABLE team (
  id INTEGER PRIMARY KEY, code CHAR(5) NOT NULL UNIQUE, badge BLOB, captain INTEGER
  -- sqlite: REFERENCES PLAYER
);
CREATE TABLE player (
  id INTEGER PRIMARY KEY, team CHAR(5), mentor INTEGER, odd INTEGER,
  FOREIGN KEY (team) REFERENCES team (code),
  FOREIGN KEY (mentor) REFERENCES player (id),
  FOREIGN KEY (odd) REFERENCES "a ""b`; c" ("select")
);
CREATE TABLE season (
  team INTEGER, played INTEGER, PRIMARY KEY (team, played),
  FOREIGN KEY (team) REFERENCES team (id)
);
CREATE TABLE game (
  played INTEGER, side INTEGER, venue TEXT,
  FOREIGN KEY (side, played) REFERENCES season (team, played)
);
CREATE TABLE spelling (
  exact DECIMAL(12, 4), rough DOUBLE PRECISION, big BIGINT, yes BOOLEAN,
  on_day DATE, stamp TIMESTAMP(3) NULL, at_time TIME, words TEXT
);
CREATE VIEW seen AS SELECT id FROM team;

INSERT INTO "a ""b`; c" VALUES (-7, '');
INSERT INTO team VALUES (1, 'ab', 'png', 11), (2, 'cd', NULL, NULL);
INSERT INTO player VALUES (10, 'ab', NULL, -7), (11, 'ab', 10, NULL), (12, NULL, 12, NULL);
INSERT INTO season VALUES (1, 2021), (2, 2020);
INSERT INTO game VALUES (2020, 2, 'home'), (2020, NULL, 'away');
INSERT INTO spelling VALUES
  (1.5, 1e20, 9007199254740993, TRUE, '2024-02-29', '2024-02-29T10:00:00.250', '09:30', 'naïve "😀" \ '),
  (-2, 0.0000001, 0, FALSE, NULL, '2024-03-01', '23:59:59', '007');
-- server: ALTER TABLE team ADD FOREIGN KEY (captain) REFERENCES player (id);

-- An invented bakery. This loads into SQLite, PostgreSQL and MySQL as it is.
-- bakery.sqlite is made from it: sqlite3 bakery.sqlite 'PRAGMA page_size = 512' '.read bakery.sql'

CREATE TABLE shop (
  id INTEGER PRIMARY KEY,
  place VARCHAR(20) NOT NULL,
  supplied_by INTEGER,
  FOREIGN KEY (supplied_by) REFERENCES shop (id)
);
CREATE TABLE product (
  id INTEGER PRIMARY KEY,
  name VARCHAR(20) NOT NULL,
  price DECIMAL(5, 2) NOT NULL
);
CREATE TABLE sale (
  id INTEGER PRIMARY KEY,
  shop INTEGER NOT NULL,
  sold DATE NOT NULL,
  takeaway BOOLEAN,
  FOREIGN KEY (shop) REFERENCES shop (id)
);
CREATE TABLE item (
  sale INTEGER NOT NULL,
  product INTEGER NOT NULL,
  quantity INTEGER NOT NULL,
  PRIMARY KEY (sale, product),
  FOREIGN KEY (sale) REFERENCES sale (id),
  FOREIGN KEY (product) REFERENCES product (id)
);

INSERT INTO shop VALUES (1, 'market', NULL), (2, 'station', 1);
INSERT INTO product VALUES
  (1, 'coffee', 2.50), (2, 'croissant', 1.80), (3, 'rye loaf', 4.00), (4, 'tea', 2.20), (5, 'tart', 3.40);
INSERT INTO sale VALUES
  (1, 2, '2025-03-03', TRUE), (2, 1, '2025-03-03', FALSE), (3, 2, '2025-03-04', TRUE),
  (4, 1, '2025-03-05', TRUE), (5, 2, '2025-03-05', TRUE), (6, 1, '2025-03-06', FALSE),
  (7, 2, '2025-03-07', TRUE), (8, 1, '2025-03-08', NULL), (9, 2, '2025-03-10', FALSE),
  (10, 2, '2025-03-11', TRUE);
INSERT INTO item VALUES
  (1, 1, 1), (1, 2, 1), (2, 4, 2), (2, 5, 2), (3, 1, 2), (3, 2, 1), (4, 3, 1), (5, 1, 1), (5, 2, 3),
  (6, 1, 1), (6, 5, 1), (7, 1, 1), (7, 2, 2), (7, 3, 1), (8, 3, 2), (9, 4, 1), (10, 1, 3), (10, 2, 4);

-- A shop with :rows rows in all, for measuring. References are scattered, so that
-- no lookup is read in order.
--   sqlite3 large.sqlite '.parameter set :rows 10000000' '.read large.sql'
PRAGMA journal_mode = OFF;
CREATE TABLE region (id INTEGER PRIMARY KEY, name TEXT);
CREATE TABLE product (id INTEGER PRIMARY KEY, price DECIMAL(6, 2));
CREATE TABLE customer (id INTEGER PRIMARY KEY, region INTEGER REFERENCES region, name TEXT);
CREATE TABLE invoice (id INTEGER PRIMARY KEY, customer INTEGER REFERENCES customer, issued DATE);
CREATE TABLE line (id INTEGER PRIMARY KEY, invoice INTEGER REFERENCES invoice, product INTEGER REFERENCES product, quantity INTEGER);

INSERT INTO region SELECT value, 'region ' || value FROM generate_series(1, :rows / 10000);
INSERT INTO product SELECT value, value % 5000 / 100.0 FROM generate_series(1, :rows / 10000 * 99);
INSERT INTO customer SELECT value, 1 + value % (:rows / 10000), 'customer ' || value FROM generate_series(1, :rows / 100 * 9);
INSERT INTO invoice SELECT value, 1 + value * 104729 % (:rows / 100 * 9), date('2020-01-01', value % 2000 || ' days') FROM generate_series(1, :rows / 10 * 3);
INSERT INTO line SELECT value, 1 + value * 104729 % (:rows / 10 * 3), 1 + value * 7919 % (:rows / 10000 * 99), 1 + value % 5 FROM generate_series(1, :rows / 10 * 6);

package database

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// postgresEngine uses pgx below its type system. Labels are text anyway, and
// every command would pay for loading the codecs.
type postgresEngine struct{ conn *pgconn.PgConn }

func postgresConfig(a Address) (*pgconn.Config, error) {
	config, err := pgconn.ParseConfig(a.String() + "?" + strings.ReplaceAll(withoutSynonyms(a).Encode(), "+", "%20"))
	if err != nil {
		if parse, ok := errors.AsType[*pgconn.ParseConfigError](err); ok {
			parse.ConnString = a.String()
		}
		return nil, badURL(err)
	}
	config.Password = cmp.Or(a.password, config.Password)
	config.ConnectTimeout = cmp.Or(config.ConnectTimeout, connectTimeout)
	config.RuntimeParams["client_encoding"] = "UTF8"
	config.RuntimeParams["application_name"] = cmp.Or(config.RuntimeParams["application_name"], config.RuntimeParams["fallback_application_name"], "gravel")
	return config, applyClientOptions(config)
}

func connectPostgres(ctx context.Context, a Address) (engine, error) {
	config, err := postgresConfig(a)
	if err != nil {
		return nil, err
	}
	conn, err := pgconn.ConnectConfig(ctx, config)
	if err == nil {
		return postgresEngine{conn}, nil
	}
	if _, fromServer := errors.AsType[*pgconn.PgError](err); fromServer {
		return nil, postgresEngine{}.explain(err)
	}
	// The driver lists every attempt, with and without TLS.
	if cause, ok := errors.AsType[*net.OpError](err); ok {
		err = cause
	}
	return nil, unreachable(err)
}

func (e postgresEngine) close() {
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	_ = e.conn.Close(ctx) // Nothing was written.
}

func (e postgresEngine) begin(ctx context.Context) error {
	return execute(ctx, e, "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY",
		"SET LOCAL DateStyle = ISO", "SET LOCAL IntervalStyle = postgres", "SET LOCAL TimeZone = 'UTC'",
		"SET LOCAL extra_float_digits = 3", "SET LOCAL bytea_output = hex",
		"SET LOCAL statement_timeout = 0", "SET LOCAL idle_in_transaction_session_timeout = 0",
		// Compiling a query of the catalogue takes far longer than running it.
		"SET LOCAL jit = off",
		// Rows then come in the same order each time.
		"SET LOCAL synchronize_seqscans = off", "SET LOCAL max_parallel_workers_per_gather = 0",
		"SELECT set_config(name, '0', true) FROM pg_settings WHERE name = 'transaction_timeout'",
		// Such a database holds any bytes, and would refuse to send them as UTF-8.
		"SELECT set_config('client_encoding', 'SQL_ASCII', true) WHERE getdatabaseencoding() = 'SQL_ASCII'")
}

func (e postgresEngine) query(ctx context.Context, sql string, visit func([]Value) error) error {
	const bytea = 17
	result := e.conn.ExecParams(ctx, sql, nil, nil, nil, nil)
	var row []Value
	for result.NextRow() {
		row = row[:0]
		for i, text := range result.Values() {
			if text != nil && result.FieldDescriptions()[i].DataTypeOID == bytea {
				text, _ = hex.AppendDecode([]byte{}, text[min(len(text), len(`\x`)):])
			}
			row = append(row, Value{Text: string(text), Null: text == nil})
		}
		if err := visit(row); err != nil {
			return err
		}
	}
	_, err := result.Close()
	return err
}

func (postgresEngine) explain(err error) error {
	server, ok := errors.AsType[*pgconn.PgError](err)
	switch {
	case !ok:
		return lost(err)
	case strings.HasPrefix(server.Code, "28"):
		return refusedLogin(server.Message)
	case server.SeverityUnlocalized == "FATAL" && oneOf(server.Code, "3D000 42501"):
		return unknownDatabase(server.Message)
	case server.SeverityUnlocalized == "FATAL" && oneOf(server.Code, "42704 22023"): // an unknown option, or its value
		return badURL(errors.New(server.Message))
	case server.Code == "42501":
		return forbidden(server.Message)
	case oneOf(server.Code, "57P01 57P02"):
		return lost(errors.New(server.Message))
	}
	return server
}

// postgresTables leaves out views, partitions, and the tables of the system and
// of extensions. A table outside the search path is named with its schema.
const postgresTables = `
SELECT c.oid, n.nspname, c.relname, pg_table_is_visible(c.oid), c.relkind, row_security_active(c.oid)
FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
WHERE c.relkind IN ('r', 'p') AND NOT c.relispartition AND n.nspname !~ '^(pg_|information_schema$)'
  AND has_schema_privilege(n.oid, 'USAGE')
  AND NOT EXISTS (SELECT FROM pg_depend d WHERE d.classid = 'pg_class'::regclass AND d.objid = c.oid AND d.deptype = 'e')`

// postgresColumns follows domains down to their base types.
const postgresColumns = `
WITH RECURSIVE base(type, name, length) AS (
  SELECT oid, typname, -1 FROM pg_type WHERE typtype <> 'd'
  UNION ALL SELECT t.oid, b.name, greatest(t.typtypmod, b.length) FROM pg_type t JOIN base b ON t.typbasetype = b.type)
SELECT a.attrelid, a.attname, b.name, greatest(a.atttypmod, b.length) FROM pg_attribute a JOIN base b ON b.type = a.atttypid
WHERE a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attrelid, a.attnum`

// postgresKeys gives a partitioned table the foreign keys that most of its
// partitions declare, as was the only way before version 11.
const postgresKeys = `
WITH declared AS (
  SELECT k.*, root, count(*) OVER (PARTITION BY root, pg_get_constraintdef(k.oid)) AS copies
  FROM pg_constraint k, COALESCE(pg_partition_root(k.conrelid)::oid, k.conrelid) AS root
  WHERE k.contype IN ('p', 'f') AND k.conparentid = 0)
SELECT k.root, k.oid, a.attname, COALESCE(pg_partition_root(k.confrelid)::oid, k.confrelid), f.attname, k.contype, k.confrelid,
  format_type(a.atttypid, NULL), format_type(f.atttypid, NULL), COALESCE((SELECT collisdeterministic FROM pg_collation WHERE oid = f.attcollation), true)
FROM declared k CROSS JOIN LATERAL unnest(k.conkey, k.confkey) WITH ORDINALITY AS u(own, target, place)
JOIN pg_attribute a ON a.attrelid = k.conrelid AND a.attnum = u.own
LEFT JOIN pg_attribute f ON f.attrelid = k.confrelid AND f.attnum = u.target
WHERE k.root = k.conrelid OR k.contype = 'f' AND 2 * k.copies > (SELECT count(*) FROM pg_partition_tree(k.root) WHERE isleaf)
ORDER BY k.oid, u.place`

// postgresRebuilt compares the files of a table and its partitions in the snapshot
// with those of now.
const postgresRebuilt = `
SELECT 1 FROM pg_class WHERE oid = ANY (ARRAY(SELECT relid::oid FROM pg_partition_tree(%s)) || %[1]s::oid)
  AND relkind = 'r' AND relfilenode IS DISTINCT FROM pg_relation_filenode(oid)`

func (e postgresEngine) readSchema(ctx context.Context, s *schema) error {
	partitions := map[*Column]string{}
	return readCatalogue(ctx, e, []catalogueQuery{
		{postgresTables, func(r []string) {
			t := &Table{Name: r[2], sql: quote(r[1], `"`) + "." + quote(r[2], `"`), rebuilt: fmt.Sprintf(postgresRebuilt, quote(r[0], "'"))}
			if r[3] != "t" {
				t.Name = r[1] + "." + r[2]
			}
			if r[4] == "r" {
				t.sql = "ONLY " + t.sql // Its heirs are tables of their own.
			}
			if r[5] == "t" {
				t.Caveat = "has row-level security, so only the rows that this user may see are read"
			}
			s.tables[r[0]] = t
		}},
		{postgresColumns, func(r []string) { s.addColumn(r[0], postgresColumn(r[1], r[2], r[3])) }},
		{postgresKeys, func(r []string) {
			if r[5] == "p" {
				s.addPrimary(r[0], r[2])
			} else {
				s.addForeign(r[0], r[1], r[2], r[3], r[4])
				if parent, target := s.find(r[3], r[4]); target != nil {
					matchOnServer(parent, target, r[7], r[8], r[9] == "t", r[6] != r[3])
					keepToPartition(parent, target, r[6], r[3], partitions)
				}
			}
		}},
	})
}

// plainTypes lists the types whose equal values have equal labels, in groups that can be mixed.
var plainTypes = [][]string{
	{"smallint", "integer", "bigint", "numeric"}, {"text", "character varying", "character"}, {"uuid"}, {"bytea"}, {"boolean"}, {"citext"},
	{"date", "timestamp without time zone", "timestamp with time zone"},
}

// matchOnServer has the server say which key a value equals, where their texts may not show it:
// '24 hours' is '1 day', and a real is seldom the double that it looks like.
func matchOnServer(parent *Table, key *Column, from, to string, deterministic, inPartition bool) {
	plain := slices.ContainsFunc(plainTypes, func(group []string) bool { return slices.Contains(group, from) && slices.Contains(group, to) })
	if plain && deterministic && !inPartition && (from == to || to != "character") {
		return
	}
	value, own := "%[1]s", strings.ReplaceAll("p"+strings.TrimPrefix(key.sql, "t"), "%", "%%")
	if to == "real" && from != "double precision" {
		value += "::real"
	}
	// A value without a key gets a text that no key has.
	key.fold = `COALESCE('=' || (SELECT min(` + own + `::text COLLATE "C") FROM ` + strings.ReplaceAll(parent.sql, "%", "%%") + ` p WHERE ` + own + ` = ` + value + `), CASE WHEN %[1]s IS NOT NULL THEN '?' END)`
}

// keepToPartition lets the keys that refer to one partition of a table find only its rows.
func keepToPartition(parent *Table, key *Column, partition, root string, known map[*Column]string) {
	if earlier, seen := known[key]; seen && earlier != partition {
		key.among, parent.Caveat = "", "has keys that refer to single partitions, and each ends at the first row of any that has its value"
	} else if known[key] = partition; !seen && partition != root {
		key.among = "t.tableoid IN (SELECT relid::oid FROM pg_partition_tree(" + quote(partition, "'") + "::oid))"
	}
}

func postgresColumn(name, base, length string) *Column {
	c := &Column{Name: name, sql: "t." + quote(name, `"`)}
	switch {
	case oneOf(base, "int2 int4 int8 float4 float8 numeric"):
		c.Kind = Number
	case base == "money":
		c.Kind, c.read = Number, c.sql+"::numeric"
	case base == "bool", base == "bit" && length == "1":
		c.Kind = Boolean
	case oneOf(base, "date timestamp timestamptz"):
		c.Kind = Instant
	case base == "time":
		c.Kind = TimeOfDay
	case base == "bpchar":
		c.Kind = Padded
	case oneOf(base, "bytea geometry geography raster"):
		c.Kind = Binary
	case base == "citext":
		c.fold = "lower(%s::text)"
	}
	return c
}

package database

import (
	"cmp"
	"slices"
	"strings"
)

// sqliteFolds convert a value as a key column of each affinity does, since that
// is how SQLite matches a foreign key. COLLATED stands for the collation.
var sqliteFolds = map[Kind]string{
	Text:    `iif(typeof(%[1]s) = 'blob', %[1]s, COLLATED(CAST(%[1]s AS TEXT)))`,
	Untyped: `iif(typeof(%[1]s) = 'text', 'text ' || COLLATED(%[1]s), %[1]s)`,
	Number: `CASE WHEN typeof(%[1]s) <> 'text' THEN %[1]s
		WHEN CAST(%[1]s AS NUMERIC) = +%[1]s COLLATE BINARY THEN CAST(%[1]s AS NUMERIC) ELSE COLLATED(%[1]s) END`,
}

func sqliteColumn(name, declared, collation string) *Column {
	affinity := sqliteAffinity(declared)
	c := &Column{Name: name, Kind: cmp.Or(sqliteKind(declared), affinity), sql: "t." + quote(name, `"`)}
	// The plus hides the declared type, by which the driver would rewrite dates.
	c.read = "+" + c.sql
	collated := map[string]string{"nocase": "lower", "rtrim": "rtrim"}[collation]
	c.fold = strings.Replace(sqliteFolds[affinity], "COLLATED", collated, 1)
	c.folded = c.Kind == affinity && affinity != Untyped && collated == ""
	return c
}

// sqliteAffinity says what SQLite turns a column's values into, where it can.
func sqliteAffinity(declared string) Kind {
	has := func(parts ...string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(declared, part) })
	}
	switch {
	case has("int"):
		return Number
	case has("char", "clob", "text"):
		return Text
	case has("blob") || declared == "" || declared == "any":
		return Untyped
	}
	return Number
}

// sqliteKind reads what a declared type, which is free text, says beyond its
// affinity. Without more it returns zero.
func sqliteKind(declared string) Kind {
	base, _, _ := strings.Cut(declared, "(")
	base = strings.TrimSpace(base)
	first, _, _ := strings.Cut(base, " ")
	switch {
	case oneOf(first, "bool boolean") || oneOf(declared, "bit bit(1) tinyint(1)"):
		return Boolean
	case oneOf(first, "date datetime datetime2 smalldatetime timestamp timestamptz"):
		return Instant
	case first == "time":
		return TimeOfDay
	case oneOf(base, "char character nchar"):
		return Padded
	case oneOf(first, "decimal dec num numeric number money"):
		return FloatDecimal
	case strings.Contains(base, "blob") || oneOf(first, "binary varbinary bytea"):
		return Binary
	}
	return 0
}

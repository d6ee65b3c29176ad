package database

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// Table is a table's part of the schema.
type Table struct {
	Name        string
	Columns     []*Column
	PrimaryKey  []*Column
	ForeignKeys []*ForeignKey
	// Caveat, if set, follows the name in a note on what its rows may lack.
	Caveat string

	// sql names the table. The query rebuilt, if set, has a row if the table's
	// storage was replaced after the snapshot began.
	sql, rebuilt string
}

// Column is a column of a [Table].
type Column struct {
	Name string
	Kind Kind
	// Position counts from 0.
	Position int

	// sql names the column, and read, if set, is the expression to select.
	sql, read string
	// fold, if set, is the format of an expression that is the same for values
	// which the column takes as equal.
	fold string
	// folded says that fold changes no value in a column of this kind.
	folded bool
	// among, if set, is the condition for the rows that a foreign key to the column can refer to.
	among string
}

// ForeignKey says that Columns hold the values of Targets in a row of Parent.
type ForeignKey struct {
	Columns []*Column
	// Parent is nil, and Targets empty, if the database lacks the table or the
	// columns that the key names.
	Parent  *Table
	Targets []*Column

	constraint string
}

// column finds a name as it is or, since the catalogues of SQLite and MySQL keep
// each mention's own spelling, in another case.
func (t *Table) column(name string) *Column {
	i := slices.IndexFunc(t.Columns, func(c *Column) bool { return c.Name == name })
	if i < 0 {
		i = slices.IndexFunc(t.Columns, func(c *Column) bool { return strings.EqualFold(c.Name, name) })
	}
	if i < 0 {
		return nil
	}
	return t.Columns[i]
}

// schema collects the rows of a catalogue: tables, columns, primary keys and
// foreign keys, in that order. Mentions of unknown tables are ignored.
type schema struct {
	// tables is keyed by whatever the catalogue knows a table by.
	tables map[string]*Table
}

func (s *schema) addColumn(table string, c *Column) {
	if t := s.tables[table]; t != nil {
		c.Position, t.Columns = len(t.Columns), append(t.Columns, c)
	}
}

func (s *schema) find(table, column string) (*Table, *Column) {
	if t := s.tables[table]; t != nil {
		return t, t.column(column)
	}
	return nil, nil
}

func (s *schema) addPrimary(table, column string) {
	if t, c := s.find(table, column); c != nil {
		t.PrimaryKey = append(t.PrimaryKey, c)
	}
}

// parent finds a table as [Table.column] finds a column.
func (s *schema) parent(name string) *Table {
	if t := s.tables[name]; t != nil {
		return t
	}
	for _, other := range slices.Sorted(maps.Keys(s.tables)) {
		if strings.EqualFold(other, name) {
			return s.tables[other]
		}
	}
	return nil
}

// addForeign adds the next column of a constraint. Without targets it refers to
// the parent's primary key.
func (s *schema) addForeign(table, constraint, column, parent, target string) {
	t, c := s.find(table, column)
	if c == nil {
		return
	}
	if n := len(t.ForeignKeys); n == 0 || t.ForeignKeys[n-1].constraint != constraint {
		t.ForeignKeys = append(t.ForeignKeys, &ForeignKey{constraint: constraint})
	}
	key := t.ForeignKeys[len(t.ForeignKeys)-1]
	key.Columns, key.Parent = append(key.Columns, c), s.parent(parent)
	switch {
	case key.Parent == nil:
	case target == "":
		key.Targets = key.Parent.PrimaryKey
	default:
		key.Targets = append(key.Targets, key.Parent.column(target))
	}
}

// finish puts the schema in an order that is the same for every database, and
// drops repeated constraints.
func (s *schema) finish() []*Table {
	byPosition := func(a, b *Column) int { return a.Position - b.Position }
	for _, t := range s.tables {
		for _, key := range t.ForeignKeys {
			if len(key.Targets) != len(key.Columns) || slices.Contains(key.Targets, nil) {
				key.Parent, key.Targets = nil, nil
			}
		}
		compare := func(a, b *ForeignKey) int {
			return cmp.Or(slices.CompareFunc(a.Columns, b.Columns, byPosition),
				cmp.Compare(cmp.Or(a.Parent, t).Name, cmp.Or(b.Parent, t).Name), slices.CompareFunc(a.Targets, b.Targets, byPosition))
		}
		slices.SortFunc(t.ForeignKeys, compare)
		t.ForeignKeys = slices.CompactFunc(t.ForeignKeys, func(a, b *ForeignKey) bool { return compare(a, b) == 0 })
	}
	return slices.SortedFunc(maps.Values(s.tables), func(a, b *Table) int { return cmp.Compare(a.Name, b.Name) })
}

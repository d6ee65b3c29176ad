package fromdb

import (
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/source/fromdb/database"
)

const maxBins = 10_000

// Options says what to convert, and how. The zero value gives the whole database
// as one graph.
type Options struct {
	// Model is "entity-entity" or "entity-attribute".
	Model string
	// Order is "weight" or "naive".
	Order string
	// Tables, if any, are the tables to convert. Exclude names tables, and
	// columns as TABLE.COLUMN or *.COLUMN. An item may be a list with commas.
	Tables, Exclude []string
	// NoKeys leaves out the values of keys.
	NoKeys bool
	// Bins, if set, groups each column's numbers or dates into so many ranges.
	Bins int
	// Root, if set, asks for one graph for each row of that table, which reaches
	// Depth references far.
	Root  string
	Depth int
	// Class, if set, is the column of Root that gives each graph its class, and no vertex.
	Class string
}

func refuse(format string, args ...any) error { return fault.New(fault.ErrOption, format, args...) }

// Check refuses options that suit no database.
func (o Options) Check() error {
	switch {
	case !slices.Contains([]string{"", "entity-entity", "entity-attribute"}, o.Model):
		return refuse("--model %s is unknown: give entity-entity or entity-attribute", o.Model)
	case !slices.Contains([]string{"", "weight", "naive"}, o.Order):
		return refuse("--order %s is unknown: give weight or naive", o.Order)
	case o.Bins < 0 || o.Bins > maxBins:
		return refuse("--bins %d is not possible: give 1 to %d", o.Bins, maxBins)
	case o.Class != "" && o.Root == "":
		return refuse("--class needs --root: name the table whose rows are to become graphs")
	case o.Depth < 0:
		return refuse("--depth %d is not possible: give 0 or more", o.Depth)
	}
	return nil
}

// selection is the tables and columns that the options leave.
type selection struct {
	db       *database.DB
	tables   map[*database.Table]bool
	excluded map[*database.Column]bool
}

func newSelection(db *database.DB, o Options) (*selection, error) {
	s := &selection{db, map[*database.Table]bool{}, map[*database.Column]bool{}}
	for _, t := range db.Tables {
		s.tables[t] = len(o.Tables) == 0
	}
	if name, ok := eachName(o.Tables, s.include); !ok {
		return nil, s.noTable("--tables", name)
	}
	if name, ok := eachName(o.Exclude, s.exclude); !ok {
		return nil, s.noColumn(name)
	}
	return s, nil
}

// eachName tries an item as one name, which may have commas, before it takes it
// as a list. It returns the first name that use does not know.
func eachName(items []string, use func(name string) bool) (unknown string, ok bool) {
	for _, item := range items {
		if use(item) {
			continue
		}
		for name := range strings.SplitSeq(item, ",") {
			if name = strings.TrimSpace(name); !use(name) {
				return name, false
			}
		}
	}
	return "", true
}

// named returns the item with the given name, or else the only one that has it
// in another case.
func named[T any](items []*T, name string, nameOf func(*T) string) *T {
	var similar []*T
	for _, item := range items {
		if nameOf(item) == name {
			return item
		}
		if strings.EqualFold(nameOf(item), name) {
			similar = append(similar, item)
		}
	}
	if len(similar) == 1 {
		return similar[0]
	}
	return nil
}

func tableName(t *database.Table) string   { return t.Name }
func columnName(c *database.Column) string { return c.Name }

func (s *selection) table(name string) *database.Table { return named(s.db.Tables, name, tableName) }

func (s *selection) include(name string) bool {
	t := s.table(name)
	if t != nil {
		s.tables[t] = true
	}
	return t != nil
}

func (s *selection) exclude(name string) (found bool) {
	if t := s.table(name); t != nil {
		s.tables[t] = false
		return true
	}
	// Either name may have dots of its own.
	for dot := range len(name) {
		if name[dot] != '.' {
			continue
		}
		owner := s.table(name[:dot])
		for _, t := range s.db.Tables {
			if c := named(t.Columns, name[dot+1:], columnName); c != nil && (t == owner || name[:dot] == "*") {
				s.excluded[c], found = true, true
			}
		}
	}
	return found
}

func (s *selection) noTable(flag, name string) error {
	return refuse("%s: %s has no table %q: choose from %s", flag, s.db, name, list(s.db.Tables, tableName))
}

func (s *selection) noColumn(name string) error {
	dot := strings.LastIndexByte(name, '.')
	if dot < 0 {
		return s.noTable("--exclude", name)
	}
	if t := s.table(name[:dot]); t != nil {
		return refuse("--exclude: %s has no column %q: choose from %s", t.Name, name[dot+1:], list(t.Columns, columnName))
	}
	if name[:dot] == "*" {
		return refuse("--exclude: no table has a column %q: check its spelling", name[dot+1:])
	}
	return s.noTable("--exclude", name[:dot])
}

func list[T any](items []*T, nameOf func(*T) string) string {
	const most = 40
	names := namesOf(items, nameOf)
	if len(names) > most {
		names = append(names[:most], "...")
	}
	return strings.Join(names, ", ")
}

func namesOf[T any](items []*T, nameOf func(*T) string) []string {
	names := make([]string, len(items))
	for i, item := range items {
		names[i] = nameOf(item)
	}
	return names
}

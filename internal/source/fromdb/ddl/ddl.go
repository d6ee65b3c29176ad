// Package ddl finds the tables, columns and keys in a script of SQL, in the dialects of Oracle,
// SQL Server, PostgreSQL, MySQL and SQLite. It passes over all other statements and clauses.
package ddl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/base/wire"
)

// Name is a table's name, perhaps with its schema.
type Name struct{ Schema, Table string }

// Table is what a script declares of one.
type Table struct {
	Name
	Columns     []Column
	PrimaryKey  []string
	ForeignKeys []ForeignKey
}

// Column has its type in lower case, with the first number of its size: "number(10)".
type Column struct{ Name, Type string }

// ForeignKey refers to the parent's primary key if it has no Targets.
type ForeignKey struct {
	Columns, Targets []string
	Parent           Name
}

// Error is a place that cannot be read, or that is passed over although it may matter.
type Error struct {
	Line  int
	Cause string
}

func (e *Error) Error() string { return e.Cause }

// Script is the outcome of one.
type Script struct {
	Tables  []*Table
	Ignored []Error
}

// Find returns the last table with a name in any case. A schema counts if both have one.
func (s *Script) Find(name Name) (found *Table) {
	for _, t := range s.Tables {
		if sameSchema := strings.EqualFold(t.Schema, name.Schema); strings.EqualFold(t.Table, name.Table) &&
			(sameSchema || min(t.Schema, name.Schema) == "" && (found == nil || !strings.EqualFold(found.Schema, name.Schema))) {
			found = t
		}
	}
	return found
}

// Parse reads a script. Its error is an [Error].
func Parse(script string) (*Script, error) {
	tokens, err := scan(script)
	s := new(Script)
	for c := clause(tokens); err == nil && len(c) > 0; {
		line, creates := c[0].line, c[0].is("CREATE")
		if !c.takeTableStatement() {
			c = c[1:]
			continue
		}
		// SQL Server needs no semicolon, so a statement also ends where the next begins.
		end := 0
		for ; end < len(c) && !c[end].is(";"); end++ {
			if next := c[end:]; next.takeTableStatement() {
				break
			}
		}
		if creates {
			err = s.create(c[:end], line)
		} else {
			s.alter(c[:end], line)
		}
		c = c[end:]
	}
	return s, err
}

// clause is some tokens, which its methods take from the front.
type clause []token

// take takes some keywords, if all come next.
func (c *clause) take(keywords ...string) bool {
	for i, keyword := range keywords {
		if i == len(*c) || !(*c)[i].is(keyword) {
			return false
		}
	}
	*c = (*c)[len(keywords):]
	return true
}

func (c clause) starts(keywords ...string) bool { return len(c) > 0 && c[0].is(keywords...) }

func (c *clause) takeTableStatement() bool {
	rest := *c
	if !rest.take("CREATE") && !rest.take("ALTER") {
		return false
	}
	for rest.starts("OR", "REPLACE", "GLOBAL", "LOCAL", "PRIVATE", "TEMPORARY", "TEMP", "UNLOGGED", "EXTERNAL") {
		rest = rest[1:]
	}
	if !rest.take("TABLE") {
		return false
	}
	_, _, _ = rest.take("IF", "NOT", "EXISTS"), rest.take("IF", "EXISTS"), rest.take("ONLY")
	*c = rest
	return true
}

func (c *clause) identifier() (text string) {
	if len(*c) > 0 && (*c)[0].kind != mark {
		text, *c = (*c)[0].text, (*c)[1:]
	}
	return text
}

func (c *clause) name() (n Name) {
	for n.Table = c.identifier(); c.take("."); {
		n = Name{n.Table, c.identifier()}
	}
	return n
}

// group takes a bracket, if one comes next and is closed, and returns what is in it.
func (c *clause) group() (inside clause, ok bool) {
	for i, depth := 0, 0; c.starts("(") && i < len(*c); i++ {
		if depth += (*c)[i].nesting(); depth == 0 {
			inside, *c = (*c)[1:i], (*c)[i+1:]
			return inside, true
		}
	}
	return nil, false
}

func (t token) nesting() int { return int(wire.Bit(t.is("("))) - int(wire.Bit(t.is(")"))) }

// split cuts before each of some words that is outside brackets. It drops commas.
func (c clause) split(words ...string) (parts []clause) {
	start, depth := 0, 0
	for i, t := range c {
		if depth += t.nesting(); depth == 0 && t.is(words...) {
			parts, start = append(parts, c[start:i]), i+int(wire.Bit(t.is(",")))
		}
	}
	return slices.DeleteFunc(append(parts, c[start:]), func(part clause) bool { return len(part) == 0 })
}

// columns takes the next bracket as a list of names, past such words as CLUSTERED.
func (c *clause) columns() (names []string) {
	for len(*c) > 0 && !c.starts("(", "REFERENCES") {
		*c = (*c)[1:]
	}
	inside, _ := c.group()
	for _, item := range inside.split(",") {
		names = append(names, item.identifier())
	}
	return names
}

func (s *Script) create(c clause, line int) error {
	t := &Table{Name: c.name()}
	if !c.starts("(") || strings.HasPrefix(t.Table, "#") {
		s.Ignored = append(s.Ignored, Error{line, fmt.Sprintf("the table %s is temporary or lists no columns, and is left out", t.Table)})
		return nil
	}
	items, closed := c.group()
	if !closed {
		return &Error{line, fmt.Sprintf("the bracket of the table %s is not closed", t.Table)}
	}
	for _, item := range items.split(",") {
		t.define(item)
	}
	s.Tables = append(slices.DeleteFunc(s.Tables, func(old *Table) bool { return old.Name == t.Name }), t)
	return nil
}

func (s *Script) alter(c clause, line int) {
	name := c.name()
	t, adding := s.Find(name), false
	// What follows without a semicolon may be another kind of statement.
	if parts := c.split("CREATE", "INSERT", "EXEC", "GRANT", "IF", "PRINT"); len(parts) > 0 && !slices.ContainsFunc(c, func(t token) bool { return t.is("EXISTS") }) {
		c = parts[0]
	}
	for _, action := range c.split(",", "ADD", "MODIFY") {
		modifies := action.take("MODIFY")
		adding = action.take("ADD") || adding && !modifies && !action.starts("ALTER", "DROP", "RENAME", "CHANGE", "OWNER", "SET", "AUTO_INCREMENT")
		switch items := []clause{action}; {
		case t == nil && adding:
			s.Ignored = append(s.Ignored, Error{line, fmt.Sprintf("the table %s is altered but not created before, so that is not applied", name.Table)})
			return
		case t != nil && (adding || modifies):
			if inside, ok := action.group(); ok {
				items = inside.split(",")
			}
			for _, item := range items {
				if _, _ = item.take("COLUMN"), item.take("IF", "NOT", "EXISTS"); !item.starts("DEFAULT") {
					t.define(item)
				}
			}
		case t != nil && action.starts("DROP", "RENAME", "CHANGE"):
			s.Ignored = append(s.Ignored, Error{line, fmt.Sprintf("%s is not applied to the table %s: give a script of the final schema", strings.ToUpper(action[0].text), t.Table)})
		}
	}
}

// define takes in a column or a constraint.
func (t *Table) define(c clause) {
	named := c.take("CONSTRAINT")
	if named && !c.starts("PRIMARY", "FOREIGN") {
		c.identifier()
	}
	switch {
	case c.take("PRIMARY", "KEY"):
		t.PrimaryKey = c.columns()
	case c.take("FOREIGN", "KEY"):
		columns := c.columns()
		if c.take("REFERENCES") {
			t.refer(columns, &c)
		}
	case !named && !c.isOtherConstraint():
		t.defineColumn(c)
	}
}

// isOtherConstraint tells "KEY by_name (name)" from a column such as "key VARCHAR(20)".
func (c clause) isOtherConstraint() bool {
	if len(c) < 2 || c.starts("UNIQUE", "CHECK", "LIKE", "FULLTEXT", "SPATIAL") || c.take("PERIOD", "FOR") || c.take("SUPPLEMENTAL", "LOG") || c.take("EXCLUDE", "USING") {
		return len(c) != 1
	}
	open := slices.IndexFunc(c, func(t token) bool { return t.is("(") })
	return c.starts("KEY", "INDEX") && open > 0 && open+1 < len(c) && strings.Trim(c[open+1].text, "0123456789") != "" && !c[open+1].is("MAX")
}

func (t *Table) defineColumn(c clause) {
	column := Column{Name: c.identifier()}
	if !c.starts("PRIMARY", "REFERENCES", "CONSTRAINT", "NOT", "NULL", "DEFAULT", "UNIQUE", "AS") {
		column.Type = c.name().Table
		for c.starts("VARYING", "RAW", "PRECISION") {
			column.Type += " " + c.identifier()
		}
		if size, ok := c.group(); ok && len(size) > 0 {
			column.Type += "(" + size[0].text + ")"
		}
	}
	if column.Type = strings.ToLower(column.Type); column.Name != "" && !slices.ContainsFunc(t.Columns, func(old Column) bool {
		return old.Name == column.Name || column.Type == "" && strings.EqualFold(old.Name, column.Name)
	}) {
		t.Columns = append(t.Columns, column)
	}
	for len(c) > 0 {
		switch {
		case c.take("PRIMARY", "KEY"):
			t.PrimaryKey = []string{column.Name}
		case c.take("REFERENCES"):
			t.refer([]string{column.Name}, &c)
		default:
			c = c[1:]
		}
	}
}

func (t *Table) refer(columns []string, c *clause) {
	key := ForeignKey{Columns: columns, Parent: c.name()}
	if c.starts("(") {
		key.Targets = c.columns()
	}
	t.ForeignKeys = append(t.ForeignKeys, key)
}

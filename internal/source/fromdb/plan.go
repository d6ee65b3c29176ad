package fromdb

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/source/fromdb/database"
)

// Plan is a conversion, ready to be written.
type Plan struct {
	db         *database.DB
	options    Options
	tables     []*table
	keys       []*key
	references []*reference
	root       *table
	class      *database.Column
	// byValue is the entity-attribute model.
	byValue, naive bool
}

// table says what to make of each row of a table.
type table struct {
	*database.Table
	number, rows int
	// fields is what is read. Values, keys and references index it.
	fields     []database.Field
	values     []*value
	keys       []*key
	references []*reference
	// blobs and unresolved are left out, with a note.
	blobs      []*database.Column
	unresolved []*database.ForeignKey
	// owns says that the rows which refer to this table can belong to a root.
	owns bool
	done bool
}

// value is a column whose values become vertices.
type value struct {
	*database.Column
	field int
	// isKey keeps it out of bins, and isTarget says that edges end at it.
	isKey, isTarget bool
	bins            []bin
	blobs           int
}

// key is some columns by which a table's rows are looked up.
type key struct {
	number  int
	table   *table
	columns []*database.Column
	fields  []int
	users   []*reference
}

// reference is a foreign key. Its columns pair up with those of its target.
type reference struct {
	number   int
	label    string
	table    *table
	columns  []*database.Column
	fields   []int
	target   *key
	dangling int
}

// NewPlan matches the options with the schema, and counts the rows.
func NewPlan(ctx context.Context, db *database.DB, o Options) (*Plan, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	chosen, err := newSelection(db, o)
	if err != nil {
		return nil, err
	}
	p := &Plan{db: db, options: o, byValue: o.Model == "entity-attribute", naive: o.Order == "naive"}
	planned, err := p.addTables(chosen)
	if err != nil {
		return nil, err
	}
	for _, t := range p.tables {
		// All tables are held before any is counted, which can take long.
		if err := db.Hold(ctx, t.Table); err != nil {
			return nil, err
		}
		for _, foreign := range t.ForeignKeys {
			if parent := planned[foreign.Parent]; parent != nil && chosen.follows(foreign) {
				p.addReference(t, foreign, parent)
			}
		}
	}
	for _, t := range p.tables {
		t.addValues(chosen, p)
		if p.naive && len(t.PrimaryKey) > 0 {
			p.key(t, slices.SortedFunc(slices.Values(t.PrimaryKey), byPosition))
		}
		if t.rows, err = db.Count(ctx, t.Table); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// follows reports whether a foreign key leads to a chosen table.
func (s *selection) follows(foreign *database.ForeignKey) bool {
	return s.tables[foreign.Parent] && !slices.ContainsFunc(foreign.Columns, func(c *database.Column) bool { return s.excluded[c] })
}

func (p *Plan) addTables(chosen *selection) (map[*database.Table]*table, error) {
	wanted, owners := chosen.tables, map[*database.Table]bool{}
	root := chosen.table(p.options.Root)
	if p.options.Root != "" {
		if root == nil {
			return nil, chosen.noTable("--root", p.options.Root)
		}
		if !chosen.tables[root] {
			return nil, refuse("--root %s is left out by --tables or --exclude: keep it in", root.Name)
		}
		if name := p.options.Class; name != "" {
			_, bare, _ := strings.Cut(name, ".")
			if p.class = cmp.Or(named(root.Columns, name, columnName), named(root.Columns, bare, columnName)); p.class == nil {
				return nil, refuse("--class: %s has no column %q: choose from %s", root.Name, name, list(root.Columns, columnName))
			}
			chosen.excluded[p.class] = true
		}
		wanted, owners = chosen.reach(root, p.options.Depth)
	}
	planned := map[*database.Table]*table{}
	for _, t := range p.db.Tables {
		if wanted[t] {
			planned[t] = &table{Table: t, number: len(p.tables), owns: owners[t]}
			p.tables = append(p.tables, planned[t])
		}
	}
	if len(p.tables) == 0 {
		return nil, refuse("--exclude leaves no table: keep one in")
	}
	if p.options.Root != "" {
		p.root = planned[root]
	}
	return planned, nil
}

// reach returns the tables that a root's graph can have rows of, and those among
// them whose referring rows it can have too.
func (s *selection) reach(root *database.Table, depth int) (reached, owners map[*database.Table]bool) {
	reached, owners = map[*database.Table]bool{root: true}, map[*database.Table]bool{}
	owned := []*database.Table{root}
	for range min(depth, 2*len(s.db.Tables)) {
		for _, t := range owned {
			owners[t] = true
		}
		var parents []*database.Table
		owned = nil
		for _, t := range s.db.Tables {
			for _, foreign := range t.ForeignKeys {
				if !s.tables[t] || !s.follows(foreign) {
					continue
				}
				if owners[foreign.Parent] {
					owned = append(owned, t)
				}
				if reached[t] {
					parents = append(parents, foreign.Parent)
				}
			}
		}
		for _, t := range slices.Concat(owned, parents) {
			reached[t] = true
		}
	}
	return reached, owners
}

func byPosition(a, b *database.Column) int { return a.Position - b.Position }

func (p *Plan) addReference(t *table, foreign *database.ForeignKey, parent *table) {
	r := &reference{number: len(p.references), table: t, label: strings.Join(namesOf(foreign.Columns, columnName), ",")}
	// In the parent's order, all references to the same columns share a lookup.
	r.target = p.key(parent, slices.SortedFunc(slices.Values(foreign.Targets), byPosition))
	for _, target := range r.target.columns {
		column := foreign.Columns[slices.Index(foreign.Targets, target)]
		r.columns, r.fields = append(r.columns, column), append(r.fields, t.field(database.Key(column, target)))
	}
	r.target.users, t.references, p.references = append(r.target.users, r), append(t.references, r), append(p.references, r)
}

func (p *Plan) key(t *table, columns []*database.Column) *key {
	for _, k := range t.keys {
		if slices.Equal(k.columns, columns) {
			return k
		}
	}
	k := &key{number: len(p.keys), table: t, columns: columns}
	for _, column := range columns {
		k.fields = append(k.fields, t.field(database.Key(column, column)))
	}
	t.keys, p.keys = append(t.keys, k), append(p.keys, k)
	return k
}

func (t *table) field(f database.Field) int {
	if !slices.Contains(t.fields, f) {
		t.fields = append(t.fields, f)
	}
	return slices.Index(t.fields, f)
}

// addValues needs every reference of the plan. A foreign key to a table that is
// not chosen stays as a plain value.
func (t *table) addValues(chosen *selection, p *Plan) {
	isEdge, isKey := map[*database.Column]bool{}, map[*database.Column]bool{}
	for _, foreign := range t.ForeignKeys {
		for _, c := range foreign.Columns {
			isEdge[c], isKey[c] = isEdge[c] || chosen.follows(foreign), true
		}
		if foreign.Parent == nil {
			t.unresolved = append(t.unresolved, foreign)
		}
	}
	for _, c := range t.Columns {
		v := &value{Column: c, isKey: isKey[c] || slices.Contains(t.PrimaryKey, c), isTarget: p.byValue && t.isReferenced(c)}
		switch {
		case isEdge[c], chosen.excluded[c], p.options.NoKeys && v.isKey:
		case c.Kind == database.Binary && !v.isTarget:
			t.blobs = append(t.blobs, c)
		default:
			v.field, v.isKey = t.field(database.Field{Column: c}), v.isKey || t.isReferenced(c)
			t.values = append(t.values, v)
		}
	}
}

func (t *table) isReferenced(c *database.Column) bool {
	return slices.ContainsFunc(t.keys, func(k *key) bool { return len(k.users) > 0 && slices.Contains(k.columns, c) })
}

// origin returns the reference that a column takes its value from, if any, and
// the column that it points at.
func (t *table) origin(c *database.Column) (*reference, *database.Column) {
	for _, r := range t.references {
		if i := slices.Index(r.columns, c); i >= 0 {
			return r, r.target.columns[i]
		}
	}
	return nil, nil
}

// label returns the label of the value's vertex in a row, if it has one.
func (v *value) label(row []database.Value) (string, bool) {
	field := row[v.field]
	if field.Binary && !v.isTarget {
		v.blobs++
		return "", false
	}
	if v.bins != nil && !field.Null {
		return v.binned(field.Text), true
	}
	return field.Text, !field.Null
}

func (p *Plan) rows() (n int) {
	for _, t := range p.tables {
		n += t.rows
	}
	return n
}

// order returns the tables as they are to be converted: by name if naive, and
// otherwise always the lightest of those left.
func (p *Plan) order() []*table {
	if p.naive {
		return p.tables
	}
	left, done := slices.Clone(p.tables), make([]bool, len(p.tables))
	var order []*table
	for len(left) > 0 {
		next := slices.MinFunc(left, func(a, b *table) int { return a.weight(done) - b.weight(done) })
		order, done[next.number] = append(order, next), true
		left = slices.DeleteFunc(left, func(t *table) bool { return t == next })
	}
	return order
}

// weight is the number of entries that converting the table now would add to the
// lookups: for each row, the keys that a table still to come refers to, and its
// references to tables still to come.
func (t *table) weight(done []bool) int {
	entries := 0
	for _, k := range t.keys {
		if slices.ContainsFunc(k.users, func(r *reference) bool { return !done[r.table.number] }) {
			entries++
		}
	}
	for _, r := range t.references {
		if !done[r.target.table.number] {
			entries++
		}
	}
	return entries * t.rows
}

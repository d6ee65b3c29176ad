package fromdb

import "slices"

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

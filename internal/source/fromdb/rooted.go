package fromdb

import (
	"context"
	"encoding/binary"
	"errors"
	"strconv"
	"strings"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/source/fromdb/database"
)

// The facts about a row, in the order in which they are stored.
const (
	factValues = iota // the graph's id and class, and the position and label of each value
	factParent        // a reference and the row that it leads to
	factChild         // a reference and the row that it comes from

	factBits = 2
	// chunkSize bounds an entry, since a row may have any number of children.
	chunkSize = 16 << 10
)

// rooted writes one graph for each row of the root table. It sorts all facts by
// row into a run, where each graph then looks up its rows.
type rooted struct {
	plan *Plan
	env  *Env
	out  *output

	facts *kv.Sorter
	feed  *kv.Feed
	// rows counts all rows. Those of the root table follow each other.
	rows, firstRoot, roots int
	idFields               []int
	classField             int
	key, fact, labels      []byte
}

func newRooted(p *Plan, env *Env, out *output) *rooted {
	s := &rooted{plan: p, env: env, out: out, facts: kv.NewSorter(env.Store)}
	s.feed = s.facts.Feed(env.share(sorterShare))
	for _, c := range p.root.PrimaryKey {
		s.idFields = append(s.idFields, p.root.field(database.Field{Column: c}))
	}
	if p.class != nil {
		s.classField = p.root.field(database.Field{Column: p.class})
	}
	return s
}

func (s *rooted) row(t *table, fields []database.Value) (int, error) {
	id, class := "", ""
	if t == s.plan.root {
		if id = s.graphID(fields); s.plan.class != nil {
			class = fields[s.classField].Text
		}
		s.firstRoot, s.roots = s.rows-s.roots, s.roots+1
	}
	s.labels = wire.AppendText(wire.AppendText(s.labels[:0], id), class)
	for _, v := range t.values {
		if label, ok := v.label(fields); ok {
			s.labels = wire.AppendText(wire.Append(s.labels, v.Position), label)
		}
	}
	s.key = factKey(s.key, s.rows, factValues)
	s.rows++
	return s.rows - 1, s.feed.Add(s.key, s.labels)
}

// graphID is the row's primary key, or without one its place in the table.
func (s *rooted) graphID(fields []database.Value) string {
	if len(s.idFields) == 0 {
		return strconv.Itoa(s.roots)
	}
	parts := make([]string, len(s.idFields))
	for i, field := range s.idFields {
		parts[i] = fields[field].Text
	}
	return strings.Join(parts, ",")
}

func (s *rooted) address(b []byte, _ *key) []byte { return wire.Append(b, s.rows-1) }

func (s *rooted) link(r *reference, from int, address []byte) error {
	reader := wire.NewReader(address)
	to := reader.Int()
	if err := s.addLink(from, factParent, r, to); err != nil || !r.target.table.owns {
		return err
	}
	return s.addLink(to, factChild, r, from)
}

func (s *rooted) addLink(row, kind int, r *reference, other int) error {
	s.key = factKey(s.key, row, kind)
	s.key = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint32(s.key, uint32(r.number)), uint64(other))
	return s.feed.Add(s.key, nil)
}

func (s *rooted) finish(ctx context.Context) error {
	run, err := s.storeFacts(ctx)
	if err != nil {
		return err
	}
	n := newNeighbourhood(s.plan, s.env, run)
	tick := s.env.meter("write", s.roots)
	for root := s.firstRoot; root < s.firstRoot+s.roots && err == nil; root++ {
		if err = n.collect(ctx, root); err == nil {
			n.write(s.out)
			err = s.out.err
		}
		tick()
	}
	return errors.Join(err, n.close())
}

// storeFacts packs each row's facts into entries keyed by row and chunk.
func (s *rooted) storeFacts(ctx context.Context) (kv.Run, error) {
	w := s.env.Store.NewWriter()
	defer w.Discard()
	row, chunk := 0, 0
	flush := func() error {
		if len(s.fact) == 0 {
			return nil
		}
		s.key = chunkKey(s.key, row, chunk)
		defer func() { s.fact, chunk = s.fact[:0], chunk+1 }()
		return w.Put(s.key, s.fact)
	}
	tick := s.env.meter("group", s.rows)
	err := s.facts.Drain(ctx, func(key, value []byte) error {
		head := int(binary.BigEndian.Uint64(key))
		kind := head & (1<<factBits - 1)
		if kind == factValues || kind == factChild && len(s.fact) >= chunkSize {
			if err := flush(); err != nil {
				return err
			}
		}
		if s.fact = wire.Append(s.fact, kind); kind == factValues {
			row, chunk, s.fact = head>>factBits, 0, wire.AppendText(s.fact, value)
			tick()
		} else {
			s.fact = wire.Append(wire.Append(s.fact, binary.BigEndian.Uint32(key[8:])), binary.BigEndian.Uint64(key[12:]))
		}
		return nil
	})
	if err == nil {
		err = flush()
	}
	if err != nil {
		return kv.Run{}, err
	}
	return w.Finish()
}

func factKey(b []byte, row, kind int) []byte {
	return binary.BigEndian.AppendUint64(b[:0], uint64(row<<factBits|kind))
}

func chunkKey(b []byte, row, chunk int) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(b[:0], uint64(row)), uint32(chunk))
}

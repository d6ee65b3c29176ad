package count

import (
	"cmp"
	"context"
	"iter"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/match"
	"github.com/gravel/gravel/internal/mine/instances"
	"github.com/gravel/gravel/internal/mine/lattice"
)

// decider finds out which candidates the graphs of some rows hold, for one goroutine.
type decider struct {
	*settler
	*claims
	searcher *match.Searcher
	load     func(instances.Host) (lattice.Adjacency, error)
	loaded   uint32
	feed     *kv.Feed

	// A turn is the work on one row. heldIn has the last in which each pattern was held.
	turn     uint32
	heldIn   []uint32
	verdicts []verdict
	// copies is how many graphs the row stands for.
	copies uint32
	// asked lists the claims that the row has a say in.
	asked []question

	witness, child []uint32
	shape          graph.Shape
	key, piece     []byte
}

// verdict is what one turn has found out about a candidate.
type verdict struct {
	turn uint32
	// possible says that the graph may hold all its parents.
	possible, searched bool
	count              uint8
	witnesses          []byte
}

type question struct {
	pattern, claim uint32
	// counts says that the pass has not counted this graph for the claim.
	counts bool
}

func (s *settler) newDecider(ctx context.Context, c *claims, feed *kv.Feed) *decider {
	return &decider{
		settler: s, claims: c, searcher: match.NewSearcher(ctx), load: s.pass.NewLoader(), feed: feed,
		heldIn: make([]uint32, s.pass.Patterns), verdicts: make([]verdict, len(c.candidates)),
	}
}

// run does some units of a sweep, each a block of rows with one stripe of the candidates.
func (d *decider) run(ctx context.Context, units iter.Seq[int], stripes int) error {
	rows := instances.Reader{Store: d.Store, Table: d.slice.Rows}
	defer rows.Close()
	for unit := range units {
		block, err := rows.Block(unit / stripes)
		if err != nil {
			return err
		}
		for row := range instances.Rows(block) {
			if err := cmp.Or(d.decide(row, uint32(unit%stripes), uint32(stripes)), ctx.Err()); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *decider) decide(row instances.Row, stripe, stripes uint32) error {
	if d.turn++; d.turn == 0 {
		clear(d.heldIn)
		clear(d.verdicts)
		d.turn++
	}
	d.asked, d.copies = d.asked[:0], d.Copies.Of(row.Graph)
	for e := range instances.Entries(row.Entries) {
		d.heldIn[e.Pattern] = d.turn
	}
	for e := range instances.Entries(row.Entries) {
		counts := e.State == instances.Witnessed
		for n, end := d.of(e.Pattern); n < end && e.State != instances.Complete; n++ {
			c := &d.all[n]
			if stripes > 1 && c.candidate%stripes != stripe || !counts && !c.owns || d.out[c.candidate].Load() {
				continue
			}
			switch v := d.verdictOf(c.candidate, row.Whole); {
			case v.possible && d.Searching:
				if err := d.turnTo(row.Host); err != nil {
					return err
				}
				d.extendWitnesses(e.Witnesses, c, v)
				d.asked = append(d.asked, question{e.Pattern, n, counts})
			case !v.possible && !d.Searching && counts:
				d.lower(n, d.copies)
			}
		}
	}
	return d.answer(row.Host)
}

func (d *decider) verdictOf(candidate uint32, whole bool) *verdict {
	v := &d.verdicts[candidate]
	if v.turn != d.turn {
		*v = verdict{turn: d.turn, possible: true, witnesses: v.witnesses[:0]}
		for _, parent := range d.candidates[candidate].parents {
			v.possible = v.possible && (d.heldIn[parent] == d.turn || !whole)
		}
	}
	return v
}

func (d *decider) turnTo(h instances.Host) error {
	if d.loaded == h.Graph+1 {
		return nil
	}
	g, err := d.load(h)
	if err == nil {
		d.searcher.LoadRanked(g)
		d.loaded = h.Graph + 1
	}
	return err
}

// extendWitnesses tries a claim on the witnesses of its pattern.
func (d *decider) extendWitnesses(witnesses []byte, c *claim, v *verdict) {
	size := len(c.place) - int(wire.Bit(c.IsLeaf()))
	for in := wire.NewReader(witnesses); in.More() && v.count < instances.MostWitnesses; {
		d.witness = wire.Resize(d.witness, size)
		for i := range d.witness {
			d.witness[i] = in.Uint32()
		}
		added, ok := d.searcher.Extend(d.witness, c.Slot)
		if !ok {
			continue
		}
		d.child = wire.Resize(d.child, len(c.place))
		if c.IsLeaf() {
			d.child[c.place[size]] = added
		}
		for i, vertex := range d.witness {
			d.child[c.place[i]] = vertex
		}
		v.count, v.witnesses = v.count+1, wire.AppendEach(v.witnesses, d.child)
	}
}

// answer searches for the candidates that no witness has shown, and passes on the
// witnesses of those that the graph holds.
func (d *decider) answer(h instances.Host) error {
	d.piece = d.piece[:0]
	for _, q := range d.asked {
		c := &d.all[q.claim]
		v, child := &d.verdicts[c.candidate], d.candidates[c.candidate]
		if v.count == 0 && !v.searched && !d.out[c.candidate].Load() {
			v.searched = true
			if embedding := d.searcher.Find(d.planOf(child)); embedding != nil {
				v.count, v.witnesses = 1, wire.AppendEach(v.witnesses, embedding)
			}
		}
		if v.count == 0 && q.counts {
			d.lower(q.claim, d.copies)
		} else if v.count > 0 && c.owns && d.Continues {
			d.piece = instances.Found{Parent: q.pattern, Extension: c.Extension, Witnesses: v.witnesses}.Append(d.piece)
		}
	}
	if len(d.piece) == 0 {
		return nil
	}
	d.key = h.AppendKey(d.key[:0])
	return d.feed.Add(d.key, d.piece)
}

func (d *decider) planOf(child *candidate) *match.Plan {
	plan := child.plan.Load()
	if plan == nil {
		canon.Decode([]byte(child.label), &d.shape)
		if plan = match.PlanRanked(&d.shape, child.graphs >= manyGraphs); d.planRoom.Add(-int64(plan.Bytes())) >= 0 {
			child.plan.Store(plan)
		}
	}
	return plan
}

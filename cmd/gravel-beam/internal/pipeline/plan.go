package pipeline

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/job/dataset"
)

// plan is what the steps need to know of the whole input. It does not grow with the
// graphs. Only spread takes it as a side input, and the long steps find it among
// their records: Prism's scheduler spins while a step with a side input runs.
type plan struct {
	// Support is what a pattern needs in the whole set, and PartSupport in a part
	// to be a candidate.
	Support, PartSupport int
	// Floor is the least support asked for. Support is above it while the cut of
	// --top is being searched for.
	Floor int
	// Parts is the number of parts, and Wanted what it would be without a floor.
	Parts, Wanted int
	// Lists says that each pattern's graphs are needed.
	Lists bool
	// Graphs and Molecules hold, for each unit, how many come before it.
	Graphs, Molecules []int
	// Census is the whole input's. With a refusal there is nothing to do.
	Census census
}

type planFn struct{ step }

// ProcessElement gives the plan to spread, to each part, and to write.
func (f *planFn) ProcessElement(_ int, next func(*census) bool, spread func(plan), toPart func(int, record), write func(record)) error {
	p, err := f.plan(next)
	if err != nil {
		return err
	}
	spread(p)
	p.Graphs, p.Molecules = nil, nil
	encoded, err := encode(p)
	if err != nil {
		return err
	}
	write(record{Kind: kindPlan, Value: encoded})
	for part := range p.Parts {
		toPart(part, record{Kind: kindPlan, Value: encoded})
	}
	return nil
}

func (f *planFn) plan(next func(*census) bool) (p plan, err error) {
	var units []census
	for u := (census{}); next(&u); {
		units = append(units, u)
	}
	slices.SortFunc(units, func(a, b census) int { return cmp.Compare(a.Unit, b.Unit) })
	all := &p.Census
	for _, u := range units {
		p.Graphs, p.Molecules = append(p.Graphs, all.Graphs), append(p.Molecules, all.Molecules)
		all.add(u)
	}
	if len(all.Refusal) == 0 {
		all.Refusal, err = refuse(f.task.decide(&p))
	}
	return p, err
}

// decide sets a plan's supports and parts, given its census.
func (t task) decide(p *plan) (err error) {
	j, all := t.Job, p.Census
	if all.Graphs > dataset.MaxGraphs {
		return fault.New(fault.ErrLimit, "the input has more than %d graphs, which is the limit", dataset.MaxGraphs)
	}
	if p.Floor, err = j.floor(all.Graphs); err != nil {
		return err
	}
	if p.Support = p.Floor; j.searchesTop() {
		try := all.Graphs * 3 / 5
		for range t.Round {
			try = try * 3 / 4
		}
		p.Support = max(p.Floor, try)
	}
	p.Wanted = cmp.Or(j.Parts, all.Edges/usualPartEdges+1)
	p.Parts = max(1, min(p.Wanted, all.Graphs, p.Support/cmp.Or(j.PartSupport, UsualPartSupport)))
	if p.Parts == 1 {
		p.Support = p.Floor // The engine finds the cut of --top by itself.
	}
	// With less than this in every part, a pattern has less than Support in all.
	p.PartSupport = (p.Support-1)/p.Parts + 1
	p.Lists = j.Selection.Where || all.Classified > 0
	return nil
}

// The graphs are dealt like cards, in rows of one for each part, and a hash picks
// the part at which each row starts. So the parts are equal in size and alike in
// content, however the input is sorted or repeats itself. A graph's row is its
// place in its part.

// locate returns the part of a graph, and its place there.
func (p *plan) locate(number int) (part, place int) {
	place = number / p.Parts
	return (number%p.Parts + p.start(place)) % p.Parts, place
}

// number is the inverse of locate.
func (p *plan) number(part, place int) int {
	return place*p.Parts + (part+p.Parts-p.start(place))%p.Parts
}

func (p *plan) start(row int) int {
	var key [8]byte
	binary.BigEndian.PutUint64(key[:], uint64(row))
	return int(xxhash.Sum64(key[:]) >> 32 * uint64(p.Parts) >> 32)
}

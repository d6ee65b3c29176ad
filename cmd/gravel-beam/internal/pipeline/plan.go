package pipeline

import (
	"cmp"
	"encoding/binary"

	"github.com/cespare/xxhash/v2"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/job/dataset"
)

// plan is what the workers need to know of the whole input.
type plan struct {
	// Support is what a pattern needs in the whole set, and PartSupport in a part
	// to be a candidate.
	Support, PartSupport int
	// Floor is the least support asked for. Support is above it while the cut of
	// --top is being searched for.
	Floor int
	// Parts is the number of parts, and Wanted what it would be without a floor.
	// Each part is in as many files as Segments says.
	Parts, Wanted, Segments int
	// Lists says that each pattern's graphs are needed.
	Lists bool
}

// decide makes the plan for a set, after so many supports have proved too high for --top.
func (j Job) decide(all census, tries int) (p plan, err error) {
	if all.Graphs > dataset.MaxGraphs {
		return p, fault.New(fault.ErrLimit, "the input has more than %d graphs, which is the limit", dataset.MaxGraphs)
	}
	if p.Floor, err = j.floor(all.Graphs); err != nil {
		return p, err
	}
	if p.Support = p.Floor; j.searchesTop() {
		try := all.Graphs * 3 / 5
		for range tries {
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
	return p, nil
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

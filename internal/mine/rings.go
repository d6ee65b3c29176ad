package mine

import (
	"context"

	"github.com/gravel/gravel/internal/mine/lattice"
	"github.com/gravel/gravel/internal/mine/postings"
	"github.com/gravel/gravel/internal/mine/results"
)

func (s Selection) maxRing() int { return lattice.MaxRing(s.WholeRings, s.MaxRing) }

// needsRelating reports whether the search has yet to find out which of its whole patterns
// lie inside larger ones, for a selection that asks.
func (s *Search) needsRelating(asked Selection) bool {
	return s.MaxRing > 0 && (asked.Closed || asked.Maximal) && (!s.Related || s.RelatedUpTo != asked.MaxEdges)
}

// relate tells each whole pattern the highest support of a larger one. That may have a whole
// ring more, so it cannot be seen from one level to the next.
func (m *Miner) relate(ctx context.Context) error {
	builder := results.NewAssembler(m.Store, m.Budget.Share(60))
	defer builder.Discard()
	builder.MaxRing, builder.MaxEdges = m.MaxRing, m.MaxEdges
	for found, err := range (results.Filter{}).Select(ctx, m.Store, m.Results()) {
		if err != nil {
			return err
		}
		whole := results.Counted{Label: found.Label, Support: found.Support}
		if m.Lists {
			whole.Graphs = postings.Graphs(m.Store, found.Level.Lists[found.Slice], uint32(found.Number))
		}
		if err := builder.Add(whole); err != nil {
			return err
		}
	}
	levels, err := builder.Finish(ctx)
	if err != nil {
		return err
	}
	for i, l := range levels {
		if i < len(m.Levels) {
			m.Levels[i].Results = l
		} else {
			m.Cap.Results = l
		}
	}
	m.Related, m.RelatedUpTo = true, m.MaxEdges
	return m.Commit(ctx)
}

package pipeline

import (
	"context"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
)

// tally is a pattern's count in some parts, and the support that it needs in all.
type tally struct{ Count, Needed int }

// judge asks the parts that did not report a candidate to count it, unless it
// cannot be frequent: each of them holds it less than PartSupport times.
func judge(ctx context.Context, pattern []byte, next func(*sighting) bool, ask func(int, record), total func([]byte, tally)) {
	var s sighting
	reported, known := map[int]bool{}, 0
	for next(&s) {
		reported[s.Part], known = true, known+s.Count
	}
	silent := s.Parts - len(reported)
	candidates.Inc(ctx, 1)
	shuffled.Inc(ctx, int64(len(reported)*len(pattern)))
	if known+silent*(s.PartSupport-1) < s.Support {
		pruned.Inc(ctx, 1)
		return
	}
	total(pattern, tally{known, s.Support})
	questions.Inc(ctx, int64(silent))
	// The matcher takes the edges that it meets first for the common ones.
	question := record{kindQuestion, numberKey(edgesOf(pattern), ^known), pattern}
	for part := range s.Parts {
		if !reported[part] {
			ask(part, question)
		}
	}
}

// total sends a pattern to write if its counts make it frequent.
func total(ctx context.Context, pattern []byte, next func(*tally) bool, write func(record)) {
	var t tally
	support := 0
	for next(&t) {
		support += t.Count
		shuffled.Inc(ctx, int64(len(pattern)))
	}
	if support < t.Needed {
		return
	}
	write(record{kindPattern, wire.AppendText(nil, pattern), wire.Append(nil, support)})
	// Each label of a frequent pattern is also in a frequent single edge.
	if edgesOf(pattern) == 1 {
		g := readGraph(pattern, new(graph.Graph))
		write(record{Kind: kindLabel, Key: []byte(g.Edges[0].Label)})
		for _, v := range g.Vertices {
			write(record{Kind: kindLabel, Key: []byte(v.Label)})
		}
	}
}

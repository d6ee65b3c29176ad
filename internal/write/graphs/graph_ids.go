package graphs

import (
	"strconv"

	"github.com/cespare/xxhash/v2"
)

// maxHeldIDs bounds the ids that later ones are compared with, at about 5 MiB.
const maxHeldIDs = 200_000

// graphIDs keeps graphs apart in tables, where rows with one id are one graph.
type graphIDs struct {
	seen   map[uint64]struct{}
	last   uint64
	graphs int
}

// next returns the id, with the graph's number added if an earlier one has it.
func (g *graphIDs) next(id string, losses *lossList) string {
	if g.seen == nil {
		g.seen = map[uint64]struct{}{}
	}
	sum := xxhash.Sum64String(id)
	_, repeated := g.seen[sum]
	repeated = repeated || g.graphs > 0 && sum == g.last
	if g.last, g.graphs = sum, g.graphs+1; len(g.seen) < maxHeldIDs {
		g.seen[sum] = struct{}{}
	}
	if !repeated {
		return id
	}
	losses.lose(`some graphs have the same id, which would make them one in a table, so "/" and their number were added`)
	return id + "/" + strconv.Itoa(g.graphs-1)
}

package report

// A page holds at most so many patterns, with so many edges in all.
const (
	mostPatterns = 2000
	mostEdges    = 50_000
)

// selection picks the patterns of a gallery as they pass in their final order.
type selection struct {
	// Quota is the most patterns of one size, unless they are ranked. Then the
	// first that fit are kept, whatever their size.
	Quota  int
	Ranked bool
	// Shown counts the patterns kept so far, and Largest is their greatest size.
	Shown, Largest int
	// Full says that a pattern has found no room, so that no later one is kept.
	Full bool

	bySize []int
	edges  int
}

// newSelection takes the number of patterns of each size. Every size gets the same
// quota, as high as fits, and at least 1.
func newSelection(sizes []int, ranked bool) *selection {
	s := &selection{Quota: 1, Ranked: ranked, bySize: make([]int, len(sizes))}
	fits := func(quota int) bool {
		patterns, edges := 0, 0
		for size, count := range sizes {
			patterns, edges = patterns+min(count, quota), edges+size*min(count, quota)
		}
		return patterns <= mostPatterns && edges <= mostEdges
	}
	for s.Quota < mostPatterns && fits(s.Quota+1) {
		s.Quota++
	}
	return s
}

func (s *selection) keep(edges int) bool {
	if !s.Ranked && s.bySize[edges] == s.Quota {
		return false
	}
	if s.Full = s.Full || s.Shown == mostPatterns || s.edges+edges > mostEdges; s.Full {
		return false
	}
	s.Shown, s.Largest, s.edges = s.Shown+1, max(s.Largest, edges), s.edges+edges
	s.bySize[edges]++
	return true
}

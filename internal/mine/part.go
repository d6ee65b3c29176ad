package mine

import (
	"context"
	"sync"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/mine/results"
)

// Part bounds the search in one part of a set. There chance can make a pattern frequent
// that is rare in the whole, and with it a vast number of larger ones.
type Part struct {
	// Agreed is the size up to which the part's patterns have been counted in the whole
	// set. Rare says which of those fell short. They are reported, but not grown.
	Agreed int
	Rare   func(*graph.Pattern) bool
	// Allowance is how many patterns the search may visit beyond that size. It may also
	// visit three times as many as within it, and always the first level beyond.
	Allowance int
}

var errUnagreed = fault.New(fault.ErrStopped, "the part has more patterns than it may visit unchecked")

func (p *Part) admit(m *Miner) func(context.Context) error {
	return func(context.Context) error {
		within, beyond := 0, m.FrontierPatterns()
		for i, l := range m.Levels {
			if i < p.Agreed {
				within += l.Figures.Patterns
			} else {
				beyond += l.Figures.Patterns
			}
		}
		if len(m.Levels) > p.Agreed && beyond > max(p.Allowance, 3*within) {
			return errUnagreed
		}
		return nil
	}
}

// barren returns the test for the patterns of one level, or nil.
func (p *Part) barren(m *Miner, edges int) func(label []byte) bool {
	if p == nil || edges > p.Agreed {
		return nil
	}
	var mu sync.Mutex
	var pattern graph.Pattern
	speller := results.NewSpeller(column.NewReader(m.Store, m.Census.Labels, m.Budget.Share(2)))
	return func(label []byte) bool {
		mu.Lock()
		defer mu.Unlock()
		// A failure to read shows again when the patterns are listed.
		return speller.Spell(label, &pattern) == nil && p.Rare(&pattern)
	}
}

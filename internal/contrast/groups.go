package contrast

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/workspace"
)

const (
	// One graph in heldOutShare is held out.
	heldOutShare = 3
	// A set is tested by permutation if it has at most smallSet graphs, or fewer than
	// smallGroup in a group, since it then has none to spare.
	smallSet, smallGroup = 2000, 60
)

// The streams of random numbers that one seed gives.
const (
	splitStream = iota
	permutationStream
)

// groups knows the part that each graph plays.
type groups struct {
	*division
	// A graph without a class is in none of these.
	classified, inFocus, heldOut bitset.Set
	all, held                    Counts
	test                         string
}

func newGroups(ctx context.Context, t *workspace.Task, head *workspace.Head, s Settings) (*groups, error) {
	graphs := head.Set.Graphs
	d, err := divide(ctx, t, head, s)
	if err = cmp.Or(err, t.Budget.Check(fmt.Sprintf("a contrast of %d graphs", graphs), graphs/2, 15)); err != nil {
		return nil, err
	}
	g := &groups{division: d, classified: bitset.New(graphs), inFocus: bitset.New(graphs), heldOut: bitset.New(graphs), test: s.Test}
	names := head.Set.Names(t.Store, 0)
	for n := range uint32(graphs) {
		text, err := names.Class(int(n))
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if class := d.classOf(text); class != "" {
			if g.classified.Add(n); slices.Contains(d.focus, class) {
				g.inFocus.Add(n)
			}
			g.all = g.all.plus(g.one(n))
		}
	}
	if g.test == "" && (g.all.total() <= smallSet || min(g.all.Focus, g.all.Other) < smallGroup) && s.alpha() >= leastPermutationAlpha {
		g.test = Permutation
	}
	if g.test = cmp.Or(g.test, Holdout); g.test == Holdout {
		g.holdOut(rand.New(rand.NewPCG(uint64(s.Seed), splitStream)))
	}
	return g, nil
}

// one counts a graph that has a class.
func (g *groups) one(graph uint32) Counts {
	if g.inFocus.Has(graph) {
		return Counts{Focus: 1}
	}
	return Counts{Other: 1}
}

// holdOut draws the same share of each group.
func (g *groups) holdOut(random *rand.Rand) {
	g.held = Counts{g.all.Focus / heldOutShare, g.all.Other / heldOutShare}
	focus, other := urn{g.held.Focus, g.all.Focus}, urn{g.held.Other, g.all.Other}
	for n := range g.classified.All {
		if g.inFocus.Has(n) && focus.draw(random) || !g.inFocus.Has(n) && other.draw(random) {
			g.heldOut.Add(n)
		}
	}
}

// searched counts the graphs that are not held out.
func (g *groups) searched() Counts { return g.all.minus(g.held) }

// urn picks some of the items left as they pass, each choice being equally likely.
type urn struct{ wanted, left int }

func (u *urn) draw(random *rand.Rand) bool {
	picked := random.IntN(u.left) < u.wanted
	u.wanted, u.left = u.wanted-int(wire.Bit(picked)), u.left-1
	return picked
}

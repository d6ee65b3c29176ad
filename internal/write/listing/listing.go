// Package listing turns a run's stored records into patterns, in their final
// order and within the memory budget.
package listing

import (
	"context"
	"iter"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/stream"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/classes"
	"github.com/gravel/gravel/internal/mine/images"
	"github.com/gravel/gravel/internal/mine/postings"
	"github.com/gravel/gravel/internal/mine/results"
)

// The shares of the memory budget.
const (
	classShare = 20
	labelShare = 10
	nameShare  = 25
	sortShare  = 15
	batchShare = 30
)

// Listing is some of a run's patterns.
type Listing struct {
	Store  kv.Store
	Budget budget.Budget
	Set    *dataset.Set
	// Origin, if set, tells the set from any other, so that a killed output can be continued.
	Origin string
	// Labels holds the texts of the labels in Levels.
	Labels column.Column
	Levels []results.Level
	Filter results.Filter
	// MaxRing is positive if the patterns have whole rings, of at most that many edges.
	MaxRing int
	// Lists says that the store has each pattern's list of graphs.
	Lists bool
	// Network is set for minimum-image support. The levels' lists are then tables of images.
	Network     *images.Names
	LowerBounds bool
	// Where gives each pattern its list of graphs.
	Where bool
	// Classes, if set, gives each pattern its support in each class.
	Classes *classes.Table
	// Rank, if set, orders the patterns by falling score. Best, if positive,
	// then keeps only that many.
	Rank *classes.Statistic
	Best int
}

// entry is a stored pattern, with what locates its list of graphs.
type entry struct {
	label                         []byte
	edges, support, slice, number int
	// counted holds the class supports as varints, if ranking has found them.
	counted []byte
}

func (e entry) pack(b []byte) []byte {
	b = wire.Append(wire.Append(wire.AppendText(b, e.label), e.edges), e.support)
	return wire.AppendText(wire.Append(wire.Append(b, e.slice), e.number), e.counted)
}

func unpack(in *wire.Reader) entry {
	return entry{in.Text(), in.Int(), in.Int(), in.Int(), in.Int(), in.Text()}
}

// source calls visit for some entries, each of which is valid during its call.
type source func(ctx context.Context, visit func(entry) error) error

// stored is the source of the entries by size, falling support and label.
func (l *Listing) stored(ctx context.Context, visit func(entry) error) error {
	for r, err := range l.Filter.Select(ctx, l.Store, l.Levels) {
		if err == nil {
			err = visit(entry{r.Label, r.Edges, r.Support, r.Slice, r.Number, nil})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// ordered is the source of the entries in their final order.
func (l *Listing) ordered(ctx context.Context, visit func(entry) error) error {
	if l.Rank == nil {
		return l.stored(ctx, visit)
	}
	return l.ranked(ctx, visit)
}

func (l *Listing) graphs(e entry) iter.Seq2[int, error] {
	if !l.Lists {
		return func(func(int, error) bool) {}
	}
	return postings.Graphs(l.Store, l.Levels[e.edges-1].Lists[e.slice], uint32(e.number))
}

// Patterns yields the patterns on one core, each in memory of its own.
func (l *Listing) Patterns(ctx context.Context) iter.Seq2[*graph.Pattern, error] {
	return stream.Of(func(visit func(*graph.Pattern) error) error {
		_, err := l.Sample(ctx, func(int) bool { return true }, func(p *graph.Pattern, _ Where) error {
			own := *p
			own.Vertices, own.Edges, own.ClassSupports = slices.Clone(p.Vertices), slices.Clone(p.Edges), slices.Clone(p.ClassSupports)
			return visit(&own)
		})
		return err
	})
}

// Sample asks keep about each pattern's size in turn, and calls visit for those
// that it keeps. The totals are those of all patterns.
func (l *Listing) Sample(ctx context.Context, keep func(edges int) bool, visit func(*graph.Pattern, Where) error) (Totals, error) {
	var totals Totals
	r := l.newReader(1, l.Classes != nil)
	err := l.ordered(ctx, func(e entry) error {
		if totals.add(e); !keep(e.edges) {
			return nil
		}
		p, err := r.read(totals.Patterns-1, e)
		if err != nil {
			return err
		}
		return visit(p, r.where(e))
	})
	return totals, err
}

// Sizes returns how many patterns have each number of edges, before Best cuts
// them down. The last count is not 0.
func (l *Listing) Sizes(ctx context.Context) (counts []int, err error) {
	err = l.stored(ctx, func(e entry) error {
		counts = append(counts, make([]int, e.edges+1-len(counts))...)
		counts[e.edges]++
		return nil
	})
	return counts, err
}

// reader turns entries into patterns for one worker.
type reader struct {
	*Listing
	speller *results.Speller
	names   dataset.Names
	network *images.Reader
	counts  bool
	pattern graph.Pattern
}

func (l *Listing) newReader(workers int, counts bool) *reader {
	r := &reader{
		Listing: l, counts: counts,
		speller: results.NewSpeller(column.NewReader(l.Store, l.Labels, l.Budget.Share(labelShare)/workers)),
		// Only the half for ids is used.
		names: l.Set.Names(l.Store, 2*l.Budget.Share(nameShare)/workers),
	}
	if l.Network != nil {
		r.network = l.Network.Reader(l.Budget.Share(nameShare) / workers)
	}
	return r
}

func (r *reader) read(id int, e entry) (p *graph.Pattern, err error) {
	p = &r.pattern
	if p.ID, p.Support = id, e.support; r.Where && r.network == nil {
		p.Graphs = r.names.IDs(r.graphs(e))
	}
	if len(e.counted) > 0 {
		p.ClassSupports = p.ClassSupports[:0]
		for in := wire.NewReader(e.counted); in.More(); {
			p.ClassSupports = append(p.ClassSupports, in.Int())
		}
	} else if r.counts {
		if p.ClassSupports, err = r.Classes.Count(p.ClassSupports, r.graphs(e)); err != nil {
			return nil, err
		}
	}
	if r.Rank != nil {
		p.Score = r.Rank.Score(r.Classes.Classes, p.ClassSupports)
	}
	if err = r.speller.Spell(e.label, p); err != nil || !r.Where || r.network == nil {
		return p, err
	}
	found, err := r.images(e)
	p.Images = make([]iter.Seq2[string, error], len(found.Sets))
	for v := range p.Images {
		position, label := r.speller.Order(v)
		p.Images[v] = r.network.Images(found.Set(position), label)
	}
	return p, err
}

func (r *reader) images(e entry) (found images.Entry, err error) {
	block, err := r.Store.Block(r.Levels[e.edges-1].Lists, e.number, nil)
	if err == nil {
		found.Read(block)
	}
	return found, err
}

// Where says where the pattern in hand occurs.
type Where struct {
	// Graphs yields the numbers of its graphs, if the store has them.
	Graphs iter.Seq2[int, error]
	// Example returns the ids of one embedding in a network, and is nil for a set of graphs.
	Example func() ([]string, error)
}

func (r *reader) where(e entry) Where {
	if r.network == nil {
		return Where{Graphs: r.graphs(e)}
	}
	return Where{r.graphs(e), func() ([]string, error) {
		found, err := r.images(e)
		ids := make([]string, len(found.Example))
		for v := 0; v < len(ids) && err == nil; v++ {
			position, _ := r.speller.Order(v)
			ids[v], err = r.network.Name(found.Example[position])
		}
		return ids, err
	}}
}

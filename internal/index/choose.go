package index

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/job"
)

const (
	// A fragment is discriminative if the smaller ones leave at least
	// gainOver/gainUnder times as many graphs as hold it.
	gainOver, gainUnder = 3, 2
	// Every query reads the catalogue, so it has limits.
	mostFragments, mostCatalogueBytes = 12_000, 2 * budget.MiB
	catalogueBlockSize                = 32 * budget.KiB
	// walkerBytes is the most that a walker of the whole catalogue takes.
	walkerBytes = 2 * budget.MiB
)

// errFull stops the search for more fragments.
var errFull = errors.New("the catalogue is full")

// Frequent is a mined fragment, with its vertices and edges in a canonical order.
type Frequent struct {
	graph.Pattern
	// Numbers yields the graphs that hold it, in order.
	Numbers iter.Seq2[int, error]

	parts []byte
}

// Full reports whether the catalogue has room for no more fragments.
func (ix *Index) Full() bool {
	fragments, bytes := ix.room()
	return min(fragments, bytes) <= 0
}

// room returns what the catalogue can still take.
func (ix *Index) room() (fragments, bytes int) {
	fragments, bytes = mostFragments, mostCatalogueBytes
	for _, level := range ix.Levels[1:] {
		fragments, bytes = fragments-level.Kept, bytes-int(level.Catalogue.Bytes)
	}
	return fragments, bytes
}

// AddLevel keeps the discriminative ones among the given number of frequent
// fragments of the next size. They come by falling support, each in memory of its
// own. The caller commits.
func (ix *Index) AddLevel(ctx context.Context, j *job.Job, graphs, count int, frequent iter.Seq2[*Frequent, error]) error {
	smaller, err := readCatalogue(j.Store, ix.Levels)
	if err != nil {
		return err
	}
	sieve, err := newSieve(smaller.all(), j.Budget.Workers)
	if err != nil {
		return err
	}
	sightings := kv.NewSorter(j.Store)
	k := keeper{sighter: sighter{feed: sightings.Feed(j.Budget.Share(15))}, catalogue: j.Store.NewWriter()}
	defer k.catalogue.Discard()
	k.room, k.bytesLeft = ix.room()
	lists := &lists{store: j.Store, levels: ix.Levels, room: j.Budget.Share(30)}
	filters, seen := make([]*filter, j.Budget.Fit(25, walkerBytes+graphs/4)), 0
	err = parallel.Pipeline[*Frequent, *Frequent]{
		Workers: len(filters),
		Produce: func(_ context.Context, emit func(*Frequent, int) error) error {
			for f, err := range frequent {
				if err != nil {
					return err
				}
				if err := emit(f, 0); err != nil {
					return err
				}
			}
			return nil
		},
		Transform: func(ctx context.Context, worker int, f *Frequent) (*Frequent, error) {
			if filters[worker] == nil {
				filters[worker] = sieve.filter(ctx, lists, graphs)
			}
			return filters[worker].ifDiscriminative(f)
		},
		Consume: func(f *Frequent) error {
			seen++
			j.Advance(float64(seen) / float64(count))
			return k.keep(f)
		},
	}.Run(ctx)
	if err != nil && !errors.Is(err, errFull) {
		return err
	}
	level := Level{Frequent: count, Kept: k.kept}
	if level.Catalogue, err = k.finish(); err != nil {
		return err
	}
	if level.Lists, err = writeLists(ctx, j.Store, sightings, func([]byte) {}); err != nil {
		return err
	}
	ix.Levels = append(ix.Levels, level)
	return nil
}

func (f *filter) ifDiscriminative(candidate *Frequent) (*Frequent, error) {
	enough := (candidate.Support*gainOver + gainUnder - 1) / gainUnder
	n, err := f.narrow(candidate.AsGraph(), enough)
	if err != nil || n.candidates.GetCardinality() < uint64(enough) {
		return nil, err
	}
	candidate.parts = n.parts
	return candidate, nil
}

// keeper writes the catalogue of one level, and feeds its lists to a sorter.
type keeper struct {
	sighter
	catalogue kv.Writer
	block     []byte
	graphs    []uint32

	kept, room, bytesLeft int
}

func (k *keeper) keep(f *Frequent) error {
	if k.kept >= k.room || k.bytesLeft <= 0 {
		return errFull
	}
	if f == nil {
		return nil
	}
	label := appendLabel(nil, f.Vertices, f.Edges...)
	before := len(k.block)
	bits := signature(f.AsGraph())
	k.block = appendEntry(k.block, fragment{label: label, signature: bits, support: f.Support, parts: f.parts})
	k.kept, k.bytesLeft = k.kept+1, k.bytesLeft-(len(k.block)-before)
	if len(k.block) >= catalogueBlockSize {
		if err := k.catalogue.Append(k.block); err != nil {
			return err
		}
		k.block = k.block[:0]
	}
	k.graphs = k.graphs[:0]
	for number, err := range f.Numbers {
		if k.graphs = append(k.graphs, uint32(number)); len(k.graphs) == sightingsSize {
			err, k.graphs = cmp.Or(err, k.add(label, k.graphs)), k.graphs[:0]
		}
		if err != nil {
			return err
		}
	}
	return k.add(label, k.graphs)
}

func (k *keeper) finish() (kv.Run, error) {
	if len(k.block) > 0 {
		if err := k.catalogue.Append(k.block); err != nil {
			return kv.Run{}, err
		}
	}
	return k.catalogue.Finish()
}

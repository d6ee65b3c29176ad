package listing

import (
	"context"
	"errors"
	"iter"
	"sync"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/wire"
)

const (
	// batchWork is the work in a batch, counted in edges. Its text then fits an
	// encoder's buffer in every format, unless the labels are long.
	batchWork = 4096
	// batchCost is the most memory that a batch takes on its way.
	batchCost = budget.MiB
)

// errEnough ends a source early, and is no failure.
var errEnough = errors.New("enough")

func unlessEnough(err error) error {
	if errors.Is(err, errEnough) {
		return nil
	}
	return err
}

// batch is some consecutive entries for one worker.
type batch struct {
	first, end int
	packed     []byte
	// turn is closed when all earlier batches are written, and done when this is.
	turn, done chan struct{}
	text       []byte
}

// spareBatches spares the allocation of their buffers.
var spareBatches = sync.Pool{New: func() any { return new(batch) }}

func newBatch(first int, turn chan struct{}) *batch {
	b := spareBatches.Get().(*batch)
	*b = batch{first: first, packed: b.packed[:0], turn: turn, done: make(chan struct{}), text: b.text[:0]}
	return b
}

// finish lets the next batch have its turn. This one must not be used again.
func (b *batch) finish() {
	close(b.done)
	spareBatches.Put(b)
}

// entries yields the entries with their places in the source.
func (b *batch) entries() iter.Seq2[int, entry] {
	return func(yield func(int, entry) bool) {
		place := b.first
		for in := wire.NewReader(b.packed); in.More() && yield(place, unpack(&in)); {
			place++
		}
	}
}

func (l *Listing) workers() int { return l.Budget.Fit(batchShare, batchCost) }

// batches returns the producer of a pipeline, which cuts a source by the work
// that its entries take.
func batches(from source, first int, work func(entry) int) func(context.Context, func(*batch, int) error) error {
	return func(ctx context.Context, emit func(*batch, int) error) error {
		b := newBatch(first, make(chan struct{}))
		close(b.turn)
		entries, held := first, 0
		err := from(ctx, func(e entry) error {
			b.packed = e.pack(b.packed)
			entries, held = entries+1, held+work(e)
			if b.end = entries; held < batchWork {
				return nil
			}
			full := b
			b, held = newBatch(entries, full.done), 0
			return emit(full, batchCost)
		})
		if err != nil || held == 0 {
			return err
		}
		return emit(b, batchCost)
	}
}

package kv

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"slices"
	"sort"
	"sync"

	"github.com/gravel/gravel/internal/base/wire"
)

const (
	spillBlockSize = 16 << 10
	// fanIn is the most runs merged at once.
	fanIn      = 48
	recordSize = 16
)

// Sorter orders any number of records by key in bounded memory. Keys may
// repeat; equal keys come out in no particular order.
type Sorter struct {
	store Store
	mu    sync.Mutex
	feeds []*Feed
	runs  []Run
}

// NewSorter returns a sorter that starts with the runs of an earlier
// [Sorter.Flush], if any.
func NewSorter(s Store, runs ...Run) *Sorter {
	return &Sorter{store: s, runs: slices.Clone(runs)}
}

// Feed adds records to a sorter from one goroutine.
type Feed struct {
	sorter  *Sorter
	room    int
	data    []byte
	records []record
}

// record points into a feed's data, and holds the key's first bytes so that
// most comparisons need not follow the pointer.
type record struct {
	prefix      uint64
	offset, end uint32
}

// Feed returns a new inlet that holds about room bytes before it spills a run.
func (s *Sorter) Feed(room int) *Feed {
	s.mu.Lock()
	defer s.mu.Unlock()
	// Growing a buffer briefly needs the old one too.
	feed := &Feed{sorter: s, room: min(room/3*2, 1<<30)}
	s.feeds = append(s.feeds, feed)
	return feed
}

// Add adds a record, copying key and value.
func (f *Feed) Add(key, value []byte) error {
	var prefix [8]byte
	copy(prefix[:], key)
	offset := len(f.data)
	// Append grows by a quarter, which is worth its copying only near the limit.
	if need := len(key) + len(value) + 2*binary.MaxVarintLen32; cap(f.data)-offset < need && offset < f.room/8 {
		f.data = slices.Grow(f.data, offset+need)
	}
	f.data = wire.AppendText(wire.AppendText(f.data, key), value)
	f.records = append(f.records, record{binary.BigEndian.Uint64(prefix[:]), uint32(offset), uint32(len(f.data))})
	if len(f.data)+recordSize*len(f.records) >= f.room {
		return f.spill()
	}
	return nil
}

func (f *Feed) sort() {
	slices.SortFunc(f.records, func(a, b record) int {
		if a.prefix != b.prefix {
			return cmp.Compare(a.prefix, b.prefix)
		}
		first, second := wire.NewReader(f.data[a.offset:]), wire.NewReader(f.data[b.offset:])
		return bytes.Compare(first.Text(), second.Text())
	})
}

func (f *Feed) spill() error {
	if len(f.records) == 0 {
		return nil
	}
	f.sort()
	run, err := spill(context.Background(), f.sorter.store, []*source{{feed: f}})
	if err != nil {
		return err
	}
	f.data, f.records = f.data[:0], f.records[:0]
	f.sorter.mu.Lock()
	defer f.sorter.mu.Unlock()
	f.sorter.runs = append(f.sorter.runs, run)
	return nil
}

// Flush writes out what the feeds hold, and returns the runs that a state must
// mention for the sorter to survive a commit. No feed may be in use.
func (s *Sorter) Flush() ([]Run, error) {
	for _, feed := range s.feeds {
		if err := feed.spill(); err != nil {
			return nil, err
		}
		feed.data, feed.records = nil, nil
	}
	return slices.Clone(s.runs), nil
}

// Spilled reports whether some records are in the store.
func (s *Sorter) Spilled() bool { return len(s.runs) > 0 }

// Narrow merges some runs if there are too many to drain at once, and reports whether it did.
func (s *Sorter) Narrow(ctx context.Context) (bool, error) {
	if len(s.runs) <= fanIn {
		return false, nil
	}
	n := min(fanIn, len(s.runs)-fanIn+1)
	merged, err := spill(ctx, s.store, runSources(s.store, s.runs[:n]))
	if err == nil {
		err = s.store.Free(s.runs[:n]...)
		s.runs = append(s.runs[n:], merged)
	}
	return err == nil, err
}

// Records calls visit for each of some records in key order. Key and value are valid during
// the call only.
type Records func(ctx context.Context, visit func(key, value []byte) error) error

// Drain gives all [Records], and leaves the sorter empty and without feeds.
func (s *Sorter) Drain(ctx context.Context, visit func(key, value []byte) error) error {
	return s.DrainFrom(ctx, nil, visit)
}

// DrainFrom is Drain without the spilled keys before from. If it fails, the spilled records stay.
func (s *Sorter) DrainFrom(ctx context.Context, from []byte, visit func(key, value []byte) error) (err error) {
	for more := true; more; {
		if more, err = s.Narrow(ctx); err != nil {
			return err
		}
	}
	sources, runs := runSources(s.store, s.runs), s.runs
	for _, source := range sources {
		if err := source.skipTo(from); err != nil {
			return err
		}
	}
	var sorting sync.WaitGroup
	for _, feed := range s.feeds {
		sources = append(sources, &source{feed: feed})
		sorting.Go(feed.sort)
	}
	sorting.Wait()
	err = merge(ctx, sources, visit)
	for _, feed := range s.feeds {
		feed.data, feed.records = nil, nil
	}
	if s.feeds = nil; err != nil || len(runs) == 0 {
		return err
	}
	s.runs = nil
	return s.store.Free(runs...)
}

// spill merges sources into a new run.
func spill(ctx context.Context, s Store, sources []*source) (Run, error) {
	w := s.NewWriter()
	defer w.Discard()
	records := Packer{Writer: w, Size: spillBlockSize}
	err := merge(ctx, sources, func(key, value []byte) error {
		return records.Take(wire.AppendText(wire.AppendText(records.Block, key), value))
	})
	if err != nil {
		return Run{}, err
	}
	return records.Finish()
}

// source yields the sorted records of a feed or of a spilled run.
type source struct {
	feed *Feed

	store Store
	run   Run
	block []byte

	taken      int // records of the feed, or blocks of the run
	rest       wire.Reader
	key, value []byte
}

func runSources(s Store, runs []Run) []*source {
	sources := make([]*source, len(runs))
	for i, run := range runs {
		sources[i] = &source{store: s, run: run}
	}
	return sources
}

// skipTo passes over the records of a run that come before a key.
func (s *source) skipTo(key []byte) (err error) {
	if len(key) == 0 {
		return nil
	}
	after := sort.Search(s.run.Entries, func(n int) bool {
		if err == nil {
			s.block, err = s.store.Block(Blocks{s.run}, n, s.block)
		}
		if err != nil {
			return true
		}
		first := wire.NewReader(s.block)
		return bytes.Compare(first.Text(), key) >= 0
	})
	if s.taken = after; err == nil && after > 0 {
		s.block, err = s.store.Block(Blocks{s.run}, after-1, s.block)
		s.rest = wire.NewReader(s.block)
		for ahead := s.rest; err == nil && ahead.More() && bytes.Compare(ahead.Text(), key) < 0; s.rest = ahead {
			ahead.Text()
		}
	}
	return err
}

func (s *source) next() (ok bool, err error) {
	switch {
	case s.rest.More():
	case s.feed != nil && s.taken < len(s.feed.records):
		r := s.feed.records[s.taken]
		s.rest = wire.NewReader(s.feed.data[r.offset:r.end])
		s.taken++
	case s.feed == nil && s.taken < s.run.Entries:
		if s.block, err = s.store.Block(Blocks{s.run}, s.taken, s.block); err != nil {
			return false, err
		}
		s.rest = wire.NewReader(s.block)
		s.taken++
	default:
		return false, nil
	}
	s.key, s.value = s.rest.Text(), s.rest.Text()
	return true, nil
}

// merge visits the records of all sources in key order, through a binary heap.
func merge(ctx context.Context, sources []*source, visit func(key, value []byte) error) error {
	heap := make([]*source, 0, len(sources))
	for _, s := range sources {
		if ok, err := s.next(); err != nil {
			return err
		} else if ok {
			heap = append(heap, s)
		}
	}
	for i := len(heap)/2 - 1; i >= 0; i-- {
		siftDown(heap, i)
	}
	for n := 0; len(heap) > 0; n++ {
		if n%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := visit(heap[0].key, heap[0].value); err != nil {
			return err
		}
		if ok, err := heap[0].next(); err != nil {
			return err
		} else if !ok {
			heap[0] = heap[len(heap)-1]
			heap = heap[:len(heap)-1]
		}
		siftDown(heap, 0)
	}
	return nil
}

func siftDown(heap []*source, at int) {
	for child := 2*at + 1; child < len(heap); at, child = child, 2*child+1 {
		if child+1 < len(heap) && bytes.Compare(heap[child+1].key, heap[child].key) < 0 {
			child++
		}
		if bytes.Compare(heap[at].key, heap[child].key) <= 0 {
			return
		}
		heap[at], heap[child] = heap[child], heap[at]
	}
}

package kv

import (
	"bytes"
	"context"

	"github.com/gravel/gravel/internal/base/wire"
)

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

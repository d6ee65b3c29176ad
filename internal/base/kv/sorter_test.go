package kv_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/store"
)

// countingStore counts the runs that are begun.
type countingStore struct {
	kv.Store
	runs int
}

func (s *countingStore) NewWriter() kv.Writer {
	s.runs++
	return s.Store.NewWriter()
}

func TestSorterMergesMoreRunsThanItsFanIn(t *testing.T) {
	scratch, err := store.Open(kv.Options{Dir: t.TempDir(), Scratch: true})
	if err != nil {
		t.Fatal(err)
	}
	defer scratch.Close()
	s := &countingStore{Store: scratch}
	r, sorter := testkit.Rand(1), kv.NewSorter(s)
	feeds := []*kv.Feed{sorter.Feed(4 << 10), sorter.Feed(1 << 20)}
	var want, got []string
	for i := range 12_000 {
		key := "\x00shared prefix"[:r.IntN(14)] + fmt.Sprint(r.IntN(500))
		want, err = append(want, key), cmp.Or(err, feeds[i%2].Add([]byte(key), []byte(key)))
	}
	spilled := s.runs
	err = cmp.Or(err, sorter.Drain(t.Context(), func(_, value []byte) error {
		got = append(got, string(value))
		return nil
	}))
	if err != nil || s.runs == spilled {
		t.Fatalf("got the error %v, and %d merges of %d runs before the last", err, s.runs-spilled, spilled)
	}
	if slices.Sort(want); !slices.Equal(got, want) {
		t.Error("the records are not in order")
	}
}

package index

import (
	"slices"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/store"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func scratch(t *testing.T) kv.Store {
	st, err := store.Open(kv.Options{Dir: t.TempDir(), Scratch: true})
	check(t, err)
	t.Cleanup(func() { check(t, st.Erase()) })
	return st
}

func TestListsWhoseHashesCollideStayApart(t *testing.T) {
	st := scratch(t)
	w := st.NewWriter()
	labels := []string{"a", "b", "ab", "absent"}
	for i, label := range labels[:3] {
		piece, err := roaring.BitmapOf(uint32(i)).ToBytes()
		check(t, err)
		check(t, w.Put(append(hashedKey(nil, 7, []byte(label)), 0, 0), piece))
	}
	run, err := w.Finish()
	check(t, err)
	for i, want := range [][]uint32{{0}, {1}, {2}, {}} {
		list, err := readList(st, run, hashedKey(nil, 7, []byte(labels[i])))
		if check(t, err); !slices.Equal(list.ToArray(), want) {
			t.Errorf("%s has the graphs %v, want %v", labels[i], list, want)
		}
	}
}

func TestLongListsAreStoredInPieces(t *testing.T) {
	st := scratch(t)
	var graphs []uint32
	for g := uint32(5); g < 3<<pieceBits; g += 37 {
		graphs = append(graphs, g)
	}
	graphs = append(graphs, 1<<31-2)
	sightings := kv.NewSorter(st)
	s := sighter{feed: sightings.Feed(16 << 10)}
	check(t, s.add([]byte("long"), graphs[50_000:]))
	check(t, s.add([]byte("short"), graphs[:1]))
	check(t, s.add([]byte("long"), graphs[:50_001]))
	var labels []string
	run, err := writeLists(t.Context(), st, sightings, func(label []byte) { labels = append(labels, string(label)) })
	if check(t, err); run.Entries != 5 || !slices.Equal(slices.Sorted(slices.Values(labels)), []string{"long", "short"}) {
		t.Errorf("got %d pieces for %q", run.Entries, labels)
	}
	// The cache has no room, so each list drives the other out.
	l := lists{store: st, levels: []Level{{Lists: run}}}
	for range 2 {
		for label, want := range map[string][]uint32{"long": graphs, "short": graphs[:1]} {
			list, err := l.get(1, []byte(label))
			if check(t, err); !slices.Equal(list.ToArray(), want) {
				t.Errorf("%s has %d graphs, want %d", label, list.GetCardinality(), len(want))
			}
		}
	}
}

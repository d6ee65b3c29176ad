package pipeline

import (
	"bytes"
	"iter"
	"slices"
	"testing"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/read"
)

func TestDealingIsEvenAndBreaksPeriods(t *testing.T) {
	const rows = 4000
	for _, parts := range []int{1, 2, 7, 16} {
		p := plan{Parts: parts}
		sizes, leaders := make([]int, parts), make([]int, parts)
		for number := range rows * parts {
			part, place := p.locate(number)
			if place != sizes[part] || p.number(part, place) != number {
				t.Fatalf("graph %d has place %d in part %d of %d", number, place, part, parts)
			}
			if sizes[part]++; number%parts == 0 {
				leaders[part]++
			}
		}
		if slices.Min(leaders) < rows/parts*3/4 {
			t.Errorf("the first graphs of the rows are spread as %v", leaders)
		}
	}
}

func TestNoFrequentPatternCanFallShortInEveryPart(t *testing.T) {
	for support := 1; support < 100; support++ {
		for parts := 1; parts < 20; parts++ {
			j := Job{Selection: gravel.Selection{Support: gravel.AtLeast(support)}, Parts: parts, PartSupport: 2}
			if p, err := j.decide(census{Totals: dataset.Totals{Graphs: 100}}, 0); err != nil || p.Parts*(p.PartSupport-1) >= support || p.Parts*p.PartSupport < support || p.Parts > 1 && p.PartSupport < 2 {
				t.Fatalf("support %d in %d parts gives %+v and %v", support, parts, p, err)
			}
		}
	}
}

func TestUnitsKeepTablesTogether(t *testing.T) {
	for _, c := range []struct {
		format string
		names  []string
		sizes  []int
	}{
		{"", []string{"a.lg", "b.sdf.gz", "c.smi"}, []int{1, 1, 1}},
		{"", []string{"a.lg", "v.csv", "b.lg", "e.csv", "c.lg"}, []int{1, 3, 1}},
		{"", []string{"x_A.txt", "x_graph_indicator.txt", "y.zip"}, []int{3}},
		{"smiles", []string{"a.csv", "b.csv"}, []int{1, 1}},
	} {
		var all []read.File
		for _, name := range c.names {
			all = append(all, read.File{Name: name, Size: 1})
		}
		var sizes []int
		for _, u := range cutUnits(all, read.Options{Format: c.format}, 1) {
			sizes = append(sizes, len(u.Files))
		}
		if !slices.Equal(sizes, c.sizes) {
			t.Errorf("%v is cut into %v, want %v", c.names, sizes, c.sizes)
		}
	}
}

func each[T any](items []T) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for i := 0; i < len(items) && yield(items[i], nil); {
			i++
		}
	}
}

func TestListsMergeAcrossPartsAndWindows(t *testing.T) {
	p, r := plan{Parts: 5}, testkit.Rand(1)
	want := []int{0, window - 1, window, 5 * window}
	for range 2000 {
		want = append(want, r.IntN(3*window))
	}
	slices.Sort(want)
	want = slices.Compact(want)
	byPart := make([][]int, p.Parts)
	for _, number := range want {
		part, place := p.locate(number)
		byPart[part] = append(byPart[part], place)
	}
	var records [][]byte
	for _, candidate := range []int{3, 300} {
		for part, places := range byPart {
			must(0, p.putList(candidate, part, each(places), func(record []byte) error { records = append(records, record); return nil }))
		}
	}
	slices.SortFunc(records, bytes.Compare)
	pull, stop := iter.Pull2(each(records))
	defer stop()
	lists := &listMerger{pull: pull}
	lists.advance()
	for _, candidate := range []int{3, 300} {
		var got []int
		for number, err := range lists.graphs(candidate) {
			got = append(got, must(number, err))
		}
		if !slices.Equal(got, want) {
			t.Errorf("%d has %d graphs, want %d", candidate, len(got), len(want))
		}
	}
}

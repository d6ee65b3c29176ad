package pipeline

import (
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/klauspost/compress/s2"

	"github.com/gravel/gravel/cmd/gravel-beam/internal/files"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/stream"
	"github.com/gravel/gravel/internal/base/wire"
)

// segmentBytes is about the size of one file of a part. A runner may hold that much in memory for one key.
const segmentBytes = 16 * budget.MiB

// stripeToDeal says of each chunk of a stripe which graph it begins with, and which segment it goes to.
type stripeToDeal struct {
	Name             string
	Firsts, Segments []int
}

// hand is one part's share of a chunk.
type hand struct {
	First  int
	Graphs []byte
}

func (p *plan) segmentName(key int) string {
	return fmt.Sprintf("part-%d-of-%d.%d", key%p.Parts, p.Parts, key/p.Parts)
}

// deal is the one step that shuffles. Its keys are a segment times the parts, plus a part.
func (l *launcher) deal(ctx context.Context, in *input) error {
	segmentOf, held := map[*chunk]int{}, 0
	for _, c := range in.ordered {
		if l.Plan.Segments == 0 || held >= segmentBytes*l.Plan.Parts {
			l.Plan.Segments, held = l.Plan.Segments+1, 0
		}
		segmentOf[c], held = l.Plan.Segments-1, held+c.Bytes
	}
	stripes := make([]stripeToDeal, len(in.names))
	for i, chunks := range in.chunks {
		s := &stripes[i]
		s.Name = in.names[i]
		for n := range chunks {
			s.Firsts, s.Segments = append(s.Firsts, chunks[n].first), append(s.Segments, segmentOf[&chunks[n]])
		}
	}
	names := make([]string, l.Plan.Parts*l.Plan.Segments)
	for key := range names {
		names[key] = l.Plan.segmentName(key)
	}
	return firstRefusal(l.step(ctx, "deal", names, func(s beam.Scope, fn worker, _ []int) beam.PCollection {
		hands := beam.ParDo(s, &spreadFn{fn}, beam.Reshuffle(s, beam.CreateList(s, stripes)))
		return beam.ParDo(s, &gatherFn{fn}, beam.GroupByKey(s, hands))
	}))
}

type spreadFn struct{ worker }

// ProcessElement gives every part a hand of each chunk, even an empty one, so that each segment gets its file.
func (f *spreadFn) ProcessElement(ctx context.Context, s stripeToDeal, emit func(int, hand)) error {
	p, n := &f.run.Plan, 0
	hands := make([][]byte, p.Parts)
	return files.ReadRecords(ctx, f.run.path(s.Name), func(graphs []byte) error {
		for in, number := wire.NewReader(graphs), s.Firsts[n]; in.More(); number++ {
			part, _ := p.locate(number)
			hands[part] = wire.AppendText(hands[part], in.Text())
		}
		for part, graphs := range hands {
			emit(s.Segments[n]*p.Parts+part, hand{s.Firsts[n], s2.Encode(nil, graphs)})
			hands[part] = graphs[:0]
		}
		n++
		return nil
	})
}

type gatherFn struct{ worker }

func (f *gatherFn) ProcessElement(ctx context.Context, key int, next func(*hand) bool, _ func(int, int)) error {
	var hands []hand
	for h := (hand{}); next(&h); h = (hand{}) {
		hands = append(hands, h)
	}
	slices.SortFunc(hands, func(a, b hand) int { return a.First - b.First })
	name := f.run.Plan.segmentName(key)
	return f.run.once(ctx, name, func(*receipt) error {
		return files.WriteRecords(ctx, f.run.path(name), func(put func([]byte) error) (err error) {
			var graphs []byte
			for i := 0; i < len(hands) && err == nil; i++ {
				if graphs, err = s2.Decode(graphs, hands[i].Graphs); err == nil {
					err = put(graphs)
				}
			}
			return err
		})
	})
}

// graphs yields a part's graphs in order.
func (s *setting) graphs(ctx context.Context, part int) iter.Seq2[*graph.Graph, error] {
	return stream.Of(func(visit func(*graph.Graph) error) (err error) {
		var g graph.Graph
		for segment := 0; segment < s.Plan.Segments && err == nil; segment++ {
			err = files.ReadRecords(ctx, s.path(s.Plan.segmentName(segment*s.Plan.Parts+part)), func(graphs []byte) (err error) {
				for in := wire.NewReader(graphs); in.More() && err == nil; {
					err = visit(readGraph(in.Text(), &g))
				}
				return err
			})
		}
		return err
	})
}

package pipeline

import (
	"context"
	"errors"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/cmd/gravel-beam/internal/files"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine"
)

// mining is the task of finding a part's frequent patterns. Its file has the size at which the
// search stopped early, or else 0, and then each pattern after its support.
type mining struct {
	Part int
	// Agreed and Allowance are as in [mine.Part]. Rare names the files of the patterns that proved so.
	Agreed, Allowance int
	Rare              []string
}

const (
	rareShare = 15
	// rareBytes is the memory of a rare pattern, besides its own bytes.
	rareBytes = 48
)

func (s *setting) minePart(ctx context.Context, name string, m *mining) (err error) {
	asked := s.Selection
	options := mine.Options{
		Resources: workspace.Resources{Memory: s.budget.Total, Workers: s.budget.Workers}, Prune: string(s.Prune),
		Selection: mine.Selection{
			Support: mine.Support(gravel.AtLeast(s.Plan.PartSupport)), MaxEdges: asked.MaxEdges, MaxVertices: asked.MaxVertices,
			Shape: string(asked.Shape), WholeRings: asked.WholeRings, MaxRing: asked.MaxRing,
		},
	}
	// Which patterns are closed, maximal or the top ones shows only in the whole.
	if s.Plan.Parts == 1 {
		options.Closed, options.Maximal, options.Top, options.MinEdges = asked.Closed, asked.Maximal, asked.Top, asked.MinEdges
	} else if options.Part, err = s.bound(ctx, m); err != nil {
		return err
	}
	result, err := mine.Start(ctx, workspace.Input{Graphs: s.graphs(ctx, m.Part)}, options)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, result.Space.Close(nil)) }()
	return files.WriteRecords(ctx, s.path(name), func(put func([]byte) error) error {
		record := wire.Append(nil, len(result.Figures)*int(wire.Bit(result.Partial)))
		if err := put(record); err != nil {
			return err
		}
		for p, err := range result.Patterns(ctx) {
			if err == nil {
				record = appendGraph(wire.Append(record[:0], p.Support), p.AsGraph(), dataset.Ignore{})
				err = put(record)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *setting) bound(ctx context.Context, m *mining) (*mine.Part, error) {
	rare, size := map[string]bool{}, 0
	for _, name := range m.Rare {
		err := files.ReadRecords(ctx, s.path(name), func(pattern []byte) error {
			if size += len(pattern) + rareBytes; size <= s.budget.Share(rareShare) {
				rare[string(pattern)] = true
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	isRare := func(p *graph.Pattern) bool { return rare[string(appendGraph(nil, p.AsGraph(), dataset.Ignore{}))] }
	return &mine.Part{Agreed: m.Agreed, Allowance: m.Allowance, Rare: isRare}, s.budget.Check("the list of rare candidates", size, rareShare)
}

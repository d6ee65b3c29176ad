package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gravel/gravel/cmd/gravel-beam/internal/files"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/read"
)

const (
	// Small files are read together, in units of at least unitBytes, and so that
	// there are about mostUnits at most: every worker is told about each.
	unitBytes = 4 * budget.MiB
	mostUnits = 4096
	// A unit has a stripe for every stripeBytes, up to mostStripes.
	stripeBytes = 16 * budget.MiB
	mostStripes = 16
	// chunkBatches is how many of a reader's batches make a chunk: about 2 MiB of text.
	chunkBatches = 16
)

// unit is some consecutive files that are read together.
type unit struct {
	Files []read.File
	// Alone says that the files were cut from others that they must not need.
	Alone bool
}

// cutUnits cuts between files, but not between any two that may belong together.
func cutUnits(all []read.File, options read.Options, least int64) (units []unit) {
	var total, size int64
	firstBound, lastBound := len(all), -1
	for i, file := range all {
		if total += file.Size; !read.StandsAlone(file.Name, options) {
			firstBound, lastBound = min(firstBound, i), i
		}
	}
	first := 0
	for i, file := range all {
		size += file.Size
		if i == len(all)-1 || size >= max(least, total/mostUnits) && (i < firstBound || i >= lastBound) {
			units = append(units, unit{Files: all[first : i+1], Alone: i+1-first < len(all)})
			first, size = i+1, 0
		}
	}
	return units
}

// stripe is every so-many-th chunk of a unit. Its worker has to pass over the whole text, since only
// that shows where graphs and lines begin, but cutting is cheap and it parses only its own.
type stripe struct {
	unit
	Number, Of int
}

// stripes returns how many workers share a unit. Tables are sorted, which each would have to repeat.
func (u unit) stripes(options read.Options, each int64) int {
	var size int64
	for _, file := range u.Files {
		if size += file.Size; !read.StandsAlone(file.Name, options) {
			return 1
		}
	}
	return int(min(mostStripes, size/each+1))
}

// census is what reading found, in a chunk or in all.
type census struct {
	dataset.Totals
	Notes read.Notes
}

func (c *census) add(later census) {
	c.Add(later.Totals)
	c.Notes.Add(later.Notes)
}

// chunk describes some consecutive graphs. A stripe's file has a record of graphs for each, and
// its file of names one of their ids and classes.
type chunk struct {
	Census census
	// Number is its place in its unit, and Bytes the size of its graphs. The last of a stripe
	// has Molecules, the number of the unit's records of molecule files.
	Number, Bytes, Molecules int

	// The launcher adds the number of the first graph, and the molecule records before the unit.
	first, moleculesBefore int
}

// input is the graphs as they have been read.
type input struct {
	census census
	// names and chunks are those of each stripe, and ordered has all chunks in the graphs' order.
	names   []string
	chunks  [][]chunk
	ordered []*chunk
}

func (l *launcher) read(ctx context.Context) (*input, error) {
	in := new(input)
	var tasks []task
	for _, u := range cutUnits(l.inputs, l.Read, cmp.Or(l.unitBytes, unitBytes)) {
		for number, of := 0, u.stripes(l.Read, cmp.Or(l.stripeBytes, stripeBytes)); number < of; number++ {
			in.names = append(in.names, fmt.Sprintf("read-%d", len(tasks)))
			tasks = append(tasks, task{Name: in.names[len(tasks)], Read: &stripe{u, number, of}})
		}
	}
	receipts, err := l.each(ctx, "read", tasks)
	for first, molecules := 0, 0; first < len(tasks) && err == nil; first += tasks[first].Read.Of {
		molecules, err = in.addUnit(receipts[first:][:tasks[first].Read.Of], molecules)
	}
	return in, err
}

// addUnit numbers the graphs of a unit's stripes, or returns its first refusal. It is given
// the molecule records before the unit, and adds its own.
func (in *input) addUnit(stripes []receipt, before int) (molecules int, err error) {
	if err := firstRefusal(slices.SortedFunc(slices.Values(stripes), func(a, b receipt) int { return a.Next - b.Next }), nil); err != nil {
		return 0, err
	}
	var chunks []*chunk
	for _, r := range stripes {
		for i := range r.Chunks {
			chunks = append(chunks, &r.Chunks[i])
		}
		in.chunks = append(in.chunks, r.Chunks)
	}
	slices.SortFunc(chunks, func(a, b *chunk) int { return a.Number - b.Number })
	for _, c := range chunks {
		c.first, c.moleculesBefore, molecules = in.census.Graphs, before, max(molecules, c.Molecules)
		in.census.add(c.Census)
	}
	in.ordered = append(in.ordered, chunks...)
	return before + molecules, nil
}

// packed is some consecutive graphs on their way into a chunk.
type packed struct {
	census
	graphs, names []byte
}

func (s *setting) readStripe(ctx context.Context, name string, own *stripe, r *receipt) (err error) {
	store, err := workspace.Scratch()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, store.Erase()) }()
	local, err := fetch(ctx, store, own.Files)
	if err != nil {
		return err
	}
	section := read.Section{Files: local, Options: s.Read, Alone: own.Alone}
	env := read.Env{Budget: s.budget, ScratchDir: store.ScratchDir()}
	return files.WriteRecords(ctx, s.path(name), func(putGraphs func([]byte) error) error {
		return files.WriteRecords(ctx, s.path(name+".names"), func(putNames func([]byte) error) error {
			var held packed
			flush := func() error {
				r.Chunks = append(r.Chunks, chunk{Census: held.census, Number: r.Next / chunkBatches, Bytes: len(held.graphs)})
				defer func() { held = packed{graphs: held.graphs[:0], names: held.names[:0]} }()
				return cmp.Or(putGraphs(held.graphs), putNames(held.names))
			}
			r.Next = own.Number * chunkBatches
			err := s.parse(ctx, &section, env, own, func(p *packed) (err error) {
				held.add(p.census)
				if held.graphs, held.names = append(held.graphs, p.graphs...), append(held.names, p.names...); (r.Next+1)%chunkBatches == 0 {
					err = flush()
					r.Next += (own.Of - 1) * chunkBatches
				}
				r.Next++
				return err
			})
			if err == nil {
				err = flush()
				r.Chunks[len(r.Chunks)-1].Molecules = section.Molecules
			}
			return err
		})
	})
}

// parse gives take the stripe's batches in order.
func (s *setting) parse(ctx context.Context, section *read.Section, env read.Env, own *stripe, take func(*packed) error) error {
	return parallel.Pipeline[read.Batch, *packed]{
		Workers: s.budget.Fit(50, budget.MiB), Room: s.budget.Share(50),
		Produce: func(ctx context.Context, emit func(read.Batch, int) error) error {
			number := -1
			return section.Read(ctx, env, func(b read.Batch) error {
				if number++; number/chunkBatches%own.Of != own.Number {
					return ctx.Err()
				}
				return emit(b, b.Cost)
			})
		},
		Transform: func(_ context.Context, _ int, b read.Batch) (*packed, error) { return pack(b, s.ignore) },
		Consume:   take,
	}.Run(ctx)
}

func pack(b read.Batch, ignore dataset.Ignore) (p *packed, err error) {
	p = new(packed)
	var one []byte
	p.Notes, err = b.Decode(func(g *graph.Graph) error {
		p.Graphs, p.Vertices, p.Edges = p.Graphs+1, p.Vertices+len(g.Vertices), p.Edges+len(g.Edges)
		p.Classified += int(wire.Bit(g.Class != ""))
		for i := range g.Edges {
			p.DirectedEdges += int(wire.Bit(g.Edges[i].Directed))
		}
		one = appendGraph(one[:0], g, ignore)
		p.graphs, p.names = wire.AppendText(p.graphs, one), wire.AppendText(wire.AppendText(p.names, g.ID), g.Class)
		return nil
	})
	return p, err
}

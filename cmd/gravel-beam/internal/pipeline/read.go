package pipeline

import (
	"cmp"
	"context"
	"os"

	"github.com/gravel/gravel/cmd/gravel-beam/internal/files"
	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/parallel"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/read"
)

const (
	// chunkBytes is the size at which a chunk ends, before it is compressed.
	chunkBytes = budget.MiB
	// Small files are read together, in units of at least unitBytes, and so that
	// there are about mostUnits at most: every worker is told about each.
	unitBytes = 4 * budget.MiB
	mostUnits = 4096
)

// unit is some consecutive files for one worker to read.
type unit struct {
	Number int
	Files  []read.File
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
			units = append(units, unit{Number: len(units), Files: all[first : i+1], Alone: i+1-first < len(all)})
			first, size = i+1, 0
		}
	}
	return units
}

// chunk is some consecutive graphs of a unit.
type chunk struct {
	// First is the place of the first graph in its unit.
	Unit, First int
	// Graphs holds each packed graph as a text, and Names its id and its class.
	// Both are compressed.
	Graphs, Names []byte
}

// census is what reading found, in a unit or in all.
type census struct {
	Unit int
	dataset.Totals
	Notes read.Notes
	// Molecules counts the records of molecule files, broken ones too.
	Molecules int
	Refusal   refusal
}

func (c *census) add(later census) {
	c.Add(later.Totals)
	c.Molecules += later.Molecules
	c.Notes.Add(later.Notes)
	if len(c.Refusal) == 0 {
		c.Refusal = later.Refusal
	}
}

// packed is some consecutive graphs on their way into a chunk.
type packed struct {
	census
	graphs, names []byte
}

type readFn struct{ step }

func (f *readFn) ProcessElement(ctx context.Context, u unit, emit func(chunk), report func(census)) error {
	found := census{Unit: u.Number}
	err := f.inScratch(ctx, "read", nil, func(d *scratch) error {
		return relay(ctx, emit, func(ctx context.Context, emit func(chunk)) error { return f.read(ctx, d, u, &found, emit) })
	})
	if found.Refusal, err = refuse(err); err == nil {
		report(found)
	}
	return err
}

// relay calls emit on this goroutine for what produce emits on any. Beam's emitters
// fail by panicking, and it recovers on this goroutine only.
func relay(ctx context.Context, emit func(chunk), produce func(context.Context, func(chunk)) error) error {
	ctx, cancel := context.WithCancel(ctx)
	chunks, done := make(chan chunk), make(chan struct{})
	var err error
	go func() {
		defer close(done)
		defer close(chunks)
		err = produce(ctx, func(c chunk) {
			select {
			case chunks <- c:
			case <-ctx.Done():
			}
		})
	}()
	defer func() { cancel(); <-done }()
	for c := range chunks {
		shuffled.Inc(ctx, int64(len(c.Graphs)+len(c.Names)))
		emit(c)
	}
	return cmp.Or(err, ctx.Err())
}

func (f *readFn) read(ctx context.Context, d *scratch, u unit, found *census, emit func(chunk)) error {
	if err := os.MkdirAll(d.ScratchDir(), 0o700); err != nil {
		return err
	}
	local, err := files.Fetch(ctx, u.Files, d.ScratchDir())
	if err != nil {
		return err
	}
	section := read.Section{Files: local, Options: f.task.Read, Alone: u.Alone}
	var held packed
	flush := func() {
		if held.Graphs > 0 {
			emit(chunk{Unit: u.Number, First: found.Graphs, Graphs: compress(held.graphs), Names: compress(held.names)})
		}
		found.add(held.census)
		held = packed{graphs: held.graphs[:0], names: held.names[:0]}
	}
	err = parallel.Pipeline[read.Batch, *packed]{
		Workers: d.Fit(50, budget.MiB), Room: d.Share(50),
		Produce: func(ctx context.Context, emit func(read.Batch, int) error) error {
			env := read.Env{Budget: d.Budget, ScratchDir: d.ScratchDir()}
			return section.Read(ctx, env, func(b read.Batch) error { return emit(b, b.Cost) })
		},
		Transform: func(_ context.Context, _ int, b read.Batch) (*packed, error) { return pack(b, f.ignore) },
		Consume: func(p *packed) error {
			held.add(p.census)
			if held.graphs, held.names = append(held.graphs, p.graphs...), append(held.names, p.names...); len(held.graphs)+len(held.names) >= chunkBytes {
				flush()
			}
			return nil
		},
	}.Run(ctx)
	if err != nil {
		return err
	}
	flush()
	found.Molecules = section.Molecules
	return nil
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

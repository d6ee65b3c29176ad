// Package images has what mining by minimum-image support works on: all input graphs as one
// network, and for each pattern the vertices that its positions take.
package images

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/mine/tally"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/internal/read/format"
)

// Stored is a network in the store. It is part of a job's state.
type Stored struct {
	// Labels has the texts in order. Elsewhere a label is its number in the order of reading,
	// which Ranks turns into its place there.
	Labels column.Column
	Ranks  kv.Run
	// Vertices has blocks of labels. Edges has blocks of from, to, and twice the label plus one if directed.
	Vertices, Edges kv.Run
	// IDs has each vertex's id in the input, and Owners that of its graph.
	IDs, Owners column.Column
	// Simple says to drop loops and repeated edges, which a large graph still has.
	Simple bool
}

const (
	blockSize = 64 * budget.KiB
	// What a network takes in memory, and the share of the budget that it may fill.
	vertexBytes, edgeBytes, labelBytes, networkShare = 16, 20, 96, 120
)

func checkSize(b budget.Budget, totals dataset.Totals, labelCost int) error {
	if max(totals.Vertices, totals.Edges) > math.MaxInt32 {
		return fault.New(fault.ErrLimit, "the network has more than %d vertices or edges, which is the limit", math.MaxInt32)
	}
	return b.Check("the network", vertexBytes*totals.Vertices+edgeBytes*totals.Edges+labelCost, networkShare)
}

// loader writes a network while it is read.
type loader struct {
	budget          budget.Budget
	ignore          dataset.Ignore
	totals          dataset.Totals
	numbers         map[string]uint32
	labelCost       int
	vertices, edges kv.Packer
	ids, owners     *column.Writer
}

// Load stores the graphs of a source as one network, and notes their totals in set.
func Load(ctx context.Context, j *job.Job, source read.Source, options read.Options, ignore dataset.Ignore, set *dataset.Set) (*Stored, error) {
	ignore.Edge = ignore.Edge || options.EdgeLabel == format.None
	l := &loader{
		budget: j.Budget, ignore: ignore, numbers: map[string]uint32{},
		vertices: kv.Packer{Writer: j.Store.NewWriter(), Size: blockSize}, edges: kv.Packer{Writer: j.Store.NewWriter(), Size: blockSize},
		ids: column.NewWriter(j.Store, column.Column{}), owners: column.NewWriter(j.Store, column.Column{}),
	}
	for _, w := range []interface{ Discard() }{l.vertices.Writer, l.edges.Writer, l.ids, l.owners} {
		defer w.Discard()
	}
	var notes read.Notes
	err := source(ctx, read.Env{Budget: j.Budget, ScratchDir: j.Store.ScratchDir(), Spill: l.addEdges}, func(b read.Batch) error {
		more, err := b.Decode(l.addGraph)
		notes.Add(more)
		j.Advance(b.Done)
		return cmp.Or(err, ctx.Err())
	})
	if err = cmp.Or(err, checkSize(j.Budget, l.totals, l.labelCost)); err != nil {
		return nil, err
	}
	s := &Stored{Simple: options.Simple}
	var errs [5]error
	s.Vertices, errs[0] = l.vertices.Finish()
	s.Edges, errs[1] = l.edges.Finish()
	s.IDs, errs[2] = l.ids.Finish()
	s.Owners, errs[3] = l.owners.Finish()
	errs[4] = s.rank(j.Store, l.numbers)
	if err := cmp.Or(errs[:]...); err != nil {
		return nil, err
	}
	*set = dataset.Set{Totals: l.totals, Notes: notes, Loaded: true, Joined: true}
	return s, nil
}

func (l *loader) number(label string, ignored bool) uint32 {
	if ignored {
		label = ""
	}
	n, known := l.numbers[label]
	if !known {
		n, l.labelCost = uint32(len(l.numbers)), l.labelCost+labelBytes+len(label)
		l.numbers[strings.Clone(label)] = n
	}
	return n
}

// addEdges adds edges of the graph whose vertices come next.
func (l *loader) addEdges(edges []graph.Edge) (err error) {
	first := l.totals.Vertices
	for i := 0; i < len(edges) && err == nil; i++ {
		e, directed := &edges[i], wire.Bit(edges[i].Directed)
		l.totals.DirectedEdges += int(directed)
		err = l.edges.Take(wire.Append(wire.Append(wire.Append(l.edges.Block, first+e.From), first+e.To), l.number(e.Label, l.ignore.Edge)<<1|directed))
	}
	l.totals.Edges += len(edges)
	return cmp.Or(err, l.budget.Check("the list of the network's labels", l.labelCost, networkShare))
}

func (l *loader) addGraph(g *graph.Graph) error {
	err, owner := l.addEdges(g.Edges), cmp.Or(g.ID, strconv.Itoa(l.totals.Graphs))
	for i := 0; i < len(g.Vertices) && err == nil; i++ {
		v := g.Vertices[i]
		if v.ID == "" {
			v.ID = strconv.Itoa(i)
		}
		err = cmp.Or(l.vertices.Take(wire.Append(l.vertices.Block, l.number(v.Label, l.ignore.Vertex))), l.ids.Add(v.ID), l.owners.Add(owner))
	}
	l.totals.Graphs, l.totals.Vertices = l.totals.Graphs+1, l.totals.Vertices+len(g.Vertices)
	return err
}

func (s *Stored) rank(store kv.Store, numbers map[string]uint32) (err error) {
	texts, ranks := column.NewWriter(store, column.Column{}), make([]uint64, len(numbers))
	defer texts.Discard()
	for rank, text := range slices.Sorted(maps.Keys(numbers)) {
		ranks[numbers[text]], err = uint64(rank), cmp.Or(err, texts.Add(text))
	}
	if err == nil {
		s.Labels, err = texts.Finish()
	}
	if err == nil {
		s.Ranks, err = tally.SaveWords(store, len(ranks), func(i int) uint64 { return ranks[i] })
	}
	return err
}

// eachBlock calls visit for each block of a run.
func eachBlock(ctx context.Context, store kv.Store, run kv.Run, visit func(*wire.Reader)) error {
	cursor := store.Scan(run)
	for ctx.Err() == nil && cursor.Next() {
		visit(new(wire.NewReader(cursor.Value())))
	}
	return cmp.Or(cursor.Close(), ctx.Err())
}

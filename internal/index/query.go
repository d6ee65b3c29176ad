package index

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/match"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/internal/read/smiles"
)

// Opened is a finished index, open for queries. It is safe for concurrent use.
type Opened struct {
	State State

	store     kv.Store
	reader    *Reader
	budget    budget.Budget
	resources workspace.Resources
}

// Answer is what one query has found.
type Answer struct {
	*Found
	Query string
	Time  time.Duration
	Names dataset.Names
}

// Open opens the index that the store has or is.
func Open(resources workspace.Resources) (_ *Opened, err error) {
	ix := &Opened{resources: resources}
	if ix.budget, err = resources.Budget(); err != nil {
		return nil, err
	}
	if resources.Store == "" {
		return nil, fault.New(fault.ErrOption, "--store is missing: name the folder that gravel index filled")
	}
	if ix.store, err = openStore(resources.Store); err != nil {
		return nil, err
	}
	if err := ix.open(); err != nil {
		return nil, errors.Join(err, ix.Close())
	}
	return ix, nil
}

// Close releases the store.
func (ix *Opened) Close() error { return ix.store.Close() }

// Query answers each query in order.
func (ix *Opened) Query(ctx context.Context, queries workspace.Input, options QueryOptions, visit func(Answer) error) error {
	b := &queryBatch{Opened: ix, options: options, visit: visit, names: ix.State.Set.Names(ix.store, ix.budget.Share(20))}
	return b.run(ctx, queries)
}

func (ix *Opened) open() error {
	if ix.store.Kind() != Kind {
		return fault.New(fault.ErrMismatch, "the store %s was made by gravel %s and has no index: build one with gravel index, in another --store", ix.store.Dir(), ix.store.Kind())
	}
	_, err := ix.store.State(&ix.State)
	if err != nil {
		return err
	}
	if !ix.State.Finished {
		return fault.New(fault.ErrMismatch, "the index in %s is unfinished: wait for its build, or run the gravel index command again to finish it", ix.store.Dir())
	}
	ix.reader, err = ix.State.Index.NewReader(ix.store, &ix.State.Set, ix.budget)
	return err
}

// queryBatch gathers queries until they are worth a pass over the graphs.
type queryBatch struct {
	*Opened
	options QueryOptions
	visit   func(Answer) error
	names   dataset.Names

	waiting []graph.Graph
	cost    int
	read    dataset.Totals
}

func (b *queryBatch) run(ctx context.Context, queries workspace.Input) error {
	if b.options.Limit < 0 {
		return fault.New(fault.ErrOption, "--limit cannot be negative")
	}
	given, err := workspace.OpenPatterns(ctx, queries, b.State.Origin.Options)
	if err != nil {
		return err
	}
	defer given.Close(nil)
	if given.Charges && !b.State.Origin.Options.Charges && b.State.Set.Notes.Molecules {
		return fault.New(fault.ErrOption, "the patterns were mined with --charges, and the index was built without: build it again with that flag")
	}
	b.options.WholeRings = b.options.WholeRings || given.WholeRings
	// The index may be read-only, and few formats need this folder.
	env := read.Env{Budget: b.budget, ScratchDir: filepath.Join(os.TempDir(), "gravel-"+rand.Text())}
	defer os.RemoveAll(env.ScratchDir)
	notes, err := read.Each(ctx, given.Against(&b.State.Set), env, func(query *graph.Graph) error { return b.add(ctx, query) })
	if err != nil {
		return err
	}
	workspace.WarnIfOutdated(b.resources, &b.State.Head)
	workspace.WarnOfPatterns(b.resources, b.read, notes, b.store, &b.State.Set)
	return b.answer(ctx)
}

func (b *queryBatch) add(ctx context.Context, query *graph.Graph) error {
	own := graph.Graph{ID: cmp.Or(query.ID, strconv.Itoa(b.read.Graphs)), Vertices: slices.Clone(query.Vertices), Edges: slices.Clone(query.Edges)}
	if err := match.CheckSize(&own); err != nil {
		return err
	}
	b.read.Add(dataset.Totals{Graphs: 1, Edges: len(own.Edges)})
	for _, e := range own.Edges {
		b.read.DirectedEdges += int(wire.Bit(e.Directed))
	}
	b.waiting, b.cost = append(b.waiting, own), b.cost+read.Cost(query)
	if b.options.Timed || len(b.waiting) == b.reader.BatchSize() || b.cost > b.budget.Share(4) {
		return b.answer(ctx)
	}
	return nil
}

func (b *queryBatch) answer(ctx context.Context) error {
	began := time.Now()
	found, err := b.reader.Search(ctx, b.waiting, b.options)
	if err != nil {
		return err
	}
	for i := range found {
		a := Answer{Found: &found[i], Query: b.waiting[i].ID, Names: b.names}
		if b.options.Timed {
			a.Time = time.Since(began)
		}
		if err := b.visit(a); err != nil {
			return err
		}
	}
	b.waiting, b.cost = nil, 0
	return nil
}

// Molecules reads SMILES as the indexed molecules were read.
func (ix *Opened) Molecules(texts []string) ([]*graph.Graph, error) {
	if !workspace.HasMoleculeLabels(ix.store, &ix.State.Set) {
		return nil, fault.New(fault.ErrOption, "--smiles needs an index of molecules, and the labels in %s are not element symbols and bond names: give the query as a file with the index's own labels", ix.store.Dir())
	}
	var molecules []*graph.Graph
	for _, text := range texts {
		g, err := smiles.Parse(text, ix.State.Origin.Options, ix.State.Set.Notes.Outdated())
		if err != nil {
			return nil, err
		}
		if len(g.Vertices) == 0 {
			return nil, fault.New(fault.ErrInput, "the SMILES %q has no atoms to look for: hydrogens count only in an index built with --hydrogens", text)
		}
		g.ID, molecules = text, append(molecules, g)
	}
	return molecules, nil
}

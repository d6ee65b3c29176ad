package gravel

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/index"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine/search"
	"github.com/gravel/gravel/store"
)

const (
	// indexKind is the kind of store that BuildIndex makes.
	indexKind = "index"

	usualFragmentEdges           = 8
	mostFragmentEdges            = 24
	usualFragmentSupport Support = "2%"
)

// IndexOptions says how to build an index. Only Store is required. The other
// settings change the speed of building and querying, never the answers.
type IndexOptions struct {
	Resources
	// MaxEdges is the size of the largest fragments, at most 24. The default is 8.
	// Sizes that would take too long to mine are left out.
	MaxEdges int
	// Support is what the largest fragments need. Smaller ones need less, in
	// proportion to the square of their size. The default is 2%.
	Support Support
}

// IndexSummary describes an index.
type IndexSummary struct {
	Graphs, Vertices, Edges int
	// Skipped counts the broken records that were left out of the input.
	Skipped int
	// Molecules says that the labels are element symbols and bond names.
	Molecules bool
	// Levels describes the fragments of each size, the single edges first.
	Levels []IndexLevel
}

// IndexLevel describes the fragments of one size.
type IndexLevel struct {
	// Frequent counts the fragments that are in at least Support graphs, and Kept
	// the discriminative ones among them.
	Edges, Support, Frequent, Kept int
	// Bytes is the size of the kept fragments with their lists.
	Bytes int64
}

// indexState is stored in the manifest, under its field names.
type indexState struct {
	workspace.Head
	// Search mines the fragments, until the index is finished.
	Search   *search.State
	Settings indexSettings
	Index    index.Index
}

type indexSettings struct {
	MaxEdges int
	Support  Support
}

// BuildIndex stores the graphs of the input in options.Store, with an index for
// [OpenIndex]. Calling it again after a crash or a cancellation continues the
// build. With other settings it reuses the loaded graphs.
//
// If the store holds a mining run, its graphs are indexed and its results stay.
// The input may then be left empty.
func BuildIndex(ctx context.Context, in Input, options IndexOptions) (IndexSummary, error) {
	settings := indexSettings{cmp.Or(options.MaxEdges, usualFragmentEdges), cmp.Or(options.Support, usualFragmentSupport)}
	if err := settings.check(); err != nil {
		return IndexSummary{}, err
	}
	if options.Store == "" {
		return IndexSummary{}, fault.New(ErrOption, "--store is missing: name the folder to keep the index in")
	}
	// Any trouble with the store is left for opening it to find.
	if info, err := store.Inspect(options.Store); err == nil && info.Kind == mineKind && !options.Restart {
		return buildNestedIndex(ctx, in, options.Resources, settings)
	}
	r := new(indexRun)
	var err error
	if r.task, err = startTask(ctx, in, dataset.Ignore{}, options.Resources, indexKind, "", &r.state); err != nil {
		return IndexSummary{}, err
	}
	return r.finish(ctx, r.begin(ctx, settings))
}

// ResumeIndex finishes the interrupted build in options.Store, with that build's
// own MaxEdges and Support.
func ResumeIndex(ctx context.Context, options IndexOptions) (summary IndexSummary, err error) {
	r := new(indexRun)
	if r.task, err = resumeTask(options.Resources, indexKind, &r.state); err != nil {
		return summary, err
	}
	r.announce()
	return r.finish(ctx, r.reopen(ctx, &r.state.Head))
}

func (s indexSettings) check() error {
	if s.MaxEdges < 1 || s.MaxEdges > mostFragmentEdges {
		return fault.New(ErrOption, "--max-edges %d is not possible for an index: give 1 to %d. Queries can be larger than its fragments", s.MaxEdges, mostFragmentEdges)
	}
	_, err := s.Support.Of(1)
	return err
}

// indexRun is one call of BuildIndex or ResumeIndex.
type indexRun struct {
	*task
	state indexState
}

// begin checks the request against what the store holds, and records it.
func (r *indexRun) begin(ctx context.Context, settings indexSettings) error {
	s := &r.state
	continued, err := r.admit(&s.Head)
	if err != nil {
		return err
	}
	if s.Settings != settings {
		s.Settings, s.Search, s.Index, s.Finished = settings, nil, index.Index{}, false
	}
	if continued {
		r.announce()
	}
	return r.record(ctx)
}

func (r *indexRun) announce() {
	switch s := &r.state; {
	case s.Finished:
		r.resources.notify("the index is built already")
	case len(s.Index.Levels) > 0:
		r.resources.notify(fmt.Sprintf("resuming at level %d", len(s.Index.Levels)+1))
	default:
		r.resources.notify(fmt.Sprintf("resuming with %d graphs loaded", s.Set.Graphs))
	}
}

// finish runs the job, unless setting it up failed with err, and closes the store.
func (r *indexRun) finish(ctx context.Context, err error) (IndexSummary, error) {
	built := r.state.Finished
	if err == nil && !built {
		err = r.Run(ctx, r.run)
	}
	if err = errors.Join(err, r.space.Close(err)); err != nil {
		return IndexSummary{}, err
	}
	if !built {
		settleIndex(ctx, r.resources.Store)
	}
	return r.state.summary(), nil
}

// settleIndex saves a finished index once more from a freshly opened store. That
// drops Pebble's history of the build, which every query would otherwise replay.
// The index is whole without this, so a failure is ignored.
func settleIndex(ctx context.Context, dir string) {
	if t, err := resumeTask(Resources{Store: dir}, indexKind, new(indexState)); err == nil {
		_ = t.space.Close(t.record(ctx))
	}
}

func (r *indexRun) run(ctx context.Context) error {
	s := &r.state
	if err := r.load(ctx, &s.Head); err != nil {
		return err
	}
	if err := s.buildFragments(ctx, r.Job); err != nil {
		return err
	}
	return r.record(ctx)
}

func (s *indexState) summary() IndexSummary {
	summary := IndexSummary{Graphs: s.Set.Graphs, Vertices: s.Set.Vertices, Edges: s.Set.Edges, Skipped: s.Set.Notes.Skipped, Molecules: s.Set.Notes.Molecules}
	for i, l := range s.Index.Levels {
		summary.Levels = append(summary.Levels, IndexLevel{Edges: i + 1, Support: s.support(i + 1), Frequent: l.Frequent, Kept: l.Kept, Bytes: l.Bytes()})
	}
	return summary
}

package gravel

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"reflect"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/store"
)

// A mining store can have an index of its graphs, as a store of its own inside it.
// Whether that is stale follows from comparing the two, so no crash can leave a
// stale index unmarked.
func nestedIndex(dir string) string { return filepath.Join(dir, "index") }

// The states of a nested index.
const (
	indexCurrent    = "current"
	indexStale      = "stale"
	indexUnfinished = "unfinished"
)

// inspectState reads the state of a store's last checkpoint.
func inspectState(dir string) (info kv.Info, state anyState, err error) {
	if info, err = store.Inspect(dir); err == nil {
		err = info.State(&state)
	}
	return info, state, err
}

// nestedOrigin is the origin of an index of a mining run's graphs. Its files count
// as streams, because the graphs come from the store and not from them.
func nestedOrigin(mined workspace.Origin) workspace.Origin {
	mined.Files = slices.Clone(mined.Files)
	for i, file := range mined.Files {
		mined.Files[i] = read.File{Spooled: true, Size: file.Size, Digest: file.Digest}
	}
	return mined
}

func indexes(nested, mined *workspace.Head) bool {
	return reflect.DeepEqual(nested.Origin, nestedOrigin(mined.Origin)) && nested.Set.Graphs == mined.Set.Graphs && nested.Set.Edges == mined.Set.Edges
}

// nestedIndexState says how the index in a mining store stands, or "" without one.
func nestedIndexState(dir string, mined *anyState) string {
	switch _, nested, err := inspectState(nestedIndex(dir)); {
	case errors.Is(err, ErrNotStore):
		return ""
	case !nested.Finished:
		return indexUnfinished
	case !indexes(&nested.Head, &mined.Head):
		return indexStale
	}
	return indexCurrent
}

// openIndexStore opens the index that the store in dir has or is.
func openIndexStore(dir string) (kv.Store, error) {
	s, err := store.Open(kv.Options{Dir: dir, ReadOnly: true})
	if err != nil || s.Kind() != mineKind {
		return s, err
	}
	var mined anyState
	_, err = s.State(&mined)
	if err := errors.Join(err, s.Close()); err != nil {
		return nil, err
	}
	switch nestedIndexState(dir, &mined) {
	case "":
		return nil, fault.New(ErrMismatch, "the store %s has no index: build one with gravel index --store %[1]s", dir)
	case indexStale:
		return nil, fault.New(ErrMismatch, "the index in %s is stale, because the store's graphs have changed: rebuild it with gravel index --store %[1]s", dir)
	}
	return openIndexStore(nestedIndex(dir))
}

// buildNestedIndex indexes the graphs of a mining store. An input, if one is given,
// must be the store's own.
func buildNestedIndex(ctx context.Context, in Input, resources Resources, settings indexSettings) (_ IndexSummary, err error) {
	var mined mineState
	source, err := readTask(resources, mineKind, &mined)
	if err != nil {
		return IndexSummary{}, err
	}
	defer func() { err = errors.Join(err, source.space.Close(err)) }()
	if err := cmp.Or(checkIndexable(&mined, resources.Store), matchInput(ctx, in, source.Store, mined.Origin)); err != nil {
		return IndexSummary{}, err
	}
	r := new(indexRun)
	resources.Store = nestedIndex(resources.Store)
	space := &workspace.Workspace{Origin: nestedOrigin(mined.Origin), Source: storedGraphs(source.Store, &mined.Set)}
	if r.task, err = openTask(space, resources, indexKind, "", &r.state); err != nil {
		return IndexSummary{}, err
	}
	if s := &r.state; !indexes(&s.Head, &mined.Head) || s.Settings != settings {
		*s = indexState{Head: workspace.Head{Origin: space.Origin}, Settings: settings}
	}
	return r.finish(ctx, r.record(ctx))
}

func checkIndexable(mined *mineState, dir string) error {
	if !mined.Set.Loaded || mined.Origin.Ignore != (dataset.Ignore{}) {
		return fault.New(ErrMismatch, "the graphs in the store %s are not all loaded, or have lost their labels to --ignore-labels: give the index a --store of its own", dir)
	}
	return nil
}

func matchInput(ctx context.Context, in Input, s kv.Store, stored workspace.Origin) error {
	if len(in.Paths) == 0 && in.Graphs == nil {
		return nil
	}
	given, err := workspace.New(ctx, in.withIgnore(stored.Ignore))
	if err != nil {
		return err
	}
	if difference := stored.Difference(given.Origin); difference != "" {
		err = fault.New(ErrMismatch, "the store %s holds a mining run of other graphs: %s; leave the input out to index the store's graphs, or give another --store", s.Dir(), difference)
	}
	return errors.Join(err, given.Close(err))
}

// storedGraphs returns a loaded set as an input.
func storedGraphs(s kv.Store, set *dataset.Set) read.Source {
	return func(ctx context.Context, env read.Env, emit func(read.Batch) error) error {
		graphs := func(yield func(*graph.Graph, error) bool) {
			err := set.Each(ctx, s, func(_ int, g *graph.Graph) error {
				if !yield(g, nil) {
					return errEnough
				}
				return nil
			})
			if err != nil && !errors.Is(err, errEnough) {
				yield(nil, err)
			}
		}
		if err := read.FromGraphs(graphs, read.Options{})(ctx, env, emit); err != nil {
			return err
		}
		return emit(read.Batch{Decode: func(func(*graph.Graph) error) (read.Notes, error) { return set.Notes, nil }})
	}
}

package index

import (
	"cmp"
	"context"
	"errors"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine"
	"github.com/gravel/gravel/store"
)

// openStore opens the index that the store in dir has or is.
func openStore(dir string) (kv.Store, error) {
	s, err := store.Open(kv.Options{Dir: dir, ReadOnly: true})
	if err != nil || s.Kind() != mine.Kind {
		return s, err
	}
	var mined workspace.Head
	_, err = s.State(&mined)
	if err := errors.Join(err, s.Close()); err != nil {
		return nil, err
	}
	switch workspace.NestedIndexState(dir, &mined) {
	case "":
		return nil, fault.New(fault.ErrMismatch, "the store %s has no index: build one with gravel index --store %[1]s", dir)
	case workspace.IndexStale:
		return nil, fault.New(fault.ErrMismatch, "the index in %s is stale, because the store's graphs have changed: rebuild it with gravel index --store %[1]s", dir)
	}
	return openStore(workspace.NestedIndex(dir))
}

// buildNested indexes the graphs of a mining store. An input, if one is given,
// must be the store's own.
func buildNested(ctx context.Context, in workspace.Input, resources workspace.Resources, settings Settings) (_ *State, err error) {
	var mined mine.State
	source, err := workspace.ReadTask(resources, mine.Kind, &mined)
	if err != nil {
		return nil, err
	}
	defer func() { err = source.Close(err) }()
	if err := cmp.Or(checkIndexable(&mined, resources.Store), matchInput(ctx, in, source.Store, mined.Origin)); err != nil {
		return nil, err
	}
	r := new(run)
	resources.Store = workspace.NestedIndex(resources.Store)
	space := &workspace.Workspace{Origin: workspace.NestedOrigin(mined.Origin), Source: mined.Set.Source(source.Store)}
	if r.Task, err = workspace.OpenTask(space, resources, Kind, "", &r.state); err != nil {
		return nil, err
	}
	if s := &r.state; !workspace.Indexes(&s.Head, &mined.Head) || s.Settings != settings {
		*s = State{Head: workspace.Head{Origin: space.Origin}, Settings: settings}
	}
	return r.finish(ctx, r.Record(ctx))
}

func checkIndexable(mined *mine.State, dir string) error {
	if mined.Set.Joined {
		return fault.New(fault.ErrMismatch, "the store %s holds one network, for --support-by images: give the index a --store of its own", dir)
	}
	if !mined.Set.Loaded || mined.Origin.Ignore != (dataset.Ignore{}) {
		return fault.New(fault.ErrMismatch, "the graphs in the store %s are not all loaded, or have lost their labels to --ignore-labels: give the index a --store of its own", dir)
	}
	return nil
}

func matchInput(ctx context.Context, in workspace.Input, s kv.Store, stored workspace.Origin) error {
	if len(in.Paths) == 0 && in.Graphs == nil {
		return nil
	}
	in.Ignore = stored.Ignore
	given, err := workspace.New(ctx, in)
	if err != nil {
		return err
	}
	if difference := stored.Difference(given.Origin); difference != "" {
		err = fault.New(fault.ErrMismatch, "the store %s holds a mining run of other graphs: %s; leave the input out to index the store's graphs, or give another --store", s.Dir(), difference)
	}
	return errors.Join(err, given.Close(err))
}

package gravel

import (
	"context"
	"errors"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/store"
)

// Check reads the whole store in dir, verifying its checksums and that its parts
// agree with each other. It returns an [ErrDamaged] if they do not.
func Check(ctx context.Context, dir string) (err error) {
	s, err := store.Open(kv.Options{Dir: dir, ReadOnly: true})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	var state anyState
	if _, err := s.State(&state); err != nil {
		return err
	}
	if err := s.Check(ctx); err != nil {
		return err
	}
	if err := state.Set.Check(ctx, s); err != nil {
		return err
	}
	if err := state.Search.Check(ctx, s, state.Set.Graphs); err != nil {
		return err
	}
	if nestedIndexState(dir, &state) != "" {
		return Check(ctx, nestedIndex(dir))
	}
	return nil
}

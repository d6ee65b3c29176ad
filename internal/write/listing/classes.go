package listing

import (
	"context"
	"errors"
	"fmt"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/mine/classes"
)

// Classify finds the set's classes, and the statistic to rank by, if one is named.
func (l *Listing) Classify(ctx context.Context, statistic string, warn func(string)) (err error) {
	if l.Rank, err = classes.Ranking(statistic, l.Best); err != nil {
		return err
	}
	if l.Set.Classified > 0 {
		l.Classes, err = classes.Load(ctx, l.Store, l.Set.Classes, l.Budget.Share(classShare))
	}
	switch tooMany := errors.Is(err, classes.ErrTooMany); {
	case tooMany && l.Rank != nil:
		return fault.New(fault.ErrLimit, "--rank is not possible, because %w: group them into fewer", err)
	case tooMany:
		warn(fmt.Sprintf("%v, so supports by class are left out", err))
	case err != nil:
		return err
	}
	if n := len(l.Describe().Classes); l.Rank != nil && l.Set.Loaded && n < 2 {
		return TooFewClasses(n)
	}
	return nil
}

// TooFewClasses is the refusal to rank the patterns of a set with n classes.
func TooFewClasses(n int) error {
	return fault.New(fault.ErrOption, "--rank needs graphs of two or more classes, and these have %d: give an input with classes, or leave the flag out", n)
}

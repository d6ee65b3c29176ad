package gravel

import (
	"context"

	"github.com/gravel/gravel/internal/mine"
)

// Mine finds every connected pattern that enough graphs of the input hold.
// Calling it again after a crash or a cancellation continues the run. Close the
// result when done with it.
//
// With a Store that holds an earlier run over the same graphs, a higher support
// or a lower size limit is answered from the stored results, a higher size limit
// goes on from the stored level, and a lower support reuses the loaded graphs.
func Mine(ctx context.Context, in Input, options Options) (*Result, error) {
	return newResult(mine.Start(ctx, in.internal(), options.internal()))
}

// Resume finishes the interrupted run in options.Store. It mines what that run
// asked for, and of options.Selection heeds only Where.
func Resume(ctx context.Context, options Options) (*Result, error) {
	return newResult(mine.Resume(ctx, options.internal()))
}

// Append adds the graphs of the input to the finished run in options.Store, and
// returns the results for all graphs: the same as one run over them would give.
// Without a support it mines what the stored run asked for.
//
// The store keeps its old results until the new ones are complete, and calling
// Append again continues an interrupted one. Files that the store already holds
// are not added twice.
func Append(ctx context.Context, in Input, options Options) (*Result, error) {
	return newResult(mine.Append(ctx, in.internal(), options.internal()))
}

// Export returns the results in options.Store without changing it, also while a
// run is writing to it. An unfinished run gives the levels that it has finished.
//
// What options.Selection leaves unset is as the run asked for it, except Where.
// The support may be higher than the run's, and the size limit lower.
func Export(ctx context.Context, options Options) (*Result, error) {
	return newResult(mine.Export(ctx, options.internal()))
}

package workspace

import (
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/store"
)

// Head is how the state of every kind of job begins. Its fields are stored among
// those of the state that embeds it.
type Head struct {
	Origin Origin
	Set    dataset.Set
	// Finished says that the results are complete for the last request.
	Finished bool
	// Rejected says that the input was bad, so a mended one may take its place.
	Rejected bool
}

// Inspect reads the state of a store's last checkpoint, also while a job runs in it.
func Inspect(dir string, state any) (kv.Info, error) {
	info, err := store.Inspect(dir)
	if err != nil {
		return info, err
	}
	return info, info.State(state)
}

package workspace

import "github.com/gravel/gravel/internal/job/dataset"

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

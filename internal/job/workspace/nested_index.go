package workspace

import (
	"errors"
	"path/filepath"
	"reflect"
	"slices"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read"
)

// NestedIndex names the store inside a mining store that can hold its graphs' index.
// Whether that is stale follows from comparing the two, so no crash can leave a
// stale index unmarked.
func NestedIndex(dir string) string { return filepath.Join(dir, "index") }

// The states of a nested index.
const (
	IndexCurrent    = "current"
	IndexStale      = "stale"
	IndexUnfinished = "unfinished"
)

// NestedOrigin is the origin of an index of a mining run's graphs. Its files count
// as streams, because the graphs come from the store and not from them.
func NestedOrigin(mined Origin) Origin {
	mined.Files = slices.Clone(mined.Files)
	for i, file := range mined.Files {
		mined.Files[i] = read.File{Spooled: true, Size: file.Size, Digest: file.Digest}
	}
	return mined
}

// Indexes reports whether a nested index is of the graphs that a mining store has now.
func Indexes(nested, mined *Head) bool {
	return reflect.DeepEqual(nested.Origin, NestedOrigin(mined.Origin)) && nested.Set.Graphs == mined.Set.Graphs && nested.Set.Edges == mined.Set.Edges
}

// NestedIndexState says how the index in a mining store stands, or "" without one.
func NestedIndexState(dir string, mined *Head) string {
	var nested Head
	switch _, err := Inspect(NestedIndex(dir), &nested); {
	case errors.Is(err, fault.ErrNotStore):
		return ""
	case !nested.Finished:
		return IndexUnfinished
	case !Indexes(&nested, mined):
		return IndexStale
	}
	return IndexCurrent
}

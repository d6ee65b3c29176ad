package gravel

import (
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine/search"
)

// mineKind is the kind of store that Mine makes.
const mineKind = "mine"

// mineState is all that a run of Mine needs to continue. It is stored in the
// manifest, under its field names.
type mineState struct {
	workspace.Head
	// Request is what the last command asked for.
	Request Selection
	Search  *search.State
	// Next is an unfinished append. Its origin names only the added files.
	Next *mineState
}

// appending reports whether an append is under way, and its input was not bad.
func (s *mineState) appending() bool { return s.Next != nil && !s.Next.Rejected }

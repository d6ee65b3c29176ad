package dataset

import (
	"context"
	"errors"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
)

// Check reads all graphs, and compares them with the totals.
func (s *Set) Check(ctx context.Context, st kv.Store) error {
	var block Block
	graphs, edges := 0, 0
	for n := range s.Blocks.Len() {
		if err := errors.Join(block.Read(st, s, n), ctx.Err()); err != nil {
			return err
		}
		for ; block.Next(); graphs++ {
			if edges += len(block.Graph.Edges); block.Graph.Number != graphs {
				return fault.Damaged(st.Dir(), "graph %d stands where graph %d should", block.Graph.Number, graphs)
			}
		}
	}
	if graphs != s.Graphs || edges != s.Edges || s.IDs.Len != graphs || s.Classes.Len != graphs {
		return fault.Damaged(st.Dir(), "it has %d graphs with %d edges, where the manifest lists %d with %d", graphs, edges, s.Graphs, s.Edges)
	}
	return nil
}

package images

import (
	"context"
	"iter"
	"sync"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/bitset"
	"github.com/gravel/gravel/internal/base/column"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/stream"
)

// Names gives the input's ids for a network's vertices. It is safe for concurrent use.
type Names struct {
	stored *Stored
	store  kv.Store
	// several says that there are several graphs, whose vertices may have the same ids.
	several bool
	// order returns the labels' ranges, and the input's number for each vertex in places.
	order func() (numbering, error)
}

// Names reads nothing until a name is asked for.
func (s *Stored) Names(store kv.Store, graphs int) *Names {
	return &Names{s, store, graphs > 1, sync.OnceValues(func() (numbering, error) {
		n, err := s.number(context.Background(), store)
		numbers := make([]uint32, len(n.places))
		for number, v := range n.places {
			numbers[v] = uint32(number)
		}
		n.places = numbers
		return n, err
	})}
}

// Reader is for one goroutine.
type Reader struct {
	*Names
	ids, owners *column.Reader
}

// Reader returns one that caches about room bytes.
func (n *Names) Reader(room int) *Reader {
	return &Reader{n, column.NewReader(n.store, n.stored.IDs, room/2), column.NewReader(n.store, n.stored.Owners, room/2)}
}

// Name returns a vertex's id, after that of its graph and a slash if there are several.
func (r *Reader) Name(v uint32) (string, error) {
	order, err := r.order()
	if err != nil {
		return "", err
	}
	id, err := r.ids.At(int(order.places[v]))
	if err != nil || !r.several {
		return id, err
	}
	owner, err := r.owners.At(int(order.places[v]))
	return owner + "/" + id, err
}

// Images yields the names in a packed set of vertices with a label, in input order.
func (r *Reader) Images(packed []byte, label graph.Label) iter.Seq2[string, error] {
	return stream.Of(func(visit func(string) error) error {
		order, err := r.order()
		if err != nil {
			return err
		}
		var set bitset.Set
		Unpack(&set, packed, order.starts[label+1]-order.starts[label])
		for place := range set.All {
			name, err := r.Name(order.starts[label] + place)
			if err == nil {
				err = visit(name)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

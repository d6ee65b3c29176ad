package stats

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/base/wire"
)

// The kinds of label.
const (
	vertexLabel = iota
	edgeLabel
	class
	kinds
)

// entryCost is the memory of a label in a map, without its text.
const entryCost = 96

type tally struct{ count, graphs, lastGraph int }

// labelCounts counts labels in maps, which it empties into a sorter when they are full.
type labelCounts struct {
	held       [kinds]map[string]*tally
	cost, room int

	open    func() (kv.Store, error)
	scratch kv.Store
	sorter  *kv.Sorter
	feed    *kv.Feed
}

func newLabelCounts(room int, open func() (kv.Store, error)) labelCounts {
	return labelCounts{held: [kinds]map[string]*tally{{}, {}, {}}, room: room / 2, open: open}
}

func (c *labelCounts) add(kind int, label string, graph int) {
	t := c.held[kind][label]
	if t == nil {
		t, c.cost = new(tally), c.cost+entryCost+len(label)
		c.held[kind][strings.Clone(label)] = t
	}
	if t.count++; t.lastGraph != graph {
		t.graphs, t.lastGraph = t.graphs+1, graph
	}
}

// settle is called between graphs, so that none is counted twice for a label.
func (c *labelCounts) settle() (err error) {
	if c.cost < c.room {
		return nil
	}
	if c.scratch == nil {
		if c.scratch, err = c.open(); err != nil {
			return err
		}
		c.sorter = kv.NewSorter(c.scratch)
		c.feed = c.sorter.Feed(c.room)
	}
	return c.spill()
}

func (c *labelCounts) spill() error {
	var key, value []byte
	for kind, labels := range c.held {
		for label, t := range labels {
			key, value = append(append(key[:0], byte(kind)), label...), wire.Append(wire.Append(value[:0], t.count), t.graphs)
			if err := c.feed.Add(key, value); err != nil {
				return err
			}
		}
		clear(labels)
	}
	c.cost = 0
	return nil
}

// each visits every label once.
func (c *labelCounts) each(ctx context.Context, visit func(kind int, u Use)) error {
	if c.scratch == nil {
		for kind, labels := range c.held {
			for label, t := range labels {
				visit(kind, Use{label, t.count, t.graphs})
			}
		}
		return nil
	}
	if err := c.spill(); err != nil {
		return err
	}
	var kind int
	var sum Use
	err := c.sorter.Drain(ctx, func(key, value []byte) error {
		if int(key[0]) != kind || string(key[1:]) != sum.Label {
			if sum.Count > 0 {
				visit(kind, sum)
			}
			kind, sum = int(key[0]), Use{Label: string(key[1:])}
		}
		counts := wire.NewReader(value)
		sum.Count, sum.Graphs = sum.Count+counts.Int(), sum.Graphs+counts.Int()
		return nil
	})
	if sum.Count > 0 {
		visit(kind, sum)
	}
	return err
}

func (c *labelCounts) rank(ctx context.Context, top int) (different [kinds]int, commonest [kinds][]Use, err error) {
	commonest = [kinds][]Use{{}, {}, {}}
	err = c.each(ctx, func(kind int, u Use) {
		different[kind]++
		at, _ := slices.BinarySearchFunc(commonest[kind], u, func(a, b Use) int { return cmp.Or(b.Count-a.Count, cmp.Compare(a.Label, b.Label)) })
		if at < top {
			list := slices.Insert(commonest[kind], at, u)
			commonest[kind] = list[:min(top, len(list))]
		}
	})
	return different, commonest, err
}

package report

import (
	"cmp"
	"context"
	"encoding/json"
	"iter"
	"slices"
	"sort"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/match"
	"github.com/gravel/gravel/internal/read"
	"github.com/gravel/gravel/internal/write/listing"
	"github.com/gravel/gravel/internal/write/report/draw"
)

const (
	// A pattern names examplesNamed of its graphs, and draws the first few.
	examplesNamed, examplesDrawn = 8, 3
	// A list is searched up to nearby for graphs that have a figure already, and
	// up to furthest for a graph of each class.
	nearby, furthest = 200, 20_000
	// figureRoom bounds the cost of all drawn graphs, and largestCost that of one:
	// some 200 vertices and edges.
	figureRoom  = 3 * budget.MiB
	largestCost = 14 * budget.KiB
)

// example is a graph that holds a pattern.
type example struct {
	ID    string `json:"id"`
	Class string `json:"class,omitempty"`
	// Graph is its number, by which a figure may follow. Marks then lists the
	// edges of one instance.
	Graph int   `json:"graph"`
	Marks []int `json:"marks,omitempty"`
}

// figure is the drawing of an example, which many patterns may share.
type figure struct {
	Graph  int      `json:"graph"`
	SVG    string   `json:"svg"`
	Routes []string `json:"routes"`
}

// examples finds graphs for the cards, and writes each one's figure once.
type examples struct {
	listing  *listing.Listing
	lines    *json.Encoder
	names    dataset.Names
	searcher *match.Searcher
	block    dataset.Block
	// firsts holds the first graph of the blocks seen so far.
	firsts map[int]int
	// hosts holds the graphs met so far, or nil for those too large to draw.
	hosts map[int]*graph.Graph
	// room is left for new figures. Each card adds its share, so that the last
	// cards get figures too.
	room, share int
}

func newExamples(ctx context.Context, l *listing.Listing, lines *json.Encoder, cards int) *examples {
	return &examples{
		listing: l, lines: lines, names: l.Set.Names(l.Store, l.Budget.Share(20)), searcher: match.NewSearcher(ctx),
		firsts: map[int]int{}, hosts: map[int]*graph.Graph{},
		room: figureRoom / 8, share: figureRoom / 8 * 7 / max(1, cards),
	}
}

func (x *examples) of(p *graph.Pattern, graphs iter.Seq2[int, error]) ([]example, error) {
	chosen, err := x.choose(p, graphs)
	x.room += x.share
	for i, drawn := 0, 0; i < len(chosen) && err == nil; i++ {
		e := &chosen[i]
		e.ID, err = x.names.ID(e.Graph)
		if e.ID, e.Class = draw.Clip(e.ID, longestText), draw.Clip(e.Class, longestText); err == nil && drawn < examplesDrawn {
			e.Marks, err = x.mark(p, e.Graph)
			drawn += min(1, len(e.Marks))
		}
	}
	return chosen, err
}

// inNetwork draws one embedding, with the ids of its vertices.
func (x *examples) inNetwork(p *graph.Pattern, where listing.Where) ([]example, error) {
	ids, err := where.Example()
	if err != nil {
		return nil, err
	}
	e, f, names := example{ID: draw.Clip(strings.Join(ids, ", "), longestText), Graph: p.ID}, figure{Graph: p.ID}, slices.Clone(ids)
	for v, label := range p.Vertices {
		names[v] += " (" + label + ")"
	}
	for edge := range p.Edges {
		e.Marks = append(e.Marks, edge)
	}
	f.SVG, f.Routes = draw.Routed(names, p.Edges)
	return []example{e}, x.lines.Encode(line{Figure: &f})
}

// choose returns the first graph of each class, then some that have a figure, and
// then the first of the others.
func (x *examples) choose(p *graph.Pattern, graphs iter.Seq2[int, error]) ([]example, error) {
	classes := 0
	for _, support := range p.ClassSupports {
		classes += min(1, support)
	}
	var firsts, drawn, others []example
	seen := 0
	for number, listErr := range graphs {
		class, err := x.names.Class(number)
		if err = cmp.Or(listErr, err); err != nil {
			return nil, err
		}
		e := example{Graph: number, Class: class}
		switch {
		case class != "" && len(firsts) < examplesNamed && !slices.ContainsFunc(firsts, func(f example) bool { return f.Class == class }):
			firsts = append(firsts, e)
		case len(drawn) < examplesDrawn && x.hosts[number] != nil:
			drawn = append(drawn, e)
		case len(others) < examplesNamed:
			others = append(others, e)
		}
		if seen++; seen >= nearby && len(firsts) >= min(classes, examplesNamed) || seen == furthest {
			break
		}
	}
	return slices.Concat(firsts, drawn, others)[:min(seen, examplesNamed)], nil
}

// mark returns the edges of an instance of p in a graph, if that has a figure.
func (x *examples) mark(p *graph.Pattern, number int) ([]int, error) {
	host, err := x.host(number)
	if host == nil {
		return nil, err
	}
	return x.searcher.Instance(p.AsGraph(), host, x.listing.MaxRing > 0), nil
}

// host returns a graph whose figure is on the page, or nil if it can have none.
func (x *examples) host(number int) (*graph.Graph, error) {
	if g, met := x.hosts[number]; met || x.room <= 0 || x.listing.Set.Blocks.Len() == 0 {
		return g, nil
	}
	// A graph that proves too large pays too, which bounds the time spent on such.
	x.hosts[number], x.room = nil, x.room-largestCost
	if err := x.seek(number); err != nil {
		return nil, err
	}
	g := new(graph.Graph)
	if budget.GraphCost(len(x.block.Graph.Vertices)+len(x.block.Graph.Edges), 0) > largestCost {
		return nil, nil
	}
	if x.block.Text(g); read.Cost(g) > largestCost {
		return nil, nil
	}
	// The copies let go of the block's dictionary.
	vertices := make([]string, len(g.Vertices))
	for v := range vertices {
		vertices[v] = strings.Clone(g.Vertices[v].Label)
		g.Vertices[v] = graph.Vertex{Label: vertices[v]}
	}
	for i := range g.Edges {
		g.Edges[i].Label = strings.Clone(g.Edges[i].Label)
	}
	f := figure{Graph: number}
	f.SVG, f.Routes = draw.Routed(vertices, g.Edges)
	x.hosts[number], x.room = g, x.room+largestCost-read.Cost(g)
	return g, x.lines.Encode(line{Figure: &f})
}

// seek turns x.block to a graph.
func (x *examples) seek(number int) (err error) {
	l := x.listing
	after := sort.Search(l.Set.Blocks.Len(), func(n int) bool {
		if _, seen := x.firsts[n]; !seen {
			err = cmp.Or(err, x.block.Read(l.Store, l.Set, n))
			x.firsts[n] = x.block.Graph.Number + 1
		}
		return x.firsts[n] > number
	})
	if err == nil {
		err = x.block.Read(l.Store, l.Set, after-1)
	}
	for more := err == nil; more && x.block.Graph.Number < number; {
		more = x.block.Next()
	}
	return err
}

package contrast

import (
	"cmp"
	"context"
	"html/template"
	"maps"
	"slices"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/chem"
	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/match"
	"github.com/gravel/gravel/internal/write/report/draw"
)

const (
	// A finding shows focusExamples and otherExamples, which are the smallest of the first few.
	focusExamples, otherExamples, considered = 2, 1, 12
	// A graph with more vertices and edges is cut down to the instance and nearEdges around it.
	// Molecules are easier to read, and may have more.
	largestNetwork, largestMolecule, nearEdges = 28, 300, 6
)

// example is a graph that holds a finding.
type example struct {
	ID, Group string
	InFocus   bool
	// Excerpt says that the drawing shows only the surroundings of the instance.
	Excerpt bool
	Drawing template.HTML

	number, edges int
}

// examples draws graphs for the report, and none twice while there are others.
type examples struct {
	*Result
	finder   *dataset.Finder
	names    dataset.Names
	searcher *match.Searcher
	shown    map[int]bool
}

func (r *Result) newExamples(ctx context.Context) (*examples, error) {
	set, st := &r.run.Set, r.run.Store
	starts, err := set.Starts(st)
	return &examples{r, set.Finder(st, starts), set.Names(st, 0), match.NewSearcher(ctx), map[int]bool{}}, err
}

func (x *examples) of(f *Finding) ([]example, error) {
	var focus, other []example
	for number, err := range x.graphs(f.ID) {
		if err != nil {
			return nil, err
		}
		e, list := example{number: number, Group: x.Summary.Other}, &other
		if e.InFocus = x.run.groups.inFocus.Has(uint32(number)); e.InFocus {
			e.Group, list = x.Summary.Focus, &focus
		}
		if len(*list) < considered {
			if _, err := x.finder.Find(number); err != nil {
				return nil, err
			}
			e.edges = len(x.finder.Graph.Edges)
			*list = append(*list, e)
		}
	}
	best := func(list []example, most int) []example {
		slices.SortStableFunc(list, func(a, b example) int {
			return cmp.Or(cmp.Compare(wire.Bit(x.shown[a.number]), wire.Bit(x.shown[b.number])), a.edges-b.edges)
		})
		return list[:min(most, len(list))]
	}
	other = best(other, otherExamples)
	chosen := append(best(focus, focusExamples+otherExamples-len(other)), other...)
	for i := range chosen {
		if err := x.draw(&f.Pattern, &chosen[i]); err != nil {
			return nil, err
		}
	}
	return chosen, nil
}

func (x *examples) draw(p *graph.Pattern, e *example) error {
	_, findErr := x.finder.Find(e.number)
	id, err := x.names.ID(e.number)
	if err = cmp.Or(findErr, err); err != nil {
		return err
	}
	var g graph.Graph
	x.finder.Text(&g)
	marks, molecules := x.searcher.Instance(p.AsGraph(), &g, x.Summary.MaxRing > 0), x.run.Set.Notes.Molecules
	if size := len(g.Vertices) + len(g.Edges); size > largestMolecule || size > largestNetwork && !molecules {
		g, marks = excerpt(&g, marks)
		e.Excerpt = len(g.Vertices)+len(g.Edges) < size
	}
	labels := make([]string, len(g.Vertices))
	for i, v := range g.Vertices {
		labels[i] = v.Label
		if _, isAtom := chem.ParseAtom(v.ID); molecules && isAtom && v.Label != "" {
			labels[i] = v.ID
		}
	}
	e.ID, e.Drawing, x.shown[e.number] = id, template.HTML(draw.Marked(labels, g.Edges, marks)), true
	return nil
}

// excerpt returns the marked edges of a graph with a few that touch them, and the new marks.
func excerpt(g *graph.Graph, marks []int) (part graph.Graph, newMarks []int) {
	numbers := map[int]int{}
	add := func(e graph.Edge) {
		for _, end := range []*int{&e.From, &e.To} {
			if _, known := numbers[*end]; !known {
				numbers[*end], part.Vertices = len(part.Vertices), append(part.Vertices, g.Vertices[*end])
			}
			*end = numbers[*end]
		}
		part.Edges = append(part.Edges, e)
	}
	for i, edge := range marks {
		add(g.Edges[edge])
		newMarks = append(newMarks, i)
	}
	instance := maps.Clone(numbers)
	for i, e := range g.Edges {
		_, from := instance[e.From]
		if _, to := instance[e.To]; (from || to) && len(part.Edges) < len(marks)+nearEdges && !slices.Contains(marks, i) {
			add(e)
		}
	}
	return part, newMarks
}

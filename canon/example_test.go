package canon_test

import (
	"fmt"

	"github.com/gravel/gravel/canon"
	"github.com/gravel/gravel/graph"
)

func ExampleLabeller_Form() {
	path := func(a, b, c graph.Label) *graph.Shape {
		return &graph.Shape{Vertices: []graph.Label{a, b, c}, Edges: []graph.Link{{From: 0, To: 1}, {From: 1, To: 2}}}
	}
	var labeller canon.Labeller
	label := func(s *graph.Shape) string { return string(labeller.Form(s).Label) }
	fmt.Println(label(path(1, 1, 2)) == label(path(2, 1, 1)), label(path(1, 1, 2)) == label(path(1, 2, 1)))
	// Output: true false
}

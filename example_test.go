package gravel_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"strings"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/graph"
)

func ExampleMine() {
	ctx := context.Background()
	result, err := gravel.Mine(ctx, gravel.Files("examples/molecules.lg"), gravel.Options{
		Selection: gravel.Selection{Support: "75%", MaxEdges: 1},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer result.Close()
	for p, err := range result.Patterns(ctx) {
		if err != nil {
			panic(err)
		}
		fmt.Println(p.Support, p.Vertices, p.Edges[0].Label)
	}
	// Output:
	// 16 [C C] aromatic
	// 16 [C C] single
	// 15 [C O] single
}

// Graphs can come from a program, one at a time.
func ExampleMine_iterator() {
	traces := [][]string{{"order", "pay", "ship"}, {"order", "cancel"}, {"order", "pay", "ship", "return"}}
	graphs := func(yield func(*graph.Graph, error) bool) {
		for _, trace := range traces {
			var g graph.Graph
			for i, step := range trace {
				if g.Vertices = append(g.Vertices, graph.Vertex{Label: step}); i > 0 {
					g.Edges = append(g.Edges, graph.Edge{From: i - 1, To: i, Label: "then", Directed: true})
				}
			}
			if !yield(&g, nil) {
				return
			}
		}
	}
	ctx := context.Background()
	result, err := gravel.Mine(ctx, gravel.Input{Graphs: graphs}, gravel.Options{
		Selection: gravel.Selection{Support: gravel.AtLeast(2), Maximal: true, Where: true},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer result.Close()
	if _, err := result.Write(ctx, os.Stdout, gravel.WriteOptions{}); err != nil {
		panic(err)
	}
	// Output:
	// t # 0 * 2
	// v 0 order
	// v 1 pay
	// v 2 ship
	// e 0 1 then
	// e 1 2 then
	// x: 0 2
}

// Patterns found in one set can be looked for in another.
func ExampleResult_Patterns() {
	ctx := context.Background()
	result, err := gravel.Mine(ctx, gravel.Files("examples/molecules.lg"), gravel.Options{
		Selection: gravel.Selection{Top: 3, MaxEdges: 1},
	})
	if err != nil {
		log.Fatal(err)
	}
	defer result.Close()
	var patterns []*graph.Graph
	for p, err := range result.Patterns(ctx) {
		if err != nil {
			panic(err)
		}
		patterns = append(patterns, p.AsGraph())
	}
	methanol := &graph.Graph{
		ID:       "methanol",
		Vertices: []graph.Vertex{{Label: "C"}, {Label: "O"}},
		Edges:    []graph.Edge{{From: 0, To: 1, Label: "single"}},
	}
	matrix, err := gravel.Features(ctx, gravel.Graphs(patterns...), gravel.Graphs(methanol), gravel.FeatureOptions{})
	if err != nil {
		panic(err)
	}
	defer matrix.Close()
	if err := matrix.WriteCSV(ctx, os.Stdout); err != nil {
		panic(err)
	}
	// Output:
	// graph,0,1,2
	// methanol,0,0,1
}

// Errors have kinds.
func ExampleMine_errors() {
	in := gravel.Input{Paths: []string{"-"}, Stdin: strings.NewReader("t # 0\nv 0 C\ne 0 1 single\n")}
	_, err := gravel.Mine(context.Background(), in, gravel.Options{Selection: gravel.Selection{Support: "1"}})
	fmt.Println(errors.Is(err, gravel.ErrInput), errors.Is(err, gravel.ErrOption))
	// Output: true false
}

// A cancelled run continues from its store.
func ExampleMine_cancel() {
	dir, err := os.MkdirTemp("", "example-")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	ctx, cancel := context.WithCancel(context.Background())
	options := gravel.Options{Selection: gravel.Selection{Support: "50%"}}
	options.Store = dir
	options.OnProgress = func(p gravel.Progress) {
		if p.Level == 3 {
			cancel()
		}
	}
	_, err = gravel.Mine(ctx, gravel.Files("examples/molecules.lg"), options)
	fmt.Println(errors.Is(err, context.Canceled))

	result, err := gravel.Resume(context.Background(), options)
	if err != nil {
		panic(err)
	}
	defer result.Close()
	fmt.Println(len(result.Summary.Levels), "levels")
	// Output:
	// true
	// 6 levels
}

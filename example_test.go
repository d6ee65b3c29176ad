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

func ExampleCompress() {
	// One graph of three orders, each with a buyer and an item.
	var g graph.Graph
	for order := 0; order < 9; order += 3 {
		g.Vertices = append(g.Vertices, graph.Vertex{Label: "order"}, graph.Vertex{Label: "buyer"}, graph.Vertex{Label: "item"})
		g.Edges = append(g.Edges,
			graph.Edge{From: order, To: order + 1, Label: "by", Directed: true},
			graph.Edge{From: order, To: order + 2, Label: "of", Directed: true})
	}
	result, err := gravel.Compress(context.Background(), gravel.Graphs(&g), gravel.CompressOptions{})
	if err != nil {
		log.Fatal(err)
	}
	defer result.Close()
	best := result.Substructures[0]
	fmt.Printf("%s has %d edges, %d instances and the value %.2f\n", best.Name, len(best.Edges), best.Instances, best.Value)
	fmt.Println(result.Summary.VerticesLeft, "vertices are left")
	// Output:
	// SUB_1 has 2 edges, 3 instances and the value 2.14
	// 3 vertices are left
}

func ExampleBuildIndex() {
	dir, err := os.MkdirTemp("", "index")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)

	options := gravel.IndexOptions{Resources: gravel.Resources{Store: dir}}
	summary, err := gravel.BuildIndex(context.Background(), gravel.Files("examples/molecules.lg"), options)
	fmt.Println(summary.Graphs, "graphs", err)
	// Output: 20 graphs <nil>
}

func ExampleIndex_Query() {
	ctx := context.Background()
	dir, err := os.MkdirTemp("", "index")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	resources := gravel.Resources{Store: dir}
	if _, err := gravel.BuildIndex(ctx, gravel.Files("examples/molecules.lg"), gravel.IndexOptions{Resources: resources}); err != nil {
		panic(err)
	}

	index, err := gravel.OpenIndex(resources)
	if err != nil {
		panic(err)
	}
	defer index.Close()
	queries, err := index.SMILES("c1ccccc1O")
	if err != nil {
		panic(err)
	}
	for answer, err := range index.Query(ctx, queries, gravel.QueryOptions{Limit: 2}) {
		if err != nil {
			panic(err)
		}
		for id, err := range answer.Graphs() {
			if err != nil {
				panic(err)
			}
			fmt.Println(answer.Query, "is in", id)
		}
	}
	// Output:
	// c1ccccc1O is in phenol
	// c1ccccc1O is in salicylic-acid
}

func ExampleFeatures() {
	ctx := context.Background()
	smiles := func(lines string) gravel.Input {
		return gravel.Input{Paths: []string{"-"}, Stdin: strings.NewReader(lines), ReadOptions: gravel.ReadOptions{Format: "smiles"}}
	}
	matrix, err := gravel.Features(ctx, smiles("CO hydroxy\nC=O carbonyl\n"), smiles("OCCO glycol\nCC(=O)O vinegar\n"), gravel.FeatureOptions{Counts: true})
	if err != nil {
		panic(err)
	}
	defer matrix.Close()
	if err := matrix.WriteCSV(ctx, os.Stdout); err != nil {
		panic(err)
	}
	// Output:
	// graph,hydroxy,carbonyl
	// glycol,2,0
	// vinegar,1,1
}

func ExampleContrast() {
	ctx := context.Background()
	in := gravel.Files("examples/screen.csv")
	in.Class = "toxic"
	findings, err := gravel.Contrast(ctx, in, gravel.ContrastOptions{Comparison: gravel.Comparison{Best: 1}})
	if err != nil {
		log.Fatal(err)
	}
	defer findings.Close()
	for f, err := range findings.All(ctx) {
		if err != nil {
			log.Panic(err)
		}
		fmt.Println(f.Vertices, "is in", f.FocusSupport, "toxic molecules and", f.OtherSupport, "others")
	}
	// Output: [C C C C O] is in 24 toxic molecules and 2 others
}

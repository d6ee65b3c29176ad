package gravel_test

import (
	"context"
	"fmt"
	"log"

	"github.com/gravel/gravel"
	"github.com/gravel/gravel/graph"
)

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

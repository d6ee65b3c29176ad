package gravel_test

import (
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/gravel/gravel"
)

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

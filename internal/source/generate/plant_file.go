package generate

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read"
)

var (
	headerLine = regexp.MustCompile(`^\s*[tT](\s|#|$)`)
	endLine    = regexp.MustCompile(`^\s*[tT][\s#]*-1\s*$`)
)

// ReadPlants reads patterns in gSpan text whose "t" lines end in "* SUPPORT".
// Count turns such a support into a number.
func ReadPlants(ctx context.Context, path string, directed bool, count func(support string) (int, error)) ([]Plant, error) {
	if info, err := os.Stat(path); path == "-" || err == nil && !info.Mode().IsRegular() {
		return nil, fault.New(fault.ErrInput, "%s is not a file: give --plant a file of gSpan text", path)
	}
	limits, err := budget.New(0, 1)
	if err != nil {
		return nil, err
	}
	text, err := read.Text(path, limits)
	if err != nil {
		return nil, err
	}
	plants, err := readSupports(path, text, count)
	if err != nil {
		return nil, err
	}
	patterns, err := readPatterns(ctx, path, directed, limits)
	if err != nil {
		return nil, err
	}
	if len(plants) == 0 || len(patterns) != len(plants) {
		return nil, fault.At(path, 1, `a pattern must start with its support: write a line such as "t # 0 * 3%%"`)
	}
	for i, pattern := range patterns {
		if len(pattern.Vertices) == 0 {
			return nil, fault.New(fault.ErrInput, "%s: the pattern is empty: add v and e lines", plants[i].Origin)
		}
		plants[i].Pattern = pattern
	}
	return plants, nil
}

func readSupports(path, text string, count func(string) (int, error)) ([]Plant, error) {
	var plants []Plant
	for i, line := range strings.Split(text, "\n") {
		if endLine.MatchString(line) {
			break
		}
		if !headerLine.MatchString(line) {
			continue
		}
		star := strings.LastIndexByte(line, '*')
		if star < 0 {
			return nil, fault.At(path, i+1, `the pattern has no support: end the line with "* 120" or "* 3%%"`)
		}
		// Some patterns carry further figures after their support.
		support, _, _ := strings.Cut(strings.ReplaceAll(strings.Join(strings.Fields(line[star+1:]), " "), " %", "%"), " ")
		n, err := count(support)
		if err != nil {
			return nil, fault.At(path, i+1, "%w", err)
		}
		plants = append(plants, Plant{Count: n, Origin: fmt.Sprintf("%s:%d", path, i+1)})
	}
	return plants, nil
}

func readPatterns(ctx context.Context, path string, directed bool, limits budget.Budget) ([]*graph.Graph, error) {
	files, err := read.Resolve(ctx, []string{path}, nil, nil)
	if err != nil {
		return nil, err
	}
	options := read.Options{Format: "gspan"}
	if directed {
		options.Direction = graph.Directed
	}
	var patterns []*graph.Graph
	_, err = read.Each(ctx, read.FromFiles(files, options), read.Env{Budget: limits}, func(g *graph.Graph) error {
		patterns = append(patterns, &graph.Graph{Vertices: slices.Clone(g.Vertices), Edges: slices.Clone(g.Edges)})
		return nil
	})
	return patterns, err
}

package read

import (
	"encoding/binary"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/read/format/plain"
)

var tuName = regexp.MustCompile(`(?i)^(.*)_(A|graph_indicator|(?:graph|node|edge)_(?:labels|attributes)|label_readme)\.txt$`)

// tuPart returns the data set that a file's name belongs to, and its part in
// lower case.
func tuPart(name string) (prefix, part string) {
	if m := tuName.FindStringSubmatch(compressed.ReplaceAllString(name, "")); m != nil {
		return m[1], strings.ToLower(m[2])
	}
	return "", ""
}

// claimTU knows the files of TU data sets by their names. A file like
// "plan_A.txt" is none by itself, so it takes a graph indicator beside it.
func claimTU(documents []*document) {
	sets := map[string]bool{}
	for _, d := range documents {
		if prefix, part := tuPart(d.name); part == "graph_indicator" {
			sets[prefix] = true
		}
	}
	for _, d := range documents {
		if prefix, part := tuPart(d.name); part != "" && sets[prefix] {
			d.format, d.tuSet = tuFormat, prefix
		}
	}
	// Some sets come with more, such as NAME_info.txt or NAME_smiles.txt.
	for _, d := range documents {
		for at := 0; len(sets) > 0 && d.format == nil && at < len(d.name); at++ {
			if d.name[at] == '_' && sets[d.name[:at]] && extensionOf(d.name) == ".txt" && !strings.ContainsAny(d.name[at:], `/\`) {
				d.format, d.tuSet = tuFormat, d.name[:at]
			}
		}
	}
}

// tuSet reads a TU data set. Its edges name only their vertices, so they are
// first sorted by vertex to learn their graphs, and then by graph.
type tuSet struct {
	*reading
	files []*document
	// parts maps the name of a part to its place in files.
	parts map[string]int

	byVertex   *kv.Feed
	byGraph    *rowSorter
	key, value []byte
}

func readTU(s *reading, files []*document) error {
	t := tuSet{reading: s, files: files, parts: map[string]int{}}
	for i, d := range files {
		switch _, part := tuPart(d.name); {
		case part == "":
			s.notes.warn("%s is not read, as it is no part of a TU data set: name it by itself to read it", d.name)
		case strings.HasSuffix(part, "_attributes"):
			s.notes.warn("%s is not read: only labels are mined, not attributes", d.name)
		default:
			t.parts[part] = i
		}
	}
	if !t.has("a") || !t.has("graph_indicator") {
		return fault.New(fault.ErrInput, "%s: a TU data set needs both NAME_A.txt and NAME_graph_indicator.txt: give its folder or zip archive", files[0].name)
	}
	return s.withScratch(func(scratch kv.Store) error {
		room, vertices := s.env.Budget.Share(12), kv.NewSorter(scratch)
		t.byVertex, t.byGraph = vertices.Feed(room), newRowSorter(scratch, room)
		for _, step := range []func() error{t.readVertices, t.readEdges, func() error { return t.join(vertices) }} {
			if err := step(); err != nil {
				return err
			}
		}
		return t.byGraph.drain(&packer{reading: s, documents: files, remedy: "it belongs to another graph, or to none", pairsUp: s.Direction != Directed}, conventions{})
	})
}

func (t *tuSet) has(part string) bool {
	_, ok := t.parts[part]
	return ok
}

// withValues calls use with a function that returns the values on each line of a
// part, or io.EOF. For a part that is absent that function is nil.
func (t *tuSet) withValues(part string, use func(next func() ([]string, place, error)) error) error {
	if !t.has(part) {
		return use(nil)
	}
	return t.withText(t.files[t.parts[part]], func(text *plain.Reader) error {
		lines := plain.NewLines(text.Name, text)
		return use(func() ([]string, place, error) {
			for {
				line, err := lines.Next()
				if err == nil {
					err = place{text.Name, lines.Number}.checkLength(line)
				}
				if err != nil {
					return nil, place{text.Name, lines.Number}, err
				}
				values := strings.FieldsFunc(line, func(c rune) bool { return c == ',' || c == ';' || c == '"' || c <= ' ' })
				if len(values) > 0 && !plain.IsComment(values[0]) {
					return values, place{text.Name, lines.Number}, nil
				}
			}
		})
	})
}

// eachLabelled visits the lines of a part, each with its line of the labels.
func (t *tuSet) eachLabelled(part, labelsPart string, visit func(values []string, label string, at place) error) error {
	return t.withValues(part, func(next func() ([]string, place, error)) error {
		return t.withValues(labelsPart, func(nextLabel func() ([]string, place, error)) error {
			for {
				values, at, err := next()
				label, labelAt, labelErr := []string(nil), at, err
				if nextLabel != nil {
					label, labelAt, labelErr = nextLabel()
				}
				switch ended, labelsEnded := errors.Is(err, io.EOF), errors.Is(labelErr, io.EOF); {
				case ended && labelsEnded:
					return nil
				case ended && labelErr == nil, labelsEnded && err == nil:
					return labelAt.fault("the labels do not end where %s does: the two need a line each for the same things", at.name)
				case err != nil && !ended:
					return err
				case labelErr != nil:
					return labelErr
				}
				if err := visit(values, strings.Join(label, ","), at); err != nil {
					return err
				}
			}
		})
	})
}

// tuNumbers reads a line of count numbers, which start at 1.
func tuNumbers(values []string, count int) (n [2]uint64, ok bool) {
	if len(values) != count {
		return n, false
	}
	for i, value := range values {
		if n[i], ok = wholeNumber(value); !ok || n[i] == 0 {
			return n, false
		}
	}
	return n, true
}

func decimal(n uint64) string { return strconv.FormatUint(n, 10) }

// add files a row under a vertex, where the vertex's own row comes first.
func (t *tuSet) add(vertex uint64, r row) error {
	t.key = append(binary.BigEndian.AppendUint64(t.key[:0], vertex), byte(r.kind))
	t.value = r.append(t.value[:0])
	return t.byVertex.Add(t.key, t.value)
}

// readVertices reads the vertices, and the graphs' classes.
func (t *tuSet) readVertices() error {
	var vertex, graphs, classes uint64
	err := t.eachLabelled("graph_indicator", "node_labels", func(values []string, label string, at place) error {
		n, ok := tuNumbers(values, 1)
		if !ok {
			return at.fault("the line is not a graph's number: write one number, counting from 1")
		}
		vertex, graphs = vertex+1, max(graphs, n[0])
		return t.add(vertex, row{kind: vertexRow, document: t.parts["graph_indicator"], line: at.line, from: decimal(vertex), to: decimal(n[0]), label: label})
	})
	if err != nil || !t.has("graph_labels") {
		return err
	}
	err = t.eachLabelled("graph_labels", "no part", func(values []string, _ string, at place) error {
		classes++
		return t.byGraph.add(decimal(classes), row{kind: classRow, document: t.parts["graph_labels"], line: at.line, label: strings.Join(values, ",")})
	})
	if err == nil && classes < graphs {
		return place{t.files[t.parts["graph_labels"]].name, int(classes) + 1}.fault("there are %d labels for %d graphs: write a line for each", classes, graphs)
	}
	return err
}

func (t *tuSet) readEdges() error {
	return t.eachLabelled("a", "edge_labels", func(values []string, label string, at place) error {
		n, ok := tuNumbers(values, 2)
		if !ok {
			return t.stray(at.fault(`the line is not an edge: write two vertices' numbers, counting from 1, like "1, 2"`))
		}
		if t.EdgeLabel == none {
			label = ""
		}
		return t.add(n[0], row{kind: edgeRow, document: t.parts["a"], line: at.line, from: decimal(n[0]), to: decimal(n[1]), label: label})
	})
}

// join files each vertex and edge under its graph.
func (t *tuSet) join(vertices *kv.Sorter) error {
	var vertex row
	return vertices.Drain(t.ctx, func(_, value []byte) error {
		rows := newRowReader(value)
		r := rows.row()
		if r.kind == vertexRow {
			vertex, r.to = r, ""
		} else if r.from != vertex.from {
			return t.stray(place{t.files[r.document].name, r.line}.fault("the edge names the unknown vertex %s: the graph indicator has no such line", r.from))
		}
		return t.byGraph.add(vertex.to, r)
	})
}

// Package tu reads the data sets of the TU collection, which are known by their files' names.
package tu

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// Format is the entry for the list of formats.
var Format = &format.Format{
	Names: []string{"tu"}, Claim: claimTU, Read: readTU,
	Looks: format.Looks{format.Named: func(h *format.Head) bool {
		return h.Hint == nil && tuName.MatchString(format.Compressed.ReplaceAllString(h.Name, ""))
	}},
	Together: func(files []*format.Document) (keys []string) {
		for _, d := range files {
			prefix, _ := tuPart(d.Name)
			claimed, _ := d.Layout.(string)
			keys = append(keys, cmp.Or(claimed, prefix))
		}
		return keys
	},
}

var tuName = regexp.MustCompile(`(?i)^(.*)_(A|graph_indicator|(?:graph|node|edge)_(?:labels|attributes)|label_readme)\.txt$`)

// tuPart returns the data set that a file's name belongs to, and its part in
// lower case.
func tuPart(name string) (prefix, part string) {
	if m := tuName.FindStringSubmatch(format.Compressed.ReplaceAllString(name, "")); m != nil {
		return m[1], strings.ToLower(m[2])
	}
	return "", ""
}

// claimTU knows the files of TU data sets by their names. A file like
// "plan_A.txt" is none by itself, so it takes a graph indicator beside it.
func claimTU(f *format.Format, documents []*format.Document) {
	sets := map[string]bool{}
	for _, d := range documents {
		if prefix, part := tuPart(d.Name); part == "graph_indicator" {
			sets[prefix] = true
		}
	}
	for _, d := range documents {
		if prefix, part := tuPart(d.Name); part != "" && sets[prefix] {
			d.Format, d.Layout = f, prefix
		}
	}
	// Some sets come with more, such as NAME_info.txt or NAME_smiles.txt.
	for _, d := range documents {
		for at := 0; len(sets) > 0 && d.Format == nil && at < len(d.Name); at++ {
			if d.Name[at] == '_' && sets[d.Name[:at]] && format.ExtensionOf(d.Name) == ".txt" && !strings.ContainsAny(d.Name[at:], `/\`) {
				d.Format, d.Layout = f, d.Name[:at]
			}
		}
	}
}

// tuSet reads a TU data set. Its edges name only their vertices, so they are
// first sorted by vertex to learn their graphs, and then by graph.
type tuSet struct {
	*format.Reading
	files []*format.Document
	// parts maps the name of a part to its place in files.
	parts map[string]int

	byVertex   *kv.Feed
	byGraph    *format.RowSorter
	key, value []byte
}

func readTU(s *format.Reading, files []*format.Document) error {
	t := tuSet{Reading: s, files: files, parts: map[string]int{}}
	for i, d := range files {
		switch _, part := tuPart(d.Name); {
		case part == "":
			s.Notes.Warn("%s is not read, as it is no part of a TU data set: name it by itself to read it", d.Name)
		case strings.HasSuffix(part, "_attributes"):
			s.Notes.Warn("%s is not read: only labels are mined, not attributes", d.Name)
		default:
			t.parts[part] = i
		}
	}
	if !t.has("a") || !t.has("graph_indicator") {
		return fault.New(fault.ErrInput, "%s: a TU data set needs both NAME_A.txt and NAME_graph_indicator.txt: give its folder or zip archive", files[0].Name)
	}
	if !t.has("node_labels") && s.VertexLabel != format.None {
		s.Notes.Warn("%s: the set has no NAME_node_labels.txt, so all vertices are alike: give --vertex-label none if that is meant", files[t.parts["a"]].Name)
	}
	return s.WithScratch(func(scratch kv.Store) error {
		room, vertices := s.Env.Budget.Share(12), kv.NewSorter(scratch)
		t.byVertex, t.byGraph = vertices.Feed(room), format.NewRowSorter(scratch, room)
		for _, step := range []func() error{t.readVertices, t.readEdges, func() error { return t.join(vertices) }} {
			if err := step(); err != nil {
				return err
			}
		}
		return t.byGraph.Drain(&format.Packer{Reading: s, Documents: files, Remedy: "it belongs to another graph, or to none", PairsUp: s.Direction != graph.Directed}, format.Conventions{})
	})
}

func (t *tuSet) has(part string) bool {
	_, ok := t.parts[part]
	return ok
}

// withValues calls use with a function that returns the values on each line of a
// part, or io.EOF. For a part that is absent that function is nil.
func (t *tuSet) withValues(part string, use func(next func() ([]string, format.Place, error)) error) error {
	if !t.has(part) {
		return use(nil)
	}
	return t.WithText(t.files[t.parts[part]], func(text *plain.Reader) error {
		lines := plain.NewLines(text.Name, text)
		return use(func() ([]string, format.Place, error) {
			for {
				line, err := lines.Next()
				if err == nil {
					err = format.Place{Name: text.Name, Line: lines.Number}.CheckLength(line)
				}
				if err != nil {
					return nil, format.Place{Name: text.Name, Line: lines.Number}, err
				}
				values := strings.FieldsFunc(line, func(c rune) bool { return c == ',' || c == ';' || c == '"' || c <= ' ' })
				if len(values) > 0 && !plain.IsComment(values[0]) {
					return values, format.Place{Name: text.Name, Line: lines.Number}, nil
				}
			}
		})
	})
}

// eachLabelled visits the lines of a part, each with its line of the labels.
func (t *tuSet) eachLabelled(part, labelsPart string, visit func(values []string, label string, at format.Place) error) error {
	return t.withValues(part, func(next func() ([]string, format.Place, error)) error {
		return t.withValues(labelsPart, func(nextLabel func() ([]string, format.Place, error)) error {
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
					return labelAt.Fault("the labels do not end where %s does: the two need a line each for the same things", at.Name)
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
		if n[i], ok = format.WholeNumber(value); !ok || n[i] == 0 {
			return n, false
		}
	}
	return n, true
}

func decimal(n uint64) string { return strconv.FormatUint(n, 10) }

// add files a row under a vertex, where the vertex's own row comes first.
func (t *tuSet) add(vertex uint64, r format.Row) error {
	t.key = append(binary.BigEndian.AppendUint64(t.key[:0], vertex), byte(r.Kind))
	t.value = r.Append(t.value[:0])
	return t.byVertex.Add(t.key, t.value)
}

// readVertices reads the vertices, and the graphs' classes.
func (t *tuSet) readVertices() error {
	var vertex, graphs, classes uint64
	err := t.eachLabelled("graph_indicator", "node_labels", func(values []string, label string, at format.Place) error {
		n, ok := tuNumbers(values, 1)
		if !ok {
			return at.Fault("the line is not a graph's number: write one number, counting from 1")
		}
		vertex, graphs = vertex+1, max(graphs, n[0])
		return t.add(vertex, format.Row{Kind: format.VertexRow, Document: t.parts["graph_indicator"], Line: at.Line, From: decimal(vertex), To: decimal(n[0]), Label: label})
	})
	if err != nil || !t.has("graph_labels") {
		return err
	}
	err = t.eachLabelled("graph_labels", "no part", func(values []string, _ string, at format.Place) error {
		classes++
		return t.byGraph.Add(decimal(classes), format.Row{Kind: format.ClassRow, Document: t.parts["graph_labels"], Line: at.Line, Label: strings.Join(values, ",")})
	})
	if err == nil && classes < graphs {
		return format.Place{Name: t.files[t.parts["graph_labels"]].Name, Line: int(classes) + 1}.Fault("there are %d labels for %d graphs: write a line for each", classes, graphs)
	}
	return err
}

func (t *tuSet) readEdges() error {
	return t.eachLabelled("a", "edge_labels", func(values []string, label string, at format.Place) error {
		n, ok := tuNumbers(values, 2)
		if !ok {
			return t.Stray(at.Fault(`the line is not an edge: write two vertices' numbers, counting from 1, like "1, 2"`))
		}
		if t.EdgeLabel == format.None {
			label = ""
		}
		return t.add(n[0], format.Row{Kind: format.EdgeRow, Document: t.parts["a"], Line: at.Line, From: decimal(n[0]), To: decimal(n[1]), Label: label})
	})
}

// join files each vertex and edge under its graph.
func (t *tuSet) join(vertices *kv.Sorter) error {
	var vertex format.Row
	return vertices.Drain(t.Ctx, func(_, value []byte) error {
		rows := format.NewRowReader(value)
		r := rows.Row()
		if r.Kind == format.VertexRow {
			vertex, r.To = r, ""
		} else if r.From != vertex.From {
			return t.Stray(format.Place{Name: t.files[r.Document].Name, Line: r.Line}.Fault("the edge names the unknown vertex %s: the graph indicator has no such line", r.From))
		}
		return t.byGraph.Add(vertex.To, r)
	})
}

// Package sdf reads SD files and molfiles.
package sdf

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// Format is the entry for the list of formats.
var Format = &format.Format{
	Names: []string{"sdf", "mol"}, Extensions: []string{".sdf", ".sd", ".mol"}, Read: readSDF,
	Looks: format.Looks{format.Certain: func(h *format.Head) bool {
		top := strings.SplitN(h.Text, "\n", 12)
		return h.Hints("sdf") || slices.ContainsFunc(top[:min(len(top), 11)], isCounts)
	}},
}

var recordEnd = []byte("$$$$")

func readSDF(s *format.Reading, set []*format.Document) error {
	// missing holds the flags whose fields have not been seen.
	missing := slices.DeleteFunc([][2]string{{"--class", s.Class}, {"--graph-id", s.GraphID}}, func(f [2]string) bool { return !format.IsName(f[1]) || f[1] == format.ByFile })
	var seen []string
	sp := format.Splitter{
		Ends: func(line []byte) bool { return bytes.Equal(line, recordEnd) },
		Piece: func(at format.Place, text string) format.Piece {
			first := s.Molecules
			s.Molecules += max(1, strings.Count(text, "\n$$$$"))
			for rest := text; len(missing) > 0 && rest != ""; {
				var line string
				line, rest, _ = strings.Cut(rest, "\n")
				if name, ok := fieldName(line); ok {
					missing = slices.DeleteFunc(missing, func(f [2]string) bool { return strings.EqualFold(f[1], name) })
					seen = format.Remember(seen, name)
				}
			}
			return func(out *format.Sink) error { return parseSDF(out, at, text, first) }
		},
	}
	err := s.WithText(set[0], func(text *plain.Reader) error { return sp.Split(s, text) })
	if err == nil && len(missing) > 0 {
		return format.NoSuchName(set[0].Name, "field", missing[0][0], missing[0][1], seen)
	}
	return err
}

func parseSDF(out *format.Sink, at format.Place, text string, number int) error {
	var g graph.Graph
	var lines []string
	doubts := format.Doubts{Notes: &out.Notes}
	for text != "" {
		var line string
		line, text, _ = strings.Cut(text, "\n")
		ended := strings.TrimSpace(line) == string(recordEnd)
		if !ended {
			if lines = append(lines, line); text != "" {
				continue
			}
		}
		if slices.ContainsFunc(lines, func(line string) bool { return strings.Trim(line, " \t\x1a") != "" }) {
			if err := parseMolfile(out, &doubts, at, lines, &g, number); err != nil {
				return err
			}
			number++
		}
		at.Line, lines = at.Line+len(lines)+1, lines[:0]
	}
	return nil
}

func parseMolfile(out *format.Sink, doubts *format.Doubts, at format.Place, lines []string, g *graph.Graph, number int) error {
	data, cause := molfile{out.MoleculeReader(), map[int]int{}, func(line int, what string) {
		doubts.Warn(format.Place{Name: at.Name, Line: at.Line + line}, "%s", what)
	}}.read(lines, g)
	if cause != nil {
		return out.Reject(format.Place{Name: at.Name, Line: at.Line + cause.line}.Fault("%w", cause))
	}
	if out.GraphID != "" {
		if g.ID = field(data, out.GraphID); g.ID == "" && out.GraphID == format.ByFile {
			g.ID = format.Stem(at.Name)
		}
	}
	g.Class = field(data, cmp.Or(out.Class, "class"))
	doubts.Missing(at, g.Class)
	return out.AcceptNamed(g, at, number)
}

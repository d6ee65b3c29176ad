package read

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read/format/molecule"
	"github.com/gravel/gravel/internal/read/format/plain"
	"github.com/gravel/gravel/internal/read/format/table"
)

// ParseSMILES returns the graph of one molecule, as a file read under the same
// options would give it.
func ParseSMILES(smiles string, options Options) (*graph.Graph, error) {
	out := sink{Options: options, visit: func(*graph.Graph) error { return nil }}
	g := new(graph.Graph)
	if err := out.parseSMILES(strings.TrimSpace(smiles), g); err != nil {
		return nil, fault.New(fault.ErrInput, "%w", err)
	}
	return g, out.acceptMolecule(g, 0)
}

func (out *sink) moleculeReader() *molecule.Reader {
	out.notes.Molecules = out.VertexLabel != none && out.EdgeLabel != none
	out.molecules.Hydrogens, out.molecules.AsWritten = out.Hydrogens, out.BondsAsWritten
	return &out.molecules
}

func (out *sink) parseSMILES(smiles string, g *graph.Graph) error {
	if err := out.moleculeReader().SMILES(withoutExtensions(smiles), g); err != nil {
		return fmt.Errorf("%q is not valid SMILES: %w", plain.Shorten(smiles), err)
	}
	return nil
}

// withoutExtensions drops what CXSMILES adds between bars.
func withoutExtensions(smiles string) string {
	if strings.HasSuffix(smiles, "|") {
		smiles, _, _ = strings.Cut(smiles, " |")
	}
	return smiles
}

// acceptMolecule is given the record's number, which stays the id of a nameless
// molecule when records before it are skipped.
func (out *sink) acceptMolecule(g *graph.Graph, number int) error {
	if g.ID == "" && out.SkipInvalid {
		g.ID = strconv.Itoa(number)
	}
	for i := 0; out.Direction == Directed && i < len(g.Edges); i++ {
		g.Edges[i].Directed = true
	}
	return out.accept(g)
}

const skipRemedy = "Correct it, or give --skip-invalid to leave it out"

// smilesRow is a molecule that is not parsed yet.
type smilesRow struct {
	line              int
	id, class, smiles string
	err               error
}

func readSMILES(s *reading, set []*document) error {
	d := set[0]
	if d.layout.Err != nil {
		return d.header().fault("%w", d.layout.Err)
	}
	if rivals := d.layout.rivalColumns(); len(rivals) > 0 && s.SMILESColumn == "" {
		s.notes.warn("%s: the column %q is taken for the molecules: --smiles-column can name %s", d.name, d.layout.Cell(d.layout.from), table.List(rivals))
	}
	var rows []smilesRow
	cost := 0
	take := func() piece {
		p := smilesPiece(d.name, rows, s.molecules)
		rows, s.molecules, cost = nil, s.molecules+len(rows), 0
		return p
	}
	err := s.withText(d, func(text *plain.Reader) error {
		return d.layout.Each(d.name, text, func(cells table.Row) error {
			if d.layout.holdsNoMolecule(cells) {
				return nil
			}
			r := d.layout.molecule(cells)
			// An atom comes with a bond, and with the means to find its rings.
			size := budget.GraphCost(1+len(r.smiles), len(r.id)+len(r.class))
			if size > batchCost {
				if err := s.env.Budget.CheckGraph(fmt.Sprintf("%s:%d: the molecule", d.name, r.line), 4*size); err != nil {
					return err
				}
			}
			if rows, cost = append(rows, r), cost+size; cost < batchCost {
				return nil
			}
			full := cost
			return s.add(full, take())
		})
	})
	if rest := cost; err == nil {
		return s.add(rest, take())
	}
	s.pieces = append(s.pieces, take())
	return err
}

func smilesPiece(name string, rows []smilesRow, first int) piece {
	return func(out *sink) error {
		var g graph.Graph
		for i, r := range rows {
			at, err := place{name, r.line}, r.err
			if err == nil {
				err = out.parseSMILES(r.smiles, &g)
			}
			switch {
			case err != nil && out.SkipInvalid:
				err = out.reject(at.fault("%w", err))
			case err != nil:
				err = at.fault("%w. %s", err, skipRemedy)
			default:
				g.ID, g.Class = r.id, r.class
				err = out.acceptNamed(&g, at, first+i)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
}

func (out *sink) acceptNamed(g *graph.Graph, at place, number int) error {
	if err := at.checkLength(g.ID, g.Class); err != nil {
		return out.reject(err)
	}
	return out.acceptMolecule(g, number)
}

var recordEnd = []byte("$$$$")

func readSDF(s *reading, set []*document) error {
	// missing holds the flags whose fields have not been seen.
	missing := slices.DeleteFunc([][2]string{{"--class", s.Class}, {"--graph-id", s.GraphID}}, func(f [2]string) bool { return !isName(f[1]) })
	var seen []string
	sp := splitter{
		ends: func(line []byte) bool { return bytes.Equal(line, recordEnd) },
		piece: func(at place, text string) piece {
			first := s.molecules
			s.molecules += max(1, strings.Count(text, "\n$$$$"))
			for rest := text; len(missing) > 0 && rest != ""; {
				var line string
				line, rest, _ = strings.Cut(rest, "\n")
				if name, ok := molecule.FieldName(line); ok {
					missing = slices.DeleteFunc(missing, func(f [2]string) bool { return strings.EqualFold(f[1], name) })
					seen = remember(seen, name)
				}
			}
			return func(out *sink) error { return out.parseSDF(at, text, first) }
		},
	}
	err := s.withText(set[0], func(text *plain.Reader) error { return sp.split(s, text) })
	if err == nil && len(missing) > 0 {
		return noSuchName(set[0].name, "field", missing[0][0], missing[0][1], seen)
	}
	return err
}

// remember keeps a few different names, for a message.
func remember(names []string, name string) []string {
	if len(names) > maxWarnings || slices.Contains(names, name) {
		return names
	}
	return append(names, strings.Clone(name))
}

func noSuchName(file, what, flag, name string, seen []string) error {
	if len(seen) == 0 {
		return fault.New(fault.ErrInput, "%s: no %s is named %q, and there are no others: leave %s out", file, what, name, flag)
	}
	return fault.New(fault.ErrInput, "%s: no %s is named %q: give %s one of %s", file, what, name, flag, table.List(seen))
}

func (out *sink) parseSDF(at place, text string, number int) error {
	var g graph.Graph
	var lines []string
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
			if err := out.parseMolfile(at, lines, &g, number); err != nil {
				return err
			}
			number++
		}
		at.line, lines = at.line+len(lines)+1, lines[:0]
	}
	return nil
}

func (out *sink) parseMolfile(at place, lines []string, g *graph.Graph, number int) error {
	data, cause := out.moleculeReader().Molfile(lines, g)
	if cause != nil {
		return out.reject(place{at.name, at.line + cause.Line}.fault("%w", cause))
	}
	if out.GraphID != "" {
		g.ID = molecule.Field(data, out.GraphID)
	}
	g.Class = molecule.Field(data, cmp.Or(out.Class, "class"))
	return out.acceptNamed(g, at, number)
}

// Package smiles reads .smi files, and tables with a column of SMILES.
package smiles

import (
	"fmt"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/csv"
	"github.com/gravel/gravel/internal/read/format/plain"
)

// Format is the entry for the list of formats.
var Format = &format.Format{
	Names: []string{"smiles", "smi"}, Extensions: []string{".smi", ".smiles", ".ism", ".can", ".cxsmiles"}, Tabular: true,
	Looks: format.Looks{format.Likely: looksLikeSMILES}, Read: readSMILES,
}

// Parse returns the graph of one molecule, as a file read under the same
// options would give it. Outdated is as in [format.Env].
func Parse(smiles string, options format.Options, outdated bool) (*graph.Graph, error) {
	out := format.Sink{Options: options, Visit: func(*graph.Graph) error { return nil }}
	g, p := new(graph.Graph), parser{Reader: out.MoleculeReader()}
	p.Outdated = outdated
	if err := parseSMILES(&p, strings.TrimSpace(smiles), g); err != nil {
		return nil, fault.New(fault.ErrInput, "%w", err)
	}
	return g, out.AcceptMolecule(g, 0)
}

func parseSMILES(p *parser, smiles string, g *graph.Graph) error {
	if err := p.read(withoutExtensions(smiles), g); err != nil {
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

const skipRemedy = "Correct it, or give --skip-invalid to leave it out"

// smilesRow is a molecule that is not parsed yet.
type smilesRow struct {
	line              int
	id, class, smiles string
	err               error
}

func readSMILES(s *format.Reading, set []*format.Document) error {
	d := set[0]
	c := d.Layout.(*columns)
	if c.Err != nil {
		return format.Place{Name: d.Name, Line: max(c.Line, 1)}.Fault("%w", c.Err)
	}
	if rivals := c.rivalColumns(); len(rivals) > 0 && s.SMILESColumn == "" {
		s.Notes.Warn("%s: the column %q is taken for the molecules: --smiles-column can name %s", d.Name, c.Cell(c.smiles), csv.List(rivals))
	}
	for _, doubt := range c.doubts {
		s.Notes.Warn("%s: %s", d.Name, doubt)
	}
	var rows []smilesRow
	cost, doubts := 0, format.Doubts{Notes: &s.Notes}
	take := func() format.Piece {
		p := smilesPiece(d.Name, rows, s.Molecules)
		rows, s.Molecules, cost = nil, s.Molecules+len(rows), 0
		return p
	}
	err := s.WithText(d, func(text *plain.Reader) error {
		return c.Each(d.Name, text, func(cells csv.Row) error {
			if c.holdsNoMolecule(cells) {
				return nil
			}
			r := c.molecule(cells)
			doubts.Missing(format.Place{Name: d.Name, Line: r.line}, r.id, r.class)
			// An atom comes with a bond, and with the means to find its rings.
			size := budget.GraphCost(1+len(r.smiles), len(r.id)+len(r.class))
			if size > format.BatchCost {
				if err := s.Env.Budget.CheckGraph(fmt.Sprintf("%s:%d: the molecule", d.Name, r.line), 4*size); err != nil {
					return err
				}
			}
			if rows, cost = append(rows, r), cost+size; cost < format.BatchCost {
				return nil
			}
			full := cost
			return s.Add(full, take())
		})
	})
	if rest := cost; err == nil {
		return s.Add(rest, take())
	}
	s.Pieces = append(s.Pieces, take())
	return err
}

func smilesPiece(name string, rows []smilesRow, first int) format.Piece {
	return func(out *format.Sink) error {
		var g graph.Graph
		var p parser
		for i, r := range rows {
			at, err := format.Place{Name: name, Line: r.line}, r.err
			if err == nil {
				p.Reader = out.MoleculeReader()
				err = parseSMILES(&p, r.smiles, &g)
			}
			switch {
			case err != nil && out.SkipInvalid:
				err = out.Reject(at.Fault("%w", err))
			case err != nil:
				err = at.Fault("%w. %s", err, skipRemedy)
			default:
				g.ID, g.Class = r.id, r.class
				err = out.AcceptNamed(&g, at, first+i)
			}
			if err != nil {
				return err
			}
		}
		return nil
	}
}

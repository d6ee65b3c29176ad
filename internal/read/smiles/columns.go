package smiles

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/gravel/gravel/internal/base/wire"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/csv"
	"github.com/gravel/gravel/internal/read/format/molecule"
	"github.com/gravel/gravel/internal/read/table"
)

var (
	smilesNames     = strings.Fields("smiles canonicalsmiles isomericsmiles smile smi cxsmiles")
	moleculeIDNames = slices.Concat([]string{"id"}, format.GraphNames, strings.Fields(
		"compoundid cmpdid cid chemblid moleculechemblid cmpdchemblid zincid pubchemcid idnumber identifier name title moleculename molname compoundname compound molecule"))
	// headerNames tell a header from a broken molecule.
	headerNames = slices.Concat(smilesNames, moleculeIDNames, format.ClassNames, strings.Fields("mol structure drug label activity target y"))

	// extension matches what CXSMILES adds between bars.
	extension  = regexp.MustCompile(`[^\s|] \|[^\s|][^|\n]*\|`)
	loneAtom   = regexp.MustCompile(`^(.|Cl|Br)$`)
	anyNumber  = regexp.MustCompile(`^-?\d[\d.,]*$`)
	likeSMILES = regexp.MustCompile(`^([BCNOPSFIcnops]|\[\w+)([BCNOPSFIHlrcnops\d()=#@+./\\%\]-]|\[\w+)*$`)
)

// columns says where a table has its molecules. A missing column is -1.
type columns struct {
	*csv.Header
	smiles, graph, class int
	// longNames says that a molecule's id goes on to the end of its line.
	longNames bool
	// doubts warn of what was guessed.
	doubts []string
}

// looksLikeSMILES knows a table of molecules, unless it is rather one of graphs.
func looksLikeSMILES(h *format.Head) bool {
	g := findSMILES(h.Text, h.Options)
	if h.Layout = g.columns; h.Hints("smiles") || h.SMILESColumn != "" && g.named {
		return g.columns != nil
	}
	if !g.looksLikeMolecules() {
		return false
	}
	if !g.named && (g.Line > 0 || !g.spelt) {
		g.doubts = append(g.doubts, fmt.Sprintf("column %d is taken for SMILES, since its cells can be read so: --smiles-column %[1]d confirms that, and --input-format names another format", g.smiles+1))
	}
	headerLine := -1
	if g.named {
		headerLine = g.Line
	}
	return !table.Outweighs(h, g.smiles, headerLine)
}

// smilesGuess is one way to read the first rows of a table of molecules.
type smilesGuess struct {
	*columns
	// rows counts the rows below the header, and valid those that then hold SMILES.
	rows, valid int
	// named says that the header or the user names the column.
	named bool
	// parted says that the separator occurs.
	parted bool
	// bonded says that a molecule has more than one atom, which no label like "C" has.
	bonded bool
	// spelt says that one has a ring, a branch or a bond, which no word has.
	spelt bool
}

// findSMILES returns the likeliest reading of a table's head, or one without columns.
func findSMILES(head string, o format.Options) (best smilesGuess) {
	for _, separator := range []byte(csv.Separators) {
		if separator == '|' && extension.MatchString(head) {
			continue
		}
		rows := csv.Sample(head, separator, table.SampleRows)
		if g := guessSMILES(rows, separator, o); g.columns != nil && (best.columns == nil || g.beats(best)) {
			best = g
		}
	}
	return best
}

// beats lets blanks win where no separator occurs, since later rows may have names.
func (g smilesGuess) beats(other smilesGuess) bool {
	rank := func(g smilesGuess) []uint32 {
		return []uint32{uint32(g.valid), wire.Bit(g.named), wire.Bit(g.parted || g.Separator == csv.Blanks)}
	}
	return slices.Compare(rank(g), rank(other)) > 0
}

// findMolecules says which cells are SMILES, and how many in each column.
func findMolecules(rows []csv.Row) (holds [][]bool, counts []int) {
	reader := parser{Reader: new(molecule.Reader)}
	holds = make([][]bool, len(rows))
	for i, row := range rows {
		for column, cell := range row.Cells {
			holds[i] = append(holds[i], !row.Remark && len(cell) < format.BatchSize/8 && reader.accepts(withoutExtensions(cell)))
			if column == len(counts) {
				counts = append(counts, 0)
			}
			if holds[i][column] {
				counts[column]++
			}
		}
	}
	return holds, counts
}

func guessSMILES(rows []csv.Row, separator byte, o format.Options) smilesGuess {
	holds, counts := findMolecules(rows)
	g := smilesGuess{}
	header, column := namedSMILESColumn(rows, holds, separator, o)
	if g.named = column >= 0; !g.named {
		if len(counts) == 0 {
			return g
		}
		column = slices.Index(counts, slices.Max(counts))
		if chosen := csv.NewHeader(csv.Row{}, separator).Named(o.SMILESColumn); chosen >= 0 {
			column, g.named = chosen, true
		}
		header = headerAbove(rows, holds, column, separator)
	}
	h := csv.NewHeader(csv.Row{}, separator)
	if header >= 0 {
		h = csv.NewHeader(rows[header], separator)
	}
	g.columns = &columns{Header: h}
	for i := header + 1; i < len(rows); i++ {
		cells := rows[i].Cells
		if rows[i].Remark {
			continue
		}
		// A download may start with many entries that have no structure.
		if g.parted = g.parted || len(cells) > 1; !g.named || column >= len(cells) || cells[column] != "" {
			g.rows++
		}
		if column < len(holds[i]) && holds[i][column] {
			g.valid, g.bonded = g.valid+1, g.bonded || !loneAtom.MatchString(cells[column])
			g.spelt = g.spelt || strings.ContainsAny(cells[column], "(=#[1")
		}
	}
	if g.takeMoleculeColumns(column, o); !g.named && g.valid > 0 && slices.Contains(counts[column+1:], counts[column]) && (column > 0 || separator != csv.Blanks) {
		g.Fail("more than one column could hold the SMILES: name or number the right one with --smiles-column")
	}
	if g.Line == 0 && o.GraphID == "" && csv.AllLike(rows, g.graph, anyNumber) && slices.ContainsFunc(rows, func(row csv.Row) bool { return strings.ContainsAny(row.Cell(g.graph), ".,-") }) {
		g.doubts = append(g.doubts, fmt.Sprintf("column %d is taken for the molecules' ids, but looks like measurements: give --class %[1]d or --graph-id none if it is", g.graph+1))
	}
	return g
}

// namedSMILESColumn looks for a header that names the molecules' column. A title
// or a broken molecule may speak of SMILES too, so a plain name counts most, and a
// comment least.
func namedSMILESColumn(rows []csv.Row, holds [][]bool, separator byte, o format.Options) (header, column int) {
	header, column = -1, -1
	best := 0
	for i, row := range rows {
		h := csv.NewHeader(row, separator)
		found, rank := smilesColumn(h, o)
		if found < 0 || slices.ContainsFunc(holds[:i], func(row []bool) bool { return found < len(row) && row[found] }) {
			continue
		}
		fits := i+1 == len(rows) || len(rows[i+1].Cells) == len(h.Cells)
		if rank = 4*rank + 2*int(wire.Bit(!row.Remark)) + int(wire.Bit(fits)); rank > best && (fits || !row.Remark) && !holds[i][0] {
			header, column, best = i, found, rank
		}
	}
	return header, column
}

// smilesColumn returns the column that a header names, or -1, and how plainly.
func smilesColumn(h *csv.Header, o format.Options) (column, rank int) {
	if _, err := strconv.Atoi(o.SMILESColumn); err == nil {
		return -1, 0
	}
	if o.SMILESColumn != "" {
		return h.Named(o.SMILESColumn), 2
	}
	if column = h.Find(smilesNames...); column >= 0 {
		return column, 2
	}
	// A .smi file seldom has a header, so there a longer name needs company.
	if h.Separator != ',' && h.Separator != ';' && h.Find(headerNames...) < 0 {
		return -1, 0
	}
	return slices.IndexFunc(h.Cells, speaksOfSMILES), 1
}

// headerAbove returns the row above the first molecule, if it is one of names
// and no broken molecule, or else -1.
func headerAbove(rows []csv.Row, holds [][]bool, column int, separator byte) int {
	first := slices.IndexFunc(holds, func(row []bool) bool { return column < len(row) && row[column] })
	for i := first - 1; i >= 0; i-- {
		if rows[i].Remark || likeSMILES.MatchString(rows[i].Cell(column)) {
			continue
		}
		if csv.NewHeader(rows[i], 0).Find(headerNames...) >= 0 || i == 0 && separator != csv.Blanks && headsNumbers(rows) {
			return i
		}
	}
	return -1
}

// headsNumbers reports whether the first row has a name above a column of numbers,
// or an empty cell above a data frame's index.
func headsNumbers(rows []csv.Row) bool {
	for column, cell := range rows[0].Cells {
		if (column == 0 || len(cell) > len("None")) && !anyNumber.MatchString(cell) && csv.AllLike(rows[1:], column, anyNumber) {
			return true
		}
	}
	return false
}

func (l *columns) takeMoleculeColumns(smiles int, o format.Options) {
	l.smiles = l.Use(smiles)
	if o.SMILESColumn != "" && l.Named(o.SMILESColumn) != smiles {
		l.Choose("--smiles-column", o.SMILESColumn)
	}
	l.class = l.Choose("--class", o.Class, format.ClassNames...)
	l.graph = l.Choose("--graph-id", o.GraphID, moleculeIDNames...)
	if l.Line == 0 && o.GraphID == "" {
		l.graph = slices.IndexFunc([]int{0, 1, 2}, func(column int) bool { return column != l.smiles && column != l.class })
	}
	// In a .smi file a molecule's name is the rest of its line.
	l.longNames = l.Separator == csv.Blanks && l.graph > max(l.smiles, l.class) && (l.Line == 0 && o.GraphID == "" || l.graph == len(l.Cells)-1)
}

// molecule takes a row of a table of molecules apart.
func (l *columns) molecule(cells csv.Row) smilesRow {
	if l.Separator == csv.Blanks && strings.HasPrefix(cells.Cell(l.smiles+1), "|") {
		last := slices.IndexFunc(cells.Cells[l.smiles+1:], func(cell string) bool { return strings.HasSuffix(cell, "|") })
		cells.Cells = slices.Delete(cells.Cells, l.smiles+1, l.smiles+2+max(last, 0))
	}
	// Copies let go of the row's other columns.
	r := smilesRow{line: cells.Line, smiles: strings.Clone(cells.Cell(l.smiles)), id: strings.Clone(cells.Text(l.graph)), class: strings.Clone(cells.Text(l.class))}
	if l.longNames {
		name := cells.Cells[min(l.graph, len(cells.Cells)):]
		r.id = strings.Join(name[:cmp.Or(slices.Index(name, "#")+1, len(name)+1)-1], " ")
	} else {
		r.err = l.Check(cells)
	}
	return r
}

// holdsNoMolecule knows comments, and the rows in which a PubChem assay describes
// its columns.
func (l *columns) holdsNoMolecule(cells csv.Row) bool {
	return cells.Remark && l.smiles == 0 || l.Cell(0) == "PUBCHEM_RESULT_TAG" && strings.HasPrefix(cells.Cell(0), "RESULT_")
}

// rivalColumns returns the other columns that may be meant, if the molecules' has
// no plain name.
func (l *columns) rivalColumns() []string {
	if slices.Contains(smilesNames, csv.Fold(l.Cell(l.smiles))) {
		return nil
	}
	return slices.DeleteFunc(l.Free(), func(name string) bool { return !speaksOfSMILES(name) })
}

func speaksOfSMILES(name string) bool { return strings.Contains(csv.Fold(name), "smiles") }

// looksLikeMolecules reports whether a table that nothing else explains is one
// of molecules.
func (g smilesGuess) looksLikeMolecules() bool {
	return g.columns != nil && (g.named && (g.valid > 0 || g.rows < 2) || g.valid > 0 && 2*g.valid >= g.rows && (g.bonded || !g.parted))
}

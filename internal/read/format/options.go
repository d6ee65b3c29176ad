package format

import (
	"path/filepath"
	"strings"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/read/format/csv"
)

// Options says how to read files. It is stored with a job, and a job is only
// continued under equal options. The flag tags name what differs.
type Options struct {
	// Direction overrides the format's convention for edges.
	Direction graph.Direction `flag:"--directed or --undirected"`
	// Format is one of their names. By default it is told by content and extension.
	Format string `flag:"--input-format"`
	// Encoding names the character set of files without a byte-order mark, such
	// as "windows-1250". By default what is not UTF-8 is read as Windows-1252.
	Encoding string `flag:"--encoding"`

	// VertexLabel and EdgeLabel name the attribute or column that holds the
	// labels. "none" leaves them empty, and "id" labels vertices with their ids.
	VertexLabel string `flag:"--vertex-label"`
	EdgeLabel   string `flag:"--edge-label"`
	// GraphID and Class name the column, SDF field or graph attribute that holds
	// each graph's id and class.
	GraphID string `flag:"--graph-id"`
	Class   string `flag:"--class"`
	// SMILESColumn names the column of a table that holds SMILES, or numbers it
	// from 1.
	SMILESColumn string `flag:"--smiles-column"`

	// Hydrogens keeps the hydrogen atoms that a molecule lists.
	Hydrogens bool `flag:"--hydrogens"`
	// BondsAsWritten turns off the recognition of aromatic rings.
	BondsAsWritten bool `flag:"--bonds"`

	// Simple merges repeated edges and drops loops.
	Simple bool `flag:"--simple"`
	// SkipInvalid leaves out broken records, and counts them.
	SkipInvalid bool `flag:"--skip-invalid"`
	// Charges makes an atom's formal charge part of its label.
	Charges bool `flag:"--charges"`
	// Case, Activity and Time name the columns of an event log.
	Case     string `flag:"--case"`
	Activity string `flag:"--activity"`
	Time     string `flag:"--time"`
	// DateOrder is "dmy", "mdy" or "ymd".
	DateOrder string `flag:"--date-order"`
}

// None asks for no value, in place of a column's or an attribute's name.
const None = csv.None

// ByFile as a graph id asks for the name of the graph's file, unless a field or an attribute has that name.
const ByFile = "file"

// Stem returns a file's name without its folders and extensions.
func Stem(name string) string {
	name = Compressed.ReplaceAllString(filepath.Base(name), "")
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// IsName reports whether an option names a column or an attribute.
func IsName(option string) bool { return option != "" && option != None }

// Mark is what a file says about one edge's direction.
type Mark uint8

// The values of Mark.
const (
	Unmarked Mark = iota
	MarkedDirected
	MarkedUndirected
)

// Directs reports whether an edge is directed, given whether unmarked ones are.
func Directs(d graph.Direction, m Mark, usually bool) bool {
	return d != graph.Undirected && m != MarkedUndirected && (m == MarkedDirected || usually || d == graph.Directed)
}

// ParseMark reads a value that says whether an edge is directed.
func ParseMark(text string) (m Mark, known bool) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "":
		return Unmarked, true
	case "true", "t", "yes", "y", "1", "directed":
		return MarkedDirected, true
	case "false", "f", "no", "n", "0", "undirected":
		return MarkedUndirected, true
	}
	return Unmarked, false
}

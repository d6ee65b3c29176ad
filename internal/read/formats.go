package read

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/base/fault"
)

// format is one way to write graphs down.
type format struct {
	// names starts with the one that is shown.
	names      []string
	extensions []string
	// read reads a document, or the documents that make one set.
	read func(s *reading, set []*document) error
}

var (
	gspanFormat   = &format{[]string{"gspan", "lg"}, []string{".lg", ".gspan"}, gspan.read}
	tablesFormat  = &format{[]string{"tables", "table", "csv", "tsv", "edgelist"}, []string{".csv", ".tsv", ".tab"}, readTables}
	subdueFormat  = &format{[]string{"subdue", "g"}, []string{".g", ".subdue"}, subdue.read}
	sdfFormat     = &format{[]string{"sdf", "mol"}, []string{".sdf", ".sd", ".mol"}, readSDF}
	smilesFormat  = &format{[]string{"smiles", "smi"}, []string{".smi", ".smiles", ".ism", ".can", ".cxsmiles"}, readSMILES}
	tuFormat      = &format{[]string{"tu"}, nil, readTU}
	nelFormat     = &format{[]string{"nel"}, []string{".nel"}, nel.read}
	graphMLFormat = &format{[]string{"graphml", "xml"}, []string{".graphml", ".xml"}, readGraphML}
	jsonFormat    = &format{[]string{"json", "jsonl", "node-link"}, []string{".json", ".jsonl", ".ndjson"}, readJSON}

	formats = []*format{gspanFormat, tablesFormat, subdueFormat, sdfFormat, smilesFormat, tuFormat, nelFormat, graphMLFormat, jsonFormat}
)

// FormatNames lists the values of [Options.Format].
func FormatNames() string {
	var names []string
	for _, f := range formats {
		names = append(names, f.names[0])
	}
	return strings.Join(names, ", ")
}

// formatNamed returns nil for the empty name.
func formatNamed(name string) (*format, error) {
	for _, f := range formats {
		if slices.Contains(f.names, strings.ToLower(name)) {
			return f, nil
		}
	}
	if name == "" {
		return nil, nil
	}
	return nil, fault.New(fault.ErrOption, "--input-format %s is unknown: give one of %s", name, FormatNames())
}

func formatOfExtension(extension string) *format {
	for _, f := range formats {
		if slices.Contains(f.extensions, extension) {
			return f
		}
	}
	return nil
}

// gather groups the documents that are read together, each set at the place of
// its first. Tables go by folder where that gives both kinds, and else make one set.
func gather(documents []*document) (sets [][]*document) {
	tables := map[string][]*document{}
	for _, d := range documents {
		if d.format == tablesFormat {
			tables[filepath.Dir(d.name)] = append(tables[filepath.Dir(d.name)], d)
		}
	}
	whole := map[string]bool{}
	for folder, set := range tables {
		whole[folder] = hasTable(set, vertexTable) && hasTable(set, edgeTable)
	}
	places := map[string]int{}
	for _, d := range documents {
		var key string
		switch folder := filepath.Dir(d.name); {
		case d.format == tablesFormat && whole[folder]:
			key = "tables in " + folder
		case d.format == tablesFormat:
			key = "tables"
		case d.format == tuFormat:
			key = "TU " + d.tuSet
		}
		if at, known := places[key]; known && key != "" {
			sets[at] = append(sets[at], d)
		} else {
			places[key], sets = len(sets), append(sets, []*document{d})
		}
	}
	return sets
}

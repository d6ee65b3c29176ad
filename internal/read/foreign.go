package read

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/markup"
)

// foreign is a well-known format that is not read.
type foreign struct {
	name, remedy string
	// Any of these tells it: an extension, the root of its XML, or how its text starts.
	extensions, roots, start string
}

const (
	asGraphML = "save the graphs as GraphML or GML, as NetworkX, igraph and Gephi can"
	asSDF     = "save the molecules as SDF or SMILES, as RDKit and Open Babel can"
	asEdges   = `write a row for each edge, under the header "source,target,label"`
	asLog     = "save the log as XES or CSV, with one case for each event, as PM4Py can"
)

var foreigners = []foreign{
	{"Graphviz's DOT", asGraphML, ".dot .gv", "", `(?im)^(strict +)?(di)?graph\b.*\{$`},
	{"Pajek's format", asGraphML, ".net .paj .pajek", "", `(?im)^\*vertices\s`},
	{"GEXF", asGraphML, ".gexf", "gexf", ""},
	{"GXL", asGraphML, ".gxl", "gxl", ""},
	{"XGMML", asGraphML, ".xgmml", "graph", ""},
	{"graph6 or sparse6", asGraphML, ".g6 .s6 .d6", "", `^>>(di)?(graph|sparse)6<<`},
	{"GDF", asGraphML, ".gdf", "", `(?i)^nodedef>`},
	{"LEDA's format", asGraphML, ".gw .lgr", "", `^(#.*\n)*LEDA\.GRAPH`},
	{"UCINET's DL", asGraphML, ".dl", "", `(?i)^dl[\s,]+n\s*=`},
	{"the Trivial Graph Format", asGraphML, ".tgf", "", ""},
	{"Cytoscape's SIF", asGraphML, ".sif", "", ""},
	{"an adjacency list", asGraphML, ".adjlist .metis", "", ""},
	{"Matrix Market", asEdges, ".mtx", "", `^%%?MatrixMarket`},
	{"DIMACS", asEdges, ".dimacs .col .clq", "", `(?m)^p (edge|col|sp|max) \d+ \d+`},
	{"RDF as N-Triples or Turtle", asEdges, ".nt .nq .ttl .n3 .trig", "", `(?m)^(@prefix |PREFIX \w*: *<|(<\w+:[^\s>]*>|_:\w+)\s+<\w+:[^\s>]*>\s)`},
	{"RDF as XML", asEdges, ".rdf .owl", "rdf", ""},
	{"Cypher", "export the database as CSV, JSON or GraphML with APOC", ".cypher .cql", "", ""},
	{"SQL", "load it into a database, or give it to gravel from-db with --ddl", ".sql", "", `(?im)^CREATE TABLE\s`},
	{"Mol2", asSDF, ".mol2", "", `(?m)^@<TRIPOS>`},
	{"PDB", asSDF, ".pdb .ent .pdbqt", "", `(?m)^(HETATM|ATOM  ) *\d+ `},
	{"CIF", asSDF, ".cif .mmcif", "", ""},
	{"XYZ", asSDF, ".xyz", "", ""},
	{"InChI", asSDF, ".inchi", "", `^InChI=1`},
	{"a molecule as XML", asSDF, ".cml .cdxml .mrv", "cml molecule cdxml", ""},
	{"a reaction", asSDF, ".rxn", "", `^\$(RXN|RDFILE)`},
	{"MXML", asLog, ".mxml", "workflowlog", ""},
	{"an object-centric log", asLog, ".jsonocel .xmlocel", "", ""},
	{"a process model", "give the event log itself", ".bpmn .pnml", "definitions pnml", ""},
	{"HTML", "give the data itself, and not a page about it", ".html .htm", "html", ""},
}

// foreignTo returns what a document seems to be, if that is one of them. Its look is only
// worth the time once reading has failed.
func foreignTo(name, head string) *foreign {
	extension, root := format.ExtensionOf(name), markup.Root(head)
	for i, f := range foreigners {
		if slices.Contains(strings.Fields(f.extensions), extension) || slices.Contains(strings.Fields(f.roots), root) ||
			head != "" && f.start != "" && regexp.MustCompile(f.start).MatchString(head[:min(len(head), 4000)]) {
			return &foreigners[i]
		}
	}
	return nil
}

// explain replaces the fault of a document that is in a foreign format. It may run on any core.
func explain(o Options, env Env, d *format.Document, err error) error {
	if !errors.Is(err, fault.ErrInput) || o.Format != "" || !strings.HasPrefix(err.Error(), d.Name) {
		return err
	}
	h, _ := (&format.Reading{Options: o, Ctx: context.Background(), Env: env}).Head(d) // A failure leaves the name to go by.
	if f := foreignTo(d.Name, h.Text); f != nil {
		return format.Place{Name: d.Name, Line: 1}.Fault("this is %s, which Gravel does not read: %s", f.name, f.remedy)
	}
	return err
}

package smiles

import (
	"encoding/csv"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/base/chem"
	"github.com/gravel/gravel/internal/base/testkit"
	"github.com/gravel/gravel/internal/read/format/molecule"
)

func parse(t testing.TB, r *parser, smiles string) *graph.Graph {
	t.Helper()
	g := new(graph.Graph)
	if err := r.read(smiles, g); err != nil {
		t.Fatalf("%s: %v", smiles, err)
	}
	return g
}

func spell(g *graph.Graph) string {
	var words []string
	for _, v := range g.Vertices {
		words = append(words, v.Label)
	}
	for _, e := range g.Edges {
		words = append(words, fmt.Sprint(e.From, e.Label[:1], e.To))
	}
	return strings.Join(words, " ")
}

func aromaticBonds(g *graph.Graph) int {
	return len(slices.DeleteFunc(slices.Clone(g.Edges), func(e graph.Edge) bool { return e.Label != "aromatic" }))
}

func TestGrammar(t *testing.T) {
	for smiles, want := range map[string]string{
		"ClC(Br)=O":                   "Cl C Br O 0s1 1s2 1d3",
		"N#C[Rh]$[Rh]":                "N C Rh Rh 0t1 1s2 2q3",
		"[13CH3:7][C@@H]([O-])[Fe++]": "C C O Fe 0s1 1s2 1s3",
		"[Co@OH12+3].[Cl-].*[*]":      "Co Cl * * 2s3",
		`F/C=C\F`:                     "F C C F 0s1 1d2 2s3",
		"C%12CC=%12":                  "C C C 0s1 1s2 0d2",
		"C%(100)CC%(100)":             "C C C 0s1 1s2 0s2",
		"C1.O1":                       "C O 0s1",
		"C(.O)N":                      "C O N 0s2",
		"[H]O[2H]":                    "O",
		"[Sc]Sc":                      "Sc S C 0s1 1s2",
		"N->[Pt]<-N":                  "N Pt N 0d1 1d2",
		"ccC":                         "C C C 0a1 1s2",
	} {
		if got := spell(parse(t, &parser{Reader: new(molecule.Reader)}, smiles)); got != want {
			t.Errorf("%s gives %s, want %s", smiles, got, want)
		}
	}
}

func TestFaults(t *testing.T) {
	for smiles, cause := range map[string]string{
		"": "empty", "C(": "not closed", "C)": "not opened", "C()": "branch is empty", "C1": "ring 1", "C=": "missing", "C.": "missing",
		"=C": "does not follow", "C==C": "follows a bond", "CX": "character 2", "[Xx]": "no element", "[C": "not closed", "C%1": "two digits",
		"C11": "itself", "C12CC12": "bonded twice", "C=1CC#1": "different bonds", "C C": "no atom or bond",
	} {
		if err := (&parser{Reader: new(molecule.Reader)}).read(smiles, new(graph.Graph)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q gives the error %v, want one with %q", smiles, err, cause)
		}
	}
}

// isomorphic searches for a mapping, atom by atom in the order of a.
func isomorphic(a, b *graph.Graph) bool {
	if len(a.Vertices) != len(b.Vertices) || len(a.Edges) != len(b.Edges) {
		return false
	}
	bonds := func(g *graph.Graph) []map[int]string {
		around := make([]map[int]string, len(g.Vertices))
		for v := range around {
			around[v] = map[int]string{}
		}
		for _, e := range g.Edges {
			around[e.From][e.To], around[e.To][e.From] = e.Label, e.Label
		}
		return around
	}
	inA, inB := bonds(a), bonds(b)
	var extend func(image []int) bool
	extend = func(image []int) bool {
		v := len(image)
		for w := 0; w < len(inB) && v < len(inA); w++ {
			fits := a.Vertices[v].Label == b.Vertices[w].Label && len(inA[v]) == len(inB[w]) && !slices.Contains(image, w)
			for u, label := range inA[v] {
				fits = fits && (u > v || inB[w][image[u]] == label)
			}
			if fits && extend(append(image, w)) {
				return true
			}
		}
		return v == len(inA)
	}
	return extend(nil)
}

func TestBothSpellingsGiveOneGraph(t *testing.T) {
	r := parser{Reader: new(molecule.Reader)}
	for name, c := range map[string]struct {
		kekule, aromatic string
		bonds            int
	}{
		"benzene":           {"C1=CC=CC=C1", "c1ccccc1", 6},
		"pyrrole":           {"C1=CNC=C1", "c1cc[nH]c1", 5},
		"selenophene":       {"C1=C[Se]C=C1", "c1cc[se]c1", 5},
		"naphthalene":       {"C1=CC=C2C=CC=CC2=C1", "c1ccc2ccccc2c1", 11},
		"azulene":           {"C1=CC2=CC=CC=CC2=C1", "c1cc2cccccc2c1", 10},
		"biphenyl":          {"C1=CC=CC=C1C1=CC=CC=C1", "c1ccccc1c1ccccc1", 12},
		"biphenylene":       {"C1=CC=C2C(=C1)C1=CC=CC=C12", "c1ccc2c(c1)c1ccccc12", 12},
		"pyridone":          {"O=C1C=CC=CN1", "O=c1cccc[nH]1", 6},
		"pyridine oxide":    {"O=N1=CC=CC=C1", "O=n1ccccc1", 6},
		"tropylium":         {"[CH+]1C=CC=CC=C1", "[cH+]1cccccc1", 7},
		"cyclopentadienide": {"[CH-]1C=CC=C1", "[cH-]1cccc1", 5},
		"quinone":           {"O=C1C=CC(=O)C=C1", "O=c1ccc(=O)cc1", 0},
		"cyclooctatetraene": {"C1=CC=CC=CC=C1", "c1ccccccc1", 0},
		"cyclopentadiene":   {"C1C=CC=C1", "C1cccc1", 0},
		"pyrrole, no H":     {"C1=CNC=C1", "c1ccnc1", 5},
	} {
		if a, b := parse(t, &r, c.kekule), parse(t, &r, c.aromatic); aromaticBonds(a) != c.bonds || !isomorphic(a, b) {
			t.Errorf("%s gives %s and %s, want one graph with %d aromatic bonds", name, spell(a), spell(b), c.bonds)
		}
	}
	if g := parse(t, &parser{Reader: &molecule.Reader{AsWritten: true}}, "C1=CC=CC=C1c1ccccc1"); aromaticBonds(g) != 6 {
		t.Errorf("as written, got %s", spell(g))
	}
}

func TestAromaticRingsOfRealMolecules(t *testing.T) {
	f, err := os.Open(testkit.Shared(t, "expected/aromatic.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	rows, err := csv.NewReader(f).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("got %d rows and the error %v", len(rows), err)
	}
	r := parser{Reader: new(molecule.Reader)}
	for _, row := range rows[1:] {
		if a, b := parse(t, &r, row[0]), parse(t, &r, row[1]); strconv.Itoa(aromaticBonds(a)) != row[2] || !isomorphic(a, b) {
			t.Errorf("%v: got %d and %d aromatic bonds", row, aromaticBonds(a), aromaticBonds(b))
		}
	}
}

func FuzzSMILES(f *testing.F) {
	for _, seed := range []string{"Cn1cnc2c1c(=O)n(C)c(=O)n2C", "c1cc2cccccc2c1", "[13C@@H+2:1]%10.[se]=%10", "c12c3c1c23", "N->*<-N"} {
		f.Add(seed)
	}
	used := parser{Reader: new(molecule.Reader)}
	f.Fuzz(func(t *testing.T, smiles string) {
		var g graph.Graph
		if used.read(smiles, &g) != nil {
			return
		}
		if fresh := parse(t, &parser{Reader: new(molecule.Reader)}, smiles); spell(fresh) != spell(&g) {
			t.Fatalf("a reader in use gives %s, and a fresh one %s", spell(&g), spell(fresh))
		}
	})
}

func TestFormulasShowHydrogensAndCharges(t *testing.T) {
	for smiles, want := range map[string]string{
		"NCC(=O)O": "NH2 O OH", "[NH3+]CC(=O)[O-]": "NH3+ O O-", "c1cc[nH]c1": "NH", "C1=CNC=C1": "NH", "c1ccsc1.c1ccncc1": "S N", "[H]OS(=O)(=O)C": "OH S O O",
		"CS.Cl.CCl": "SH ClH Cl", "CP(=O)O": "PH O OH", "CN(=O)=O": "N+ O- O", "[Fe+3].[CH3-].[Na]": "Fe+3 CH3- Na", "O": "OH2",
	} {
		var g graph.Graph
		if err := parseSMILES(&parser{Reader: &molecule.Reader{Formulas: true}}, smiles, &g); err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, v := range g.Vertices {
			if atom, ok := chem.ParseAtom(v.ID); ok {
				got = append(got, atom.String())
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, want %s", smiles, got, want)
		}
	}
}

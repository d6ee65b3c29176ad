package smiles_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/readtest"
)

func TestTwoSpellingsGiveOneGraph(t *testing.T) {
	for first, second := range map[string]string{
		"CN(=O)=O": "C[N+]([O-])=O", "CN=N#N": "CN=[N+]=[N-]", "O=n1ccccc1": "[O-][n+]1ccccc1", "OCl(=O)(=O)=O": "O[Cl+3]([O-])([O-])[O-]",
		"Clp1(Cl)np(Cl)(Cl)np(Cl)(Cl)n1": "ClP1(Cl)=NP(Cl)(Cl)=NP(Cl)(Cl)=N1",
	} {
		var spelt [2][]string
		for i, text := range []string{first, second} {
			got := readtest.Files{"f.smi": text + "\n"}.Read(t, format.Options{Charges: true})
			for word := range strings.FieldsSeq(got.Graphs) {
				spelt[i] = append(spelt[i], word[strings.Index(word, ":")+1:])
			}
			slices.Sort(spelt[i])
		}
		if len(spelt[0]) == 0 || !slices.Equal(spelt[0], spelt[1]) {
			t.Errorf("%s gives %v, and %s gives %v", first, spelt[0], second, spelt[1])
		}
	}
}

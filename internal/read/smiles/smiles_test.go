package smiles_test

import (
	"strings"
	"testing"

	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/readtest"
	"github.com/gravel/gravel/internal/read/smiles"
	"github.com/gravel/gravel/internal/read/table"
)

// Some of these files have the shapes that other programs write.
func TestReadings(t *testing.T) {
	readtest.CheckReadings(t, map[string]readtest.Case{
		"SMILES alone":          {Files: readtest.Files{"f": "CO\n[Na+]\n"}, Graphs: ": C O 0-1:single\n: Na"},
		"SMILES second":         {Files: readtest.Files{"f.smi": "café\tCO\nb C=N\n"}, Graphs: readtest.Molecules},
		"SMILES with a header":  {Files: readtest.Files{"f.smi": "SMILES Name\nCO café\n#CC c\nC=N b\n"}, Graphs: readtest.Molecules},
		"SMILES unnamed":        {Files: readtest.Files{"f.csv": "mol,CID,Class\nCO,café,1\nC=N,b,0\n"}, Graphs: readtest.Classified, Warning: "column 1 is taken for SMILES"},
		"SMILES and names":      {Files: readtest.Files{"f.smi": "O heavy water\nN |$R$| 1,2-x\nC\n"}, Graphs: "heavy water: O\n1,2-x: N\n: C"},
		"SMILES with tabs":      {Files: readtest.Files{"f.smi": "O\theavy water\t1\n"}, Options: format.Options{Class: "3"}, Graphs: "heavy water/1: O", Warning: ""},
		"SMILES by a long name": {Files: readtest.Files{"f.csv": "a,std_smiles\nC,N\n"}, Graphs: ": N"},
		"SMILES by number":      {Files: readtest.Files{"f.csv": "a,smiles\nC,N\n"}, Options: format.Options{SMILESColumn: "1"}, Graphs: ": C", Warning: ""},
		"SMILES chosen":         {Files: readtest.Files{"f.csv": "a,b\nC,N\n"}, Options: format.Options{SMILESColumn: "b"}, Graphs: ": N", Warning: ""},
		"hydrogens":             {Files: readtest.Files{"f.smi": "[2H]O\n"}, Options: format.Options{Hydrogens: true}, Graphs: ": H O 0-1:single", Warning: ""},
		"R's vector":            {Files: readtest.Files{"f.csv": "\"\",\"x\"\n\"1\",\"CO\"\n"}, Graphs: ": C O 0-1:single", Warning: "column 2 is taken for SMILES"},
		"CXSMILES":              {Files: readtest.Files{"f": "CO |&1:1,r| café\nC=N |(0,1,;2,3,)| b\n"}, Graphs: readtest.Molecules},
		"CXSMILES with spaces":  {Files: readtest.Files{"f": "CO |$R one;$| café\nC=N |$R;$| b\n"}, Graphs: readtest.Molecules},
		"unknown column names":  {Files: readtest.Files{"f.csv": "formula_2d,pIC50\nCO,5.1\n"}, Graphs: ": C O 0-1:single", Warning: "--smiles-column 1 confirms"},
		"two SMILES columns":    {Files: readtest.Files{"f.csv": "core_smiles,mol_smiles\nC,CO\n"}, Graphs: ": C", Warning: `--smiles-column can name "mol_smiles"`},
		"a PubChem assay": {
			Files:  readtest.Files{"f.csv": "PUBCHEM_RESULT_TAG,PUBCHEM_CID,PUBCHEM_EXT_DATASOURCE_SMILES,AC50\nRESULT_TYPE,,,FLOAT\nRESULT_UNIT,,,um\n1,887,CO,3\n"},
			Graphs: "887: C O 0-1:single",
		},
		"ChEMBL, biologics first": {
			Files:   readtest.Files{"f.csv": `"ChEMBL ID";"Name";"Type";"Smiles"` + strings.Repeat("\n\"X\";\"x\";\"Antibody\";\"\"", table.SampleRows) + "\n\"Y\";\"\";\"\";\"C\"\n"},
			Options: format.Options{SkipInvalid: true}, Graphs: "Y: C", Warning: "it is empty",
		},
	})
}

func TestSkippingKeepsTheNumbersOfMolecules(t *testing.T) {
	readtest.Files{"f.smi": "C\nC(\nN\n"}.Read(t, format.Options{SkipInvalid: true}).Want(t, "0: C\n2: N")
}

func TestParseSMILES(t *testing.T) {
	for options, want := range map[format.Options]string{{}: "0-1:aromatic", {BondsAsWritten: true}: "0-1:double"} {
		if g, err := smiles.Parse("C1=CC=CO1", options, false); err != nil || !strings.Contains(readtest.Spell(g), want) {
			t.Errorf("with %+v got %v and %v, want %s", options, g, err, want)
		}
	}
	_, err := smiles.Parse("C(", format.Options{}, false)
	readtest.Outcome{Err: err}.WantError(t, "a branch is not closed")
}

func FuzzMoleculeTable(f *testing.F) {
	readtest.Fuzz(f, "smiles", "f", nil, readtest.CleanSMI, readtest.CleanTable, "title\n\"a\" ;\"b\nc\";smiles\n1;2;C |x|\n")
}

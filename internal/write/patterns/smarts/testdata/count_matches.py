"""Prints how many molecules RDKit matches with each SMARTS on standard input.

Usage: count_matches.py MOLECULES.csv
"""

import csv
import sys

from rdkit import Chem, RDLogger
from rdkit.Chem import rdSubstructLibrary as library


def main(path: str) -> None:
    RDLogger.DisableLog("rdApp.*")
    molecules = library.SubstructLibrary(library.MolHolder())
    with open(path, newline="") as table:
        for row in csv.DictReader(table):
            if molecule := Chem.MolFromSmiles(row["smiles"]):
                molecules.AddMol(molecule)
    for smarts in sys.stdin.read().split():
        query = Chem.MolFromSmarts(smarts)
        if query is None:
            sys.exit(f"RDKit refuses {smarts}")
        print(molecules.CountMatches(query))


if __name__ == "__main__":
    main(sys.argv[1])

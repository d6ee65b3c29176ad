package read

import (
	"path/filepath"
	"slices"

	"github.com/cespare/xxhash/v2"
	"github.com/gravel/gravel/internal/read/format"
)

// warnOfRepeats speaks up where sets that are read together may hold the same graphs, which
// would then count twice.
func (s *reader) warnOfRepeats(sets [][]*format.Document) {
	byContent, byStem := map[uint64]*format.Document{}, map[uint64]*format.Document{}
	var mined *format.Document
	others := false
	for _, set := range sets {
		for _, unit := range units(set) {
			d, content := unit[0], uint64(0)
			for _, part := range unit {
				content += s.startOf(part)
			}
			stem := xxhash.Sum64String(filepath.Join(filepath.Dir(d.Name), format.Stem(d.Name)))
			if first := byContent[content]; first != nil && content != 0 {
				s.Notes.Warn("%s and %s: the two start with the same data, which counts twice: give only one if it is a copy", first.Name, d.Name)
			} else if first := byStem[stem]; first != nil && first.Format != d.Format {
				s.Notes.Warn("%s and %s: the two may be one set in two formats, which then counts twice: give only one if so", first.Name, d.Name)
			}
			if byContent[content], byStem[stem] = d, d; d.Mined {
				mined = d
			} else {
				others = true
			}
		}
	}
	if mined != nil && others {
		s.Notes.Warn("%s: it holds mined patterns, which count as graphs beside the other files: move it away if it is an earlier result", mined.Name)
	}
}

// units splits a set into what could be a copy of another. Each table can, but the parts of
// a TU data set only together.
func units(set []*format.Document) [][]*format.Document {
	if set[0].Format.Tabular {
		return slices.Collect(slices.Chunk(set, 1))
	}
	return [][]*format.Document{set}
}

func (s *reader) startOf(d *format.Document) uint64 {
	if d.Format.Claim != nil {
		h, _ := s.Head(d) // A failure shows again when it is read.
		return xxhash.Sum64String(h.Text)
	}
	return d.Start
}

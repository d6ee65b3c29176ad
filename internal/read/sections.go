package read

import (
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/gravel/gravel/internal/read/format"
)

// unplaced is where a section starts to number its molecules. No real id is
// that large, so the numbers can be told apart and moved later.
const unplaced = math.MaxInt / 2

// StandsAlone reports whether a file's name and the options show that it can be
// read without the files around it. Tables and TU data sets cannot.
func StandsAlone(name string, options format.Options) bool {
	extension := format.ExtensionOf(name)
	f, _ := formatNamed(options.Format)
	if f == nil {
		f = formatOfExtension(extension)
	}
	return f != nil && f.Together == nil && looksLike(&format.Head{Name: name}, format.Named) == nil && extension != ".zip"
}

// Members returns those of a folder's files that a set takes, in its order, and
// some that it leaves out. The names start with the folder's and a slash.
func Members(folder string, names []string) (members, ignored []string, err error) {
	for _, name := range names {
		below := strings.Split(strings.TrimPrefix(name, folder+"/"), "/")
		if !strings.HasSuffix(name, "/") && !slices.ContainsFunc(below, hidden) {
			members = append(members, name)
		}
	}
	if members, ignored = admit(members); len(members) == 0 {
		return nil, nil, noGraphFiles(folder)
	}
	return members, ignored, nil
}

// Section is some consecutive files of a set, read without knowing the others.
type Section struct {
	Files   []File
	Options format.Options
	// Alone says that the files were cut from the rest by [StandsAlone].
	Alone bool
	// Molecules counts the molecule records, broken ones too, once all are read.
	Molecules int
}

// Read is the section's [Source]. Pass the graphs' ids through [PlaceID].
func (c *Section) Read(ctx context.Context, env format.Env, emit func(format.Batch) error) error {
	s := &reader{Reading: &format.Reading{Options: c.Options, Ctx: ctx, Env: env, Emit: emit, Molecules: unplaced}}
	s.alone = c.Alone
	err := s.readAll(c.Files)
	c.Molecules = s.Molecules - unplaced
	return s.Finish(err)
}

// PlaceID returns the id in the whole set of a graph from a [Section], given the
// number of molecule records in the sections before it.
func PlaceID(id string, molecules int) string {
	if n, err := strconv.Atoi(id); err == nil && n >= unplaced && n-unplaced <= math.MaxInt32 {
		return strconv.Itoa(n - unplaced + molecules)
	}
	return id
}

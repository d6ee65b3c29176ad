package read

import (
	"slices"
	"strings"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read/events"
	"github.com/gravel/gravel/internal/read/format"
	"github.com/gravel/gravel/internal/read/format/plain"
	"github.com/gravel/gravel/internal/read/gml"
	"github.com/gravel/gravel/internal/read/graphml"
	"github.com/gravel/gravel/internal/read/gspan"
	"github.com/gravel/gravel/internal/read/nel"
	"github.com/gravel/gravel/internal/read/nodelink"
	"github.com/gravel/gravel/internal/read/sdf"
	"github.com/gravel/gravel/internal/read/smiles"
	"github.com/gravel/gravel/internal/read/subdue"
	"github.com/gravel/gravel/internal/read/table"
	"github.com/gravel/gravel/internal/read/tu"
)

// formats lists what is read. A new format needs a folder, and a line here.
var formats = []*format.Format{
	gspan.Format,
	events.Format,
	events.XES,
	table.Format,
	subdue.Format,
	sdf.Format,
	smiles.Format,
	tu.Format,
	nel.Format,
	graphml.Format,
	nodelink.Format,
	gml.Format,
}

// FormatNames lists the values of [Options.Format].
func FormatNames() string {
	var names []string
	for _, f := range formats {
		names = append(names, f.Names[0])
	}
	return strings.Join(append(names, "parquet"), ", ")
}

// formatNamed returns nil for the empty name.
func formatNamed(name string) (*format.Format, error) {
	for _, f := range formats {
		if slices.Contains(f.Names, strings.ToLower(name)) {
			return f, nil
		}
	}
	if name == "" {
		return nil, nil
	}
	return nil, fault.New(fault.ErrOption, "--input-format %s is unknown: give one of %s", name, FormatNames())
}

func formatOfExtension(extension string) *format.Format {
	for _, f := range formats {
		if slices.Contains(f.Extensions, extension) {
			return f
		}
	}
	return nil
}

// gather groups the documents that are read together, each set at the place of its first.
func gather(documents []*format.Document) (sets [][]*format.Document) {
	keys := map[*format.Document]string{}
	for _, f := range formats {
		if f.Together != nil {
			own := slices.DeleteFunc(slices.Clone(documents), func(d *format.Document) bool { return d.Format != f })
			for i, key := range f.Together(own) {
				keys[own[i]] = f.Names[0] + " " + key
			}
		}
	}
	places := map[string]int{}
	for _, d := range documents {
		if at, known := places[keys[d]]; known && keys[d] != "" {
			sets[at] = append(sets[at], d)
		} else {
			places[keys[d]], sets = len(sets), append(sets, []*format.Document{d})
		}
	}
	return sets
}

// Check refuses options that no file could be read with.
func Check(o format.Options) error {
	if _, err := formatNamed(o.Format); err != nil {
		return err
	}
	if !slices.Contains([]string{"", "dmy", "mdy", "ymd"}, o.DateOrder) {
		return fault.New(fault.ErrOption, "--date-order %s is unknown: give dmy, mdy or ymd", o.DateOrder)
	}
	return plain.CheckEncoding(o.Encoding)
}

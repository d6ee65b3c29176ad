package workspace

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/gravel/gravel/internal/job/dataset"
	"github.com/gravel/gravel/internal/read"
)

// Origin identifies the graphs of a job: the files and how they are read. It is
// part of the job's state.
type Origin struct {
	// Files is empty for graphs that came from a program.
	Files   []read.File
	Options read.Options
	Ignore  dataset.Ignore
}

// Difference names the first way in which now differs from the stored o, or
// returns "". A file may have moved, as long as its content is the same.
func (o Origin) Difference(now Origin) string {
	if len(o.Files) == 0 || len(now.Files) == 0 {
		return "graphs from a program cannot be compared with the stored ones"
	}
	if len(o.Files) != len(now.Files) {
		return fmt.Sprintf("the input had %d files, starting with %s, and now has %d", len(o.Files), o.Files[0].Name, len(now.Files))
	}
	for i, was := range o.Files {
		switch is := now.Files[i]; {
		case was.Size == is.Size && was.Digest == is.Digest:
		case was.Path == is.Path || was.Name == is.Name:
			return fmt.Sprintf("the input %s has changed since it was loaded", is.Name)
		default:
			return fmt.Sprintf("the input was %s, and %s is different", was.Name, is.Name)
		}
	}
	return o.settingsDifference(now)
}

// MeaningDifference names a setting under which now's files would give other
// graphs than the same content in o's did, or returns "".
func (o Origin) MeaningDifference(now Origin) string {
	was, is := o.Options, &now.Options
	is.Format, is.Encoding, is.SkipInvalid = was.Format, was.Encoding, was.SkipInvalid
	is.GraphID, is.Class, is.SMILESColumn = was.GraphID, was.Class, was.SMILESColumn
	return o.settingsDifference(now)
}

// Repeats returns the names of now's files whose content o has too.
func (o Origin) Repeats(now Origin) (names []string) {
	for _, is := range now.Files {
		if slices.ContainsFunc(o.Files, func(was read.File) bool { return was.Size == is.Size && was.Digest == is.Digest }) {
			names = append(names, is.Name)
		}
	}
	return names
}

func (o Origin) settingsDifference(now Origin) string {
	if o.Ignore != now.Ignore {
		return "--ignore-labels differs from the stored run's"
	}
	was, is := reflect.ValueOf(o.Options), reflect.ValueOf(now.Options)
	for i := range was.NumField() {
		if !reflect.DeepEqual(was.Field(i).Interface(), is.Field(i).Interface()) {
			return was.Type().Field(i).Tag.Get("flag") + " differs from the stored run's"
		}
	}
	return ""
}

// key returns what a default store is named after.
func (o Origin) key() string {
	key := fmt.Sprint(o.Options, o.Ignore)
	for _, file := range o.Files {
		key += fmt.Sprint(" ", file.Size, file.Digest)
	}
	return key
}

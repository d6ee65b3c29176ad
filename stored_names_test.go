package gravel

import (
	"cmp"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/gravel/gravel/internal/base/kv"
	"github.com/gravel/gravel/internal/compress"
	"github.com/gravel/gravel/internal/contrast"
	"github.com/gravel/gravel/internal/features"
	"github.com/gravel/gravel/internal/index"
	"github.com/gravel/gravel/internal/job"
	"github.com/gravel/gravel/internal/job/workspace"
	"github.com/gravel/gravel/internal/mine"
)

// storedTypes is what stores hold as msgpack. Where one is part of another, its
// fields are listed only once.
var storedTypes = map[string]reflect.Type{
	"run":      reflect.TypeFor[kv.Run](),
	"parts":    reflect.TypeFor[job.Parts](),
	"progress": reflect.TypeFor[job.Progress](),
	"origin":   reflect.TypeFor[workspace.Origin](),
	"head":     reflect.TypeFor[workspace.Head](),
	"mine":     reflect.TypeFor[mine.State](),
	"search":   reflect.TypeFor[mine.Search](),
	"index":    reflect.TypeFor[index.State](),
	"compress": reflect.TypeFor[compress.State](),
	"contrast": reflect.TypeFor[contrast.State](),
	"features": reflect.TypeFor[features.State](),
}

// storedNames returns a line for each value within one of type t: the path to it,
// by the names that msgpack writes, and its kind.
func storedNames(path string, t reflect.Type) (lines []string) {
	for name, listed := range storedTypes {
		if t == listed && path != name {
			return []string{path + " " + name}
		}
	}
	switch t.Kind() {
	case reflect.Pointer:
		return storedNames(path, t.Elem())
	case reflect.Slice, reflect.Array, reflect.Map:
		return storedNames(path+"[]", t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if field.Anonymous && field.Tag == "" {
				lines = append(lines, storedNames(path+".", field.Type)...)
			} else if name := cmp.Or(strings.TrimSuffix(field.Tag.Get("msgpack"), ",noinline"), field.Name); field.IsExported() && name != "-" {
				lines = append(lines, storedNames(strings.TrimSuffix(path, ".")+"."+name, field.Type)...)
			}
		}
		return lines
	default:
		return []string{path + " " + t.Kind().String()}
	}
}

// A state is encoded under its Go field names, so renaming a field would silently
// lose what older stores have under the old name. A msgpack tag keeps that name.
func TestStoredNamesStayAsReleased(t *testing.T) {
	var got []string
	for name, stored := range storedTypes {
		got = append(got, storedNames(name, stored)...)
	}
	slices.Sort(got)
	path := filepath.Join("testdata", "stored-names.txt")
	want := strings.Split(strings.TrimSpace(string(must(os.ReadFile(path)))), "\n")
	for _, line := range want {
		if !slices.Contains(got, line) {
			t.Errorf("stores hold %q, which is no longer read", line)
		}
	}
	for _, line := range got {
		if !slices.Contains(want, line) {
			t.Errorf("%q is newly stored: add it to %s, under a format that is not released", line, path)
		}
	}
}

// Package batch reads a file of mining jobs, and remembers which are finished.
package batch

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/gravel/gravel/internal/base/budget"
	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/read"
)

// Job is one run of mine.
type Job struct {
	Name   string
	Inputs []string
	Output string
	// Flags holds each other setting as "--name=value", in order of name.
	Flags []string
	// Err says what is wrong with the job, which need not stop the others.
	Err error

	settings settings
}

// settings holds values as the file spells them, under the full names of their
// flags. Only "input" has several.
type settings map[string][]string

// Read reads a TOML file of [[job]] tables. Keys above the first apply to every
// job. Paths are relative to the file's folder.
func Read(path string) ([]Job, error) {
	top, err := decode(path)
	if err != nil {
		return nil, err
	}
	tables := jobTables(top["job"])
	if delete(top, "job"); len(tables) == 0 {
		return nil, fault.New(fault.ErrInput, "%s has no jobs: start each with a line [[job]]", path)
	}
	common := settings{}
	if err := common.add(top); err != nil {
		return nil, fault.New(fault.ErrInput, "%s: %w", path, err)
	}
	jobs := make([]Job, len(tables))
	for i, table := range tables {
		own := maps.Clone(common)
		err := own.add(table)
		jobs[i] = own.job(fmt.Sprint("job ", i+1), filepath.Dir(path))
		jobs[i].Err = cmp.Or(err, jobs[i].check(path, jobs[:i]))
	}
	return jobs, nil
}

func decode(path string) (top map[string]any, err error) {
	text, err := read.Text(path, budget.Budget{Total: budget.Least})
	if err != nil {
		return nil, err
	}
	_, err = toml.Decode(text, &top)
	if parseErr, ok := errors.AsType[toml.ParseError](err); ok {
		return nil, fault.At(path, parseErr.Position.Line, `%s. Give each key once, with text in quotes: support = "5%%", input = 'C:\a.lg'`, parseErr.Message)
	}
	return top, err
}

// jobTables takes both of TOML's spellings of a list of tables.
func jobTables(value any) []map[string]any {
	tables, _ := value.([]map[string]any)
	inline, _ := value.([]any)
	for _, item := range inline {
		table, ok := item.(map[string]any)
		if !ok {
			return nil
		}
		tables = append(tables, table)
	}
	return tables
}

var fullNames = map[string]string{"s": "support", "o": "output", "q": "quiet"}

// add sets all keys of a table that it can, and returns the first fault.
func (s settings) add(table map[string]any) (first error) {
	keys := map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(table)) {
		name := cmp.Or(fullNames[key], strings.ReplaceAll(key, "_", "-"))
		values, err := spell(name, table[key])
		if other, twice := keys[name]; twice {
			err = fault.New(fault.ErrOption, "%s and %s are the same setting: give one", other, key)
		}
		s[name], keys[name], first = values, key, cmp.Or(first, err)
	}
	return first
}

func spell(name string, value any) (texts []string, err error) {
	switch value := value.(type) {
	case string, int64, bool:
		return []string{fmt.Sprint(value)}, nil
	case float64:
		// The point matters: a support of 1.0 is a share, and 1 is a number.
		text := strconv.FormatFloat(value, 'f', -1, 64)
		if !strings.Contains(text, ".") {
			text += ".0"
		}
		return []string{text}, nil
	case []any:
		if name != "input" {
			return nil, fault.New(fault.ErrOption, "%s cannot be a list: write a [[job]] for each value", name)
		}
		for _, item := range value {
			more, itemErr := spell(name, item)
			texts, err = append(texts, more...), cmp.Or(err, itemErr)
		}
		return texts, err
	case map[string]any, []map[string]any:
		return nil, fault.New(fault.ErrOption, "[%s] is unknown: start each job with [[job]], and put common settings above the first", name)
	}
	return nil, fault.New(fault.ErrOption, "%s looks like a date or a time: put it in quotes", name)
}

func (s settings) job(name, dir string) Job {
	j := Job{Name: name, settings: s}
	for _, key := range slices.Sorted(maps.Keys(s)) {
		for _, text := range s[key] {
			switch key {
			case "name":
				j.Name = text
			case "input":
				j.Inputs = append(j.Inputs, locate(text, dir))
			case "output":
				j.Output = locate(text, dir)
			case "store", "log":
				j.Flags = append(j.Flags, "--"+key+"="+locate(text, dir))
			default:
				j.Flags = append(j.Flags, "--"+key+"="+text)
			}
		}
	}
	return j
}

// locate finds a path from dir. No shell has seen it, so it reads ~ too.
func locate(path, dir string) string {
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		return filepath.Join(home, path[2:])
	}
	if path == "" || path == "-" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

func (j Job) check(jobsPath string, earlier []Job) error {
	switch rival := slices.IndexFunc(earlier, func(other Job) bool { return samePath(other.Output, j.Output) }); {
	case len(j.Inputs) == 0 || slices.Contains(j.Inputs, ""):
		return fault.New(fault.ErrOption, `the input is missing: add input = "FILE", or a list of files`)
	case j.Output == "":
		return fault.New(fault.ErrOption, `the output is missing: add output = "FILE"`)
	case j.Output == "-" || slices.Contains(j.Inputs, "-"):
		return fault.New(fault.ErrOption, `a job has no standard input or output: name a file in place of "-"`)
	case samePath(j.Output, jobsPath):
		return fault.New(fault.ErrOption, "%s is the file of jobs and would be overwritten: name another output", j.Output)
	case rival >= 0:
		return fault.New(fault.ErrOption, "%s writes %s too: give each job its own output", earlier[rival].Name, j.Output)
	}
	for _, path := range j.Inputs {
		if _, err := os.Stat(path); err != nil && strings.Contains(filepath.Base(path), "*") {
			return fault.New(fault.ErrOption, "the * in %s is not expanded: list the files, or name their folder", path)
		}
	}
	return nil
}

func samePath(a, b string) bool {
	absoluteA, errA := filepath.Abs(a)
	absoluteB, errB := filepath.Abs(b)
	return a == b || errA == nil && errB == nil && absoluteA == absoluteB
}

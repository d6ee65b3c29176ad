// Package batch reads a file of mining jobs, and remembers which are finished.
package batch

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/gravel/gravel/internal/fault"
)

// Job is one run of mine.
type Job struct {
	Name   string
	Inputs []string
	Output string
	// Flags holds each setting as "--name=value", in order of name.
	Flags []string
	// Err says what is wrong with the job, which need not stop the others.
	Err error
}

// Read reads a TOML file of [[job]] tables. Keys above the first apply to every
// job. Paths are relative to the file's folder.
func Read(path string) ([]Job, error) {
	text, err := os.ReadFile(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fault.New(fault.ErrInput, "%s: cannot be read: %w", path, pathErr.Err)
	}
	var common map[string]any
	if err := toml.Unmarshal(text, &common); err != nil {
		if parseErr, ok := errors.AsType[toml.ParseError](err); ok {
			return nil, fault.At(path, parseErr.Position.Line, "%s", parseErr.Message)
		}
		return nil, fault.New(fault.ErrInput, "%s: %w", path, err)
	}
	tables, _ := common["job"].([]map[string]any)
	if delete(common, "job"); len(tables) == 0 {
		return nil, fault.New(fault.ErrInput, "%s has no jobs: start each with a line [[job]]", path)
	}
	jobs := make([]Job, len(tables))
	for i, table := range tables {
		settings := byFlagName(common)
		maps.Copy(settings, byFlagName(table))
		job := &jobs[i]
		job.Name = fmt.Sprint("job ", i+1)
		job.Err = job.read(settings, filepath.Dir(path))
		if first := slices.IndexFunc(jobs, func(j Job) bool { return j.Output == job.Output }); first < i && job.Err == nil {
			job.Err = fault.New(fault.ErrOption, "%s writes %s too: give each job its own output", jobs[first].Name, job.Output)
		}
	}
	return jobs, nil
}

func byFlagName(table map[string]any) map[string]any {
	settings := map[string]any{}
	for key, value := range table {
		settings[strings.ReplaceAll(key, "_", "-")] = value
	}
	return settings
}

func (j *Job) read(settings map[string]any, dir string) (err error) {
	for _, key := range slices.Sorted(maps.Keys(settings)) {
		values, isList := settings[key].([]any)
		if !isList {
			values = []any{settings[key]}
		}
		for _, value := range values {
			text, ok := spell(value)
			if !ok {
				err = fault.New(fault.ErrOption, "%s must be a text, a number, true or false", key)
			}
			if slices.Contains([]string{"input", "output", "store", "log"}, key) && !filepath.IsAbs(text) && text != "" {
				text = filepath.Join(dir, text)
			}
			switch key {
			case "name":
				j.Name = text
			case "input":
				j.Inputs = append(j.Inputs, text)
			case "output":
				j.Output = text
			default:
				j.Flags = append(j.Flags, "--"+key+"="+text)
			}
		}
	}
	if len(j.Inputs) == 0 || j.Output == "" {
		return fault.New(fault.ErrOption, "a job needs an input and an output")
	}
	return err
}

func spell(value any) (string, bool) {
	switch value := value.(type) {
	case string, int64, bool:
		return fmt.Sprint(value), true
	case float64:
		// The point matters: a support of 1.0 is a share, and 1 is a number.
		text := strconv.FormatFloat(value, 'f', -1, 64)
		if !strings.Contains(text, ".") {
			text += ".0"
		}
		return text, true
	}
	return "", false
}

package compress

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/gravel/gravel/internal/base/fault"
	"github.com/gravel/gravel/internal/write/patterns"
)

const partialNote = "partial result: the search is unfinished, and its last substructures are the best so far"

// CheckFormat refuses a format that has no place for the instances, if they are
// asked for.
func CheckFormat(format patterns.Format, instances bool) error {
	if name := format.Name(); instances && name != "gspan" && name != "jsonl" && name != patterns.HTML {
		return fault.New(fault.ErrOption, "%s output has no place for --instances: give --format gspan, jsonl or html", name)
	}
	return nil
}

// Write writes the substructures to w, and if asked their instances.
func (r *Results) Write(ctx context.Context, w io.Writer, format patterns.Format, instances bool) error {
	if err := CheckFormat(format, instances); err != nil {
		return err
	}
	all, err := r.Substructures()
	if err != nil {
		return err
	}
	// A failed write sticks, and Flush returns it.
	out := bufio.NewWriterSize(w, 64<<10)
	switch format.Name() {
	case "dot":
		_, _ = out.Write(hierarchyDOT(all, r.Summary()))
	case patterns.HTML:
		err = r.writeReport(ctx, out, all, instances)
	default:
		err = r.writePatterns(ctx, out, format, all, instances)
	}
	if err != nil {
		return err
	}
	return out.Flush()
}

// fields returns what a substructure has besides what every pattern has.
func (s Substructure) fields(supervised bool) (fields []patterns.Field, values []any) {
	add := func(name string, kind patterns.Kind, value any) {
		fields, values = append(fields, patterns.Field{Name: name, Kind: kind}), append(values, value)
	}
	add("iteration", patterns.Integer, s.Iteration)
	add("rank", patterns.Integer, s.Rank)
	add("value", patterns.Real, s.Value)
	add("instances", patterns.Integer, s.Instances)
	if supervised {
		add("negative_instances", patterns.Integer, s.NegativeInstances)
		add("negative_support", patterns.Integer, s.NegativeSupport)
	}
	add("replaced_by", patterns.Text, s.Name)
	return fields, values
}

// writePatterns passes each pattern through a buffer, so that its instances,
// which may be too many to hold, can be streamed after it.
func (r *Results) writePatterns(ctx context.Context, out *bufio.Writer, format patterns.Format, all []Substructure, instances bool) error {
	set, supervised := &r.state.Set, r.Summary().Negative > 0
	run := patterns.Run{Directed: set.PlainEdgesDirected(), Partial: r.Summary().Partial, PartialNote: partialNote}
	run.Extra, _ = Substructure{}.fields(supervised)
	var piece bytes.Buffer
	e := format.NewEncoder(&piece, run)
	if err := e.Begin(); err != nil {
		return err
	}
	for _, sub := range all {
		_, values := sub.fields(supervised)
		err := e.Encode(&sub.Pattern, values...)
		if err == nil {
			err = e.Flush()
		}
		switch {
		case err != nil:
		case !instances:
			_, err = out.Write(piece.Bytes())
		case format.Name() == "jsonl":
			err = r.listJSON(ctx, out, piece.Bytes(), sub)
		default:
			err = r.listText(ctx, out, piece.Bytes(), sub)
		}
		if piece.Reset(); err != nil {
			return err
		}
	}
	if err := e.End(len(all)); err != nil {
		return err
	}
	_, err := piece.WriteTo(out)
	return err
}

// listJSON writes a pattern's object with its instances as one more member.
func (r *Results) listJSON(ctx context.Context, out *bufio.Writer, object []byte, sub Substructure) error {
	fmt.Fprintf(out, `%s,"instance_list":[`, bytes.TrimSuffix(object, []byte("}\n")))
	separator := ""
	for in, err := range r.Instances(ctx, sub.Iteration, sub.Rank) {
		if err != nil {
			return err
		}
		encoded, _ := json.Marshal(in) // Texts and numbers always have a JSON form.
		if _, err := fmt.Fprintf(out, "%s%s", separator, encoded); err != nil {
			return err
		}
		separator = ","
	}
	_, err := out.WriteString("]}\n")
	return err
}

// listText writes a pattern's gSpan text with a comment line for each instance.
func (r *Results) listText(ctx context.Context, out *bufio.Writer, text []byte, sub Substructure) error {
	_, _ = out.Write(text)
	for in, err := range r.Instances(ctx, sub.Iteration, sub.Rank) {
		if err != nil {
			return err
		}
		b := in.appendText(append(out.AvailableBuffer(), "# instance "...))
		if _, err := out.Write(append(b, '\n')); err != nil {
			return err
		}
	}
	return nil
}

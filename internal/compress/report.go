package compress

import (
	"bufio"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/gravel/gravel/internal/write/dot"
	"github.com/gravel/gravel/internal/write/graphs"
	"github.com/gravel/gravel/internal/write/report/draw"
	shell "github.com/gravel/gravel/internal/write/report/page"
)

// shownInstances is the most that a report lists of one substructure.
const shownInstances = 100

const reportStyle = `
section { margin-bottom: 24px; }
.tree, .tree ul { margin: 0; padding: 0; list-style: none; }
.tree ul { margin-left: 6px; }
.tree ul li { position: relative; padding-left: 20px; border-left: 1px solid var(--muted); }
.tree ul li:last-child { border-color: transparent; }
.tree ul li::before { content: ""; position: absolute; left: -1px; width: 14px; height: 0.8em; border: solid var(--muted); border-width: 0 0 1px 1px; }
.cards { grid-template-columns: repeat(auto-fill, minmax(min(100%, 360px), 1fr)); }
.figure { height: 300px; }
.card:target { outline: 2px solid var(--accent); }
.caption p { margin: 2px 0 0; }
details ol { max-height: 240px; margin: 4px 0 0; overflow: auto; }
`

// writeReport writes one HTML page: the hierarchy, and each iteration's best.
func (r *Results) writeReport(ctx context.Context, out *bufio.Writer, all []Substructure, instances bool) error {
	summary := r.Summary()
	frame := shell.Page{Title: "Substructures that compress the graph", Style: reportStyle}
	fmt.Fprintf(out, "%s<header><h1>%s</h1></header>\n", frame.Head(), frame.Title)
	writeFacts(out, summary)
	if summary.Partial {
		fmt.Fprintf(out, `<p class="notice">This is a %s.</p>`, partialNote)
	}
	if len(all) == 0 && !summary.Partial {
		fmt.Fprintln(out, `<p class="notice">Nothing repeats: no substructure of the sizes asked for has two separate instances.</p>`)
	} else {
		writeTree(out, all)
	}
	for i, sub := range all {
		if sub.Rank == 1 {
			fmt.Fprintf(out, "<section><h2>Iteration %d</h2><ul class=\"cards\">\n", sub.Iteration)
		}
		fmt.Fprintf(out, `<li class="card" id="s%d"><div class="figure">%s</div><div class="caption"><h3>%s</h3><p>%s</p>`,
			sub.ID, draw.SVG(sub.Vertices, sub.Edges), sub.title(), sub.figures(summary))
		if instances {
			if err := r.listHTML(ctx, out, sub); err != nil {
				return err
			}
		}
		fmt.Fprintln(out, "</div></li>")
		if i == len(all)-1 || all[i+1].Rank == 1 {
			fmt.Fprintln(out, "</ul></section>")
		}
	}
	_, err := out.WriteString(frame.Tail())
	return err
}

func writeFacts(out *bufio.Writer, s Summary) {
	fmt.Fprint(out, `<dl class="facts">`)
	fact := func(name string, numbers ...int) {
		var spelled []string
		for _, n := range numbers {
			spelled = append(spelled, humanize.Comma(int64(n)))
		}
		fmt.Fprintf(out, "<div><dt>%s</dt><dd>%s</dd></div>", name, strings.Join(spelled, " → "))
	}
	if fact("graphs", s.Graphs); s.Negative > 0 {
		fact("negative examples", s.Negative)
	}
	fact("iterations", s.Iterations)
	fact("vertices", s.Vertices, s.VerticesLeft)
	fact("edges", s.Edges, s.EdgesLeft)
	fmt.Fprintln(out, "</dl>")
}

// writeTree draws each replaced substructure above the earlier ones that it is
// made of. One that has been unfolded already is only named.
func writeTree(out *bufio.Writer, all []Substructure) {
	named, shown := map[string]*Substructure{}, map[string]bool{}
	for i := range all {
		if all[i].Name != "" {
			named[all[i].Name] = &all[i]
		}
	}
	var branch func(sub *Substructure, copies string)
	branch = func(sub *Substructure, copies string) {
		fmt.Fprintf(out, `<li>%s<a href="#s%d">%s</a> <span class="muted">vertices %d, edges %d, instances %d</span>`,
			copies, sub.ID, sub.Name, len(sub.Vertices), len(sub.Edges), sub.Instances)
		parts := slices.DeleteFunc(slices.Sorted(slices.Values(sub.Vertices)), func(label string) bool { return named[label] == nil })
		if !shown[sub.Name] && len(parts) > 0 {
			fmt.Fprint(out, "<ul>")
			for n := 0; len(parts) > 0; parts = parts[n:] {
				n, _ = slices.BinarySearch(parts, parts[0]+"\x00")
				branch(named[parts[0]], fmt.Sprint(n, " × "))
			}
			fmt.Fprint(out, "</ul>")
		}
		shown[sub.Name] = true
		fmt.Fprintln(out, "</li>")
	}
	fmt.Fprint(out, `<section class="panel"><h2>Hierarchy</h2><div class="scroll"><ul class="tree">`)
	for i := range slices.Backward(all) {
		if all[i].Name != "" && !shown[all[i].Name] {
			branch(&all[i], "")
		}
	}
	fmt.Fprintln(out, "</ul></div></section>")
}

func (r *Results) listHTML(ctx context.Context, out *bufio.Writer, sub Substructure) error {
	fmt.Fprint(out, "<details><summary>Instances</summary><ol>")
	listed := 0
	for in, err := range r.Instances(ctx, sub.Iteration, sub.Rank) {
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "<li><code>%s</code></li>", draw.Escape(string(in.appendText(nil))))
		if listed++; listed == shownInstances {
			break
		}
	}
	fmt.Fprint(out, "</ol>")
	if more := sub.Instances + sub.NegativeInstances - listed; more > 0 {
		fmt.Fprintf(out, `<p class="muted">and %s more, which JSON Lines output lists</p>`, humanize.Comma(int64(more)))
	}
	_, err := out.WriteString("</details>")
	return err
}

// appendText spells an instance as "in GRAPH: ID ID".
func (in Instance) appendText(b []byte) []byte {
	b = append(graphs.AppendWord(append(b, "in "...), in.Graph), ':')
	for _, id := range in.Vertices {
		b = graphs.AppendWord(append(b, ' '), id)
	}
	return b
}

// title names a substructure in a drawing.
func (s Substructure) title() string {
	if s.Name != "" {
		return fmt.Sprintf("%s: iteration %d, rank 1", s.Name, s.Iteration)
	}
	return fmt.Sprintf("iteration %d, rank %d", s.Iteration, s.Rank)
}

// figures spells a substructure's value and counts.
func (s Substructure) figures(summary Summary) string {
	text := fmt.Sprintf("%s %.5g, instances %d", summary.Metric, s.Value, s.Instances)
	if summary.Negative > 0 {
		text += fmt.Sprintf(", negative instances %d", s.NegativeInstances)
	}
	return text
}

// hierarchyDOT draws each substructure in a box, with a dashed arrow from each
// vertex that stands for an earlier substructure to the box of that one.
func hierarchyDOT(all []Substructure, summary Summary) []byte {
	b := []byte("digraph hierarchy {\n  compound=true;\n")
	if summary.Partial {
		b = append(b, "  // "+partialNote+"\n"...)
	}
	var arrows []byte
	named := map[string]int{}
	for _, sub := range all {
		style := "color=gray"
		if sub.Name != "" {
			style, named[sub.Name] = "penwidth=2", sub.ID
		}
		b = dot.AppendText(fmt.Appendf(b, " subgraph cluster_%d {\n  style=rounded; %s;\n  label=", sub.ID, style), sub.title()+"\n"+sub.figures(summary))
		b = append(dot.AppendBody(append(b, ";\n"...), fmt.Sprintf("s%dv", sub.ID), sub.Vertices, sub.Edges, true), " }\n"...)
		for v, label := range sub.Vertices {
			if earlier, ok := named[label]; ok {
				arrows = fmt.Appendf(arrows, "  s%[1]dv%[2]d [shape=box];\n  s%[1]dv%[2]d -> s%[3]dv0 [style=dashed, lhead=cluster_%[3]d, minlen=2];\n", sub.ID, v, earlier)
			}
		}
	}
	return append(append(b, arrows...), "}\n"...)
}

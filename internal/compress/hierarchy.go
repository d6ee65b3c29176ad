package compress

import (
	"fmt"

	"github.com/gravel/gravel/internal/write/dot"
)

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

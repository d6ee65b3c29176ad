package output

import (
	"bufio"
	"fmt"
	"iter"
	"strconv"

	"github.com/gravel/gravel/graph"
	"github.com/gravel/gravel/internal/graphout"
)

func writeGSpan(w *bufio.Writer, run Run, patterns iter.Seq2[*graph.Pattern, error]) error {
	if run.PartialUpTo > 0 {
		fmt.Fprintf(w, "# partial result: complete only up to %d edges\n", run.PartialUpTo)
	}
	var b []byte
	for p, err := range patterns {
		if err != nil {
			return err
		}
		b = appendInt(append(appendInt(append(b[:0], "t # "...), p.ID), " * "...), p.Support)
		for v, label := range p.Vertices {
			b = graphout.AppendWord(append(appendInt(append(b, "\nv "...), v), ' '), label)
		}
		for _, e := range p.Edges {
			keyword := byte('e')
			if e.Directed && !run.Directed {
				keyword = 'd'
			}
			b = appendInt(append(appendInt(append(b, '\n', keyword, ' '), e.From), ' '), e.To)
			b = graphout.AppendWord(append(b, ' '), e.Label)
		}
		if p.Graphs != nil {
			b = append(b, "\nx:"...)
			for id, err := range p.Graphs {
				if b, err = spill(w, graphout.AppendWord(append(b, ' '), id), err); err != nil {
					return err
				}
			}
		}
		if _, err := w.Write(append(b, '\n')); err != nil {
			return err
		}
	}
	return nil
}

// spill writes b out once it is long, unless there is an error to pass on.
func spill(w *bufio.Writer, b []byte, err error) ([]byte, error) {
	if err != nil || len(b) < 4096 {
		return b, err
	}
	_, err = w.Write(b)
	return b[:0], err
}

func appendInt(b []byte, n int) []byte {
	switch {
	case uint(n) < 10:
		return append(b, byte('0'+n))
	case uint(n) < 100:
		return append(b, byte('0'+n/10), byte('0'+n%10))
	}
	return strconv.AppendInt(b, int64(n), 10)
}

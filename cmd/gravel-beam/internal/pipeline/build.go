package pipeline

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam"
)

// Workers in other processes find the steps by these registrations.
func init() {
	for _, step := range []any{new(readFn), new(planFn), spread, new(mineFn), judge, new(countFn), total, new(writeFn)} {
		beam.RegisterDoFn(step)
	}
}

// build lays out the steps, given the encoded units. Each grouping has a single
// reader, because only then does Beam stream a key's values.
func build(units [][]byte, planner *planFn, writer *writeFn) *beam.Pipeline {
	p, s := beam.NewPipelineWithRoot()
	j := writer.Job
	group := func(s beam.Scope, inputs ...beam.PCollection) beam.PCollection {
		return beam.GroupByKey(s, beam.Flatten(s, inputs...))
	}

	in := s.Scope("read")
	chunks, censuses := beam.ParDo2(in, &readFn{j}, beam.Reshuffle(in, beam.CreateList(in, units)))

	in = s.Scope("plan")
	plan, partPlans, writePlan := beam.ParDo3(in, planner, group(in, beam.AddFixedKey(in, censuses)))

	graphs, names := beam.ParDo2(s.Scope("spread"), spread, chunks, beam.SideInput{Input: plan})

	in = s.Scope("mine")
	sightings, minedLists := beam.ParDo2(in, &mineFn{j}, group(in, partPlans, graphs))

	in = s.Scope("judge")
	asked, known := beam.ParDo2(in, judge, group(in, sightings))

	in = s.Scope("count")
	counts, countedLists := beam.ParDo2(in, &countFn{j}, group(in, partPlans, graphs, asked))

	in = s.Scope("total")
	frequent := beam.ParDo(in, total, group(in, known, counts))

	in = s.Scope("write")
	all := beam.Flatten(in, writePlan, frequent, minedLists, countedLists, names)
	beam.ParDo0(in, writer, group(in, beam.AddFixedKey(in, all)))
	return p
}

package pipeline

import "github.com/apache/beam/sdks/v2/go/pkg/beam"

// build lays out the steps, and gives each a copy of fn. Each grouping has a single
// reader, because only then does Beam stream a key's values.
func build(fn step, units []unit) *beam.Pipeline {
	p, s := beam.NewPipelineWithRoot()
	group := func(s beam.Scope, inputs ...beam.PCollection) beam.PCollection {
		return beam.GroupByKey(s, beam.Flatten(s, inputs...))
	}

	in := s.Scope("read")
	chunks, censuses := beam.ParDo2(in, &readFn{fn}, beam.Reshuffle(in, beam.CreateList(in, units)))

	in = s.Scope("plan")
	plan, partPlans, writePlan := beam.ParDo3(in, &planFn{fn}, group(in, beam.AddFixedKey(in, censuses)))

	graphs, names := beam.ParDo2(s.Scope("spread"), spread, chunks, beam.SideInput{Input: plan})

	in = s.Scope("mine")
	sightings, minedLists := beam.ParDo2(in, &mineFn{fn}, group(in, partPlans, graphs))

	in = s.Scope("judge")
	asked, known := beam.ParDo2(in, judge, group(in, sightings))

	in = s.Scope("count")
	counts, countedLists := beam.ParDo2(in, &countFn{fn}, group(in, partPlans, graphs, asked))

	in = s.Scope("total")
	frequent := beam.ParDo(in, total, group(in, known, counts))

	in = s.Scope("write")
	all := beam.Flatten(in, writePlan, frequent, minedLists, countedLists, names)
	nothing := beam.ParDo(in, &writeFn{fn}, group(in, beam.AddFixedKey(in, all)))
	// Prism keeps a core spinning for as long as a step without a reader runs.
	beam.GroupByKey(in, nothing)
	return p
}

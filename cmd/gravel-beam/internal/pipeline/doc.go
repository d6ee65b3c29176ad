// Package pipeline mines a set of graphs in parts, on Apache Beam.
//
// Let S be the support and P the number of parts. A pattern that falls short of
// S/P in every part falls short of S in the whole, so the parts' own frequent
// patterns are all the candidates that there are. Each step is a pipeline:
//
//	read   each stripe of the input is parsed into chunks of graphs
//	deal   the graphs are dealt to the parts
//	mine   the engine mines each part at its share of the support
//	count  each part counts the new candidates
//
// A part that finds too many patterns stops early. Once they are counted it is mined
// again, without growing those that proved rare. In the end the launcher orders the
// frequent patterns and writes them.
//
// A step is a list of tasks. Each writes files to the run's folder, and last a receipt. A
// task that has its receipt is not run again, and that is how a run is continued.
// Bad input goes into the receipt. An error from a task is left for what is worth another try.
package pipeline

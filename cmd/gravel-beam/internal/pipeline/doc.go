// Package pipeline mines a set of graphs in parts, on Apache Beam.
//
// Let S be the support and P the number of parts. A pattern that falls short of
// S/P in every part falls short of S in the whole, so the parts' own frequent
// patterns are all the candidates that there are.
//
//	read    each unit of input files is parsed into chunks of graphs
//	plan    the units' totals give the support, the parts, and each graph's number
//	spread  the graphs are dealt to the parts
//	mine    the engine mines each part at its share of the support
//	judge   a candidate is dropped if it falls short even with the most that the
//	        silent parts could hold; otherwise those parts are asked about it
//	count   each part counts the candidates that it was asked about
//	total   the counts are added up
//	write   the frequent patterns are ordered and written
//
// Every step is a function of its input alone, whatever the order in which that
// arrives, and only write makes a file, so any bundle may be run again. Elements
// are small. A step that needs many of them sorts them on its worker's disk.
//
// Bad input is data too: it travels to write, which reports it. An error from a
// step is left for what a runner should try again.
package pipeline

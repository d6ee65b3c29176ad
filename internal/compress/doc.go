// Package compress finds the substructures that best compress a graph or a
// forest, by the beam search of Padmanabhan and Chakravarthy's HDB-Subdue.
//
// The graphs are kept in pages, one for each block of the input. An iteration
// searches them level by level, and then rewrites them with each instance of the
// best substructure as one vertex.
//
// A level starts from the beam's instance table, and takes four steps:
//
//  1. Count how often each extension of a beam member occurs. That bounds the
//     value of the child that it gives.
//  2. Screen the children in the order of their bounds, by picking disjoint
//     instances, until no bound can reach the best so far.
//  3. Refine the best few, if the metric or the matching is too costly to apply
//     to them all.
//  4. Grow the winners' instances, drop the pseudo-duplicates by edge code, and
//     write the next table. No other child's instances are ever stored.
//
// Each step is a sweep over units: a page and a lane, which is one parent or a
// few children. A forest is thus shared out by pages, and one large graph by
// lanes. A unit's outcome depends on the unit alone and outcomes are sums, so
// the result is the same for any workers, memory and interruptions.
package compress

// Package expand grows instances by one edge.
//
// An instance is stored as the graph's vertex for each position of its pattern.
// Its edges follow from the pattern, because interchangeable things are taken in
// order: identical parallel edges are one arc with a count, and like leaves on
// one neighbour are used lowest first. A star of 40 like leaves therefore has 40
// instances rather than 2^40.
//
// Most instances have no child and need never be stored, but that is known only
// a level later. So one pass spans three generations:
//
//	source   read from the last pass's table
//	parent   grown from a source; written to the new table if it has a child
//	child    grown from a parent while that is in cache; never materialised,
//	         only its extensions are counted
//
// A child's extensions are its parent's, less the one that it used, plus those
// at its new vertex. Finding a parent's extensions once thus serves all its
// children.
//
// Where even so the instances are too many, as at hubs and in cliques, they are dropped
// for a few witnesses. Package count then settles what those leave open.
//
// In a search for closed patterns, a second pass examines each pattern's own instances,
// so that package count can choose its children.
//
// [Prepare] lays the graphs out for this, and [Slice] makes one pass. Both take
// internal types: programs reach this stage through package gravel.
package expand

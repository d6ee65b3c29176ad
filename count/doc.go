// Package count finds the supports of patterns, and prunes those with too little.
//
// Children are counted before they are built. A level holds every instance of
// its patterns, so the number of graphs in which a pattern has an extension,
// taken up to the pattern's symmetries, is exactly the child's support. Only
// frequent extensions are labelled, and grouped by canonical label so that each
// child is grown from one parent.
//
// [Edges] and [Seed] give the first level, and [Prune] each of the others. A search that
// skips patterns adds [Offer] and [Group]. They all take internal types: programs reach this stage through package gravel.
package count

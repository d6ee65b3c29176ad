// Package canon gives each labelled multigraph a canonical label and finds its
// symmetries.
//
// Two shapes have the same label exactly when they are isomorphic. The label is
// the shape itself, written out in a canonical vertex order, so no hash ever
// decides that two shapes are equal. The order comes from colour refinement and
// individualisation, pruned by the symmetries found on the way, as in McKay and
// Piperno's nauty.
//
// Only the order of a shape's label numbers matters, never their values: any
// numbering that follows the texts gives the same vertex order, and labels that
// sort the same way.
package canon

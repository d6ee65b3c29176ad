// Package store keeps a job's data on disk as sorted runs in Pebble, and makes
// it survive crashes. It is the only package that imports Pebble. It deals
// in internal types: programs reach a store through package gravel.
//
// # Runs
//
// A run is an immutable, sorted sequence of keys and values. A writer builds
// it as sstables, which Pebble ingests. In Pebble each key is preceded by the
// run's number, in eight big-endian bytes. Runs therefore never overlap, nothing
// is ever compacted or written twice, and freeing a run deletes its files.
//
// # State
//
// A job describes its progress by one value, its state, which names its runs.
// A commit records a consistent state and frees every run that the state
// does not mention. It is cheap and touches no disk. Every few seconds one
// becomes a checkpoint, which is synced in the background. After a crash, [Open]
// returns the state of the last checkpoint with exactly its runs.
//
// # On disk
//
//	GRAVEL          the text "gravel store, format 2"; marks the folder as ours
//	lock            held by the one process that writes
//	manifest        msgpack, then its xxHash64 in eight big-endian bytes: the
//	                checkpoint's number, files and runs, and the job's state
//	checkpoint-N/   a Pebble checkpoint: hard links to the sstables, synced
//	work/           the live Pebble database; never synced, never trusted again
//	scratch/        temporary files of the running job
//	progress        the running job's latest report
//
// A checkpoint takes effect when a new manifest is renamed into place, after
// every file that it lists is durable. Only then is the older one removed.
// Readers open the checkpoint, so they never disturb a running job.
package store

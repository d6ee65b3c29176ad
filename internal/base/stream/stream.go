// Package stream turns a function that calls a visitor into an iterator.
package stream

import (
	"errors"
	"iter"
)

var errStopped = errors.New("the loop has ended")

// Of yields what each visits, and then its error, if any. Once the loop has ended, visit
// fails and nothing more is yielded, whatever each makes of that failure.
func Of[T any](each func(visit func(T) error) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		stopped := false
		err := each(func(item T) error {
			if stopped = stopped || !yield(item, nil); stopped {
				return errStopped
			}
			return nil
		})
		if err != nil && !stopped {
			var none T
			yield(none, err)
		}
	}
}

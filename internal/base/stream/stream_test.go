package stream

import (
	"context"
	"errors"
	"testing"
)

func TestNothingIsYieldedAfterAStop(t *testing.T) {
	careless := Of(func(visit func(int) error) error {
		_, _ = visit(1), visit(2)
		return context.Canceled
	})
	for _, err := range careless {
		if err != nil {
			t.Fatal(err)
		}
		break // A second yield would panic.
	}
	var last error
	for _, last = range careless {
	}
	if !errors.Is(last, context.Canceled) {
		t.Errorf("the whole loop ends with %v", last)
	}
}

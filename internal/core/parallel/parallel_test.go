package parallel

import (
	"context"
	"errors"
	"slices"
	"testing"
)

func TestMapKeepsTheOrder(t *testing.T) {
	var got []int
	second := make(chan struct{})
	err := Map(t.Context(), 4, Count(5000), func(_ context.Context, i int) (int, error) {
		switch i {
		case 0:
			<-second // only ends if work really runs side by side
		case 1:
			close(second)
		}
		return i, nil
	}, func(i int) error {
		got = append(got, i)
		return nil
	})
	if err != nil || !slices.Equal(got, slices.Collect(Count(5000))) {
		t.Errorf("error %v after %d outputs", err, len(got))
	}
}

func TestMapStopsAtAnError(t *testing.T) {
	broken, emitted := errors.New("broken"), 0
	err := Map(t.Context(), 3, Count(1<<40), func(_ context.Context, i int) (int, error) {
		if i == 10 {
			return 0, broken
		}
		return i, nil
	}, func(int) error {
		emitted++
		return nil
	})
	if !errors.Is(err, broken) || emitted != 10 {
		t.Errorf("error %v after %d outputs", err, emitted)
	}
}

// Package parallel spreads work over the cores and keeps its order.
package parallel

import (
	"context"
	"iter"
	"runtime"

	"golang.org/x/sync/errgroup"
)

// lookAhead is how many results may wait for an earlier, slower one.
const lookAhead = 1024

// Map calls work on each input, that many at once (0: one for each core that
// the process may use), and hands the outputs to emit, one at a time and in
// the order of the inputs. It returns the first error, after all calls have ended.
func Map[In, Out any](ctx context.Context, workers int, inputs iter.Seq[In],
	work func(context.Context, In) (Out, error), emit func(Out) error,
) error {
	if workers <= 0 {
		workers = runtime.GOMAXPROCS(0)
	}
	type job struct {
		in  In
		out chan Out
	}
	todo, inOrder := make(chan job, lookAhead+workers), make(chan chan Out, lookAhead+workers)
	group, ctx := errgroup.WithContext(ctx)

	group.Go(func() error {
		defer close(todo)
		defer close(inOrder)
		for in := range inputs {
			j := job{in, make(chan Out, 1)}
			if err := send(ctx, inOrder, j.out); err != nil {
				return err
			}
			if err := send(ctx, todo, j); err != nil {
				return err
			}
		}
		return nil
	})
	for range workers {
		group.Go(func() error {
			for j := range todo {
				if err := ctx.Err(); err != nil {
					return err
				}
				out, err := work(ctx, j.in)
				if err != nil {
					return err
				}
				j.out <- out
			}
			return nil
		})
	}
	group.Go(func() error {
		for next := range inOrder {
			select {
			case out := <-next:
				if err := emit(out); err != nil {
					return err
				}
			case <-ctx.Done():
				return ctx.Err()
			}
		}
		return nil
	})
	return group.Wait()
}

func send[T any](ctx context.Context, to chan<- T, value T) error {
	select {
	case to <- value:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Count yields 0 to n−1.
func Count(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := 0; i < n && yield(i); i++ {
		}
	}
}

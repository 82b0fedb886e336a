// Package parallel spreads work over the cores and keeps its order.
package parallel

import (
	"cmp"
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
	type job struct {
		in   In
		out  Out
		err  error
		done chan struct{}
	}
	inOrder := make(chan *job, lookAhead+orCores(workers))
	group, ctx := errgroup.WithContext(ctx)
	jobs := func(yield func(*job) bool) {
		defer close(inOrder)
		for in := range inputs {
			j := &job{in: in, done: make(chan struct{})}
			if send(ctx, inOrder, j) != nil || !yield(j) {
				return
			}
		}
	}
	group.Go(func() error {
		err := Each(ctx, workers, jobs, func(ctx context.Context, j *job) error {
			defer close(j.done)
			j.out, j.err = work(ctx, j.in)
			return nil // an error is reported in its turn
		})
		return cmp.Or(err, ctx.Err())
	})
	group.Go(func() error {
		for j := range inOrder {
			select {
			case <-j.done:
			case <-ctx.Done():
				return ctx.Err()
			}
			if j.err != nil {
				return j.err
			}
			if err := emit(j.out); err != nil {
				return err
			}
		}
		return nil
	})
	return group.Wait()
}

// Each is Map for work without an output, which need not wait for earlier inputs.
func Each[In any](ctx context.Context, workers int, inputs iter.Seq[In], work func(context.Context, In) error) error {
	workers = orCores(workers)
	todo := make(chan In, lookAhead)
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer close(todo)
		for in := range inputs {
			if err := send(ctx, todo, in); err != nil {
				return err
			}
		}
		return nil
	})
	for range workers {
		group.Go(func() error {
			for in := range todo {
				if err := ctx.Err(); err != nil {
					return err
				}
				if err := work(ctx, in); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

func orCores(workers int) int {
	if workers <= 0 {
		return runtime.GOMAXPROCS(0)
	}
	return workers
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
		for i := range n {
			if !yield(i) {
				return
			}
		}
	}
}

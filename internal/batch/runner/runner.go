// Package runner works through the points of a sweep on all cores.
package runner

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"math"

	"mmrelay/internal/batch/progress"
	"mmrelay/internal/batch/store"
	"mmrelay/internal/core/model"
	"mmrelay/internal/core/parallel"
	"mmrelay/node"
	"mmrelay/result"
	"mmrelay/scenarios"
	"mmrelay/sim"
)

// A Runner says which points to work on, and how.
type Runner struct {
	Rules    node.Rules // the program's own
	Workers  int        // 0 is one for each core
	Shard    Shard      // the zero Shard is every point
	Progress io.Writer  // may be nil
	Label    string     // of the bar, in place of "simulating"
}

// A Shard is every Count-th point of a sweep, from Index on.
type Shard struct {
	Index, Count int
	Replications bool // it is every Count-th replication instead, of all the points
}

// Points yields the shard's points.
func (s Shard) Points(sweep *scenarios.Sweep) iter.Seq[scenarios.Scenario] {
	return func(yield func(scenarios.Scenario) bool) {
		for i := range s.indices(sweep.Len()) {
			if !yield(sweep.At(i)) {
				return
			}
		}
	}
}

func (s Shard) indices(points int) iter.Seq[int] {
	if s.Replications {
		s = Shard{}
	}
	return func(yield func(int) bool) {
		for i := s.Index; i < points && yield(i); {
			i += max(s.Count, 1)
		}
	}
}

// A Unit is one replication of one point: the smallest piece of work.
type Unit struct {
	Scenario    *scenarios.Scenario
	Replication int
	Key         store.Key // only set for work on a folder
}

// Cost estimates the seconds that a replication takes on one core. Only its proportions matter much.
func Cost(s *scenarios.Scenario) float64 {
	net := model.Derive(*s)
	slots := float64(s.Slots + max(s.Warmup, 0))
	if s.Precision > 0 { // a typical mean queue needs this many
		slots = max(slots, min(10/(s.Precision*s.Precision), float64(s.MaxSlots)))
	}
	return 1e-4 + 1e-6*float64(net.AllUEs) + slots*(2e-8+1.5e-8*net.Offered())
}

// replicate simulates a unit and moves the bar by its cost.
func (r Runner) replicate(ctx context.Context, u Unit, bar *progress.Bar) (*sim.Replication, error) {
	if bar == nil {
		return sim.Replicate(ctx, *u.Scenario, u.Replication, sim.Options{Rules: r.Rules})
	}
	s, cost := u.Scenario, Cost(u.Scenario)
	var slots, shown float64
	show := func(share float64) {
		bar.Add((share - shown) * cost)
		shown = share
	}
	defer show(1)
	return sim.Replicate(ctx, *s, u.Replication, sim.Options{Rules: r.Rules, Progress: func(more int64) {
		slots += float64(more)
		if s.Precision > 0 { // the run doubles until it is done, so count the doublings
			show(min(math.Log1p(slots/float64(s.Slots))/math.Log1p(float64(s.MaxSlots)/float64(s.Slots)), 1))
		} else {
			show(min(slots/float64(s.Slots+max(s.Warmup, 0)), 1))
		}
	}})
}

// Simulate runs the points and hands their results to emit, in order.
func (r Runner) Simulate(ctx context.Context, sweep *scenarios.Sweep, emit func(*result.Point) error) error {
	return r.Pools(ctx, r.Shard.Points(sweep), func(pool *sim.Pool) error {
		point, err := pool.Result()
		if err != nil {
			return err
		}
		return emit(point)
	})
}

// Pools runs any points, whatever the shard, and hands their pooled replications to emit, in order.
func (r Runner) Pools(ctx context.Context, points iter.Seq[scenarios.Scenario], emit func(*sim.Pool) error) error {
	total := 0.0
	for s := range points {
		total += Cost(&s) * float64(s.Replications)
	}
	bar := progress.Start(r.Progress, cmp.Or(r.Label, "simulating"), total)
	defer bar.Stop()

	units := func(yield func(Unit) bool) {
		for s := range points {
			for i := range s.Replications {
				if !yield(Unit{Scenario: &s, Replication: i}) {
					return
				}
			}
		}
	}
	type done struct {
		Unit
		counted *sim.Replication
	}
	var pool *sim.Pool
	return parallel.Map(ctx, r.Workers, units, func(ctx context.Context, u Unit) (done, error) {
		counted, err := r.replicate(ctx, u, bar)
		return done{u, counted}, err
	}, func(d done) error {
		if d.Replication == 0 {
			pool = sim.NewPool(*d.Scenario)
		}
		if err := pool.Add(d.counted); err != nil || d.Replication < d.Scenario.Replications-1 {
			return err
		}
		return bar.Aside(func() error { return emit(pool) })
	})
}

// Missing yields the shard's units that the folder lacked at its last scan, each once.
func (s Shard) Missing(f *store.Folder) iter.Seq[Unit] {
	return func(yield func(Unit) bool) {
		seen := map[store.Key]int{} // points may repeat, under other labels
		dealt := 0                  // saved or not, so that shards agree whenever they start
		for point := range s.Points(f.Sweep) {
			key := f.Key(point)
			for i := seen[key]; i < point.Replications; i++ {
				ours := !s.Replications || dealt%s.Count == s.Index
				if dealt++; ours && !f.Has(key.With(i)) && !yield(Unit{&point, i, key.With(i)}) {
					return
				}
			}
			seen[key] = max(seen[key], point.Replications)
		}
	}
}

// Save runs the units into the folder. However it ends, it saves those that it finished.
func (r Runner) Save(ctx context.Context, f *store.Folder, units iter.Seq[Unit]) error {
	total := 0.0
	for u := range units {
		total += Cost(u.Scenario)
	}
	if total == 0 {
		return nil
	}
	if err := f.CheckWritable(); err != nil {
		return err
	}
	bar := progress.Start(r.Progress, cmp.Or(r.Label, "simulating"), total)
	defer bar.Stop()

	ctx, fail := context.WithCancelCause(ctx)
	defer fail(nil)
	writer := f.NewWriter(fail)
	err := parallel.Each(ctx, r.Workers, units, func(ctx context.Context, u Unit) error {
		counted, err := r.replicate(ctx, u, bar)
		if err != nil {
			return err
		}
		return writer.Add(u.Key, counted)
	})
	return cmp.Or(writer.Close(), err)
}

// Export hands emit the shard's points that the folder holds, and returns how many it lacks.
func (s Shard) Export(ctx context.Context, f *store.Folder, emit func(*result.Point) error) (missing int, err error) {
	defer f.Close()
	for scenario := range s.Points(f.Sweep) {
		point, err := f.Point(scenario)
		switch {
		case ctx.Err() != nil:
			err = ctx.Err()
		case errors.Is(err, store.ErrMissing):
			missing++
			continue
		case err == nil:
			err = emit(point)
		}
		if err != nil {
			return missing, err
		}
	}
	return missing, nil
}

// Map calls work on every point and hands the outputs to emit, in order.
func Map[T any](ctx context.Context, r Runner, label string, sweep *scenarios.Sweep,
	work func(context.Context, scenarios.Scenario) (T, error), emit func(T) error,
) error {
	return MapIndices(ctx, r, label, sweep.Len(), func(ctx context.Context, i int) (T, error) { return work(ctx, sweep.At(i)) }, emit)
}

// MapIndices is Map for work that takes the index of one of so many points.
func MapIndices[T any](ctx context.Context, r Runner, label string, points int, work func(context.Context, int) (T, error), emit func(T) error) error {
	bar := progress.Start(r.Progress, label, float64(points))
	defer bar.Stop()
	return parallel.Map(ctx, r.Workers, r.Shard.indices(points), func(ctx context.Context, i int) (T, error) {
		defer bar.Add(1)
		return work(ctx, i)
	}, func(out T) error {
		return bar.Aside(func() error { return emit(out) })
	})
}

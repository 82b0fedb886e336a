package explorer

import (
	"context"
	"slices"

	"mmrelay/analysis"
	"mmrelay/internal/batch/runner"
	"mmrelay/internal/core/parallel"
	"mmrelay/result"
	"mmrelay/scenarios"
	"mmrelay/sim"
)

// analyse returns nil for a scenario that the analysis does not cover.
func (e *Explorer) analyse(s scenarios.Scenario) (point *result.Point, err error) {
	s = round{}.of(s)
	if point = e.analysed.get(s); point == nil && analysis.Check(s) == nil {
		if point, err = analysis.Analyze(s); err == nil {
			e.analysed.put(point)
		}
	}
	return point, err
}

// simulate hands emit the points' pools in order. All requests share the same few cores, and so the memory of a few runs.
func (e *Explorer) simulate(ctx context.Context, points []scenarios.Scenario, emit func(*sim.Pool) error) error {
	return parallel.Map(ctx, e.workers, parallel.Count(len(points)), func(ctx context.Context, i int) (*sim.Pool, error) {
		if err := e.cores.Acquire(ctx, 1); err != nil {
			return nil, err
		}
		defer e.cores.Release(1)
		pool := sim.NewPool(points[i])
		for number := range points[i].Replications {
			counted, err := sim.Replicate(ctx, points[i], number, sim.Options{Rules: e.Rules})
			if err == nil {
				err = pool.Add(counted)
			}
			if err != nil {
				return nil, err
			}
		}
		return pool, nil
	}, emit)
}

func pointsOf(sweep *scenarios.Sweep) []scenarios.Scenario {
	return slices.Collect(runner.Shard{}.Points(sweep))
}

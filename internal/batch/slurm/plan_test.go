package slurm

import (
	"slices"
	"testing"

	"mmrelay/internal/batch/runner"
	"mmrelay/internal/batch/store"
	"mmrelay/internal/dev/testkit"
)

func TestCostlyPointsAreSpread(t *testing.T) {
	// Dealt out in turn, every costly point would go to the same task.
	sweep := testkit.Sweep(t, "[sweep]\nseed = { from = 1, to = 8 }\nslots = [1e9, 1e5, 2e5, 3e5]")
	folder := testkit.Must(store.Prepare(t.TempDir(), sweep, nil))(t)
	units, costs := runner.Shard{}.Missing(folder), map[store.Key]float64{}
	for u := range units {
		costs[u.Key] = runner.Cost(u.Scenario)
	}
	plan := NewPlan(units, 7, 4)
	loads := make([]float64, len(plan.Tasks))
	for task, keys := range plan.Tasks {
		for _, key := range keys {
			loads[task] += costs[key]
			delete(costs, key)
		}
	}
	if len(loads) != 4 || plan.Units != 32 || len(costs) > 0 || slices.Max(loads) > 1.01*slices.Min(loads) {
		t.Errorf("%d units give loads of %v; %d are left over", plan.Units, loads, len(costs))
	}
}

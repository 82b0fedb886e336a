package cli

import (
	"context"
	"errors"
	"os"
	"slices"
	"sync"

	"mmrelay/internal/batch/runner"
	"mmrelay/internal/batch/store"
	"mmrelay/result"
	"mmrelay/scenarios"
	"mmrelay/sim"
)

// simulate hands emit the points in order. It takes those that it can from --out, or from a folder given as the scenario.
func (v *validation) simulate(args []string, emit func(*result.Point) error) error {
	ctx, lender := v.cmd.Context(), v.lender(args)
	if v.out == "" && lender == nil {
		return v.runner().Simulate(ctx, v.sweep, emit)
	}
	folders := slices.DeleteFunc([]*store.Folder{lender}, func(f *store.Folder) bool { return f == nil })
	if v.out != "" {
		folder, err := v.saveRuns(lender)
		if err != nil {
			return err
		}
		folders = append(folders, folder)
	}
	var reading sync.Mutex
	held := func(s scenarios.Scenario) (point *result.Point, err error) {
		reading.Lock()
		defer reading.Unlock()
		for _, f := range folders {
			point, err = f.Point(s)
			if f.Close(); !errors.Is(err, store.ErrMissing) {
				break
			}
		}
		return point, err
	}
	return runner.Map(ctx, v.runner(), "simulating", v.sweep, func(ctx context.Context, s scenarios.Scenario) (*result.Point, error) {
		point, err := held(s)
		if errors.Is(err, store.ErrMissing) {
			return sim.Run(ctx, s, sim.Options{Rules: v.rules, Workers: v.workers})
		}
		return point, err
	}, emit)
}

// lender returns the result folder that the arguments name, if any. It is only read.
func (v *validation) lender(args []string) *store.Folder {
	if !namesFolder(args) {
		return nil
	}
	folder, err := store.Prepare(args[0], v.sweep, os.Args)
	if err != nil {
		v.cmd.PrintErrf("note: the points are simulated anew, since %v\n", err)
		return nil
	}
	v.warnOfFiles(folder, "only its sound lines are used")
	return folder
}

// saveRuns runs into --out what neither it nor the lender holds. A folder that has a scenario keeps it.
func (v *validation) saveRuns(lender *store.Folder) (*store.Folder, error) {
	folder, err := store.Prepare(v.out, v.sweep, os.Args)
	if err != nil {
		return nil, err
	}
	record, err := store.RecordAt(v.out)
	if err == nil && record == nil {
		err, lender = folder.Commit(), nil // its own scenario must be complete
	}
	if err != nil {
		return nil, err
	}
	units := func(yield func(runner.Unit) bool) {
		for u := range v.shard.Missing(folder) {
			if !holds(lender, u.Scenario) && !yield(u) {
				return
			}
		}
	}
	if err := v.save(folder, units, "run the same command again"); err != nil {
		return nil, err
	}
	return folder, folder.Scan()
}

// holds reports whether a folder, which may be nil, has every replication of a point.
func holds(f *store.Folder, s *scenarios.Scenario) bool {
	for i := range s.Replications {
		if f == nil || !f.Has(f.Key(*s).With(i)) {
			return false
		}
	}
	return true
}

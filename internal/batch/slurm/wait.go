package slurm

import (
	"context"
	"time"
)

// Wait returns when every task of the jobs has ended or is stuck. After each look at a
// job it tells seen how many more have ended. It asks ever more seldom, to spare the controller.
func Wait(ctx context.Context, jobs []*Job, seen func(job *Job, ended int)) error {
	const mostFailures = 10 // in a row: a controller may be restarting
	pause, failures := 2*time.Second, 0
	left := map[*Job]int{}
	for _, j := range jobs {
		left[j] = j.Tasks
	}
	for ; len(left) > 0; pause = min(pause*3/2, 30*time.Second) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
		var failure error
		for j, before := range left {
			if err := j.ask(ctx); err != nil {
				failure = err
				continue
			}
			seen(j, before-j.Active())
			if left[j] = j.Active(); left[j] == 0 || j.Stuck() != nil {
				delete(left, j)
			}
		}
		if failures++; failure == nil {
			failures = 0
		} else if failures == mostFailures {
			return failure
		}
	}
	return nil
}

package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/spf13/cobra"

	"mmrelay/internal/batch/store"
	"mmrelay/internal/core/metric"
	"mmrelay/internal/show/output"
	"mmrelay/internal/study/compare"
	"mmrelay/scenarios"
	"mmrelay/sim"
)

func compareCommand(o options) *cobra.Command {
	var base []string
	cmd := &cobra.Command{
		Use:   "compare [SCENARIO] --base KEY=VALUE",
		Short: "Say whether each point is better than a base",
		Long: `Give each point's difference from the one that has the base's value and is
otherwise equal. They share their random numbers, so the difference is often far
sharper than their own intervals.

The base may be a key's value, a case (label=NAME) or a rule (ue_rule=paper).
Given a result folder, compare reads it and runs nothing.`,
		Example: `  mmrelay compare --set n_ues=7 --set beta=3e-10 --base beta=1e-11
  mmrelay compare --set 'q_uf=[0, 0.5, 1]' --base q_uf=0.5 --metrics delay_p99`,
		RunE: func(cmd *cobra.Command, args []string) error {
			sweep, folder, err := o.loadOrOpen(args)
			if err != nil {
				return err
			}
			pairs, err := compare.NewPairs(sweep, base)
			if err != nil {
				return badInput("%w", err)
			}
			source, missing := compare.Source(o.runner().Pools), 0
			if folder != nil {
				source = savedPools(folder)
			}
			err = printAll(&o, sweep, output.Compared(sweep), func(emit func(*compare.Comparison) error) (err error) {
				missing, err = pairs.Each(cmd.Context(), source, emit)
				return err
			})
			switch {
			case err != nil || missing == 0:
				return err
			case folder.Done() < folder.Sweep.Len():
				return incomplete(folder, folder.Sweep.Len()-folder.Done())
			}
			return fmt.Errorf("%s lacks the point or the base of %s; choose values that it has, or run the others into it",
				folder.Dir, output.Count(missing, "comparison"))
		},
	}
	o.takeSweep(cmd)
	o.takeMetrics(cmd, metric.Simulation)
	cmd.Args = required("base", cmd.Args)
	cmd.Flags().StringArrayVar(&base, "base", nil, "the base has this `KEY=VALUE`; repeatable")
	must(cmd.RegisterFlagCompletionFunc("base", o.completeSetting))
	return cmd
}

// loadOrOpen returns the scenario that the arguments name and, if that is a result folder's, the folder.
func (o *options) loadOrOpen(args []string) (*scenarios.Sweep, *store.Folder, error) {
	if !namesFolder(args) {
		sweep, err := o.loadRunnable(args)
		return sweep, nil, err
	}
	folder, err := o.open(args[0])
	if err != nil {
		return nil, nil, err
	}
	sweep, err := folder.Sweep.With(o.overrides...)
	if err != nil {
		return nil, nil, badInput("%w", err)
	}
	return sweep, folder, nil
}

func savedPools(folder *store.Folder) compare.Source {
	return func(ctx context.Context, points iter.Seq[scenarios.Scenario], emit func(*sim.Pool) error) error {
		defer folder.Close()
		for s := range points {
			pool, err := folder.Pool(s)
			if err == nil || errors.Is(err, store.ErrMissing) {
				err = emit(pool)
			}
			if err := cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
		}
		return nil
	}
}

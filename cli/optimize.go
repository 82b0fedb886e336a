package cli

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"mmrelay/internal/batch/runner"
	"mmrelay/internal/show/output"
	"mmrelay/internal/study/optimize"
	"mmrelay/scenarios"
	"mmrelay/sim"
)

func optimizeCommand(o options) *cobra.Command {
	var over []string
	var goal string
	cmd := &cobra.Command{
		Use:     "optimize [SCENARIO] --over KEYS",
		Aliases: []string{"optimise"},
		Short:   "Find the best stable setting at every point",
		Long: `Find the stable values of some of q_u, q_uf, q_ur and q_r that give the most
throughput or the least delay by the analysis, and check them by simulation.`,
		Example: `  mmrelay optimize --over q_uf,q_ur --goal throughput
  mmrelay optimize --over q_uf --goal delay --set 'theta_rd_deg=[30, 90, 180]'`,
		RunE: func(cmd *cobra.Command, args []string) error {
			sweep, err := o.loadAnalysable(args)
			if err != nil {
				return err
			}
			if err := checkOver(over, sweep); err != nil {
				return err
			}
			best := func(ctx context.Context, s scenarios.Scenario) (found output.Optimum, err error) {
				if found.Point, err = optimize.Best(ctx, s, over, goal); err == nil && !found.Warnings.Has("no-stable-setting") {
					found.Simulation, err = sim.Run(ctx, found.Params, sim.Options{Workers: o.workers})
				}
				return found, err
			}
			return printAll(&o, sweep, output.Optimised(over, goal), func(emit func(output.Optimum) error) error {
				return runner.Map(cmd.Context(), o.runner(), "optimising", sweep, best, emit)
			})
		},
	}
	o.takeSweep(cmd)
	cmd.Args = required("over", cmd.Args)
	cmd.Flags().StringSliceVar(&over, "over", nil, "the `KEYS` to choose: any of "+strings.Join(optimize.Keys, ","))
	must(cmd.RegisterFlagCompletionFunc("over", cobra.FixedCompletions(optimize.Keys, cobra.ShellCompDirectiveNoFileComp)))
	choiceFlag(cmd, &goal, "goal", "what to optimise", optimize.Goals)
	return cmd
}

// checkOver checks the keys of --over, and folds their case.
func checkOver(over []string, sweep *scenarios.Sweep) error {
	if len(over) == 0 {
		return badInput("--over is empty; want any of %s", strings.Join(optimize.Keys, ", "))
	}
	for i := range over {
		over[i] = strings.ToLower(strings.TrimSpace(over[i]))
		switch key := over[i]; {
		case !slices.Contains(optimize.Keys, key):
			return badInput("--over has %q; want any of %s", key, strings.Join(optimize.Keys, ", "))
		case slices.Contains(over[:i], key):
			return badInput("--over has %s twice; keep one", key)
		case slices.ContainsFunc(sweep.Axes(), func(a scenarios.Axis) bool { return a.Key == key }):
			return badInput("%s is both swept and in --over; add --set %[1]s=0.5 to drop its axis", key)
		}
	}
	return nil
}

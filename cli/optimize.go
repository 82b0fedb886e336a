package cli

import (
	"context"

	"github.com/spf13/cobra"

	"mmrelay/internal/batch/runner"
	"mmrelay/internal/show/output"
	"mmrelay/internal/study/optimize"
)

func optimizeCommand(o options) *cobra.Command {
	var over, constraints []string
	var goal string
	cmd := &cobra.Command{
		Use:     "optimize [SCENARIO] --over KEYS",
		Aliases: []string{"optimise"},
		Short:   "Find the best stable setting at every point",
		Long: `Find the stable values of up to four numeric keys that are best for a goal, under
constraints. A key that is swept is searched over the range of its axis.

It uses the analysis where that covers the question, and else simulates. A fresh
run then checks the winner.`,
		Example: `  mmrelay optimize --over q_uf,q_ur --goal throughput
  mmrelay optimize --over q_uf --goal delay --set 'theta_rd_deg=[30, 90, 180]'
  mmrelay optimize --over beta --goal max:beta --subject-to 'throughput>=0.69'`,
		RunE: func(cmd *cobra.Command, args []string) error {
			sweep, err := o.loadRunnable(args)
			if err != nil {
				return err
			}
			question, err := optimize.Ask(sweep, over, goal, constraints)
			if err != nil {
				return badInput("%w", err)
			}
			points := question.Points
			if err := checkAll(points, question.Check); err != nil {
				return err
			}
			outer, inner := o.runner(), o.runner() // one of them shows the progress
			if points.Len() == 1 {
				outer.Progress = nil
			} else {
				inner.Progress = nil
			}
			best := func(ctx context.Context, i int) (optimize.Optimum, error) { return question.Best(ctx, i, inner) }
			return printAll(&o, points, output.Optimised(question), func(emit func(optimize.Optimum) error) error {
				return runner.MapIndices(cmd.Context(), outer, "optimising", points.Len(), best, emit)
			})
		},
	}
	o.takeSweep(cmd)
	cmd.Args = required("over", cmd.Args)
	cmd.Flags().StringSliceVar(&over, "over", nil, "the `KEYS` to choose, such as q_uf,q_ur")
	cmd.Flags().StringVar(&goal, "goal", "throughput", "`max:NAME` or min:NAME, a metric or a key")
	cmd.Flags().StringArrayVar(&constraints, "subject-to", nil, "keep `'NAME<=VALUE'` or >=; repeatable")
	var numeric []string
	for _, k := range o.rules.Declared().Keys() {
		if k.Min < k.Max {
			numeric = append(numeric, k.Name)
		}
	}
	must(cmd.RegisterFlagCompletionFunc("over", cobra.FixedCompletions(numeric, cobra.ShellCompDirectiveNoFileComp)))
	must(cmd.RegisterFlagCompletionFunc("goal", cobra.FixedCompletions([]string{"throughput", "delay", "max:", "min:"}, cobra.ShellCompDirectiveNoFileComp)))
	return cmd
}

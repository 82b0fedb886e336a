package cli

import (
	"context"

	"github.com/spf13/cobra"

	"mmrelay/analysis"
	"mmrelay/internal/batch/runner"
	"mmrelay/internal/core/metric"
	"mmrelay/internal/show/output"
	"mmrelay/result"
	"mmrelay/scenarios"
)

func analyzeCommand(o options) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "analyze [SCENARIO]",
		Aliases: []string{"analyse"},
		Short:   "Evaluate the analytical model at every point",
		Long: `Evaluate the analytical model at every point. Each value says whether it is
exact and, if not, estimates its error. The metrics that end in _paper are the
paper's formulas, to compare.`,
		Example: "  mmrelay analyze --set n_ues=4 --set q_u=0.5",
		RunE: func(cmd *cobra.Command, args []string) error {
			sweep, err := o.loadAnalysable(args)
			if err != nil {
				return err
			}
			analyze := func(_ context.Context, s scenarios.Scenario) (*result.Point, error) { return analysis.Analyze(s) }
			return printAll(&o, sweep, output.Analysed, func(emit func(*result.Point) error) error {
				return runner.Map(cmd.Context(), o.runner(), "analysing", sweep, analyze, emit)
			})
		},
	}
	o.takeSweep(cmd)
	o.takeMetrics(cmd, metric.Analysis)
	return cmd
}

package cli

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"mmrelay/analysis"
	"mmrelay/internal/show/output"
	"mmrelay/internal/study/validate"
	"mmrelay/result"
)

func validateCommand(o options) *cobra.Command {
	var model string
	cmd := &cobra.Command{
		Use:   "validate [SCENARIO]",
		Short: "Set the simulation beside the analysis, with a verdict",
		Long: `Simulate every point and judge each metric against the analysis.

An exact value agrees, disagrees, or is undecided because the run is too short.
An approximate one shows its gap and never fails. Exit with 3 on a disagreement;
chance alone causes one in at most 1% of calls, however many points there are.`,
		Example: `  mmrelay validate
  mmrelay validate --model paper --set n_ues=4 --set q_u=0.5`,
		RunE: func(cmd *cobra.Command, args []string) error {
			sweep, err := o.loadAnalysable(args)
			if err != nil {
				return err
			}
			judge := validate.NewJudge(sweep.Len(), model == "paper")
			verdicts, explanation := map[validate.Verdict]int{}, ""
			err = printAll(&o, sweep, output.Validated, func(emit func(*validate.Report) error) error {
				return o.runner().Simulate(cmd.Context(), sweep, func(simulated *result.Point) error {
					analysed, err := analysis.Analyze(simulated.Params)
					if err != nil {
						return err
					}
					report := judge.Compare(simulated, analysed)
					verdicts[report.Verdict]++
					explanation = cmp.Or(explanation, report.Explanation)
					return emit(report)
				})
			})
			if err != nil || o.dryRun {
				return err
			}
			summary := fmt.Sprintf("of %s, %d in agreement, %d undecided and %d in disagreement", output.Count(sweep.Len(), "point"),
				verdicts[validate.Agrees], verdicts[validate.Undecided], verdicts[validate.Disagrees])
			if n := verdicts[validate.Approximate]; n > 0 {
				summary += fmt.Sprintf("; at %d the analysis is approximate, and only its few exact values were tested", n)
			}
			switch {
			case verdicts[validate.Disagrees] == 0:
				cmd.PrintErrln("verdict:", summary)
				return nil
			case o.format != "table": // a table has shown the explanation
				summary += "\n" + explanation
			}
			return statusError{errors.New(summary), exitDisagrees}
		},
	}
	o.takeSweep(cmd)
	choiceFlag(cmd, &model, "model", "the formulas to test", []string{"exact", "paper"})
	return cmd
}

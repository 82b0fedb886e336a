package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"mmrelay/internal/show/output"
	"mmrelay/scenarios"
)

func linksCommand(o options) *cobra.Command {
	var success bool
	cmd := &cobra.Command{
		Use:   "links [SCENARIO]",
		Short: "Show the link budget",
		Long: `Show each link's distance, LOS probability, path loss, beams and median SNR.

With --success, add the probability that a transmission is decoded, for every
link, number of interferers and state of the relay.`,
		Example: `  mmrelay links --set theta_rd_deg=90
  mmrelay links --success --set n_ues=3 --format csv`,
		RunE: func(_ *cobra.Command, args []string) error {
			sweep, err := o.load(args)
			if err == nil && success {
				err = checkAll(sweep, hasSuccessTable)
			}
			if err != nil {
				return err
			}
			return printAll(&o, sweep, output.Linked, func(emit func(*output.Budgets) error) error {
				return o.eachPoint(sweep, func(s scenarios.Scenario) error { return emit(output.NewBudgets(s, success)) })
			})
		},
	}
	o.takeSweep(cmd)
	cmd.Flags().BoolVar(&success, "success", false, "add the success probabilities")
	return cmd
}

func hasSuccessTable(s scenarios.Scenario) error {
	s.Decoder = "table"
	if err := s.Validate(); err != nil {
		return fmt.Errorf("--success shows the table decoder's probabilities, and that cannot serve here: %w", err)
	}
	return nil
}

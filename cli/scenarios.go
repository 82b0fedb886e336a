package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"mmrelay/scenarios"
)

func scenariosCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "scenarios [NAME]",
		Short: "List the built-in scenarios, or print one to edit",
		Example: `  mmrelay scenarios
  mmrelay scenarios default > my.toml`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: scenarios.Builtins(),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				text, ok := scenarios.Builtin(args[0])
				if !ok {
					return badInput("there is no built-in scenario %q; `mmrelay scenarios` lists them", args[0])
				}
				_, err := fmt.Fprint(cmd.OutOrStdout(), text)
				return err
			}
			var list strings.Builder
			for _, name := range scenarios.Builtins() {
				text, _ := scenarios.Builtin(name)
				sweep, err := scenarios.Parse(name, strings.NewReader(text))
				if err != nil {
					return err
				}
				fmt.Fprintf(&list, "%-24s %s\n", name, sweep.At(0).Name)
			}
			_, err := fmt.Fprint(cmd.OutOrStdout(), list.String())
			return err
		},
	}
}

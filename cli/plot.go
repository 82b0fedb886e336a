package cli

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"mmrelay/internal/show/chart"
	"mmrelay/internal/show/figure"
)

func plotCommand(o options) *cobra.Command {
	var spec figure.Spec
	var file string
	cmd := &cobra.Command{
		Use:   "plot DIR -o FILE",
		Short: "Draw a figure from a result folder",
		Long: `Draw a figure, one journal column wide, as SVG, PDF or PNG by FILE's extension.
Unasked, it picks a kind that suits the sweep:

  curves              a metric against a key, a series for each value of others
  heatmap             a metric over two keys, with the line of the best value
  winner              over two keys, which value of a third does best
  parts               the four parts of the delay, stacked
  tradeoff            delay against throughput
  delay-distribution  the tail of the delay
  queue-distribution  the tail of the relay's queue

--set picks a slice of the sweep, or a case by its label.`,
		Example: `  mmrelay plot results -o throughput.pdf
  mmrelay plot results -o delay.svg --x beta --y delay --set q_u=0.1
  mmrelay plot results -o parts.png --kind parts`,
		RunE: func(cmd *cobra.Command, args []string) error {
			format := strings.ToLower(strings.TrimPrefix(filepath.Ext(file), "."))
			if !slices.Contains(chart.Formats, format) {
				return badInput("%s: want a name that ends in .svg, .pdf or .png", file)
			}
			folder, err := o.open(args[0])
			if err != nil {
				return err
			}
			defer folder.Close()
			data := figure.FromFolder(folder)
			if err := data.Select(o.overrides); err != nil {
				return badInput("%w", err)
			}
			f, err := data.Draw(cmd.Context(), spec)
			if _, ok := errors.AsType[figure.SpecError](err); ok {
				return badInput("%w", err)
			} else if err != nil {
				return err
			}
			for _, advice := range f.Advice {
				cmd.PrintErrln("note:", advice)
			}
			if lacking := f.Unprintable(); lacking != nil && format != "svg" {
				cmd.PrintErrf("warning: the font lacks %s; an SVG would show them\n", string(lacking))
			}
			content, err := f.Render(format)
			if err != nil {
				return err
			}
			return cmp.Or(writeOutput(cmd, file, content), incomplete(folder, folder.Sweep.Len()-folder.Done()))
		},
	}
	o.takeScenario(cmd)
	cmd.Flags().Lookup("set").Usage = "draw only the points with `KEY=VALUE`; repeatable"
	cmd.Args, cmd.ValidArgsFunction = required("output", oneFolder), completeFolder
	pathFlag(cmd, &file, "output", "o", "write the figure to `FILE`")
	choiceFlag(cmd, &spec.Kind, "kind", "the `KIND` of figure", figure.Kinds)
	cmd.Flags().StringVar(&spec.X, "x", "", "the swept `KEY` along the bottom; label for the cases")
	cmd.Flags().StringVar(&spec.Y, "y", "", "the `METRIC`, such as delay or group.2.delay")
	cmd.Flags().StringVar(&spec.Title, "title", "", "`TEXT` above the figure")
	must(cmd.RegisterFlagCompletionFunc("x", cobra.FixedCompletions(o.keyNames(), cobra.ShellCompDirectiveNoFileComp)))
	must(cmd.RegisterFlagCompletionFunc("y", cobra.FixedCompletions(metricNames(), cobra.ShellCompDirectiveNoFileComp)))
	return cmd
}

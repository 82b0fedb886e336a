package cli

import (
	"cmp"
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"mmrelay/internal/batch/safefile"
	"mmrelay/internal/core/caveats"
	"mmrelay/internal/core/metric"
	"mmrelay/internal/show/output"
	"mmrelay/result"
	"mmrelay/scenarios"
)

// takeMetrics adds --metrics, which chooses among a source's.
func (o *options) takeMetrics(cmd *cobra.Command, source metric.Source) {
	cmd.Flags().Var(flagValue{"NAMES", "", func(text string) error {
		for name := range strings.SplitSeq(text, ",") {
			m, err := metric.Named(name, source)
			if err != nil {
				return err
			}
			o.metrics = append(o.metrics, m)
		}
		return nil
	}}, "metrics", "show these in the table, such as delay,delay_p99")
	var names []string
	for _, m := range metric.From(source) {
		names = append(names, m.Name)
	}
	must(cmd.RegisterFlagCompletionFunc("metrics", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp)))
}

// takeResults adds the flags that choose what to print of a simulation.
func (o *options) takeResults(cmd *cobra.Command) {
	o.takeMetrics(cmd, metric.Simulation)
	optionalChoiceFlag(cmd, &o.histogram, "histogram", "print its bins as CSV, in place of the metrics", output.Histograms)
	cmd.Args = cobra.MatchAll(cmd.Args, func(*cobra.Command, []string) error {
		if o.histogram != "" && (o.format == "json" || cmd.Flags().Changed("all")) {
			return errors.New("--histogram prints one scenario's as CSV; --format json has the histograms without it")
		}
		if o.histogram != "" {
			o.format = "csv"
		}
		return nil
	})
}

// results returns the layout that those flags choose.
func (o *options) results(sweep *scenarios.Sweep) output.Layout[*result.Point] {
	if o.histogram != "" {
		return output.Bins(o.histogram, sweep)
	}
	return output.Simulated
}

// printAll prints what produce emits. With --dry-run it lists the points instead.
func printAll[T any](o *options, sweep *scenarios.Sweep, layout output.Layout[T], produce func(emit func(T) error) error) error {
	if !o.dryRun {
		return printEach(o, sweep, layout, produce)
	}
	return printEach(o, sweep, output.Planned(sweep), func(emit func(output.Plan) error) error {
		return o.eachPoint(sweep, func(s scenarios.Scenario) error { return emit(output.Plan{Params: s, Warnings: caveats.Of(s)}) })
	})
}

// eachPoint is for work too quick to be worth spreading over the cores.
func (o *options) eachPoint(sweep *scenarios.Sweep, visit func(scenarios.Scenario) error) error {
	for s := range o.shard.Points(sweep) {
		if err := cmp.Or(visit(s), o.cmd.Context().Err()); err != nil {
			return err
		}
	}
	return nil
}

func printEach[T any](o *options, sweep *scenarios.Sweep, layout output.Layout[T], produce func(emit func(T) error) error) error {
	if o.metrics != nil && o.format != "table" {
		o.cmd.PrintErrf("note: --metrics is for tables; the %s has every metric\n", strings.ToUpper(o.format))
	}
	printer := output.NewPrinter(layout.Only(o.metrics), o.format, sweep, o.cmd.OutOrStdout(), o.cmd.ErrOrStderr())
	if err := produce(printer.Print); err != nil {
		_ = printer.Flush() // the first error matters more
		return err
	}
	return printer.Close()
}

// writeOutput writes the file that -o names, or standard output for "-". A
// regular file is replaced whole or not at all; a link or a pipe is written through.
func writeOutput(cmd *cobra.Command, path string, content []byte) error {
	if err := cmd.Context().Err(); err != nil {
		return err
	}
	switch info, err := os.Lstat(path); {
	case path == "-":
		_, err := cmd.OutOrStdout().Write(content)
		return err
	case os.IsPathSeparator(path[len(path)-1]), err == nil && info.IsDir():
		return badInput("%s is a folder; want a file", path)
	case err == nil && !info.Mode().IsRegular():
		return os.WriteFile(path, content, 0o666)
	}
	return safefile.Write(path, content)
}

package cli

import (
	"cmp"
	"os"

	"github.com/spf13/cobra"

	"mmrelay/internal/batch/safefile"
	"mmrelay/internal/core/caveats"
	"mmrelay/internal/show/output"
	"mmrelay/scenarios"
)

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
	printer := output.NewPrinter(layout, o.format, sweep, o.cmd.OutOrStdout(), o.cmd.ErrOrStderr())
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

package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"mmrelay/analysis"
	"mmrelay/internal/caveats"
	"mmrelay/internal/output"
	"mmrelay/internal/runner"
	"mmrelay/internal/store"
	"mmrelay/scenarios"
)

// options holds the flags that several commands share.
type options struct {
	cmd       *cobra.Command
	overrides []string
	format    string
	workers   int
	shard     runner.Shard
	dryRun    bool
	stage     string // what the progress bar says, if not the usual
}

// takeScenario gives a command the SCENARIO argument and --set.
func (o *options) takeScenario(cmd *cobra.Command) {
	o.cmd = cmd
	cmd.Args = cobra.MaximumNArgs(1)
	cmd.ValidArgsFunction = completeScenario
	cmd.Flags().StringArrayVar(&o.overrides, "set", nil, "set `KEY=VALUE` over the scenario's; repeatable")
	must(cmd.RegisterFlagCompletionFunc("set", completeSetting))
}

// takeSweep adds the flags of a command that prints something for every point.
func (o *options) takeSweep(cmd *cobra.Command) {
	o.takeScenario(cmd)
	o.takeFormat(cmd)
	o.takeWorkers(cmd)
	cmd.Flags().BoolVar(&o.dryRun, "dry-run", false, "check and list the points, and do no more")
}

func (o *options) takeFormat(cmd *cobra.Command) {
	o.cmd = cmd
	choiceFlag(cmd, &o.format, "format", "print as", output.Formats)
}

func (o *options) takeWorkers(cmd *cobra.Command) {
	o.cmd = cmd
	countFlag(cmd, &o.workers, "workers", 4096, "use `N` cores (default all that are given)")
}

func (o *options) runner() runner.Runner {
	return runner.Runner{Workers: o.workers, Shard: o.shard, Progress: o.cmd.ErrOrStderr(), Label: o.stage}
}

// load reads the scenario that the arguments name.
func (o *options) load(args []string) (*scenarios.Sweep, error) {
	sweep, err := o.read(args)
	if err != nil && !errors.Is(err, context.Canceled) {
		return nil, badInput("%w", err)
	}
	return sweep, err
}

func (o *options) read(args []string) (*scenarios.Sweep, error) {
	if len(args) == 0 {
		return scenarios.Parse("the default scenario", strings.NewReader(""), o.overrides...)
	}
	if args[0] == "-" {
		// Through a pipe, so that a signal ends the wait for input.
		in, feed := io.Pipe()
		go func() {
			_, err := io.Copy(feed, o.cmd.InOrStdin())
			feed.CloseWithError(err)
		}()
		defer context.AfterFunc(o.cmd.Context(), func() { feed.CloseWithError(context.Canceled) })()
		return scenarios.Parse("standard input", in, o.overrides...)
	}
	if _, isBuiltin := scenarios.Builtin(args[0]); !isBuiltin {
		if record, err := store.RecordAt(args[0]); err != nil {
			return nil, err
		} else if record != nil {
			return record.Sweep(o.overrides...)
		}
	}
	return scenarios.Load(args[0], o.overrides...)
}

// loadAnalysable is load for the commands that need the analysis to cover every point.
func (o *options) loadAnalysable(args []string) (*scenarios.Sweep, error) {
	sweep, err := o.load(args)
	if err != nil {
		return nil, err
	}
	return sweep, checkAll(sweep, analysis.Check)
}

func checkAll(sweep *scenarios.Sweep, check func(scenarios.Scenario) error) error {
	for i := range sweep.Len() {
		if err := check(sweep.At(i)); err != nil {
			return badInput("%w", err)
		}
	}
	return nil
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
	printer := output.NewPrinter(layout, o.format, sweep, o.cmd.OutOrStdout(), o.cmd.ErrOrStderr())
	if err := produce(printer.Print); err != nil {
		_ = printer.Flush() // the first error matters more
		return err
	}
	return printer.Close()
}

// A flagValue is a flag that checks its text.
type flagValue struct {
	kind, shown string
	set         func(string) error
}

func (f flagValue) Type() string          { return f.kind }
func (f flagValue) String() string        { return f.shown }
func (f flagValue) Set(text string) error { return f.set(text) }

// choiceFlag adds a flag that takes one of the choices, by default the first.
func choiceFlag(cmd *cobra.Command, value *string, name, usage string, choices []string) {
	*value = choices[0]
	cmd.Flags().Var(flagValue{strings.Join(choices, "|"), choices[0], func(text string) error {
		if *value = strings.ToLower(text); !slices.Contains(choices, *value) {
			return fmt.Errorf("want one of %s", strings.Join(choices, ", "))
		}
		return nil
	}}, name, usage)
	must(cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)))
}

// countFlag adds a flag that takes a positive number and is otherwise 0.
func countFlag(cmd *cobra.Command, value *int, name string, most int, usage string) {
	cmd.Flags().Var(flagValue{"N", "", func(text string) (err error) {
		if *value, err = strconv.Atoi(text); err != nil || *value < 1 || *value > most {
			return fmt.Errorf("want a whole number from 1 to %d", most)
		}
		return nil
	}}, name, usage)
}

// pathFlag adds a flag that names a file or a folder. An empty name, as from an
// unset variable in a script, is an error and not the same as no flag.
func pathFlag(cmd *cobra.Command, value *string, name, short, usage string) {
	cmd.Flags().VarP(flagValue{"PATH", "", func(text string) error {
		if *value = text; text == "" {
			return errors.New("want a path")
		}
		return nil
	}}, name, short, usage)
}

// required is an Args check that also needs a flag.
func required(flag string, args cobra.PositionalArgs) cobra.PositionalArgs {
	return cobra.MatchAll(args, func(cmd *cobra.Command, _ []string) error {
		if !cmd.Flags().Changed(flag) {
			return fmt.Errorf("%s needs --%s", cmd.Name(), flag)
		}
		return nil
	})
}

// oneFolder is the Args check of a command that reads a result folder.
func oneFolder(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("%s needs one result folder", cmd.Name())
	}
	return nil
}

// must stops on a mistake in the definition of a command.
func must(err error) {
	if err != nil {
		panic(err)
	}
}

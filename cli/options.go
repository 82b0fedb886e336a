package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"mmrelay/analysis"
	"mmrelay/internal/batch/runner"
	"mmrelay/internal/batch/store"
	"mmrelay/internal/core/metric"
	"mmrelay/internal/show/output"
	"mmrelay/node"
	"mmrelay/scenarios"
)

// options holds the flags that several commands share.
type options struct {
	rules     node.Rules // the program's own
	cmd       *cobra.Command
	overrides []string
	format    string
	metrics   []metric.Metric // for a table, if chosen
	histogram string          // to print in place of the metrics
	workers   int
	shard     runner.Shard
	dryRun    bool
	maker     string // the command that made the scenario's folder, if only its program has the rules
	stage     string // what the progress bar says, if not the usual
}

// takeScenario gives a command the SCENARIO argument and --set.
func (o *options) takeScenario(cmd *cobra.Command) {
	o.cmd = cmd
	cmd.Args = cobra.MaximumNArgs(1)
	cmd.ValidArgsFunction = completeScenario
	cmd.Flags().StringArrayVar(&o.overrides, "set", nil, "set `KEY=VALUE` over the scenario's; repeatable")
	must(cmd.RegisterFlagCompletionFunc("set", o.completeSetting))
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

// namesFolder reports whether the SCENARIO argument is a folder.
func namesFolder(args []string) bool {
	if len(args) == 0 {
		return false
	}
	_, isBuiltin := scenarios.Builtin(args[0])
	info, err := os.Stat(args[0])
	return !isBuiltin && err == nil && info.IsDir()
}

func (o *options) runner() runner.Runner {
	return runner.Runner{Rules: o.rules, Workers: o.workers, Shard: o.shard, Progress: o.cmd.ErrOrStderr(), Label: o.stage}
}

// load reads the scenario that the arguments name.
func (o *options) load(args []string) (*scenarios.Sweep, error) {
	sweep, err := o.read(args)
	if err == nil {
		o.noteRepeats()
	}
	if err != nil && !errors.Is(err, context.Canceled) {
		return nil, badInput("%w", err)
	}
	return sweep, err
}

func (o *options) read(args []string) (*scenarios.Sweep, error) {
	rules := o.rules.Declared()
	if len(args) == 0 {
		return rules.Parse("the default scenario", strings.NewReader(""), o.overrides...)
	}
	if args[0] == "-" {
		// Through a pipe, so that a signal ends the wait for input.
		in, feed := io.Pipe()
		go func() {
			_, err := io.Copy(feed, o.cmd.InOrStdin())
			feed.CloseWithError(err)
		}()
		defer context.AfterFunc(o.cmd.Context(), func() { feed.CloseWithError(context.Canceled) })()
		return rules.Parse("standard input", in, o.overrides...)
	}
	if _, isBuiltin := scenarios.Builtin(args[0]); !isBuiltin {
		if record, err := store.RecordAt(args[0]); err != nil {
			return nil, err
		} else if record != nil {
			return o.readRecord(record)
		}
	}
	return rules.Load(args[0], o.overrides...)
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

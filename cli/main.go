// Package cli is the whole of the mmrelay program.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"mmrelay/internal/batch/store"
	"mmrelay/internal/core/version"
	"mmrelay/internal/show/reference"
	"mmrelay/sim"
)

// The exit statuses.
const (
	exitFailed    = 1 // or incomplete
	exitBadInput  = 2
	exitDisagrees = 3
)

// A statusError is an error with another exit status than exitFailed.
type statusError struct {
	error
	status int
}

func (e statusError) Unwrap() error { return e.error }

func badInput(format string, args ...any) error {
	return statusError{fmt.Errorf(format, args...), exitBadInput}
}

// Main runs the command that the process's arguments name.
func Main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the program at once

	started := false
	root := newRoot()
	root.PersistentPreRun = func(*cobra.Command, []string) { started = true }
	cmd, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return
	case !started: // cobra refused the command line
		err = badInput("%s\nsee `%s --help`", strings.TrimSpace(err.Error()), cmd.CommandPath())
	case errors.Is(err, context.Canceled):
		err = errors.New("interrupted")
	}
	fmt.Fprintln(os.Stderr, "mmrelay:", strings.ReplaceAll(err.Error(), "\n", "\n         "))
	if withStatus, ok := errors.AsType[statusError](err); ok {
		os.Exit(withStatus.status)
	}
	if _, ok := errors.AsType[*store.UsageError](err); ok {
		os.Exit(exitBadInput)
	}
	os.Exit(exitFailed)
}

func newRoot() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use: "mmrelay",
		Long: `mmrelay simulates and analyses a relay-assisted millimetre-wave network:
saturated UEs, a full-duplex relay with a queue, and a multi-beam access point.

SCENARIO is a TOML file, - for standard input, a built-in scenario or a result
folder. Without it, the paper's network is used.

Exit status: 0 done, 1 failed or incomplete, 2 bad input, 3 validate found a
disagreement.`,
		Example: `  mmrelay run
  mmrelay validate --set n_ues=4 --set q_u=0.5
  mmrelay run self-interference --out results && mmrelay plot results -o beta.pdf`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate(fmt.Sprintf("mmrelay {{.Version}} (engine %d, result format %d)\n", sim.EngineVersion, store.Format))
	root.AddCommand(
		runCommand(), analyzeCommand(), validateCommand(), optimizeCommand(), linksCommand(), traceCommand(),
		submitCommand(), taskCommand(), statusCommand(), exportCommand(),
		plotCommand(), reportCommand(), paperCommand(), scenariosCommand(),
		&cobra.Command{Use: "keys", Short: "The keys of a scenario", Long: reference.KeysText()},
		&cobra.Command{Use: "metrics", Short: "The metrics of a result", Long: reference.MetricsText()},
	)
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "completion":
			cmd.Example = "  source <(mmrelay completion bash)"
			cmd.Args, cmd.RunE = cobra.NoArgs, func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
		case "help":
			cmd.Example = "  mmrelay help run\n  mmrelay help keys"
			cmd.Args = func(_ *cobra.Command, args []string) error {
				_, _, err := root.Find(args)
				return err
			}
		}
	}
	return root
}

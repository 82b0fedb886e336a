package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"mmrelay/internal/batch/shell"
	"mmrelay/internal/batch/slurm"
	"mmrelay/internal/batch/store"
	"mmrelay/internal/show/output"
	"mmrelay/result"
	"mmrelay/scenarios"
)

func exportCommand(o options) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export DIR",
		Short: "Print the results in a folder, as run would have",
		Long: `Print the results of a folder's latest scenario, as run would have.

If points are missing, print the others and exit with 1.`,
		Example:           "  mmrelay export results --format csv > results.csv",
		Args:              oneFolder,
		ValidArgsFunction: completeFolder,
		RunE: func(_ *cobra.Command, args []string) error {
			folder, err := o.open(args[0])
			if err != nil {
				return err
			}
			return o.export(folder)
		},
	}
	o.takeFormat(cmd)
	return cmd
}

// open reads a result folder, and warns of its damaged files.
func (o *options) open(dir string) (*store.Folder, error) {
	folder, err := store.Open(dir)
	if err == nil {
		o.warnOfFiles(folder, "only its sound lines are used")
		if other := madeByAnotherBuild(folder); other != "" {
			o.cmd.PrintErrln("note:", other)
		}
	}
	return folder, err
}

func (o *options) export(folder *store.Folder) error {
	missing := 0
	err := printEach(o, folder.Sweep, output.Simulated, func(emit func(*result.Point) error) (err error) {
		missing, err = o.shard.Export(o.cmd.Context(), folder, emit)
		return err
	})
	if err != nil {
		return err
	}
	return incomplete(folder, missing)
}

// incomplete returns the error for a folder that lacks points, or nil if it lacks none.
func incomplete(folder *store.Folder, missing int) error {
	if missing == 0 {
		return nil
	}
	return fmt.Errorf("%s lacks %d of its %s; `%s` runs the rest",
		folder.Dir, missing, output.Count(folder.Sweep.Len(), "point"), resume(folder))
}

// resume returns the command that completes a folder.
func resume(folder *store.Folder) string {
	source := folder.Dir
	if _, isBuiltin := scenarios.Builtin(source); isBuiltin {
		source = "./" + source
	}
	command := "run"
	if submissions, _ := slurm.Submissions(folder.Dir); submissions != nil {
		command = "submit" // which leaves out what jobs still hold
	}
	return shell.Join("mmrelay", command, source, "--out", folder.Dir)
}

package cli

import (
	"cmp"
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"mmrelay/internal/batch/slurm"
	"mmrelay/internal/batch/store"
	"mmrelay/internal/show/output"
)

// taskCommand is what the batch script of submit runs.
func taskCommand(o options) *cobra.Command {
	var index int
	cmd := &cobra.Command{
		Use:     "task --index I SUBMISSION",
		Short:   "Run one task of a submitted job array",
		Example: "  mmrelay task --index 3 results/slurm/20260101-120000-abcd",
		Hidden:  true,
		Args:    required("index", cobra.ExactArgs(1)),
		RunE: func(cmd *cobra.Command, args []string) error {
			folder, mine, err := slurm.OpenFolder(args[0], index)
			if err != nil {
				return err
			}
			if err := folder.Record.CheckEngine(folder.Dir); err != nil {
				return err
			}
			if other := madeByAnotherBuild(folder); other != "" {
				return fmt.Errorf("%s; submit again", other)
			}
			fmt.Fprintf(cmd.OutOrStdout(), "task %d: started, with %s on %s\n", index,
				output.Count(len(mine), "replication"), output.Count(cmp.Or(o.workers, runtime.GOMAXPROCS(0)), "worker"))
			if err := o.save(folder, missingWhere(folder, func(k store.Key) bool { return mine[k] }), "submit again"); err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "task %d: done\n", index)
			return nil
		},
	}
	o.takeWorkers(cmd)
	cmd.Flags().IntVar(&index, "index", 0, "the task's index in the array")
	return cmd
}

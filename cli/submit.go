package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"time"

	"github.com/spf13/cobra"

	"mmrelay/internal/batch/progress"
	"mmrelay/internal/batch/runner"
	"mmrelay/internal/batch/shell"
	"mmrelay/internal/batch/slurm"
	"mmrelay/internal/batch/store"
	"mmrelay/internal/show/output"
)

type submitOptions struct {
	options
	out           string
	tasks, atOnce int
	wait          bool
}

func submitCommand(shared options) *cobra.Command {
	o := submitOptions{options: shared}
	cmd := &cobra.Command{
		Use:   "submit SCENARIO --out DIR [flags] [-- SBATCH_ARGS]",
		Short: "Run the missing points as a Slurm job array",
		Long: `Run what DIR lacks of a scenario as a Slurm job array.

Submit again after a time limit or a cancel, and the rest is done. Work that an
earlier job still holds is not submitted twice. DIR and this program must be on
a file system that the nodes share.`,
		Example: `  mmrelay submit sweep.toml --out results --tasks 50 -- --partition=short --time=30
  mmrelay submit sweep.toml --out results --dry-run`,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			own, forSbatch := splitAtDash(cmd, args)
			return o.submit(own, forSbatch)
		},
	}
	o.takeScenario(cmd)
	cmd.Args = required("out", func(cmd *cobra.Command, args []string) error {
		if own, _ := splitAtDash(cmd, args); len(own) != 1 {
			return errors.New("submit needs one scenario; to go on with a result folder's, name that folder")
		}
		return nil
	})
	pathFlag(cmd, &o.out, "out", "", "save the results in the folder `DIR`")
	countFlag(cmd, &o.tasks, "tasks", 1e6, "use `N` tasks (default one a minute of work, up to 100)")
	countFlag(cmd, &o.atOnce, "at-once", 1e6, "let at most `N` tasks run at a time")
	cmd.Flags().BoolVar(&o.wait, "wait", false, "wait for the jobs, then show the status")
	cmd.Flags().BoolVar(&o.dryRun, "dry-run", false, "print the batch script; write and submit nothing")
	return cmd
}

func splitAtDash(cmd *cobra.Command, args []string) (before, after []string) {
	if dash := cmd.ArgsLenAtDash(); dash >= 0 {
		return args[:dash], args[dash:]
	}
	return args, nil
}

func (o *submitOptions) submit(args, forSbatch []string) error {
	sweep, err := o.loadRunnable(args)
	if err != nil {
		return err
	}
	submission, err := slurm.NewSubmission(o.out, o.atOnce, forSbatch)
	if err != nil {
		return badInput("%w", err)
	}
	if !o.dryRun && !slurm.Available() {
		return errors.New("sbatch is not on the PATH; --dry-run prints the batch script, and " +
			"`mmrelay run --out DIR --shard I/N` splits the work for any other scheduler")
	}
	folder, err := store.Prepare(o.out, sweep, os.Args)
	if err != nil {
		return err
	}
	o.warnOfFiles(folder, "its sound lines are kept and the rest is redone")
	plan, err := o.plan(folder)
	if err != nil {
		return err
	}
	submission.Tasks = len(plan.Tasks)
	if o.dryRun {
		return o.describe(submission, plan)
	}
	if err := errors.Join(folder.Commit(), folder.Tidy()); err != nil {
		return err
	}
	if plan.Units > 0 {
		if err := submission.Submit(o.cmd.Context(), folder.Record, plan); errors.Is(err, slurm.ErrNotSubmitted) {
			return errors.Join(err, folder.Retract())
		} else if err != nil {
			return err
		}
		fmt.Fprintf(o.cmd.OutOrStdout(), "Submitted job %s: %s.\nLogs: %s\n", submission.JobID, summarise(plan), submission.Logs())
	}
	o.noteReplaced(folder)
	if o.wait {
		return o.await(folder)
	}
	fmt.Fprintf(o.cmd.OutOrStdout(), "`%s` shows how far it is.\n", shell.Join("mmrelay", "status", o.out))
	return nil
}

// plan deals out the work that is neither saved nor held by a task.
func (o *submitOptions) plan(folder *store.Folder) (slurm.Plan, error) {
	held, limit := map[store.Key]bool{}, slurm.DefaultArrayLimit
	if slurm.Available() {
		var err error
		if held, err = slurm.Held(o.cmd.Context(), folder.Dir); err != nil {
			return slurm.Plan{}, err
		}
		limit = slurm.ArrayLimit(o.cmd.Context())
	}
	if err := folder.Scan(); err != nil { // a task may have ended meanwhile
		return slurm.Plan{}, err
	}
	plan := slurm.NewPlan(missingWhere(folder, func(k store.Key) bool { return !held[k] }), o.tasks, limit)
	switch {
	case plan.Units == 0 && len(held) > 0:
		o.cmd.PrintErrln("Nothing to submit: what is not saved, earlier jobs still hold.")
	case plan.Units == 0:
		o.cmd.PrintErrln("Nothing to submit: every point is saved.")
	case min(o.tasks, plan.Units) > limit:
		o.cmd.PrintErrf("The cluster's MaxArraySize allows %s, so these share the work.\n", output.Count(limit, "task"))
	}
	return plan, nil
}

func missingWhere(folder *store.Folder, wanted func(store.Key) bool) iter.Seq[runner.Unit] {
	return func(yield func(runner.Unit) bool) {
		for u := range (runner.Shard{}).Missing(folder) {
			if wanted(u.Key) && !yield(u) {
				return
			}
		}
	}
}

func summarise(plan slurm.Plan) string {
	longest := max(time.Duration(min(plan.Seconds, 1e9))*time.Second, time.Second)
	return fmt.Sprintf("%s in %s, of roughly %v each", output.Count(plan.Units, "replication"), output.Count(len(plan.Tasks), "task"), longest)
}

func (o *submitOptions) describe(submission *slurm.Submission, plan slurm.Plan) error {
	program, err := os.Executable()
	if err != nil || plan.Units == 0 {
		return err
	}
	o.cmd.PrintErrf("Would submit %s, with this script:\n", summarise(plan))
	_, err = fmt.Fprint(o.cmd.OutOrStdout(), submission.Script(program))
	return err
}

func (o *submitOptions) await(folder *store.Folder) error {
	submissions, err := slurm.Submissions(folder.Dir)
	if err != nil {
		return err
	}
	tasks := 0
	for _, s := range submissions {
		tasks += s.Tasks
	}
	bar := progress.Start(o.cmd.ErrOrStderr(), "waiting for Slurm", float64(tasks))
	err = slurm.Wait(o.cmd.Context(), submissions, func(ended int) { bar.Add(float64(ended)) })
	bar.Stop()
	if errors.Is(err, context.Canceled) {
		return fmt.Errorf("stopped waiting; the jobs go on, and `%s` shows them", shell.Join("mmrelay", "status", o.out))
	}
	if err := cmp.Or(err, folder.Scan()); err != nil {
		return err
	}
	return printStatus(o.cmd, folder, "table")
}

//go:build linux

package cli

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"mmrelay/internal/dev/testkit"
)

// withSlurm starts a real one-node Slurm, and returns the environment that uses it.
func withSlurm(t *testing.T) []string {
	if _, err := os.Stat("/usr/sbin/slurmctld"); err != nil || os.Geteuid() != 0 {
		testkit.Lacks(t, "root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2")
	}
	dir := testkit.Must(os.MkdirTemp("/tmp", "slurm"))(t) //nolint:usetesting // munged refuses t.TempDir's private parent
	script := testkit.Must(filepath.Abs("testdata/local-slurm"))(t)
	admin := newUser(t)
	admin.env = append(admin.env, "LOCAL_SLURM_EXTRA=MaxArraySize=3", "LOCAL_SLURM_CPUS=12")
	t.Cleanup(func() {
		admin.run(script, "stop", dir)
		_ = os.RemoveAll(dir)
	})
	admin.run(script, "start", dir)
	return append(os.Environ(), "SLURM_CONF="+filepath.Join(dir, "slurm.conf"), "SQUEUE_STATES=FAILED")
}

func TestSlurm(t *testing.T) {
	t.Parallel()
	env := withSlurm(t)
	for name, test := range map[string]func(user){
		"cancel, requeue and submit again": cancelAndRequeue,
		"awkward paths":                    awkwardPaths,
		"a job that never ran":             cancelledWhilePending,
		"the manual":                       func(u user) { runManual(u, "../docs/clusters.md") },
	} {
		t.Run(name, func(t *testing.T) {
			u := newUser(t)
			u.env = env
			test(u)
		})
	}
}

func (u user) taskLog(job job, task int) string {
	text, _ := os.ReadFile(strings.Replace(job.Logs, "*", fmt.Sprint(task), 1)) // it may not exist yet
	return string(text)
}

func cancelAndRequeue(u user) {
	u.write("s.toml", "slots = 6e6\nsweep.seed = { from = 1, to = 48 }")
	u.run("mmrelay", "submit", "s.toml", "--out", "out", "--tasks", "10", "--", "--time=5", "--comment=a b")
	first := u.status("out").Jobs[0]
	if first.Tasks != 3 || !strings.Contains(u.run("scontrol", "show", "job", first.ID), "Comment=a b") {
		u.Fatalf("want MaxArraySize's 3 tasks, and the user's arguments: %+v", first)
	}
	u.await("all tasks to start", func() bool {
		return !slices.ContainsFunc([]int{0, 1, 2}, func(task int) bool { return !strings.Contains(u.taskLog(first, task), "started") })
	})
	if _, stderr, _ := u.try("mmrelay", "submit", "s.toml", "--out", "out"); !strings.Contains(stderr, "earlier jobs still hold") {
		u.Fatalf("work was submitted twice: %s", stderr)
	}
	u.run("scancel", first.ID+"_0")
	u.run("scontrol", "requeue", first.ID+"_1")
	u.run("scancel", "--batch", "--signal=TERM", first.ID+"_2") // as the warning before a time limit
	u.await("the tasks to stop", func() bool {
		states := u.status("out").Jobs[0].States
		return states["cancelled"] == 1 && states["failed"] == 1
	})
	if s := u.status("out"); s.Missing == 0 || !strings.Contains(u.taskLog(first, 2), "is saved") {
		u.Fatalf("the tasks were not stopped in mid-run: %+v\n%s", s, u.taskLog(first, 2))
	}

	u.run("mmrelay", "submit", "s.toml", "--out", "out", "--tasks", "2", "--wait")
	if log := u.taskLog(first, 1); strings.Count(log, "started") != 2 || !strings.Contains(log, "done") {
		u.Errorf("the requeued task's log: %s", log)
	}
	if u.run("mmrelay", "export", "out", "--format", "json") != u.run("mmrelay", "run", "s.toml", "--format", "json") {
		u.Error("the cluster's results differ from a local run's")
	}
}

func awkwardPaths(u user) {
	const folder = `it's "a" $HOME %a 100% #1 ` + "`id`"
	u.run("mmrelay", "submit", "default", "--set", "seed=[1,2]", "--out", folder, "--tasks", "2", "--at-once", "1", "--wait")
	if s := u.status(folder); s.Done != 2 || !strings.Contains(u.taskLog(s.Jobs[0], 1), "done") {
		u.Errorf("%+v", s)
	}
}

func cancelledWhilePending(u user) {
	waiting := u.command("mmrelay", "submit", "default", "--out", "out", "--wait", "--", "--hold")
	if err := waiting.Start(); err != nil {
		u.Fatal(err)
	}
	u.await("the job", func() bool { return len(u.status("out").Jobs) == 1 })
	u.run("scancel", u.status("out").Jobs[0].ID)
	if status := exitStatus(waiting.Wait()); status != 1 {
		u.Errorf("exit status %d, although nothing was run", status)
	}
	if _, stderr, status := u.try("mmrelay", "submit", "buffer", "--out", "out", "--", "--partition=none"); status != 1 || !strings.Contains(stderr, "partition") {
		u.Errorf("exit status %d: %s", status, stderr)
	}
	if s := u.status("out"); s.Points != 1 {
		u.Errorf("a refused job changed the folder's scenario: %+v", s)
	}
}

func TestSubmitWithoutSbatch(t *testing.T) {
	u := newUser(t)
	u.env = []string{"PATH=" + filepath.Dir(testkit.Must(exec.LookPath("mmrelay"))(t))}
	_, stderr, status := u.try("mmrelay", "submit", "default", "--out", "out")
	if status != 1 || !strings.Contains(stderr, "--dry-run") || !strings.Contains(stderr, "--shard") {
		t.Errorf("exit status %d: %s", status, stderr)
	}
	script := u.run("mmrelay", "submit", "default", "--out", "out", "--dry-run")
	if files := testkit.Must(os.ReadDir(u.dir))(t); !strings.Contains(script, "#SBATCH --array=0-0\n") || len(files) > 0 {
		t.Errorf("a dry run leaves %v, and prints %s", files, script)
	}
}

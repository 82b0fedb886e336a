package slurm

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Available reports whether sbatch is on the PATH.
func Available() bool {
	_, err := exec.LookPath("sbatch")
	return err == nil
}

func call(ctx context.Context, name string, args ...string) (string, error) {
	cmd := exec.CommandContext(ctx, name, args...)
	// SQUEUE_STATES and its like would silently hide tasks.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "SQUEUE_") })
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if reason := strings.TrimSpace(stderr.String()); err != nil && reason != "" {
		return "", fmt.Errorf("%s failed: %s", name, reason)
	} else if err != nil {
		return "", fmt.Errorf("%s failed: %w", name, err)
	}
	return string(out), nil
}

// DefaultArrayLimit is Slurm's own MaxArraySize.
const DefaultArrayLimit = 1001

var arrayLimits = regexp.MustCompile(`(?:MaxArraySize\s*=\s*|max_array_tasks=)(\d+)`)

// ArrayLimit returns the most tasks that the cluster allows in one array.
func ArrayLimit(ctx context.Context) int {
	config, _ := call(ctx, "scontrol", "show", "config") // if it fails, sbatch will say why
	var limits []int
	for _, match := range arrayLimits.FindAllStringSubmatch(config, -1) {
		if n, err := strconv.Atoi(match[1]); err == nil {
			limits = append(limits, max(n, 1))
		}
	}
	if limits == nil {
		return DefaultArrayLimit
	}
	return slices.Min(limits)
}

// States gives Slurm's state, such as "RUNNING", of each task that it still remembers.
type States map[int]string

var endedStates = []string{
	"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT",
}

// active reports whether a task has yet to end.
func (s States) active(task int) bool { return s[task] != "" && !slices.Contains(endedStates, s[task]) }

// willWork reports whether a task is still to run or running, and not on its way out.
func (s States) willWork(task int) bool { return s.active(task) && s[task] != "COMPLETING" }

// States asks Slurm about the submission's tasks.
func (s *Submission) States(ctx context.Context) (States, error) {
	args := []string{"--noheader", "--array", "--states=all", "--jobs=" + s.JobID, "--format=%K|%T|%o"}
	if s.Cluster != "" {
		args = append(args, "--clusters="+s.Cluster)
	}
	out, err := call(ctx, "squeue", args...)
	if err != nil && !strings.Contains(err.Error(), "Invalid job id") { // that is: it ended long ago
		return nil, err
	}
	states := States{}
	for line := range strings.Lines(out) {
		fields := strings.SplitN(line, "|", 3)
		// The script tells this folder's job from another cluster's, or from the original's of a copy.
		if task, err := strconv.Atoi(fields[0]); err == nil && len(fields) == 3 && s.ownsScript(strings.TrimSpace(fields[2])) {
			states[task] = fields[1]
		}
	}
	return states, nil
}

func (s *Submission) ownsScript(path string) bool {
	if filepath.Dir(path) == s.Dir {
		return true
	}
	theirs, theirErr := os.Stat(filepath.Dir(path))
	ours, ourErr := os.Stat(s.Dir)
	return theirErr == nil && ourErr == nil && os.SameFile(theirs, ours)
}

// Active counts the tasks that have yet to end.
func (s States) Active() (tasks int) {
	for task := range s {
		if s.active(task) {
			tasks++
		}
	}
	return tasks
}

// Wait returns when no task of the submissions is active, and tells ended of each that ends.
// It asks ever more seldom, to spare the controller.
func Wait(ctx context.Context, submissions []*Submission, ended func(tasks int)) error {
	const mostFailures = 10 // in a row: a controller may be restarting
	pause, failures := 500*time.Millisecond, 0
	for _, s := range submissions {
		for left := s.Tasks; left > 0; {
			if states, err := s.States(ctx); err == nil {
				running := states.Active()
				ended(left - running)
				left, failures = running, 0
			} else if failures++; failures == mostFailures {
				return err
			}
			if left == 0 {
				break
			}
			select {
			case <-ctx.Done():
				return ctx.Err()
			case <-time.After(pause):
				pause = min(pause*11/10, 30*time.Second)
			}
		}
	}
	return nil
}

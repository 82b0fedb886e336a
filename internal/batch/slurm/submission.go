package slurm

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"mmrelay/internal/batch/safefile"
	"mmrelay/internal/batch/store"
)

const (
	submissionsDir = "slurm"
	scriptFile     = "job.sh"
	workFile       = "work.txt" // the record's name, then a line of TASK KEY for each unit
	jobFile        = "job.json"
)

// A Submission is one job array.
type Submission struct {
	Dir string `json:"-"` // absolute

	JobID     string   `json:"job_id"`
	Cluster   string   `json:"cluster,omitempty"`
	Tasks     int      `json:"tasks"`
	AtOnce    int      `json:"at_once,omitempty"`
	Arguments []string `json:"sbatch_arguments"`
}

// NewSubmission names a submission in a result folder, with the user's
// arguments for sbatch. It writes nothing, and its error is the user's mistake.
func NewSubmission(folder string, atOnce int, arguments []string) (*Submission, error) {
	name := time.Now().UTC().Format("20060102-150405-") + safefile.Unique()[:4]
	dir, err := filepath.Abs(filepath.Join(folder, submissionsDir, name))
	return &Submission{Dir: dir, AtOnce: atOnce, Arguments: arguments}, cmp.Or(err, checkPath(dir), checkArguments(arguments))
}

// ErrNotSubmitted says that sbatch refused the job.
var ErrNotSubmitted = errors.New("the job was not submitted")

// Submit writes the submission's files and hands its script to sbatch.
func (s *Submission) Submit(ctx context.Context, record *store.Record, plan Plan) error {
	program, err := s.lastingProgram(record)
	if err != nil {
		return err
	}
	work := bytes.NewBufferString(record.Name + "\n")
	for task, keys := range plan.Tasks {
		for _, key := range keys {
			fmt.Fprintln(work, task, key)
		}
	}
	script := filepath.Join(s.Dir, scriptFile)
	if err := safefile.Write(filepath.Join(s.Dir, workFile), work.Bytes()); err != nil {
		return err
	}
	if err := safefile.Write(script, []byte(s.Script(program))); err != nil {
		return err
	}
	// The array is given here too, or SBATCH_ARRAY_INX would take precedence.
	out, err := call(ctx, "sbatch", slices.Concat([]string{"--parsable", "--array=" + s.array()}, s.Arguments, []string{script})...)
	if err != nil && ctx.Err() == nil {
		return fmt.Errorf("%w: %w", ErrNotSubmitted, err)
	} else if err != nil {
		return ctx.Err()
	}
	lines := strings.Split(strings.TrimSpace(out), "\n")
	s.JobID, s.Cluster, _ = strings.Cut(lines[len(lines)-1], ";")
	if _, err := strconv.ParseUint(s.JobID, 10, 64); err != nil {
		return fmt.Errorf("sbatch gave no job number, but %q; squeue shows whether it took the job", strings.TrimSpace(out))
	}
	data, err := json.Marshal(s)
	if err != nil {
		return err
	}
	return safefile.Write(filepath.Join(s.Dir, jobFile), data, []byte("\n"))
}

// lastingProgram returns the path of this program. One that `go run` built is
// about to be deleted, and one with rules of its own may be edited and built
// again while the job waits. The submission gets a copy of those.
func (s *Submission) lastingProgram(record *store.Record) (string, error) {
	program, err := os.Executable()
	if err != nil || !strings.Contains(program, "go-build") && record.Build == "" {
		return program, err
	}
	data, err := os.ReadFile(program)
	if err != nil {
		return "", err
	}
	program = filepath.Join(s.Dir, "mmrelay")
	if err := safefile.Write(program, data); err != nil {
		return "", err
	}
	return program, os.Chmod(program, 0o755)
}

// Logs says where the tasks' logs are.
func (s *Submission) Logs() string {
	if _, given := option(s.Arguments, "-o", "--output"); given {
		return "where sbatch's --output put them"
	}
	return filepath.Join(s.Dir, "task-*.log")
}

// option finds an option among sbatch's arguments.
func option(arguments []string, short, long string) (string, bool) {
	i := slices.IndexFunc(arguments, func(a string) bool {
		return strings.HasPrefix(a, short) || a == long || strings.HasPrefix(a, long+"=")
	})
	if i < 0 {
		return "", false
	}
	return arguments[i], true
}

// checkArguments refuses the arguments for sbatch that would undo the submission.
func checkArguments(arguments []string) error {
	if given, ok := option(arguments, "-a", "--array"); ok {
		return fmt.Errorf("%s: submit sets the array itself; use --tasks for its size and --at-once to throttle it", given)
	}
	if given, ok := option(arguments, "-W", "--wait"); ok {
		return fmt.Errorf("%s: sbatch's exit status does not tell whether the work is done; put --wait before the --", given)
	}
	return nil
}

// Submissions lists a result folder's job arrays, oldest first.
func Submissions(folder string) ([]*Submission, error) {
	dir, err := filepath.Abs(filepath.Join(folder, submissionsDir))
	if err != nil {
		return nil, err
	}
	entries, _ := os.ReadDir(dir) // without it there are none
	var all []*Submission
	for _, e := range entries {
		s := &Submission{Dir: filepath.Join(dir, e.Name())}
		// One without a job was refused by sbatch.
		if data, err := os.ReadFile(filepath.Join(s.Dir, jobFile)); err == nil && json.Unmarshal(data, s) == nil {
			all = append(all, s)
		}
	}
	return all, nil
}

// ResultFolder returns the folder that the submission in dir belongs to.
func ResultFolder(dir string) string { return filepath.Dir(filepath.Dir(filepath.Clean(dir))) }

// ReadWork adds the units of the wanted tasks to work, and returns the name of the submission's record.
func ReadWork(dir string, wanted func(task int) bool, work map[store.Key]bool) (record string, err error) {
	path := filepath.Join(dir, workFile)
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	lines := bufio.NewScanner(file)
	lines.Scan()
	record = lines.Text()
	for lines.Scan() {
		number, name, _ := strings.Cut(lines.Text(), " ")
		task, err := strconv.Atoi(number)
		key, ok := store.ParseKey(name)
		if err != nil || !ok {
			return "", fmt.Errorf("%s is damaged; cancel its job and submit again", path)
		}
		if wanted(task) {
			work[key] = true
		}
	}
	return record, lines.Err()
}

// Held returns the units that tasks of the folder's jobs are still to run.
func Held(ctx context.Context, folder string) (map[store.Key]bool, error) {
	held := map[store.Key]bool{}
	submissions, err := Submissions(folder)
	if err != nil {
		return nil, err
	}
	for _, s := range submissions {
		states, err := s.States(ctx)
		if err == nil && states.Active() > 0 {
			_, err = ReadWork(s.Dir, states.willWork, held)
		}
		if err != nil {
			return nil, err
		}
	}
	return held, nil
}

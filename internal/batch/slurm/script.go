package slurm

import (
	"fmt"
	"path/filepath"
	"strings"
	"unicode"

	"mmrelay/internal/batch/shell"
)

// checkPath refuses the paths that no batch script can name.
func checkPath(path string) error {
	// A backslash switches off the %a that gives each task its own log.
	if strings.ContainsRune(path, '\\') || strings.ContainsFunc(path, unicode.IsControl) {
		return fmt.Errorf("%q has a backslash or a control character, which Slurm cannot take in a path; use another folder", path)
	}
	return nil
}

// directiveText escapes a path for the double quotes of an #SBATCH line, where
// $ means nothing but % starts a pattern.
var directiveText = strings.NewReplacer("%", "%%", `"`, `\"`)

const scriptForm = `#!/bin/sh
# Written by mmrelay submit. Each task runs its share of the missing work and
# saves as it goes. Arguments to sbatch take precedence over these lines.
#SBATCH --job-name=%s
#SBATCH --array=%s
#SBATCH --output="%s"
#SBATCH --open-mode=append
#SBATCH --requeue

# exec, so that Slurm's signals reach the program and not this shell.
exec %s \
	--workers "${SLURM_CPUS_ON_NODE:-1}" \
	--index "$SLURM_ARRAY_TASK_ID" \
	%s
`

// Script returns the batch script, which runs that program.
func (s *Submission) Script(program string) string {
	logs := filepath.Join(directiveText.Replace(s.Dir), "task-%a.log")
	return fmt.Sprintf(scriptForm, s.jobName(), s.array(), logs, shell.Join(program, "task"), shell.Join(s.Dir))
}

func (s *Submission) array() string {
	if s.AtOnce > 0 {
		return fmt.Sprintf("0-%d%%%d", s.Tasks-1, s.AtOnce)
	}
	return fmt.Sprintf("0-%d", s.Tasks-1)
}

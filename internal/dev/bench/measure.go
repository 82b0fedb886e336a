//go:build unix

package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

type bench struct {
	programs string // their folder
	scratch  string
	missed   bool
}

type usage struct{ seconds, mebibytes float64 }

// mmrelay runs the program on that many cores, with at most 64 open files.
func (b *bench) mmrelay(cores int, command, settings string, flags ...string) usage {
	return b.measure("mmrelay", cores, command, settings, flags...)
}

func (b *bench) measure(program string, cores int, command, settings string, flags ...string) usage {
	args := append([]string{"-c", `ulimit -n 64; exec "$@"`, "sh", filepath.Join(b.programs, program), command}, flags...)
	for setting := range strings.FieldsSeq(settings) {
		args = append(args, "--set", setting)
	}
	cmd := exec.CommandContext(context.Background(), "sh", args...)
	cmd.Env = append(os.Environ(), fmt.Sprint("GOMAXPROCS=", cores))
	start := time.Now()
	if err := cmd.Run(); err != nil {
		log.Fatalf("%v: %v", args[3:], err)
	}
	return usage{time.Since(start).Seconds(), peakMebibytes(cmd)}
}

// peakMebibytes returns the most memory that a command held before it ended.
func peakMebibytes(cmd *exec.Cmd) float64 {
	peak := float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024
	if runtime.GOOS == "darwin" { // it counts bytes
		peak /= 1024
	}
	return peak
}

// baselineSeconds returns the time that the C++ baseline reports for its loop.
func (b *bench) baselineSeconds(ues, attempt, align string, slots float64) float64 {
	out, err := exec.CommandContext(context.Background(), filepath.Join(b.programs, "baseline"), ues, attempt, align, fmt.Sprintf("%.0f", slots)).Output()
	if err != nil {
		log.Fatal(err)
	}
	words := strings.Fields(string(out))
	perSlot, err := strconv.ParseFloat(words[len(words)-1], 64)
	if err != nil {
		log.Fatal(err)
	}
	return perSlot * 1e-9 * slots
}

// fastestOf takes turns with the timings, and returns the least of each. Other
// work on the machine can only add to a time.
func fastestOf(timings ...func() float64) []float64 {
	least := slices.Repeat([]float64{math.Inf(1)}, len(timings))
	for range 9 {
		for i, timing := range timings {
			least[i] = min(least[i], timing())
		}
	}
	return least
}

// fastest is fastestOf for two.
func fastest(first, second func() float64) (a, b float64) {
	least := fastestOf(first, second)
	return least[0], least[1]
}

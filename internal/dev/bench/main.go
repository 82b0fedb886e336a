//go:build unix

// Bench measures the built program against the project's targets for speed and
// memory, and exits with 1 if it misses one. `make bench` runs it.
//
//	bench FOLDER [engine|features|memory|analysis|cores|folder|paper|explorer …]
//
// The folder holds the programs mmrelay, release, baseline, backoff and threshold.
package main

import (
	"fmt"
	"io/fs"
	"log"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) < 2 {
		log.Fatal("usage: bench FOLDER [PART …]")
	}
	scratch, err := os.MkdirTemp("", "mmrelay-bench")
	if err != nil {
		log.Fatal(err)
	}
	b := &bench{programs: os.Args[1], scratch: scratch}
	for _, part := range []struct {
		name string
		run  func()
	}{
		{"engine", b.engine}, {"features", b.features}, {"memory", b.memory}, {"analysis", b.analysis},
		{"cores", b.cores}, {"folder", b.folder}, {"paper", b.paper}, {"explorer", b.explorer},
	} {
		if wanted := os.Args[2:]; len(wanted) == 0 || slices.Contains(wanted, part.name) {
			fmt.Printf("\n%s\n", part.name)
			part.run()
		}
	}
	if err := os.RemoveAll(scratch); err != nil {
		log.Fatal(err)
	}
	if b.missed {
		log.Fatal("\na target was missed")
	}
}

func (b *bench) memory() {
	for _, c := range []struct {
		settings string
		limit    float64
	}{
		{"slots=1e5", 64}, {"slots=1e8", 64}, {"n_ues=1000 q_u=0.001 align_slots=5 slots=1e7", 64}, {"n_ues=1e5 q_u=1e-5", 64},
		{"n_ues=1e5 q_u=1 slots=100 warmup=0", 64}, {"n_ues=1000 q_u=0.5 decoder=table slots=1e4", 64}, {"q_r=0.01 q_u=0.3 slots=1e8", 256},
		{"traffic=bernoulli arrival_rate=1 age=true slots=3e7", 256}, {"n_ues=1e5 q_u=1e-5 traffic=bernoulli age=true slots=2e4", 256},
	} {
		b.atMost(c.settings, b.mmrelay(1, "run", c.settings).mebibytes, c.limit, "MiB")
	}
}

func (b *bench) cores() {
	const sweep = "n_ues={from=1,to=20} seed={from=1,to=40}"
	one, two := fastest(
		func() float64 { return b.mmrelay(1, "run", sweep).seconds },
		func() float64 { return b.mmrelay(2, "run", sweep).seconds })
	b.atLeast(fmt.Sprintf("800 points: %.2f s on one, %.2f s on two", one, two), one/two, 1.8)
}

func (b *bench) folder() {
	fill := func(points int) (usage, string) {
		dir := filepath.Join(b.scratch, fmt.Sprint(points))
		if err := os.RemoveAll(dir); err != nil {
			log.Fatal(err)
		}
		return b.mmrelay(2, "run", fmt.Sprintf("slots=1000 warmup=0 seed={from=1,to=%d}", points), "--out", dir, "--format", "csv"), dir
	}
	before, _ := fill(10_000)
	large, dir := fill(100_000)
	after, _ := fill(10_000)
	files := 0.0
	err := filepath.WalkDir(dir, func(_ string, _ fs.DirEntry, err error) error {
		files++
		return err
	})
	if err != nil {
		log.Fatal(err)
	}
	b.atMost("100,000 points: files", files, 1000, "")
	b.atMost("100,000 points: memory", large.mebibytes, 256, "MiB")
	// The slower of the two small runs allows for the machine's own unsteadiness.
	b.atMost("100,000 points: a point, against 10,000", large.seconds*10, max(before.seconds, after.seconds)*100, "µs")
}

func (b *bench) paper() {
	b.atMost("30 panels on two cores", b.mmrelay(2, "paper", "", "--out", filepath.Join(b.scratch, "paper")).seconds, 60, "s")
}

func (b *bench) atLeast(what string, ratio, target float64) {
	b.report(what, ratio, "at least", target, "times", ratio >= target)
}

func (b *bench) atMost(what string, got, target float64, unit string) {
	b.report(what, got, "at most", target, unit, got <= target)
}

func (b *bench) report(what string, got float64, side string, target float64, unit string, met bool) {
	line := fmt.Sprintf("  %-46s %6.3g %-5s  %s %.4g", what, got, unit, side, target)
	if !met {
		line, b.missed = line+"  MISSED", true
	}
	fmt.Println(strings.TrimRight(line, " "))
}

package store

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"mmrelay/internal/batch/safefile"
)

const (
	mostSmallSegments = 200
	smallSegment      = 512 << 10
)

var tempName = regexp.MustCompile(regexp.QuoteMeta(safefile.TempSuffix) + "$")

// Tidy sets damaged files aside, and merges small ones if many runs have left
// many. Every sound line is saved anew before its old file goes, so processes
// that read, write or tidy at the same time lose nothing.
func (f *Folder) Tidy() error {
	var small, damaged []string
	for _, s := range f.segments {
		switch {
		case !s.intact:
			damaged = append(damaged, s.name)
		case s.closed && s.size < smallSegment && s.engine == f.Record.Engine:
			small = append(small, s.name)
		}
	}
	if len(small) <= mostSmallSegments {
		small = nil
	}
	f.removeLeftovers()
	if len(small)+len(damaged)+len(f.damagedRecords) == 0 {
		return nil
	}
	if err := f.copyLines(append(small, damaged...)); err != nil {
		return err
	}
	f.Close()
	var errs []error
	for _, name := range small {
		errs = append(errs, os.Remove(f.segmentPath(name)))
	}
	for _, path := range f.Damaged() {
		aside := filepath.Join(f.Dir, damagedDir)
		errs = append(errs, os.MkdirAll(aside, 0o777), os.Rename(path, filepath.Join(aside, filepath.Base(path))))
	}
	for _, err := range errs {
		if err != nil && !vanished(err) {
			return err
		}
	}
	f.damagedRecords = nil
	return f.Scan()
}

func (f *Folder) copyLines(names []string) error {
	w, copied := f.NewWriter(func(error) {}), map[Key]bool{}
	for _, name := range names {
		_, err := f.readSegment(name, func(key Key, line []byte, _ int64) error {
			if copied[key] {
				return nil
			}
			copied[key] = true
			return w.addLine(line)
		})
		if err != nil && !vanished(err) {
			return errors.Join(err, w.Close())
		}
	}
	return w.Close()
}

// removeLeftovers deletes the half-written files of processes that were killed long ago.
func (f *Folder) removeLeftovers() {
	names, _ := list(f.Dir, segmentsDir, tempName)
	for _, name := range names {
		if info, err := os.Stat(f.segmentPath(name)); err == nil && time.Since(info.ModTime()) > 24*time.Hour {
			_ = os.Remove(f.segmentPath(name)) // it does no harm if it stays
		}
	}
}

package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"mmrelay/internal/batch/safefile"
	"mmrelay/result"
	"mmrelay/scenarios"
	"mmrelay/sim"
)

// An index says where each saved replication lies.
type index struct {
	segments []segment
	places   map[Key]place
	unread   []Unused

	reading     *os.File // one segment stays open, since neighbouring points mostly share one
	readingPath string
}

type place struct {
	offset          int64
	segment, length int32
}

// Close releases the file that reading keeps open. The folder can still be used.
func (f *Folder) Close() {
	if f.reading != nil {
		_ = f.reading.Close() // it was only read
		f.reading, f.readingPath = nil, ""
	}
}

// Damaged lists the paths of the files that are cut or altered.
func (f *Folder) Damaged() (paths []string) {
	for _, name := range f.damagedRecords {
		paths = append(paths, filepath.Join(f.Dir, recordsDir, name))
	}
	for _, s := range f.segments {
		if s.own && !s.intact {
			paths = append(paths, f.segmentPath(s.name))
		}
	}
	return paths
}

// An Unused is a file that gives none of its results, or not all, and is left where it is.
type Unused struct {
	Path   string `json:"path"`
	Reason string `json:"reason"` // follows the path in a sentence
}

// Unused lists such files. Those of another engine version are among them: their keys match no point.
func (f *Folder) Unused() []Unused {
	files := slices.Concat(f.unreadRecords, f.unread)
	for _, s := range f.segments {
		if s.intact && s.engine != f.Record.Engine {
			files = append(files, Unused{f.segmentPath(s.name), "is from another engine version, and is not used"})
		}
	}
	return files
}

// Key returns the key of a scenario's replication 0 in this folder.
func (f *Folder) Key(s scenarios.Scenario) Key { return KeyOf(s, f.Record.Engine, f.Record.Build) }

// Has reports whether the last scan found a replication.
func (f *Folder) Has(key Key) bool {
	_, ok := f.places[key]
	return ok
}

// Done counts the sweep's points whose replications the last scan all found.
func (f *Folder) Done() (points int) {
	for i := range f.Sweep.Len() {
		if s := f.Sweep.At(i); f.hasAll(f.Key(s), s.Replications) {
			points++
		}
	}
	return points
}

func (f *Folder) hasAll(key Key, replications int) bool {
	for i := range replications {
		if !f.Has(key.With(i)) {
			return false
		}
	}
	return true
}

// ErrMissing says that a point's replications are not all saved.
var ErrMissing = errors.New("the point is not saved")

// Point pools a scenario's saved replications.
func (f *Folder) Point(s scenarios.Scenario) (*result.Point, error) {
	key, pool := f.Key(s), sim.NewPool(s)
	for i := range s.Replications {
		r, err := f.load(key.With(i))
		for try := 0; try < retries && (errors.Is(err, fs.ErrNotExist) || errors.Is(err, io.EOF) || errors.Is(err, errAltered)); try++ {
			if err = f.Scan(); err == nil {
				r, err = f.load(key.With(i))
			}
		}
		if err == nil {
			err = pool.Add(r)
		}
		if err != nil {
			return nil, err
		}
	}
	return pool.Result()
}

func (f *Folder) load(key Key) (*sim.Replication, error) {
	at, ok := f.places[key]
	if !ok {
		return nil, ErrMissing
	}
	path := f.segmentPath(f.segments[at.segment].name)
	line := make([]byte, at.length)
	if err := safefile.Retry(func() error { return f.readAt(path, line, at.offset) }); err != nil {
		return nil, err
	}
	r, err := decodeLine(plainLine(line), key)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

func (f *Folder) readAt(path string, line []byte, offset int64) error {
	if path != f.readingPath {
		f.Close()
		file, err := openFile(path)
		if err != nil {
			return err
		}
		f.reading, f.readingPath = file, path
	}
	if _, err := f.reading.ReadAt(line, offset); err != nil {
		f.Close() // a stale handle stays stale
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

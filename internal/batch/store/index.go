package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"mmrelay/result"
	"mmrelay/scenarios"
	"mmrelay/sim"
)

// An index says where each saved replication lies.
type index struct {
	segments []segment
	places   map[Key]place

	reading     *os.File // one segment stays open, since neighbouring points mostly share one
	readingPath string
}

type segment struct {
	name string
	segmentState
}

type place struct {
	offset          int64
	segment, length int32
}

// retries is how often a read starts again because another process merged or replaced a file meanwhile.
const retries = 10

func vanished(err error) bool {
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ESTALE)
}

// Scan reads and checks everything that is saved now.
func (f *Folder) Scan() (err error) {
	for range retries {
		if err = f.scan(); !vanished(err) {
			break
		}
	}
	return err
}

func (f *Folder) scan() error {
	f.Close()
	names, err := list(f.Dir, segmentsDir, segmentName)
	if err != nil {
		return err
	}
	f.segments, f.places = nil, map[Key]place{}
	for i, name := range names {
		state, err := f.readSegment(name, func(key Key, line []byte, offset int64) error {
			f.places[key] = place{offset, int32(i), int32(len(line))}
			return nil
		})
		if err != nil {
			return err
		}
		f.segments = append(f.segments, segment{name, state})
	}
	return nil
}

func (f *Folder) segmentPath(name string) string { return filepath.Join(f.Dir, segmentsDir, name) }

func (f *Folder) readSegment(name string, visit func(Key, []byte, int64) error) (segmentState, error) {
	file, err := os.Open(f.segmentPath(name))
	if err != nil {
		return segmentState{}, err
	}
	defer file.Close()
	return readSegment(file, visit)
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
		if !s.intact {
			paths = append(paths, f.segmentPath(s.name))
		}
	}
	return paths
}

// Foreign lists the paths of the files of another engine version. Their keys
// match no point, so their numbers are never used.
func (f *Folder) Foreign() (paths []string) {
	for _, s := range f.segments {
		if s.intact && s.engine != f.Record.Engine {
			paths = append(paths, f.segmentPath(s.name))
		}
	}
	return paths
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
		s := f.Sweep.At(i)
		key, saved := f.Key(s), 0
		for saved < s.Replications && f.Has(key.With(saved)) {
			saved++
		}
		if saved == s.Replications {
			points++
		}
	}
	return points
}

// ErrMissing says that a point's replications are not all saved.
var ErrMissing = errors.New("the point is not saved")

// Point pools a scenario's saved replications.
func (f *Folder) Point(s scenarios.Scenario) (*result.Point, error) {
	key, pool := f.Key(s), sim.NewPool(s)
	for i := range s.Replications {
		r, err := f.load(key.With(i))
		for try := 0; try < retries && (vanished(err) || errors.Is(err, errAltered)); try++ {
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
	if path != f.readingPath {
		f.Close()
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		f.reading, f.readingPath = file, path
	}
	line := make([]byte, at.length)
	if _, err := f.reading.ReadAt(line, at.offset); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	r, err := decodeLine(line, key)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

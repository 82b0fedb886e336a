package store

import (
	"fmt"
	"hash/crc32"
	"sync"
	"time"

	"mmrelay/internal/batch/safefile"
	"mmrelay/sim"
)

// saveEvery is the longest that finished work stays in memory only.
const saveEvery = time.Second

// A Writer saves replications in segments of its own. It is safe for concurrent use.
//
// To save, it writes its whole current segment anew and renames that over the
// last version. So the number of files follows the bytes, not the saves.
type Writer struct {
	folder *Folder
	failed func(error)
	stop   chan struct{}
	ticker sync.WaitGroup

	mu      sync.Mutex
	path    string
	lines   []byte // the current segment, without its end; empty if there is none
	unsaved bool
	written int // bytes in the closed segments
	err     error
}

// NewWriter starts saving. It calls failed if a save in the background does.
func (f *Folder) NewWriter(failed func(error)) *Writer {
	w := &Writer{folder: f, failed: failed, stop: make(chan struct{})}
	w.ticker.Go(func() {
		for {
			select {
			case <-w.stop:
				return
			case <-time.After(saveEvery):
				if err := w.save(false); err != nil {
					w.failed(err)
				}
			}
		}
	})
	return w
}

// Add takes a finished replication.
func (w *Writer) Add(key Key, r *sim.Replication) error {
	line, err := encodeLine(key, r)
	if err != nil {
		return err
	}
	return w.addLine(line)
}

func (w *Writer) addLine(line []byte) error {
	w.mu.Lock()
	if len(w.lines) == 0 {
		w.path = w.folder.segmentPath(time.Now().UTC().Format("20060102-150405-") + safefile.Unique() + ".results")
		w.lines = fmt.Appendf(w.lines, headerForm, segmentFormat, w.folder.Record.Engine)
	}
	w.lines, w.unsaved = append(w.lines, line...), true
	// Small segments are cheap to rewrite; growing ones keep a huge sweep's files few.
	full, err := len(w.lines) >= 1<<20+w.written/64, w.err
	w.mu.Unlock()
	if full {
		return w.save(true)
	}
	return err
}

func (w *Writer) save(closing bool) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err != nil || len(w.lines) == 0 || !w.unsaved && !closing {
		return w.err
	}
	if err := safefile.Write(w.path, w.lines, segmentEnd(crc32.ChecksumIEEE(w.lines), closing)); err != nil {
		w.err = fmt.Errorf("%w; what was saved before is unharmed, so mend that and run the same command again", err)
		return w.err
	}
	w.unsaved = false
	if closing {
		w.written, w.lines = w.written+len(w.lines), w.lines[:0]
	}
	return nil
}

// Close saves what is left.
func (w *Writer) Close() error {
	close(w.stop)
	w.ticker.Wait()
	return w.save(true)
}

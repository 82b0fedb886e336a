// Package progress shows how far long work has come, on a terminal only.
package progress

import (
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const (
	quietFor = 500 * time.Millisecond // shorter work gets no bar
	interval = 100 * time.Millisecond
	steps    = 1 << 50
)

// A Bar counts work toward a total. A nil Bar shows nothing. It is safe for concurrent use.
type Bar struct {
	total float64
	done  atomic.Int64 // in steps of the total

	mu      sync.Mutex
	drawn   *progressbar.ProgressBar
	visible bool
	stop    chan struct{}
	stopped sync.WaitGroup
}

// Start returns a bar on out, or nil if that is no terminal.
func Start(out io.Writer, label string, total float64) *Bar {
	if file, ok := out.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) || total <= 0 {
		return nil
	}
	b := &Bar{total: total, stop: make(chan struct{})}
	b.drawn = progressbar.NewOptions64(steps,
		progressbar.OptionSetWriter(out),
		progressbar.OptionSetDescription(label),
		progressbar.OptionSetWidth(30),
		progressbar.OptionSetPredictTime(true),
		progressbar.OptionUseANSICodes(true),
	)
	b.stopped.Go(func() {
		for wait := quietFor; ; wait = interval {
			select {
			case <-b.stop:
				return
			case <-time.After(wait):
				b.mu.Lock()
				_ = b.drawn.Set64(min(b.done.Load(), steps-1)) // a bar that cannot be drawn harms nothing
				b.visible = true
				b.mu.Unlock()
			}
		}
	})
	return b
}

// Add counts finished work.
func (b *Bar) Add(work float64) {
	if b != nil {
		b.done.Add(int64(work / b.total * steps))
	}
}

// Aside clears the bar while write prints to the terminal.
func (b *Bar) Aside(write func() error) error {
	if b != nil {
		b.mu.Lock()
		defer b.mu.Unlock()
		if b.visible {
			_ = b.drawn.Clear()
			b.visible = false
		}
	}
	return write()
}

// Stop removes the bar.
func (b *Bar) Stop() {
	if b != nil {
		close(b.stop)
		b.stopped.Wait()
		_ = b.Aside(func() error { return nil })
	}
}

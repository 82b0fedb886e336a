package safefile

import (
	"errors"
	"runtime"
	"slices"
	"syscall"
	"time"
)

const (
	patience       = 3 * time.Second
	renamePatience = 15 * time.Second
)

// passing reports whether an error may be gone in a moment.
func passing(err error) bool {
	const sharingViolation, lockViolation = 32, 33
	var errno syscall.Errno
	return errors.As(err, &errno) && (runtime.GOOS == "windows" && (errno == sharingViolation || errno == lockViolation) ||
		slices.Contains([]syscall.Errno{syscall.ESTALE, syscall.EIO, syscall.EBUSY, syscall.EAGAIN, syscall.EINTR, syscall.ETIMEDOUT}, errno))
}

// Retry calls try again, for a few seconds, while it fails as a busy or networked file system may.
func Retry(try func() error) error { return retry(patience, passing, try) }

func retry(patience time.Duration, again func(error) bool, try func() error) error {
	start := time.Now()
	for pause := 5 * time.Millisecond; ; pause = min(2*pause, 500*time.Millisecond) {
		if err := try(); err == nil || !again(err) || time.Since(start) >= patience {
			return err
		}
		time.Sleep(pause)
	}
}

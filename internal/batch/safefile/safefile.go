// Package safefile writes files so that a reader sees the old one or the new
// one, whole, even after a crash, on a full disk or over NFS.
package safefile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// TempSuffix ends the name of a file that is being written.
const TempSuffix = ".tmp"

// Unique returns text that no other process, on any machine, will choose.
func Unique() string { return strings.ToLower(rand.Text()[:12]) }

// Write replaces the file at path with the parts, and makes its folder if need be.
func Write(path string, parts ...[]byte) error {
	temp := path + "." + Unique() + TempSuffix
	err := os.MkdirAll(filepath.Dir(path), 0o777)
	if err == nil {
		err = writeSynced(temp, parts)
	}
	if err == nil {
		err = rename(temp, path)
	}
	if err != nil {
		_ = os.Remove(temp) // it may not exist
		if cause := errors.Unwrap(err); cause != nil {
			err = cause // without the temporary name
		}
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}

func writeSynced(path string, parts [][]byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	for _, part := range parts {
		if err == nil {
			_, err = file.Write(part)
		}
	}
	if err == nil {
		err = file.Sync() // NFS may report a full disk only here, or on closing
	}
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	return err
}

func rename(from, to string) error {
	if err := os.Rename(from, to); err != nil {
		// NFS may report a failure after it has succeeded.
		_, fromErr := os.Stat(from)
		if _, toErr := os.Stat(to); !errors.Is(fromErr, fs.ErrNotExist) || toErr != nil {
			return err
		}
	}
	if dir, err := os.Open(filepath.Dir(to)); err == nil {
		_ = dir.Sync() // not every system can sync a folder
		_ = dir.Close()
	}
	return nil
}

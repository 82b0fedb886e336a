// Package version names the program's release.
package version

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"
	"sync"
)

// number is the release. `make dist` reads it from this line.
const number = "0.2.0"

// String returns the release, and the commit if the build recorded one.
func String() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" && len(setting.Value) >= 12 {
				return number + "+" + setting.Value[:12]
			}
		}
	}
	return number
}

// Build returns a hash of the running program's file, which any edit of its source changes.
var Build = sync.OnceValues(func() (string, error) {
	path, err := os.Executable()
	if runtime.GOOS == "linux" { // this very file, even if a new build has taken its name
		path, err = "/proc/self/exe", nil
	}
	var file *os.File
	if err == nil {
		file, err = os.Open(path)
	}
	sum := sha256.New()
	if err == nil {
		defer file.Close()
		_, err = io.Copy(sum, file)
	}
	if err != nil {
		return "", fmt.Errorf("cannot read this program, to tell its rules from another build's: %w", err)
	}
	return fmt.Sprintf("%.8x", sum.Sum(nil)), nil
})

// Package version names the program's release.
package version

import "runtime/debug"

// number is the release. `make dist` reads it from this line.
const number = "0.1.0"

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

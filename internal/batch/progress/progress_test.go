package progress

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestALogGetsALineNowAndThen(t *testing.T) {
	for lasting, want := range map[time.Duration]string{
		5 * time.Second:  "",
		time.Minute:      "work: 25.0% after 10s\nwork: 25.0% after 30s\n",
		80 * time.Second: "work: 25.0% after 10s\nwork: 25.0% after 30s\nwork: 25.0% after 1m10s\n",
	} {
		synctest.Test(t, func(t *testing.T) {
			var log strings.Builder
			bar := Start(&log, "work", 4)
			bar.Add(1)
			time.Sleep(lasting)
			bar.Stop()
			if log.String() != want {
				t.Errorf("after %v: %q", lasting, &log)
			}
		})
	}
}

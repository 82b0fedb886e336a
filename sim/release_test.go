package sim

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"mmrelay/internal/dev/testkit"
)

// A user's folder can be carried on only while a seed gives the same counters and
// histograms, after the same warm-up and, with precision, the same number of slots.
func TestSeedsKeepTheirCounters(t *testing.T) {
	t.Parallel()
	for line := range strings.Lines(string(testkit.Must(os.ReadFile("testdata/engine1.txt"))(t))) {
		if line[0] == '#' {
			continue
		}
		words := strings.Fields(line)
		number, groups := testkit.Must(strconv.Atoi(words[1]))(t), testkit.Must(strconv.Atoi(words[2]))(t)
		s := testkit.Sweep(t, strings.Repeat("[[group]]\n", groups), words[3:]...).At(0)
		sum := sha256.Sum256(testkit.Must(testkit.Must(Replicate(t.Context(), s, number, Options{}))(t).MarshalBinary())(t))
		if fmt.Sprintf("%x", sum[:8]) != words[0] {
			t.Errorf("other counters than %s", line)
		}
	}
}

package reference

import (
	"flag"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"

	"mmrelay/internal/dev/testkit"
)

var update = flag.Bool("update", false, "write docs/reference.md")

func TestManualIsCurrent(t *testing.T) {
	const path = "../../../docs/reference.md"
	if *update {
		if err := os.WriteFile(path, []byte(Markdown()), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if diff := cmp.Diff(string(testkit.Must(os.ReadFile(path))(t)), Markdown()); diff != "" {
		t.Errorf("run `make docs`:\n%s", diff)
	}
}

package output

import (
	"bufio"
	"fmt"
	"io"
	"strconv"

	"mmrelay/sim"
)

// TraceFormats lists the formats of a trace. Both of the last two are JSON Lines.
var TraceFormats = []string{"csv", "json", "jsonl"}

// A Trace prints a line for each node that can send, in each slot.
type Trace struct {
	out           *bufio.Writer
	form, backlog string
	none          string // the backlog of a node that has none
}

// NewTrace starts a trace. With arrivals, its lines end with a UE's backlog.
func NewTrace(out io.Writer, format string, arrivals bool) *Trace {
	// Every word is one of a fixed few, so none needs escaping.
	t := &Trace{out: bufio.NewWriter(out), form: `{"slot":%d,"node":"%s","action":"%s","strategy":"%s","outcome":"%s","queue":%d%s}` + "\n"}
	header := "slot,node,action,strategy,outcome,queue"
	if arrivals {
		t.backlog, t.none, header = `,"backlog":`, "null", header+",backlog"
	}
	if format == "csv" {
		t.form, t.backlog, t.none = "%d,%s,%s,%s,%s,%d%s\n", t.backlog[:min(len(t.backlog), 1)], ""
		_, _ = t.out.WriteString(header + "\n") // the error is kept for the next write
	}
	return t
}

// Print prints one slot.
func (t *Trace) Print(slot *sim.Slot) error {
	line := func(node string, a sim.Activity, backlog string) error {
		_, err := fmt.Fprintf(t.out, t.form, slot.Number, node, a.Action, a.Strategy, a.Outcome, slot.Queue, t.backlog+backlog)
		return err
	}
	for i, a := range slot.UEs {
		backlog := t.none
		if slot.Backlogs != nil && slot.Backlogs[i] >= 0 {
			backlog = strconv.FormatInt(slot.Backlogs[i], 10)
		}
		if err := line("ue"+strconv.Itoa(i+1), a, backlog); err != nil {
			return err
		}
	}
	return line("relay", slot.Relay, t.none)
}

// Close writes what is buffered.
func (t *Trace) Close() error { return t.out.Flush() }

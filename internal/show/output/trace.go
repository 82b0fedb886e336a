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
	out  *bufio.Writer
	form string
}

// NewTrace starts a trace.
func NewTrace(out io.Writer, format string) *Trace {
	// Every word is one of a fixed few, so none needs escaping.
	t := &Trace{bufio.NewWriter(out), `{"slot":%d,"node":"%s","action":"%s","strategy":"%s","outcome":"%s","queue":%d}` + "\n"}
	if format == "csv" {
		t.form = "%d,%s,%s,%s,%s,%d\n"
		_, _ = t.out.WriteString("slot,node,action,strategy,outcome,queue\n") // the error is kept for the next write
	}
	return t
}

// Print prints one slot.
func (t *Trace) Print(slot *sim.Slot) error {
	line := func(node string, a sim.Activity) error {
		_, err := fmt.Fprintf(t.out, t.form, slot.Number, node, a.Action, a.Strategy, a.Outcome, slot.Queue)
		return err
	}
	for i, a := range slot.UEs {
		if err := line("ue"+strconv.Itoa(i+1), a); err != nil {
			return err
		}
	}
	return line("relay", slot.Relay)
}

// Close writes what is buffered.
func (t *Trace) Close() error { return t.out.Flush() }

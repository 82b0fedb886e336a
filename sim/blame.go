package sim

import (
	"fmt"
	"runtime"
	"strings"

	"mmrelay/internal/core/air"
)

// blameRule, when deferred, turns a rule's panic into an error. Any other panic is a bug, and goes on.
func (e *engine) blameRule(err *error) {
	slot := e.slot
	if slot.Asking == 0 {
		return
	}
	culprit, when := fmt.Sprintf("relay_rule = %q failed", e.net.RelayRule), slot.Number
	if slot.Asking != air.AskingRelay {
		culprit = fmt.Sprintf("ue_rule = %q failed for UE number %d", e.net.UERule, slot.Asking-1)
		if e.ues != nil {
			when++ // once the run is under way, UEs plan at the end of the slot before
		}
	}
	*err = fmt.Errorf("%s in slot %d of the run, warm-up included: %v%s", culprit, when, recover(), placeOfPanic())
}

// placeOfPanic names the innermost line of the rule's own code that the current panic has left, if there is one.
func placeOfPanic() string {
	var callers [32]uintptr
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers[:])]) // from the panic on
	for {
		frame, more := frames.Next()
		within := func(prefix string) bool { return strings.HasPrefix(frame.Function, prefix) }
		switch {
		case !more, within("mmrelay/sim."):
			return ""
		case !within("runtime.") && !within("math/") && !within("mmrelay/node.") && !within("mmrelay/scenarios."):
			return fmt.Sprintf(" (%s:%d)", frame.File, frame.Line)
		}
	}
}

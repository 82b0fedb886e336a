package sim

import (
	"context"

	"mmrelay/internal/core/air"
	"mmrelay/internal/core/model"
	"mmrelay/node"
	"mmrelay/scenarios"
)

// A Slot is what every node did in one slot.
type Slot struct {
	Number int64      // 0 is the first measured slot
	Queue  int64      // the relay's, at the start of the slot
	UEs    []Activity // in the order of the groups
	Relay  Activity

	// Backlogs are the packets at each UE at the start of the slot, or −1 for a saturated one. It is nil if all are.
	Backlogs []int64
}

// An Activity is what one node did in one slot.
type Activity struct {
	Action   string // "idle", "align" or "send"
	Strategy string // of a UE that aligns or sends: "fm", "fr" or "b"
	Outcome  string // of sending: "delivered", "relayed" (it joined the queue), "refused" or "failed"
}

// Trace shows visit each measured slot of the scenario's first replication,
// the same ones that [Run] counts, and stops at its first error. Precision does
// not lengthen a trace. The Slot is only valid during the call.
func Trace(ctx context.Context, s scenarios.Scenario, visit func(*Slot) error) error {
	return Options{}.Trace(ctx, s, visit)
}

// Trace is [Trace] with these options.
func (opts Options) Trace(ctx context.Context, s scenarios.Scenario, visit func(*Slot) error) error {
	net, err := opts.derive(s)
	if err != nil {
		return err
	}
	e, _, _, err := start(ctx, net, 0, opts)
	if err != nil {
		return err
	}
	heard := &listener{Receivers: e.receivers}
	e.receivers = heard
	shown := Slot{UEs: make([]Activity, net.AllUEs)}
	if net.HasArrivals {
		shown.Backlogs = make([]int64, net.AllUEs)
	}
	for ; shown.Number < s.Slots && err == nil; shown.Number++ {
		shown.Queue = e.slot.Queue
		e.ues.Count(e.slot, shown.Backlogs)
		if err = e.run(ctx, 1); err == nil {
			e.describe(&shown, heard.sent)
			err = visit(&shown)
		}
	}
	return err
}

// A listener notes who sends and how, since the senders have planned anew before the slot ends.
type listener struct {
	node.Receivers
	sent []sending
}

type sending struct {
	*air.Transmission
	strategy model.Strategy
}

func (l *listener) Decode(slot *air.Slot) {
	l.sent = l.sent[:0]
	for t := slot.Sent; t != nil; t = t.Next {
		l.sent = append(l.sent, sending{t, t.Links.Strategy()})
	}
	l.Receivers.Decode(slot)
}

// describe says what each node did in the slot that has just ended.
func (e *engine) describe(shown *Slot, sent []sending) {
	for ue := range shown.UEs {
		shown.UEs[ue] = Activity{Action: "idle"}
		if sends, aligning, t := e.ues.Next(ue); sends-aligning < e.elapsed() {
			shown.UEs[ue] = Activity{Action: "align", Strategy: t.Links.Strategy().String()}
		}
	}
	for _, t := range sent {
		shown.UEs[t.UE] = Activity{"send", t.strategy.String(), t.Outcome.String()}
	}
	switch {
	case e.slot.RelayDecoded == 1:
		shown.Relay = Activity{Action: "send", Outcome: air.Delivered.String()}
	case e.slot.RelayState == air.Sending:
		shown.Relay = Activity{Action: "send", Outcome: air.Failed.String()}
	default:
		shown.Relay = Activity{Action: "idle"}
	}
}

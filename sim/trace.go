package sim

import (
	"context"
	"slices"

	"mmrelay/internal/core/air"
	"mmrelay/internal/core/model"
	"mmrelay/scenarios"
)

// A Slot is what every node did in one slot.
type Slot struct {
	Number int64      // 0 is the first measured slot
	Queue  int64      // the relay's, at the start of the slot
	UEs    []Activity // in the order of the groups
	Relay  Activity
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
	if err := s.Validate(); err != nil {
		return err
	}
	e := newEngine(s, 0, nil)
	defer e.block.Free()
	if _, err := e.warmUp(ctx); err != nil {
		return err
	}
	ues := 0
	for _, p := range model.Populations(s) {
		ues += p.UEs
	}
	slot, aligned := Slot{UEs: make([]Activity, ues)}, make([]int64, ues)
	for ue := range aligned {
		_, aligning, t := e.ues.Next(ue)
		aligned[ue] = t.Aligned - aligning
	}
	return e.run(ctx, s.Slots, func(b *air.Block) error {
		attempts := e.attempts(b, aligned)
		for k := range b.Slots.Len {
			now := b.Start + int64(k)
			for ue := range attempts {
				if attempts[ue][0].sends < now {
					attempts[ue] = attempts[ue][1:]
				}
				slot.UEs[ue] = attempts[ue][0].activity(now)
			}
			slot.Queue, slot.Relay = *b.Queue.At(k), relayActivity(b.Slots.At(k))
			if err := visit(&slot); err != nil {
				return err
			}
			slot.Number++
		}
		return nil
	})
}

// An attempt aligns in the slots just before the one in which it sends.
type attempt struct {
	sends, aligns int64
	strategy      model.Strategy
	outcome       string
}

// attempts lists, for each UE, those that send in the block and the one after
// them. It keeps aligned at each UE's Aligned of its last transmission.
func (e *engine) attempts(b *air.Block, aligned []int64) [][]attempt {
	outcomes := slices.Repeat([]string{"failed"}, int(b.Sent.Len))
	for _, i := range b.Taken.All() {
		t := b.Sent.At(i)
		outcomes[i] = [...]string{"relayed", "delivered"}[t.Fate.ByAP(b.Slots.At(t.Slot).Case)]
	}
	for _, i := range b.Refused {
		outcomes[i] = "refused"
	}
	attempts := make([][]attempt, len(aligned))
	for i, t := range b.Sent.All() {
		attempts[t.UE] = append(attempts[t.UE], attempt{b.Start + int64(t.Slot), t.Aligned - aligned[t.UE], t.Links.Strategy(), outcomes[i]})
		aligned[t.UE] = t.Aligned
	}
	for ue := range attempts {
		sends, aligns, t := e.ues.Next(ue)
		attempts[ue] = append(attempts[ue], attempt{sends: sends, aligns: aligns, strategy: t.Links.Strategy()})
	}
	return attempts
}

func (a attempt) activity(now int64) Activity {
	switch {
	case now == a.sends:
		return Activity{"send", a.strategy.String(), a.outcome}
	case now >= a.sends-a.aligns:
		return Activity{Action: "align", Strategy: a.strategy.String()}
	}
	return Activity{Action: "idle"}
}

func relayActivity(slot *air.Slot) Activity {
	switch {
	case slot.State() == air.Silent:
		return Activity{Action: "idle"}
	case slot.RelayLost == 0:
		return Activity{Action: "send", Outcome: "delivered"}
	}
	return Activity{Action: "send", Outcome: "failed"}
}

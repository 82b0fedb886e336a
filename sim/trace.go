package sim

import (
	"context"
	"slices"

	"mmrelay/internal/air"
	"mmrelay/internal/model"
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
	if _, err := e.warmUp(ctx); err != nil {
		return err
	}
	ues := 0
	for _, p := range model.Populations(s) {
		ues += p.UEs
	}
	slot := Slot{UEs: make([]Activity, ues)}
	return e.run(ctx, s.Slots, func(b *air.Block) error {
		attempts := e.attempts(b, ues)
		for k := range b.Slots {
			now := b.Start + int64(k)
			for ue := range attempts {
				if attempts[ue][0].sends < now {
					attempts[ue] = attempts[ue][1:]
				}
				slot.UEs[ue] = attempts[ue][0].activity(now)
			}
			slot.Queue, slot.Relay = b.Slots[k].Queue, relayActivity(&b.Slots[k])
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

// attempts lists, for each UE, those that send in the block and the one after them.
func (e *engine) attempts(b *air.Block, ues int) [][]attempt {
	attempts := make([][]attempt, ues)
	for i := range b.Transmissions {
		t := &b.Transmissions[i]
		a := attempt{b.Start + int64(t.Slot), t.Aligning, t.Strategy, "failed"}
		byAP, byRelay := t.Reaches(b.Slots[t.Slot].State)
		switch _, isRefused := slices.BinarySearch(b.Refusals, int32(i)); {
		case byAP == 1:
			a.outcome = "delivered"
		case isRefused:
			a.outcome = "refused"
		case byRelay == 1:
			a.outcome = "relayed"
		}
		attempts[t.UE] = append(attempts[t.UE], a)
	}
	for ue := range attempts {
		var a attempt
		a.sends, a.aligns, a.strategy = e.ues.Next(ue)
		attempts[ue] = append(attempts[ue], a)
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
	case slot.State == air.Silent:
		return Activity{Action: "idle"}
	case slot.RelayDecoded == 1:
		return Activity{Action: "send", Outcome: "delivered"}
	}
	return Activity{Action: "send", Outcome: "failed"}
}

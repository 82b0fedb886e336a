package sim

import (
	"context"

	"mmrelay/internal/core/air"
	"mmrelay/internal/core/model"
	"mmrelay/internal/core/rng"
	"mmrelay/node"
	"mmrelay/scenarios"
)

// An engine is one replication's network.
type engine struct {
	scenario  scenarios.Scenario
	ues       *node.UEs
	relay     *node.Relay
	receivers node.Receivers

	block      *air.Block
	blockSlots int64
	collector  collector
	progress   func(slots int64)
}

func newEngine(s scenarios.Scenario, replication int, progress func(int64)) *engine {
	streams, populations := rng.Family{Seed: s.Seed, Replication: replication}, model.Populations(s)
	return &engine{
		scenario:   s,
		ues:        node.NewUEs(s, streams),
		relay:      node.NewRelay(s, streams),
		receivers:  node.NewReceivers(s, streams),
		block:      air.NewBlock(),
		blockSlots: blockSlots(populations),
		collector:  collector{flows: make([]flow, len(populations))},
		progress:   progress,
	}
}

// step takes the network through the next n slots. These are the steps of one
// slot in docs/model.md; package air says why a whole block can take each at once.
func (e *engine) step(n int64) {
	b := e.block
	b.Advance(uint32(n))
	e.relay.Attempt(b)
	e.ues.Transmit(b)
	e.receivers.Decode(b)
	e.relay.Serve(b)
	e.ues.Release(b)
	e.relay.Forward(b)
}

// run simulates that many slots and shows each block to observe. The length
// of the blocks has no effect on what happens in them.
func (e *engine) run(ctx context.Context, slots int64, observe func(*air.Block) error) error {
	for slots > 0 {
		if err := ctx.Err(); err != nil {
			return err
		}
		n := min(slots, e.blockSlots)
		e.step(n)
		if err := observe(e.block); err != nil {
			return err
		}
		if slots -= n; e.progress != nil {
			e.progress(n)
		}
	}
	return nil
}

// elapsed returns the number of slots simulated so far.
func (e *engine) elapsed() int64 { return e.block.End() }

// blockSlots returns a block length that is short enough to stay in the
// processor's cache and long enough to be worth a visit to every UE.
func blockSlots(populations []model.Population) int64 {
	var ues, attempts float64
	for _, p := range populations {
		ues += float64(p.UEs)
		attempts += float64(p.UEs) * p.AttemptProb
	}
	// Alignment can bunch transmissions to twice their mean rate. Twice that again still fits.
	transmissions := min(max(1024, 32*ues), air.MaxTransmissions/4)
	return int64(max(1, min(transmissions/attempts, max(1024, 4*ues), air.MaxSlots)))
}

package node

import (
	"math"

	"mmrelay/internal/core/air"
	"mmrelay/internal/core/model"
	"mmrelay/internal/core/rng"
)

// One random word serves a whole attempt: its wait, its choice and, in its
// lowest bits, the luck of its two links. These few bits mostly settle a draw,
// through a table. Where they do not, more are drawn, so no probability is rounded.
const (
	waitBits   = 13
	choiceBits = 64 - waitBits - 2*air.LuckBits
)

// A habit is how the UEs of one population draw their attempts.
type habit struct {
	waitFor   [1 << waitBits]int16    // negative if unsettled
	choiceFor [1 << choiceBits]choice // with a negative align if unsettled

	ues     int
	wait    rng.Geometric // idle slots before an attempt
	choices [2 * model.Strategies]choice
	upTo    [2 * model.Strategies]rng.Chance // cumulative
}

// A choice is a strategy, and its alignment time rounded down or up.
type choice struct {
	align    int64
	strategy model.Strategy
}

func newHabit(p model.Population) *habit {
	h := &habit{ues: p.UEs, wait: rng.NewGeometric(p.AttemptProb)}
	ends := [...]float64{p.StrategyProb[model.ToAP], p.DirectionalProb, 1}
	for s := range model.Strategies {
		whole, fraction := math.Modf(p.AlignSlots[s])
		h.choices[2*s], h.upTo[2*s] = choice{int64(whole), s}, rng.NewChance(ends[s]-fraction*p.StrategyProb[s])
		h.choices[2*s+1], h.upTo[2*s+1] = choice{int64(whole) + 1, s}, rng.NewChance(ends[s])
	}
	h.wait.Tabulate(h.waitFor[:])
	for cell := range h.choiceFor {
		first := uint64(cell) << (64 - choiceBits)
		h.choiceFor[cell] = h.choose(first)
		if h.choiceFor[cell] != h.choose(first|math.MaxUint64>>choiceBits) {
			h.choiceFor[cell].align = -1
		}
	}
	return h
}

func (h *habit) choose(word uint64) choice {
	i := 0
	for !h.upTo[i].Hit(word) {
		i++
	}
	return h.choices[i]
}

func waitCell(word uint64) uint64 { return word >> (64 - waitBits) }

func choiceCell(word uint64) uint64 { return word >> (2 * air.LuckBits) % (1 << choiceBits) }

// settle draws an attempt that the tables leave open.
func (h *habit) settle(word uint64, more *rng.Stream) (wait int64, c choice) {
	if wait = int64(h.waitFor[waitCell(word)]); wait < 0 {
		wait = h.wait.Draw(more.Complete(waitCell(word), waitBits))
	}
	if c = h.choiceFor[choiceCell(word)]; c.align < 0 {
		c = h.choose(more.Complete(choiceCell(word), choiceBits))
	}
	return wait, c
}

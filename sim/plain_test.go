package sim

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"mmrelay/channel"
	"mmrelay/scenarios"
)

// plain is docs/model.md, slot by slot, with no thought for speed. From the
// product it takes only the path losses and LOS probabilities.
type plain struct {
	scenarios.Scenario
	*rand.Rand
	ues       []*plainUE
	relayLink plainLink
	queue     []plainPacket
	now       float64
	counts    map[plainCounter]float64
}

type plainCounter struct {
	group int // from 1; 0 is all
	name  string
}

const (
	toAP = iota
	toRelay
	broadcast
)

type plainUE struct {
	scenarios.Group
	number       int // of its group, from 1
	wideDeg      float64
	links        [2]plainLink // to the AP and the relay
	strategy     int
	busy         bool
	alignmentsTo int
	failures     int
	succeeded    bool // in its last transmission
	packet       plainPacket
	births       []float64 // of its packets
	youngest     float64   // the birth of the youngest that was delivered
	refreshed    bool      // in this slot
}

type plainLink struct {
	channel.Link
	los    bool
	misses [2]bool // its two ends
}

type plainPacket struct {
	group                          int
	from                           *plainUE
	born                           float64
	atUE, aligning, queued, served float64
}

type plainSignal struct {
	link     *plainLink
	widthDeg float64
	ue       *plainUE // nil for the relay
}

func newPlain(s scenarios.Scenario) *plain {
	p := &plain{Scenario: s, Rand: rand.New(rand.NewPCG(uint64(s.Seed), 7))}
	groups, budgets := s.Groups, channel.Links(s)
	if groups == nil {
		groups = []scenarios.Group{s.NewGroup()}
	}
	newLink := func(l channel.Link) plainLink { return plainLink{Link: l, los: p.Float64() < l.LOSProb} }
	p.relayLink = newLink(budgets[0].RelayToAP)
	third := s.APDistanceM*s.APDistanceM + s.RelayDistanceM*s.RelayDistanceM - 2*s.APDistanceM*s.RelayDistanceM*math.Cos(s.AngleDeg*math.Pi/180)
	for i, g := range groups {
		angle := math.Acos((g.APDistanceM*g.APDistanceM+g.RelayDistanceM*g.RelayDistanceM-third)/(2*g.APDistanceM*g.RelayDistanceM)) * 180 / math.Pi
		for range g.UEs {
			ue := &plainUE{Group: g, number: i + 1, wideDeg: max(angle, s.BeamwidthDeg)}
			if ue.Traffic != "bernoulli" {
				ue.births = []float64{-1}
			}
			ue.youngest = -2
			ue.links, ue.strategy = [2]plainLink{newLink(budgets[i].UEToAP), newLink(budgets[i].UEToRelay)}, p.drawStrategy(g)
			p.ues = append(p.ues, ue)
		}
	}
	return p
}

func (p *plain) drawStrategy(g scenarios.Group) int {
	switch {
	case p.Float64() >= g.DirectionalProb:
		return broadcast
	case p.Float64() < g.ToRelayProb:
		return toRelay
	}
	return toAP
}

func (p *plain) alignmentSlots(ue *plainUE) int {
	d := p.AlignSlots
	if p.Alignment == "codebook" {
		d = squared(360/p.BeamwidthDeg) / float64(p.Directions*p.PilotsPerSlot)
		if ue.strategy == broadcast {
			d *= 360 / ue.wideDeg
		}
	}
	return int(d + p.Float64())
}

func squared(x float64) float64 { return x * x }

func milliwatts(dbm float64) float64 { return math.Pow(10, dbm/10) }

// aim draws which ends of a link miss. Each end's error is Gaussian, truncated at 180°.
func (p *plain) aim(l *plainLink, widthDeg float64) {
	for end := range l.misses {
		off := math.Inf(1)
		for off > 180 {
			off = math.Abs(p.NormFloat64() * p.AlignErrorDeg)
		}
		l.misses[end] = off > widthDeg
	}
}

func (p *plain) power(s plainSignal, los bool) float64 {
	if p.ErrorCoherenceSlots == 1 {
		p.aim(s.link, s.widthDeg)
	}
	power := milliwatts(p.TxPowerDBm)
	for _, misses := range s.link.misses {
		if misses {
			power *= p.SideLobe
		} else {
			power *= (360 - (360-s.widthDeg)*p.SideLobe) / s.widthDeg
		}
	}
	loss, sigma, m := s.link.PathLossNLOSDB, s.link.ShadowingNLOSDB, p.FadingNLOS
	if los {
		loss, sigma, m = s.link.PathLossLOSDB, s.link.ShadowingLOSDB, p.FadingLOS
	}
	if p.Shadowing {
		loss += sigma * p.NormFloat64()
	}
	if m > 0 {
		power *= distuv.Gamma{Alpha: m, Beta: m, Src: p.Rand}.Rand()
	}
	return power / milliwatts(loss)
}

// decode applies the SINR rule. For the table decoder, each signal is judged in
// a draw of all powers of its own, which is a coin with the table's probability.
func (p *plain) decode(signals []plainSignal, selfInterference float64) []bool {
	decoded, powers := make([]bool, len(signals)), make([]float64, len(signals))
	for i := range signals {
		if i == 0 || p.Decoder == "table" {
			for j, s := range signals {
				los := s.link.los
				if p.Decoder == "table" {
					los = p.Float64() < s.link.LOSProb
				}
				powers[j] = p.power(s, los)
			}
		}
		others := 0.0
		for j, power := range powers {
			if j != i {
				others += power
			}
		}
		decoded[i] = powers[i] >= milliwatts(p.ThresholdDB)*(milliwatts(p.NoiseDBm)+p.BeamLeakage*others+selfInterference)
	}
	return decoded
}

func (p *plain) count(group int, name string, n float64) {
	p.counts[plainCounter{0, name}] += n
	if group > 0 {
		p.counts[plainCounter{group, name}] += n
	}
}

func (p *plain) deliver(packet plainPacket, how string) {
	p.count(packet.group, how, 1)
	p.count(packet.group, "delivered", 1)
	p.count(packet.group, "atUE", packet.atUE)
	p.count(packet.group, "aligning", packet.aligning)
	p.count(packet.group, "queued", packet.queued)
	p.count(packet.group, "served", packet.served)
	delay := p.now - packet.born
	p.count(packet.group, "delay", delay)
	p.count(packet.group, "behind", delay-packet.atUE-packet.aligning-packet.queued-packet.served)
	if delay > float64(p.DeadlineSlots) {
		p.count(packet.group, "late", 1)
	}
	if ue := packet.from; packet.born > ue.youngest {
		if !ue.refreshed {
			p.count(packet.group, "peaks", 1)
			p.count(packet.group, "peak", p.now-ue.youngest)
		}
		ue.youngest, ue.refreshed = packet.born, true
	}
}

// begins reports whether a free UE begins an attempt, and with which strategy.
func (p *plain) begins(ue *plainUE) (bool, int) {
	switch {
	case p.UERule == "backoff":
		return p.Float64() < ue.AttemptProb/math.Pow(2, min(float64(ue.failures), 3)), p.drawStrategy(ue.Group)
	case p.UERule == "polite":
		return p.Float64() < ue.AttemptProb && len(p.queue) < politeQueue, p.IntN(3)
	case p.UERule == "keep-on-success" && ue.succeeded:
		return p.Float64() < ue.AttemptProb, ue.strategy
	}
	return p.Float64() < ue.AttemptProb, p.drawStrategy(ue.Group)
}

// leaves brings up a UE's next packet.
func (ue *plainUE) leaves() {
	ue.packet, ue.births, ue.failures, ue.succeeded = plainPacket{}, ue.births[1:], 0, true
}

// attempt reports whether a UE sends in this slot.
func (p *plain) attempt(ue *plainUE) bool {
	if len(ue.births) == 0 {
		return false
	}
	ue.packet.group, ue.packet.from, ue.packet.born = ue.number, ue, ue.births[0]
	if begins, strategy := p.begins(ue); begins && !ue.busy {
		last := ue.strategy
		if ue.busy, ue.strategy = true, strategy; strategy != last {
			ue.alignmentsTo = p.alignmentSlots(ue)
			p.aim(&ue.links[toAP], p.widthOf(ue))
			p.aim(&ue.links[toRelay], p.widthOf(ue))
		}
	}
	if ue.alignmentsTo > 0 {
		ue.alignmentsTo--
		ue.packet.aligning++
		return false
	}
	ue.packet.atUE++
	sends := ue.busy
	ue.busy = false
	return sends
}

func (p *plain) widthOf(ue *plainUE) float64 {
	if ue.strategy == broadcast {
		return ue.wideDeg
	}
	return p.BeamwidthDeg
}

func (p *plain) redraw(l *plainLink, widthDeg float64) {
	if p.ErrorCoherenceSlots > 1 && p.Float64() < 1/p.ErrorCoherenceSlots {
		p.aim(l, widthDeg)
	}
	if p.Float64() < 1/p.CoherenceSlots {
		l.los = p.Float64() < l.LOSProb
	}
}

// sampleQueue counts the queue, and reports whether it holds a packet.
func (p *plain) sampleQueue() bool {
	p.count(0, "slots", 1)
	p.count(0, "queue", float64(len(p.queue)))
	if len(p.queue) == 0 {
		p.count(0, "empty", 1)
		return false
	}
	p.count(0, "busy", 1)
	p.queue[0].served++
	for i := 1; i < min(len(p.queue), 2000); i++ { // a longer queue has no delay to compare
		p.queue[i].queued++
	}
	return true
}

func (p *plain) slot() {
	busy := p.sampleQueue()
	relaySends := busy && p.Float64() < p.RelaySendProb && (p.RelayRule != "threshold" || len(p.queue) >= 5)
	p.redraw(&p.relayLink, p.BeamwidthDeg)
	var heard [2][]plainSignal
	if relaySends {
		heard[toAP] = append(heard[toAP], plainSignal{&p.relayLink, p.BeamwidthDeg, nil})
	}
	for _, ue := range p.ues {
		p.count(ue.number, "ueSlots", 1)
		p.count(ue.number, "backlog", float64(len(ue.births)))
		p.count(ue.number, "age", p.now-ue.youngest)
		p.redraw(&ue.links[toAP], p.widthOf(ue))
		p.redraw(&ue.links[toRelay], p.widthOf(ue))
		if !p.attempt(ue) {
			continue
		}
		p.count(ue.number, "sent", 1)
		ue.failures, ue.succeeded = ue.failures+1, false
		for at := range heard {
			switch ue.strategy {
			case broadcast:
				heard[at] = append(heard[at], plainSignal{&ue.links[at], ue.wideDeg, ue})
			case at:
				heard[at] = append(heard[at], plainSignal{&ue.links[at], p.BeamwidthDeg, ue})
			}
		}
	}
	p.receive(heard, busy, relaySends)
	for _, ue := range p.ues {
		if ue.refreshed = false; ue.Traffic == "bernoulli" && p.Float64() < ue.ArrivalRate || ue.Traffic != "bernoulli" && len(ue.births) == 0 {
			ue.births = append(ue.births, p.now)
		}
	}
	p.now++
}

func (p *plain) receive(heard [2][]plainSignal, busy, relaySends bool) {
	atAP := map[*plainUE]bool{}
	for i, ok := range p.decode(heard[toAP], 0) {
		switch ue := heard[toAP][i].ue; {
		case ok && ue == nil:
			p.deliver(p.queue[0], "relayed")
			p.queue = p.queue[1:]
		case ok:
			p.deliver(ue.packet, "direct")
			ue.leaves()
			atAP[ue] = true
		}
	}
	if p.Relay == "none" || p.Relay == "half-duplex" && relaySends {
		return
	}
	selfInterference := 0.0
	if relaySends {
		selfInterference = p.SelfInterference * milliwatts(p.TxPowerDBm)
	}
	decoded := p.decode(heard[toRelay], selfInterference)
	for _, i := range p.Perm(len(decoded)) {
		ue := heard[toRelay][i].ue
		if !decoded[i] || atAP[ue] {
			continue
		}
		p.count(ue.number, "offered", 1)
		if p.Buffer > 0 && int64(len(p.queue)) >= p.Buffer {
			p.count(ue.number, "refused", 1)
			continue
		}
		p.count(0, "arrivals", 1)
		if busy {
			p.count(0, "busyArrivals", 1)
		}
		p.queue = append(p.queue, ue.packet)
		ue.leaves()
	}
}

// run returns the counts of that many slots.
func (p *plain) run(slots int) map[plainCounter]float64 {
	p.counts = map[plainCounter]float64{}
	for range slots {
		p.slot()
	}
	for group := range len(p.Groups) {
		p.counts[plainCounter{group + 1, "slots"}] = float64(slots)
	}
	return p.counts
}

// plainRatios gives each metric as a ratio of two counts.
var plainRatios = map[string][2]string{
	"throughput": {"delivered", "slots"}, "throughput_direct": {"direct", "slots"}, "throughput_relayed": {"relayed", "slots"},
	"q_tx": {"sent", "ueSlots"}, "delay": {"delay", "delivered"}, "delay_ue": {"atUE", "delivered"},
	"delay_alignment": {"aligning", "delivered"}, "delay_relay_queue": {"queued", "delivered"},
	"delay_relay_service": {"served", "delivered"}, "queue_mean": {"queue", "slots"}, "queue_empty": {"empty", "slots"},
	"relay_arrival_rate": {"arrivals", "slots"}, "relay_service_rate": {"relayed", "busy"},
	"relay_load": {"busyArrivals", "relayed"}, "relay_refused": {"refused", "offered"},
	"delay_ue_queue": {"behind", "delivered"}, "ue_queue_mean": {"backlog", "ueSlots"}, "deadline_missed": {"late", "delivered"},
	"age_mean": {"age", "ueSlots"}, "age_peak": {"peak", "peaks"},
}

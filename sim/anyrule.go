package sim

import (
	"math"

	"mmrelay/result"
	"mmrelay/stats"
)

// Under the built-in rules, the queue is a random walk that is reflected at 0, and
// its drift tells all. A user's rule may watch the queue and hold it anywhere. So
// here it is judged by how far it strays, within batches and between them.

func (r evidence) stabilityUnderAnyRule() result.Stability {
	switch {
	case r.gains(climb{}, likely) && r.stillClimbs():
		return result.Unstable
	case r.mixingTime() <= r.slots()/float64(2*len(r.sums)), r.drift.Mean < -sure*r.drift.StdErr && r.all.sums[busySlots] < r.slots():
		return result.Stable
	}
	return result.Undecided
}

// stillClimbs tells a queue that keeps growing from one that has climbed to a level and stayed.
func (r evidence) stillClimbs() bool {
	late := 0.0
	for _, b := range r.sums[len(r.sums)*3/4:] {
		late += b[busyArrivals] - b[departures]
	}
	return late > r.climb().packets/16
}

// mixingTime estimates the queue's integrated autocorrelation time, as the
// variance of its mean times the slots, over its own variance. For a queue that
// never settles, this comes to nearly the length of a batch.
func (r evidence) mixingTime() float64 {
	mean := r.estimate(view.queueMean, 0)
	if mean.StdErr == 0 {
		return 0
	}
	squares := 0.0
	for bin, slots := range r.queue {
		from, to := stats.Bin(bin)
		off, width := float64(from+to)/2-mean.Mean, float64(to-from)
		squares += float64(slots) * (off*off + width*width/12)
	}
	return math.Pow(mean.StdErr*r.slots(), 2) / squares
}

package sim

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
	"slices"

	"mmrelay/internal/core/rng"
	"mmrelay/stats"
)

// A Replication is what one independent run counted, ready for a [Pool].
type Replication struct {
	sums         [][]float64 // by batch
	whole        batch       // the histograms
	tailVariance [len(percentiles)]float64
	warmup       warmup
	untimed      bool
	further      bool // the sums have the further counters
	capacities   []capacity
}

// encodingVersion is the latest first number of the binary form, which docs/results.md
// describes. A replication without the further counters is still written as version 1.
const encodingVersion = 2

// MarshalBinary returns a form that every later version can read.
func (r *Replication) MarshalBinary() ([]byte, error) {
	if len(r.sums) == 0 {
		return nil, errors.New("the replication is empty")
	}
	var out []byte
	put := func(n uint64) { out = binary.AppendUvarint(out, n) }
	putFloats := func(values []float64) {
		for _, x := range values {
			put(bits.ReverseBytes64(math.Float64bits(x))) // counts end in zero bytes, which this drops
		}
	}
	put(uint64(1 + rng.Bit(r.further)))
	put(uint64(r.warmup.slots))
	put(uint64(rng.Bit(r.warmup.unsettled) | rng.Bit(r.untimed)<<1))
	putFloats([]float64{r.warmup.climb.packets, r.warmup.climb.slots})
	put(uint64(len(r.sums[0])))
	for _, sums := range r.sums {
		putFloats(sums)
	}
	putFloats(r.tailVariance[:])
	for _, h := range [...]stats.Histogram{r.whole.delay, r.whole.queue} {
		last := -1
		for bin, count := range h {
			if count > 0 {
				put(uint64(bin - last))
				put(uint64(count))
				last = bin
			}
		}
		put(0)
	}
	if r.further {
		put(uint64(len(r.capacities)))
		for _, c := range r.capacities {
			putFloats([]float64{c.rate, c.stdErr})
		}
	}
	return out, nil
}

var errEncoding = errors.New("not a replication that this version of mmrelay can read")

// UnmarshalBinary reads what MarshalBinary wrote.
func (r *Replication) UnmarshalBinary(data []byte) error {
	in := decoder{data: data}
	version := in.next(encodingVersion)
	if version == 0 {
		return errEncoding
	}
	read := Replication{further: version > 1, warmup: warmup{slots: int64(in.next(1 << 44))}}
	flags := in.next(3)
	read.warmup.unsettled, read.untimed = flags&1 != 0, flags&2 != 0
	before := in.floats(2)
	read.warmup.climb = climb{before[0], before[1]}
	width := int(in.next(uint64(len(data) / batchCount)))
	if width < networkCounters+flowCounters {
		return errEncoding
	}
	counts, slots := in.floats(batchCount*width), 0.0
	for sums := range slices.Chunk(counts, width) {
		read.sums, slots = append(read.sums, sums), slots+sums[slotCount]
	}
	copy(read.tailVariance[:], in.floats(len(percentiles)))
	read.whole.delay, read.whole.queue = in.histogram(), in.histogram()
	if read.further {
		rates := in.floats(2 * int(in.next(uint64(width))))
		for c := range slices.Chunk(rates, 2) {
			read.capacities = append(read.capacities, capacity{c[0], c[1]})
		}
		counts = append(slices.Clip(counts), rates...)
	}
	notCount := func(x float64) bool { return !(x >= 0 && x < 1e40) }
	if in.failed || len(in.data) > 0 || slots < 1 || slices.ContainsFunc(counts, notCount) {
		return errEncoding
	}
	*r = read
	return nil
}

type decoder struct {
	data   []byte
	failed bool
}

// next reads a number up to limit. After a failure it returns 0.
func (d *decoder) next(limit uint64) uint64 {
	n, size := binary.Uvarint(d.data)
	if d.failed = d.failed || size <= 0 || n > limit; d.failed {
		return 0
	}
	d.data = d.data[size:]
	return n
}

func (d *decoder) floats(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = math.Float64frombits(bits.ReverseBytes64(d.next(math.MaxUint64)))
	}
	return values
}

func (d *decoder) histogram() (h stats.Histogram) {
	const mostBins = 55 << 9 // enough for any int64
	for {
		step := int(d.next(uint64(mostBins - len(h))))
		if step == 0 {
			return h
		}
		h = append(h, make([]int64, step)...)
		h[len(h)-1] = int64(d.next(1 << 60))
	}
}

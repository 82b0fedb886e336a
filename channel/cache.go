package channel

import (
	"slices"
	"sync"
)

// A cache lets the points of a sweep share what is costly to build. A value
// depends on its key alone, so sharing changes no result.
type cache[K comparable, V any] struct {
	limit int64 // bytes
	build func(K) V
	bytes func(V) int64

	mu      sync.Mutex
	entries []cacheEntry[K, V] // the most recently used last
}

type cacheEntry[K comparable, V any] struct {
	key   K
	value V
}

func (c *cache[K, V]) get(key K) V {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i, e := range slices.Backward(c.entries) {
		if e.key == key {
			c.entries = append(slices.Delete(c.entries, i, i+1), e)
			return e.value
		}
	}
	c.evict()
	value := c.build(key)
	c.entries = append(c.entries, cacheEntry[K, V]{key, value})
	return value
}

// evict drops the least recently used values beyond the limit, but never the last two.
func (c *cache[K, V]) evict() {
	var total int64
	for i, e := range slices.Backward(c.entries) {
		if total += c.bytes(e.value); total > c.limit && i < len(c.entries)-2 {
			c.entries = slices.Delete(c.entries, 0, i+1)
			return
		}
	}
}

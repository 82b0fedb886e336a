package channel

import (
	"slices"
	"sync"
	"unsafe"
)

// recentTables lets the points of a sweep share their tables. A table's values
// depend on its settings alone, so sharing changes no result.
var recentTables tableCache

const cacheBytes = 48 << 20

type tableCache struct {
	mu     sync.Mutex
	tables []*Table // the most recently used last
}

func (c *tableCache) get(settings tableSettings) *Table {
	c.mu.Lock()
	defer c.mu.Unlock()
	for i, t := range slices.Backward(c.tables) {
		if t.settings == settings {
			c.tables = append(slices.Delete(c.tables, i, i+1), t)
			return t
		}
	}
	c.evict()
	t := &Table{settings: settings}
	t.bytes.Store(int64(unsafe.Sizeof(t.tiles)))
	c.tables = append(c.tables, t)
	return t
}

// evict drops the least recently used tables beyond cacheBytes, but never the last two.
func (c *tableCache) evict() {
	var total int64
	for i, t := range slices.Backward(c.tables) {
		if total += t.bytes.Load(); total > cacheBytes && i < len(c.tables)-2 {
			c.tables = slices.Delete(c.tables, 0, i+1)
			return
		}
	}
}

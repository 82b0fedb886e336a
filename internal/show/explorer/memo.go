package explorer

import (
	"crypto/sha256"
	"fmt"
	"sync"

	"mmrelay/result"
	"mmrelay/scenarios"
)

// A memo keeps recent results, so that a curve stands still while its own key
// moves, and neither a pinned curve nor a download is worked out twice.
type memo struct {
	mu           sync.Mutex
	newer, older map[[sha256.Size]byte]result.Point
}

// memoSize is the number of results at which newer becomes older.
const memoSize = 1000

func memoKey(s scenarios.Scenario) [sha256.Size]byte {
	s.Label = "" // pinning changes only that
	return sha256.Sum256(fmt.Append(nil, s.Params()))
}

// get returns a scenario's result, or nil.
func (m *memo) get(s scenarios.Scenario) *result.Point {
	key := memoKey(s)
	m.mu.Lock()
	point, found := m.newer[key]
	if !found {
		point, found = m.older[key]
	}
	m.mu.Unlock()
	if !found {
		return nil
	}
	point.Params = s
	return &point
}

func (m *memo) put(point *result.Point) {
	key, kept := memoKey(point.Params), *point
	kept.Histograms = result.Histograms{}
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.newer == nil || len(m.newer) >= memoSize {
		m.newer, m.older = map[[sha256.Size]byte]result.Point{}, m.newer
	}
	m.newer[key] = kept
}

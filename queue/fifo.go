// Package queue is the relay's first-in, first-out queue.
package queue

// A FIFO is an unbounded queue in bounded memory. Once it outgrows its memory
// it forgets its items for good, and from then on only counts them.
type FIFO[T any] struct {
	items  []T // items[head:] are queued
	head   int
	length int64
	memory int64
	forgot bool
}

// New returns an empty queue that remembers up to memory items.
func New[T any](memory int) *FIFO[T] { return &FIFO[T]{memory: int64(memory)} }

// Len returns the number of queued items, remembered or not.
func (q *FIFO[T]) Len() int64 { return q.length }

// Push adds items at the tail.
func (q *FIFO[T]) Push(items []T) {
	q.length += int64(len(items))
	if q.forgot = q.forgot || q.length > q.memory; q.forgot {
		q.items = nil
		return
	}
	if q.head >= len(q.items)/2 {
		q.items, q.head = append(q.items[:0], q.items[q.head:]...), 0
	}
	q.items = append(q.items, items...)
}

// Pop removes n items from the head. It returns them, valid until the next
// Push, or nil if it has forgotten them. It panics if there are fewer than n.
func (q *FIFO[T]) Pop(n int) []T {
	if int64(n) > q.length {
		panic("queue: Pop past the end")
	}
	q.length -= int64(n)
	if q.forgot {
		return nil
	}
	q.head += n
	return q.items[q.head-n : q.head]
}

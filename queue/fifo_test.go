package queue

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"mmrelay/internal/dev/testkit"
)

func TestBehavesLikeASliceUntilItForgets(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		const memory = 40
		q, forgot := New[int](memory), false
		var model []int
		t.Repeat(map[string]func(*rapid.T){
			"push": func(t *rapid.T) {
				items := rapid.SliceOfN(rapid.Int(), 0, 15).Draw(t, "items")
				q.Push(items)
				model = append(model, items...)
				forgot = forgot || len(model) > memory
			},
			"pop": func(t *rapid.T) {
				n := rapid.IntRange(0, len(model)).Draw(t, "n")
				if got := q.Pop(n); forgot && got != nil || !forgot && !slices.Equal(got, model[:n]) {
					t.Fatalf("popped %v, want %v", got, model[:n])
				}
				model = model[n:]
			},
			"": func(t *rapid.T) {
				if q.Len() != int64(len(model)) || cap(q.items) > 8*memory {
					t.Fatalf("length %d in room for %d, want %d", q.Len(), cap(q.items), len(model))
				}
			},
		})
	})
}

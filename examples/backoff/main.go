// Backoff is mmrelay with a rule for the UEs: binary exponential backoff.
//
//	go run ./examples/backoff run --set ue_rule=backoff --set max_backoff=2
package main

import (
	"mmrelay/cli"
	"mmrelay/node"
	"mmrelay/scenarios"
)

// backoff halves the attempt probability after each failure, up to most times.
type backoff struct{ most int }

func (b backoff) Next(ue *node.UE, r *node.Rand) node.Plan {
	q := ue.Group().AttemptProb / float64(int(1)<<min(ue.Failures(), b.most))
	return node.Plan{Wait: r.Geometric(q), Strategy: ue.DrawStrategy()}
}

func main() {
	cli.Main(cli.Options{Rules: node.Rules{{
		Name: "backoff",
		Keys: []scenarios.RuleKey{
			{Name: "max_backoff", Meaning: "most halvings: of q_u, by failures", Default: 3, Max: 30, Whole: true},
		},
		UE: func(s scenarios.Scenario) node.UERule { return backoff{int(s.RuleValue("max_backoff"))} },
	}}})
}

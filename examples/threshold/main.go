// Threshold is mmrelay with a rule for the relay: it waits for a backlog.
//
//	go run ./examples/threshold run --set relay_rule=threshold --set send_threshold=3
package main

import (
	"mmrelay/cli"
	"mmrelay/node"
	"mmrelay/scenarios"
)

// threshold sends, with probability q_r, only if enough packets are queued.
type threshold struct {
	packets  int64
	sendProb float64
}

func (t threshold) Sends(relay *node.Relay, r *node.Rand) bool {
	return relay.Queue() >= t.packets && r.Chance(t.sendProb)
}

func main() {
	cli.Main(cli.Options{Rules: node.Rules{{
		Name: "threshold",
		Keys: []scenarios.RuleKey{
			{Name: "send_threshold", Meaning: "send threshold: the least queue at which the relay sends", Default: 5, Min: 1, Max: 100_000, Whole: true},
		},
		Relay: func(s scenarios.Scenario) node.RelayRule {
			return threshold{int64(s.RuleValue("send_threshold")), s.RelaySendProb}
		},
	}}})
}

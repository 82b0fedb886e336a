// A program of another module, which uses the public packages as a user would.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"mmrelay/analysis"
	"mmrelay/channel"
	"mmrelay/result"
	"mmrelay/scenarios"
	"mmrelay/sim"
)

func main() {
	sweep, err := scenarios.Load("default", "n_ues=4", "q_u=0.5")
	if err != nil {
		log.Fatal(err)
	}
	s := sweep.At(0)
	simulated, err := sim.Run(context.Background(), s, sim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	exact, err := analysis.Analyze(s)
	if err != nil {
		log.Fatal(err)
	}
	got, want := simulated.Metrics["delay"], exact.Metrics["delay"]
	fmt.Printf("delay %.2f, exactly %.2f, with the AP at %v m\n", got.Mean, want.Mean, channel.Links(s)[0].UEToAP.DistanceM)
	if simulated.Stability != result.Stable || math.Abs(got.Mean-want.Mean) > 5*got.StdErr {
		log.Fatal("they disagree")
	}
}

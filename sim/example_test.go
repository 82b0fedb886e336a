package sim_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"mmrelay/scenarios"
	"mmrelay/sim"
)

func ExampleRun() {
	s := scenarios.Default()
	s.UEs, s.AttemptProb = 4, 0.5

	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	point, err := sim.Run(ctx, s, sim.Options{})
	if err != nil {
		log.Print(err)
		return
	}
	delay := point.Metrics["delay"] // nil unless the queue is stable
	fmt.Printf("%s: %.2f packets a slot, after %.0f slots\n", point.Stability, point.Metrics["throughput"].Mean, delay.Mean)
	// Output: stable: 0.96 packets a slot, after 5 slots
}

package main

import (
	"context"
	"sync/atomic"
)

// The twins of the programs in Further.java.

const (
	groupLimit = 8
	branches   = 10
	waiters    = 1000
)

func init() {
	// A stage that can be stopped sends in a select, so Go's pipeline is the program of that name.
	further := map[string]body{"pipeline": stages, "limited": limited, "tree": tree, "ask": ask, "cancel": cancelAll}
	for name, run := range further {
		run := run
		everyday[name] = func() int { return copies(run) }
	}
}

// The limit is a channel of tokens, as in errgroup.
func limited(_ context.Context, _ *crew, units int) {
	var few crew
	var total atomic.Int64
	places := make(chan struct{}, groupLimit)
	for i := 0; i < units; i++ {
		value := int64(i)
		places <- struct{}{}
		few.start(func() {
			total.Add(value)
			<-places
		})
	}
	few.Wait()
	check(sumBelow(units), int(total.Load()))
}

func tree(_ context.Context, _ *crew, units int) {
	check(units, leaves(units))
}

func leaves(size int) int {
	if size <= 1 {
		return size
	}
	counts := make(chan int, branches)
	var children crew
	for i := 0; i < branches; i++ {
		share := (size + i) / branches
		children.start(func() { counts <- leaves(share) })
	}
	children.Wait()
	close(counts)
	return sum(counts)
}

func ask(_ context.Context, group *crew, units int) {
	type request struct {
		question int
		reply    chan int
	}
	requests := make(chan request)
	defer close(requests)
	group.start(func() {
		for each := range requests {
			each.reply <- each.question + 1
		}
	})
	total := 0
	for i := 0; i < units; i++ {
		reply := make(chan int, 1)
		requests <- request{i, reply}
		total += <-reply
	}
	check(sumBelow(units)+units, total)
}

func cancelAll(ctx context.Context, _ *crew, units int) {
	silent := make(chan int)
	var stopped atomic.Int64
	for left := units; left > 0; left -= waiters {
		child, cancel := context.WithCancel(ctx)
		var group crew
		for i := 0; i < left && i < waiters; i++ {
			group.start(func() {
				select {
				case <-silent:
				case <-child.Done():
					stopped.Add(1)
				}
			})
		}
		cancel()
		group.Wait()
	}
	check(units, int(stopped.Load()))
}

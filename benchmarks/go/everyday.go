package main

import (
	"context"
	"fmt"
	"sync"
	"time"
)

// The twins of the programs in Everyday.java, which describes them.

const (
	units        = 100_000
	stageCount   = 4
	workers      = 8
	senders      = 100
	contenders   = 50
	jobRounds    = 1000
	neverReached = time.Minute
)

// Each runs its program once, and says how many units of work it did.
var everyday = map[string]func() int{
	"spawn":          func() int { return program(units*crowd, spawn) },
	"daisy":          func() int { return program(units*crowd, daisy) },
	"context":        func() int { return copies(childContexts) },
	"select-done":    func() int { return copies(selectDone) },
	"select-timeout": func() int { return copies(selectTimeout) },
	"stages":         func() int { return copies(stages) },
	"pool":           func() int { return program(units, pool) },
	"fan-in":         func() int { return program(units, fanIn) },
	"semaphore":      func() int { return program(units, semaphore) },
	"buffer-1":       func() int { return copies(buffer(1)) },
	"buffer-8":       func() int { return copies(buffer(8)) },
}

type body func(ctx context.Context, group *crew, units int)

func program(units int, run body) int {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var group crew
	run(ctx, &group, units)
	group.Wait()
	return units
}

func copies(run body) int {
	return program(units, func(ctx context.Context, group *crew, units int) {
		for i := 1; i < crowd; i++ {
			share := (units + i) / crowd
			group.start(func() { run(ctx, group, share) })
		}
		run(ctx, group, units/crowd)
	})
}

func spawn(_ context.Context, _ *crew, units int) {
	var group sync.WaitGroup
	for i := 0; i < units; i++ {
		group.Add(1)
		go func() { defer group.Done() }()
	}
	group.Wait()
}

func daisy(_ context.Context, group *crew, units int) {
	first := make(chan int)
	last := first
	for i := 0; i < units; i++ {
		in, out := last, make(chan int)
		group.start(func() { out <- <-in + 1 })
		last = out
	}
	first <- 0
	check(units, <-last)
}

func childContexts(ctx context.Context, _ *crew, units int) {
	for i := 0; i < units; i++ {
		_, cancel := context.WithTimeout(ctx, neverReached)
		cancel()
	}
}

func selectDone(ctx context.Context, group *crew, units int) {
	values := make(chan int)
	group.start(func() {
		for i := 0; i < units; i++ {
			select {
			case values <- i:
			case <-ctx.Done():
				return
			}
		}
	})
	total := 0
	for i := 0; i < units; i++ {
		select {
		case value := <-values:
			total += value
		case <-ctx.Done():
			total--
		}
	}
	check(sumBelow(units), total)
}

func selectTimeout(_ context.Context, group *crew, units int) {
	values := make(chan int, 1)
	group.start(func() { count(values, units) })
	total := 0
	for i := 0; i < units; i++ {
		select {
		case value := <-values:
			total += value
		case <-time.After(neverReached):
			total--
		}
	}
	check(sumBelow(units), total)
}

func stages(ctx context.Context, group *crew, units int) {
	source := make(chan int)
	group.start(func() { count(source, units) })
	last := source
	for i := 0; i < stageCount; i++ {
		in, out := last, make(chan int)
		group.start(func() {
			defer close(out)
			for value := range in {
				select {
				case out <- value + 1:
				case <-ctx.Done():
					return
				}
			}
		})
		last = out
	}
	check(sumBelow(units)+stageCount*units, sum(last))
}

func pool(_ context.Context, group *crew, units int) {
	jobs, results := make(chan int), make(chan uint64)
	group.start(func() { count(jobs, units) })
	for i := 0; i < workers*crowd; i++ {
		group.start(func() {
			for job := range jobs {
				results <- work(job)
			}
		})
	}
	done := 0
	for i := 0; i < units; i++ {
		if <-results != 0 {
			done++
		}
	}
	check(units, done)
}

func fanIn(_ context.Context, group *crew, units int) {
	values := make(chan int)
	expected := 0
	for i := 0; i < senders*crowd; i++ {
		share := (units + i) / (senders * crowd)
		expected += sumBelow(share)
		group.start(func() {
			for value := 0; value < share; value++ {
				values <- value
			}
		})
	}
	total := 0
	for i := 0; i < units; i++ {
		total += <-values
	}
	check(expected, total)
}

func semaphore(_ context.Context, group *crew, units int) {
	permit := make(chan bool, 1)
	guarded := 0
	group.split(contenders*crowd, units, func(_, share int) {
		for turn := 0; turn < share; turn++ {
			permit <- true
			guarded++
			<-permit
		}
	})
	group.Wait()
	check(units, guarded)
}

func buffer(capacity int) body {
	return func(_ context.Context, group *crew, units int) {
		values := make(chan int, capacity)
		group.start(func() { count(values, units) })
		check(sumBelow(units), sum(values))
	}
}

func count(out chan<- int, units int) {
	defer close(out)
	for i := 0; i < units; i++ {
		out <- i
	}
}

func sum(in <-chan int) int {
	total := 0
	for value := range in {
		total += value
	}
	return total
}

func sumBelow(limit int) int {
	return limit * (limit - 1) / 2
}

func work(job int) uint64 {
	x := uint64(job) + 1
	for i := 0; i < jobRounds; i++ {
		x ^= x << 13
		x ^= x >> 7
		x ^= x << 17
	}
	return x
}

func check(expected, actual int) {
	if expected != actual {
		fail(fmt.Sprintf("the program's result should be %d, but is %d", expected, actual))
	}
}

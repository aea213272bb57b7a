package main

import "context"

// The twins of the programs in Crowded.java, which describes them.

const (
	sieveLimit       = 4000
	primeCount       = 550
	subscribers      = 100
	subscriberBuffer = 8
	callerCount      = 100
	tasksPerCall     = 4
)

func init() {
	everyday["skynet"] = func() int { return program(units*crowd, skynet) }
	everyday["sieve"] = func() int { return program((sieveLimit-2)*crowd, sieve) }
	everyday["hub"] = func() int { return program(units-units%(subscribers*crowd), hub) }
	everyday["callers"] = func() int { return program(units-units%(callerCount*tasksPerCall*crowd), callers) }
}

func skynet(_ context.Context, _ *crew, units int) {
	total := make(chan int, 1)
	subtree(total, 0, units)
	check(sumBelow(units), <-total)
}

func subtree(parent chan<- int, first, leaves int) {
	if leaves <= 1 {
		parent <- first * leaves
		return
	}
	children := make(chan int, branches)
	for i := 0; i < branches; i++ {
		share := (leaves + i) / branches
		go subtree(children, first, share)
		first += share
	}
	total := 0
	for i := 0; i < branches; i++ {
		total += <-children
	}
	parent <- total
}

func sieve(_ context.Context, group *crew, _ int) {
	for i := 0; i < crowd; i++ {
		group.start(func() { check(primeCount, primes(group)) })
	}
}

func primes(group *crew) int {
	numbers := make(chan int)
	group.start(func() {
		defer close(numbers)
		for i := 2; i < sieveLimit; i++ {
			numbers <- i
		}
	})
	last := numbers
	for found := 0; ; found++ {
		prime, open := <-last
		if !open {
			return found
		}
		in, out := last, make(chan int)
		group.start(func() {
			defer close(out)
			for value := range in {
				if value%prime != 0 {
					out <- value
				}
			}
		})
		last = out
	}
}

func hub(_ context.Context, group *crew, units int) {
	inboxes := make([]chan int, subscribers*crowd)
	values := units / len(inboxes)
	for i := range inboxes {
		inbox := make(chan int, subscriberBuffer)
		inboxes[i] = inbox
		group.start(func() { check(sumBelow(values), sum(inbox)) })
	}
	for value := 0; value < values; value++ {
		for _, inbox := range inboxes {
			inbox <- value
		}
	}
	for _, inbox := range inboxes {
		close(inbox)
	}
}

func callers(ctx context.Context, group *crew, units int) {
	group.split(callerCount*crowd, units/tasksPerCall, func(_, calls int) {
		for i := 0; i < calls; i++ {
			call(ctx)
		}
	})
}

// A wait group and a context that a failure would cancel, as errgroup.WithContext makes.
func call(ctx context.Context) {
	_, cancel := context.WithCancel(ctx)
	defer cancel()
	var tasks crew
	var answers [tasksPerCall]int
	for i := range answers {
		task := i
		tasks.start(func() { answers[task] = task })
	}
	tasks.Wait()
	check(sumBelow(tasksPerCall), answers[0]+answers[1]+answers[2]+answers[3])
}

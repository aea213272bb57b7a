// The workloads of the Java benchmarks, on Go's own channels.
//
//	go-peer WORKLOAD MILLISECONDS   prints nanoseconds per message
//	go-peer goroutines COUNT        prints bytes per goroutine and milliseconds for one pass along a chain
package main

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"time"
)

func main() {
	if len(os.Args) != 3 {
		fail("usage: go-peer WORKLOAD MILLISECONDS | go-peer goroutines COUNT")
	}
	number, err := strconv.Atoi(os.Args[2])
	if err != nil {
		fail("not a number: " + os.Args[2])
	}
	if os.Args[1] == "goroutines" {
		goroutines(number)
		return
	}
	run := parse(os.Args[1])
	if run == nil {
		fail("unknown workload: " + os.Args[1])
	}
	run() // warm up
	moved, start := 0, time.Now()
	for moved == 0 || time.Since(start) < time.Duration(number)*time.Millisecond {
		moved += run()
	}
	fmt.Println(float64(time.Since(start).Nanoseconds()) / float64(moved))
}

func fail(message string) {
	fmt.Fprintln(os.Stderr, message)
	os.Exit(2)
}

func goroutines(count int) {
	before := inUse()
	first := make(chan int)
	last := first
	for i := 0; i < count; i++ {
		in, out := last, make(chan int)
		go func() { out <- <-in + 1 }()
		last = out
	}
	time.Sleep(time.Second) // until all are blocked
	bytes := (inUse() - before) / uint64(count)
	start := time.Now()
	first <- 0
	if <-last != count {
		fail("the chain lost count")
	}
	fmt.Println(bytes, time.Since(start).Milliseconds())
}

func inUse() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc + stats.StackInuse
}

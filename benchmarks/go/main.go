// The programs and workloads of the Java benchmarks, on Go's own channels.
//
//	go-peer PROGRAM MILLISECONDS [CROWD]   prints elapsed and CPU nanoseconds per unit of work
//	go-peer goroutines COUNT               prints bytes per goroutine and milliseconds for one pass along a chain
//	go-peer version                        prints the version of Go that built it
package main

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"syscall"
	"time"
)

// crowd multiplies the number of goroutines.
var crowd = 1

func main() {
	args := os.Args[1:]
	switch {
	case len(args) == 1 && args[0] == "version":
		fmt.Println(runtime.Version())
	case len(args) == 2 && args[0] == "goroutines":
		goroutines(number(args[1]))
	case len(args) == 2 || len(args) == 3:
		if len(args) == 3 {
			crowd = number(args[2])
		}
		measure(args[0], time.Duration(number(args[1]))*time.Millisecond)
	default:
		fail("usage: go-peer PROGRAM MILLISECONDS [CROWD] | go-peer goroutines COUNT | go-peer version")
	}
}

func measure(name string, atLeast time.Duration) {
	run := everyday[name]
	if run == nil {
		run = parse(name)
	}
	if run == nil {
		fail("unknown program: " + name)
	}
	run() // warm up
	units, cpuBefore, start := 0, cpuTime(), time.Now()
	for units == 0 || time.Since(start) < atLeast {
		units += run()
	}
	elapsed, cpu := time.Since(start), cpuTime()-cpuBefore
	fmt.Printf("%.2f ns elapsed, %.2f ns CPU\n", float64(elapsed)/float64(units), float64(cpu)/float64(units))
}

func cpuTime() time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		fail(err.Error())
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func number(text string) int {
	value, err := strconv.Atoi(text)
	if err != nil || value < 1 {
		fail("not a whole number from 1: " + text)
	}
	return value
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

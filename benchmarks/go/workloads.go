package main

import (
	"fmt"
	"reflect"
	"sync"
)

const (
	messages    = 960_000
	chainLength = 1000
)

type payload = *int

var shared payload = new(int)

// parse returns a function that runs the named workload once and says how many messages it moved.
func parse(name string) func() int {
	var a, b, capacity int
	matches := func(format string, into ...any) bool {
		_, err := fmt.Sscanf(name, format, into...)
		return err == nil
	}
	switch {
	case name == "ping-pong":
		return pingPong
	case matches("alone-%d", &capacity):
		return func() int { return alone(capacity) }
	case matches("chain-%d", &capacity):
		return func() int { return chain(capacity) }
	case matches("request-%d", &capacity):
		return func() int { return request(16*crowd, capacity) }
	case matches("select%d-%d", &a, &capacity):
		return func() int { return selectOver(a, capacity) }
	case matches("%dx%d-%d", &a, &b, &capacity):
		return func() int { return manyToMany(a*crowd, b*crowd, capacity) }
	}
	return nil
}

type crew struct{ sync.WaitGroup }

func (c *crew) start(work func()) {
	c.Add(1)
	go func() {
		defer c.Done()
		work()
	}()
}

// split starts some workers, and divides a total among them.
func (c *crew) split(workers, total int, work func(worker, count int)) {
	for i := 0; i < workers; i++ {
		worker := i
		c.start(func() { work(worker, (total+worker)/workers) })
	}
}

func send(to chan<- payload, count int) {
	for i := 0; i < count; i++ {
		to <- shared
	}
}

func receive(from <-chan payload, count int) {
	for i := 0; i < count; i++ {
		<-from
	}
}

func forward(from <-chan payload, to chan<- payload, count int) {
	for i := 0; i < count; i++ {
		to <- <-from
	}
}

func alone(capacity int) int {
	var team crew
	team.split(crowd, messages, func(_, share int) {
		c := make(chan payload, capacity)
		for left := share; left > 0; left -= capacity {
			count := capacity
			if left < count {
				count = left
			}
			send(c, count)
			receive(c, count)
		}
	})
	team.Wait()
	return messages
}

func pingPong() int {
	var team crew
	trips := messages / crowd / 2
	for pair := 0; pair < crowd; pair++ {
		ping, pong := make(chan payload), make(chan payload)
		team.start(func() { forward(ping, pong, trips) })
		team.start(func() {
			for i := 0; i < trips; i++ {
				ping <- shared
				<-pong
			}
		})
	}
	team.Wait()
	return 2 * trips * crowd
}

func manyToMany(senders, receivers, capacity int) int {
	var team crew
	c := make(chan payload, capacity)
	team.split(senders, messages, func(_, count int) { send(c, count) })
	team.split(receivers, messages, func(_, count int) { receive(c, count) })
	team.Wait()
	return messages
}

func chain(capacity int) int {
	length := chainLength * crowd
	values := messages / length
	var team crew
	first := make(chan payload, capacity)
	last := first
	for i := 1; i < length; i++ {
		from, to := last, make(chan payload, capacity)
		team.start(func() { forward(from, to, values) })
		last = to
	}
	team.start(func() { send(first, values) })
	team.start(func() { receive(last, values) })
	team.Wait()
	return values * length
}

func request(askers, capacity int) int {
	var team crew
	server := make(chan chan payload, capacity)
	team.start(func() {
		for i := 0; i < messages; i++ {
			<-server <- shared
		}
	})
	team.split(askers, messages, func(_, count int) {
		for i := 0; i < count; i++ {
			reply := make(chan payload, 1)
			server <- reply
			<-reply
		}
	})
	team.Wait()
	return messages
}

func selectOver(width, capacity int) int {
	total := messages
	if width > 100 {
		total /= 100 // each select takes time in proportion to its width
	}
	var team crew
	channels := make([]chan payload, width)
	for i := range channels {
		channels[i] = make(chan payload, capacity)
	}
	team.split(width*crowd, total, func(worker, count int) { send(channels[worker%width], count) })
	team.start(func() { receiveAny(channels, total) })
	team.Wait()
	return total
}

func receiveAny(c []chan payload, count int) {
	switch len(c) {
	case 2:
		for i := 0; i < count; i++ {
			select {
			case <-c[0]:
			case <-c[1]:
			}
		}
	case 4:
		for i := 0; i < count; i++ {
			select {
			case <-c[0]:
			case <-c[1]:
			case <-c[2]:
			case <-c[3]:
			}
		}
	case 16:
		for i := 0; i < count; i++ {
			select {
			case <-c[0]:
			case <-c[1]:
			case <-c[2]:
			case <-c[3]:
			case <-c[4]:
			case <-c[5]:
			case <-c[6]:
			case <-c[7]:
			case <-c[8]:
			case <-c[9]:
			case <-c[10]:
			case <-c[11]:
			case <-c[12]:
			case <-c[13]:
			case <-c[14]:
			case <-c[15]:
			}
		}
	default:
		cases := make([]reflect.SelectCase, len(c))
		for i := range cases {
			cases[i] = reflect.SelectCase{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(c[i])}
		}
		for i := 0; i < count; i++ {
			reflect.Select(cases)
		}
	}
}

@file:OptIn(ExperimentalCoroutinesApi::class)

package dev.chan.bench.rivals

import java.util.concurrent.Callable
import java.util.concurrent.atomic.AtomicLong
import kotlin.time.Duration.Companion.minutes
import kotlinx.coroutines.*
import kotlinx.coroutines.channels.*
import kotlinx.coroutines.flow.*
import kotlinx.coroutines.selects.*
import kotlinx.coroutines.sync.Semaphore

private const val UNITS = 100_000
private const val BRANCHES = 10
private const val STAGES = 4
private const val SIEVE_LIMIT = 4000
private val NEVER_REACHED = 1.minutes

private typealias Body = suspend CoroutineScope.(units: Int) -> Unit

/**
 * The everyday programs on Kotlin's coroutines, with the default dispatcher. Every send can be cancelled as it is, so
 * only the programs that are about a select with a signal have one.
 */
class KotlinPrograms(private val name: String, private val crowd: Int) : Callable<Int> {
    override fun call(): Int =
        when (name) {
            "skynet" -> program(UNITS * crowd) { skynet(it) }
            "daisy" -> program(UNITS * crowd) { daisy(it) }
            "sieve" -> program((SIEVE_LIMIT - 2) * crowd) { repeat(crowd) { launch { sieve() } } }
            "fan-in" -> program(UNITS) { fanIn(it, senders = 100 * crowd) }
            "hub" -> program(UNITS - UNITS % (100 * crowd)) { hub(it, subscribers = 100 * crowd) }
            "spawn" -> program(UNITS * crowd) { units -> repeat(units) { launch {} } }
            "callers" -> program(UNITS - UNITS % (400 * crowd)) { callers(it, callers = 100 * crowd) }
            "tree" -> copies { expect(it, leaves(it)) }
            "limited" -> copies { limited(it) }
            "cancel" -> copies { cancelAll(it) }
            "context" -> copies { units -> repeat(units) { withTimeout(NEVER_REACHED) {} } }
            "select-done" -> copies { selectDone(it) }
            "select-timeout" -> copies { selectTimeout(it) }
            "stages" -> copies { stages(it) }
            "pipeline" -> copies { pipeline(it) }
            "pool" -> program(UNITS) { pool(it, workers = 8 * crowd) }
            "ask" -> copies { ask(it) }
            "semaphore" -> program(UNITS) { semaphore(it, contenders = 50 * crowd) }
            "buffer-1" -> copies { expect(sumBelow(it), numbers(0, it, capacity = 1).sum()) }
            "buffer-8" -> copies { expect(sumBelow(it), numbers(0, it, capacity = 8).sum()) }
            else -> throw IllegalArgumentException("$name has no twin in Kotlin")
        }

    private fun program(units: Int, body: Body): Int {
        runBlocking(Dispatchers.Default) { body(units) }
        return units
    }

    private fun copies(body: Body) = program(UNITS) { units -> repeat(crowd) { launch { body((units + it) / crowd) } } }
}

private suspend fun CoroutineScope.skynet(units: Int) {
    val total = Channel<Long>(1)
    subtree(total, 0, units)
    expect(sumBelow(units), total.receive())
}

private suspend fun CoroutineScope.subtree(parent: SendChannel<Long>, first: Int, leaves: Int) {
    if (leaves <= 1) return parent.send(first.toLong() * leaves)
    val children = Channel<Long>(BRANCHES)
    var next = first
    repeat(BRANCHES) {
        val from = next
        val share = (leaves + it) / BRANCHES
        launch { subtree(children, from, share) }
        next += share
    }
    var sum = 0L
    repeat(BRANCHES) { sum += children.receive() }
    parent.send(sum)
}

private suspend fun CoroutineScope.daisy(units: Int) {
    val first = Channel<Int>()
    var last = first
    repeat(units) {
        val input = last
        val output = Channel<Int>()
        launch { output.send(input.receive() + 1) }
        last = output
    }
    first.send(0)
    expect(units, last.receive())
}

private suspend fun CoroutineScope.sieve() {
    var last = numbers(2, SIEVE_LIMIT)
    var found = 0
    while (true) {
        val input = last
        val prime = input.receiveCatching().getOrNull() ?: break
        last = produce { for (value in input) if (value % prime != 0) send(value) }
        found++
    }
    expect(550, found)
}

private suspend fun CoroutineScope.fanIn(units: Int, senders: Int) {
    val values = Channel<Int>()
    var expected = 0L
    repeat(senders) { sender ->
        val share = (units + sender) / senders
        expected += sumBelow(share)
        launch { repeat(share) { values.send(it) } }
    }
    var sum = 0L
    repeat(units) { sum += values.receive() }
    expect(expected, sum)
}

private suspend fun CoroutineScope.hub(units: Int, subscribers: Int) {
    val values = units / subscribers
    val inboxes = List(subscribers) { Channel<Int>(8) }
    for (inbox in inboxes) launch { expect(sumBelow(values), inbox.sum()) }
    repeat(values) { for (inbox in inboxes) inbox.send(it) }
    inboxes.forEach { it.close() }
}

private fun CoroutineScope.callers(units: Int, callers: Int) =
    repeat(callers) {
        launch {
            repeat(units / 4 / callers) {
                val answers = IntArray(4)
                coroutineScope { repeat(4) { task -> launch { answers[task] = task } } }
                expect(sumBelow(4), answers.sum())
            }
        }
    }

private suspend fun leaves(size: Int): Int =
    if (size <= 1) size else coroutineScope { List(BRANCHES) { async { leaves((size + it) / BRANCHES) } }.sumOf { it.await() } }

private suspend fun limited(units: Int) {
    val sum = AtomicLong()
    val slots = Semaphore(8)
    coroutineScope {
        repeat(units) { value ->
            slots.acquire()
            launch {
                sum.addAndGet(value.toLong())
                slots.release()
            }
        }
    }
    expect(sumBelow(units), sum.get())
}

private suspend fun cancelAll(units: Int) {
    val silent = Channel<Int>()
    val stopped = AtomicLong()
    for (left in units downTo 1 step 1000) {
        val done = Job()
        coroutineScope {
            repeat(minOf(left, 1000)) {
                launch {
                    select<Unit> {
                        silent.onReceive {}
                        done.onJoin { stopped.incrementAndGet() }
                    }
                }
            }
            done.complete()
        }
    }
    expect(units, stopped.get())
}

private suspend fun CoroutineScope.selectDone(units: Int) {
    val values = Channel<Int>()
    val done = Channel<Unit>()
    launch {
        repeat(units) { value ->
            val sent = select {
                values.onSend(value) { true }
                done.onReceiveCatching { false }
            }
            if (!sent) return@launch
        }
    }
    var sum = 0L
    repeat(units) {
        sum += select<Int> {
            values.onReceive { it }
            done.onReceiveCatching { -1 }
        }
    }
    expect(sumBelow(units), sum)
}

private suspend fun CoroutineScope.selectTimeout(units: Int) {
    val values = numbers(0, units, capacity = 1)
    var sum = 0L
    repeat(units) {
        sum += select<Int> {
            values.onReceive { it }
            onTimeout(NEVER_REACHED) { -1 }
        }
    }
    expect(sumBelow(units), sum)
}

private suspend fun CoroutineScope.stages(units: Int) {
    var last = numbers(0, units)
    repeat(STAGES) {
        val input = last
        last = produce { for (value in input) send(value + 1) }
    }
    expect(sumBelow(units) + STAGES * units, last.sum())
}

/** Without the buffers a flow is one loop, and its stages would not run side by side as the others' do. */
private suspend fun pipeline(units: Int) {
    var last = (0 until units).asFlow().buffer(Channel.RENDEZVOUS)
    repeat(STAGES) { last = last.map { it + 1 }.buffer(Channel.RENDEZVOUS) }
    expect(sumBelow(units) + STAGES * units, last.fold(0L) { sum, value -> sum + value })
}

private suspend fun CoroutineScope.pool(units: Int, workers: Int) {
    val jobs = numbers(0, units)
    val results = Channel<Long>()
    repeat(workers) { launch { for (job in jobs) results.send(work(job)) } }
    var done = 0
    repeat(units) { if (results.receive() != 0L) done++ }
    expect(units, done)
}

private suspend fun CoroutineScope.ask(units: Int) {
    class Request(val question: Int, val reply: CompletableDeferred<Int>)
    val requests = Channel<Request>()
    launch { for (request in requests) request.reply.complete(request.question + 1) }
    var sum = 0L
    repeat(units) {
        val reply = CompletableDeferred<Int>()
        requests.send(Request(it, reply))
        sum += reply.await()
    }
    requests.close()
    expect(sumBelow(units) + units, sum)
}

private suspend fun semaphore(units: Int, contenders: Int) {
    val permit = Channel<Boolean>(1)
    var guarded = 0
    coroutineScope {
        repeat(contenders) { contender ->
            launch {
                repeat((units + contender) / contenders) {
                    permit.send(true)
                    guarded++
                    permit.receive()
                }
            }
        }
    }
    expect(units, guarded)
}

private fun CoroutineScope.numbers(from: Int, limit: Int, capacity: Int = Channel.RENDEZVOUS) =
    produce(capacity = capacity) { for (value in from until limit) send(value) }

private suspend fun ReceiveChannel<Int>.sum(): Long {
    var sum = 0L
    for (value in this) sum += value
    return sum
}

private fun sumBelow(limit: Int) = limit.toLong() * (limit - 1) / 2

private fun work(job: Int): Long {
    var x = job + 1L
    repeat(1000) {
        x = x xor (x shl 13)
        x = x xor (x ushr 7)
        x = x xor (x shl 17)
    }
    return x
}

private fun expect(expected: Number, actual: Number) =
    check(expected.toLong() == actual.toLong()) { "the program's result should be $expected, but is $actual" }

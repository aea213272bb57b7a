package dev.chan.task;

import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.chan.testing.Heap;
import java.lang.reflect.Proxy;
import java.net.URL;
import java.net.URLClassLoader;
import java.security.AccessController;
import java.security.PrivilegedAction;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** What a run keeps of threads, and what threads keep of a run. */
@Timeout(120)
class LettingGoTest {

    @Test
    void runKeepsNothingForThreadsThatHaveEnded() throws Exception {
        var heap = new Heap();
        Go.run(() -> {
            for (int i = 0; i < 100; i++) {
                heap.watch(Thread.startVirtualThread(() -> {})).join();
                heap.watch(Thread.ofPlatform().start(() -> {})).join();
                heap.watch(Go.go(() -> {})).join();
            }
            heap.assertCollected();
        });
    }

    @Test
    void threadThatOutlivesARunDoesNotKeepTheLibrary() throws Exception {
        var heap = new Heap();
        try (ExecutorService host = Executors.newSingleThreadExecutor(LettingGoTest::withoutCallers)) {
            runInALoaderOfItsOwn(host, heap);
            heap.assertCollected();
        }
    }

    @Test
    void groupThatLivesOnKeepsNoContextClassLoaderOfItsEndedTasks() throws Exception {
        var heap = new Heap();
        try (var group = new WaitGroup()) {
            List<Object> kept = new ArrayList<>();
            Thread request = Thread.ofPlatform()
                    .unstarted(() -> kept.add(assertDoesNotThrow(() -> List.of(
                            group.fork(() -> 1),
                            Go.go(() -> {}),
                            WaitGroup.call(Context.background(), WaitGroup::context)))));
            request.setContextClassLoader(heap.watch(new URLClassLoader(new URL[0])));
            request.start();
            request.join();
            request = null;
            heap.assertCollected();
            assertEquals(1, kept.size());
        }
    }

    @Test
    void groupWhoseFailureWasObservedIsNotKeptForAReport() throws Exception {
        var heap = new Heap();
        // A failure that refers to its group, as it does through its class loader if the group is in a static field.
        class Failure extends Exception {
            private static final long serialVersionUID = 1;
            final transient WaitGroup group = heap.watch(new WaitGroup());
        }
        Task application = () -> {
            var failure = new Failure();
            failure.group.go(() -> {
                throw failure;
            });
            assertThrows(TaskFailedException.class, failure.group::close);
        };
        application.run();
        heap.assertCollected();
    }

    /** Before JDK 24, a new thread itself keeps the loaders of all the code on its creator's stack, unless told not to. */
    @SuppressWarnings("removal")
    private static Thread withoutCallers(Runnable work) {
        return AccessController.doPrivileged((PrivilegedAction<Thread>) () -> new Thread(work));
    }

    private static void runInALoaderOfItsOwn(ExecutorService host, Heap heap) throws Exception {
        List<URL> urls = new ArrayList<>();
        for (String name : List.of(Go.class.getName(), "org.jctools.queues.MpmcArrayQueue")) {
            urls.add(Class.forName(name).getProtectionDomain().getCodeSource().getLocation());
        }
        try (var loader =
                heap.watch(new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader()))) {
            Class<?> task = loader.loadClass(Task.class.getName());
            Object main = Proxy.newProxyInstance(
                    loader,
                    new Class<?>[] {task},
                    (proxy, method, args) -> host.submit(() -> {}).get());
            loader.loadClass(Go.class.getName()).getMethod("run", task).invoke(null, main);
        }
    }
}

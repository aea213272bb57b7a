package example;

import dev.chan.Chan;
import dev.chan.Select;
import dev.chan.task.Go;

/** Uses the unbounded channel, so that JCTools is loaded too. */
public final class Main {
    private Main() {}

    public static void main(String[] args) throws InterruptedException {
        Go.run(() -> {
            Chan<Integer> numbers = Chan.unbounded();
            Go.go(() -> numbers.send(42));
            String news = Select.select(numbers.onRecv(number -> "received " + number));
            System.out.println(news);
        });
    }
}

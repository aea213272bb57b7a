package dev.chan.examples;

import dev.chan.Chan;
import dev.chan.SendChan;
import dev.chan.task.Context;
import dev.chan.task.WaitGroup;

/** A request is the channel that its response should go to. {@code Request} is the ready-made form of this. */
final class ChanOfChan {
    private ChanOfChan() {}

    public static void main(String[] args) throws InterruptedException {
        Chan<SendChan<String>> requests = Chan.unbuffered();
        WaitGroup.run(Context.background(), group -> {
            group.go(() -> {
                for (SendChan<String> response : requests) {
                    response.send("wassup!");
                }
            });

            // With room for the response, the server never waits for a requester.
            Chan<String> response = Chan.buffered(1);
            requests.send(response);
            System.out.println(response.recv());
            requests.close();
        });
    }
}

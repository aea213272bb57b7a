package dev.chan.pubsub;

import dev.chan.pubsub.contract.BrokerContract;

class MemoryBrokerTest extends BrokerContract {
    @Override
    protected Broker newBroker() {
        return Broker.inMemory();
    }
}

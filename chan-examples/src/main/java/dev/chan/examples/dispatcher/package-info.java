/**
 * A webhook dispatcher: a whole service, with no lock and no ledger of its own. {@code Dispatcher} is its heart, and knows
 * nothing of HTTP; {@code Api} takes the webhooks in, and {@code Receiver} plays the customers' servers.
 */
@NullMarked
package dev.chan.examples.dispatcher;

import org.jspecify.annotations.NullMarked;

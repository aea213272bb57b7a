package dev.chan.examples.dispatcher;

/** A message for a customer. The id is unique, so that a receiver can tell a repeat. */
record Webhook(long id, String customer, boolean urgent, String body) {}

package dev.stagebatch.examples.recipes;

import dev.stagebatch.Ids;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;

/** Opens support tickets, each with a generated id and a short number for people. */
final class Tickets {
  private Tickets() {}

  // snippet: modelling-ids
  record Ticket(String id, long number, String subject) {}

  static final ResourceType<Ticket> TICKET = ResourceType.of("ticket", Ticket.class, Ticket::id);

  static Ticket open(MyClient client, String subject) {
    Ticket ticket = new Ticket(Ids.timeOrdered().toString(), client.nextNumber("ticket"), subject);
    client.create(TICKET, ticket);
    return ticket;
  }
  // end snippet
}

package dev.stagebatch.simulation;

import dev.stagebatch.MyClient;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.simulation.model.Intent;
import dev.stagebatch.simulation.model.Write;
import java.util.List;

/** One client, for the length of one action, with its own declarations and size of requests. */
final class Actor {
  final Api api;
  final RequestSizeLimit requestSize;
  final Connection connection;
  final MyClient client;
  private final Referee referee;

  /** Half of the clients stage nothing, so that every seed has groups of whole batches too. */
  Actor(World world, Referee referee) {
    this(
        world,
        referee,
        new Api(world.generator.declarations()),
        world.dice.percent(50)
            ? RequestSizeLimit.DEFAULT
            : new RequestSizeLimit(world.drawThresholds()));
  }

  Actor(World world, Referee referee, Api api, RequestSizeLimit requestSize) {
    this.referee = referee;
    this.api = api;
    this.requestSize = requestSize;
    this.connection = new Connection(world, referee, requestSize);
    this.client = connection.client;
  }

  /** Starts to write down the client's next batch. */
  Intent intend(List<Write> writes) {
    connection.intent = new Intent(api.declared(), referee.timeline.mark());
    connection.intent.writes().addAll(writes);
    return connection.intent;
  }
}

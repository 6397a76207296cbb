package dev.stagebatch.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.etcd.jetcd.ByteSequence;
import io.etcd.jetcd.Client;
import io.etcd.jetcd.KV;
import io.etcd.jetcd.op.Op;
import io.etcd.jetcd.options.GetOption;
import io.etcd.jetcd.options.PutOption;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** etcd through one shared jetcd client. It checks no references, and keeps no outcomes. */
final class EtcdSide implements ItemStore {
  private static final int OPERATIONS_PER_TRANSACTION = 128;

  private final Client client;
  private final KV kv;
  private final String prefix;

  EtcdSide(String url, String prefix) {
    this.client = Client.builder().endpoints(url).build();
    this.kv = client.getKVClient();
    this.prefix = prefix;
  }

  @Override
  public void write(List<Item> items) throws Exception {
    putAll(items, item -> key("item/" + item.type() + "/" + item.id()));
  }

  @Override
  public long count() throws Exception {
    return kv.get(key("item/"), GetOption.builder().isPrefix(true).withCountOnly(true).build())
        .get()
        .getCount();
  }

  @Override
  public void close() {
    client.close();
  }

  private <T> void putAll(List<T> values, Function<T, ByteSequence> key) throws Exception {
    for (int from = 0; from < values.size(); from += OPERATIONS_PER_TRANSACTION) {
      List<Op> puts = new ArrayList<>();
      for (T value :
          values.subList(from, Math.min(values.size(), from + OPERATIONS_PER_TRANSACTION))) {
        puts.add(put(key.apply(value), value));
      }
      kv.txn().Then(puts.toArray(Op[]::new)).commit().get();
    }
  }

  private ByteSequence key(String name) {
    return ByteSequence.from(prefix + "/" + name, UTF_8);
  }

  private static Op put(ByteSequence key, Object value) throws IOException {
    return Op.put(key, ByteSequence.from(JSON.writeValueAsBytes(value)), PutOption.DEFAULT);
  }
}

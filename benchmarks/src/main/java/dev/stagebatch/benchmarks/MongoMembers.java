package dev.stagebatch.benchmarks;

import com.mongodb.client.ClientSession;
import com.mongodb.client.MongoClient;
import com.mongodb.client.MongoClients;
import com.mongodb.client.MongoCollection;
import com.mongodb.client.model.Filters;
import com.mongodb.client.model.IndexOptions;
import com.mongodb.client.model.Indexes;
import com.mongodb.client.model.ReplaceOneModel;
import com.mongodb.client.model.Sorts;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.bson.conversions.Bson;

/** Members in a collection of MongoDB, through its own driver and that driver's record codec. */
final class MongoMembers implements Members {
  private final MongoClient client;
  private final MongoCollection<Member> members;

  MongoMembers(String url) {
    client = MongoClients.create(url + "/?w=majority&journal=true");
    members = client.getDatabase("benchmark").getCollection("members", Member.class);
    members.createIndex(Indexes.ascending("email"), new IndexOptions().unique(true));
    members.createIndex(Indexes.ascending("plan", "joinedAt"));
  }

  @Override
  public List<Member> byId(String id) {
    return first(Filters.eq(id));
  }

  @Override
  public List<Member> byEmail(String email) {
    return first(Filters.eq("email", email));
  }

  @Override
  public List<Member> pageFrom(Member first) {
    return members
        .find(
            Filters.and(
                Filters.eq("plan", first.plan()), Filters.lte("joinedAt", first.joinedAt())))
        .sort(Sorts.descending("joinedAt"))
        .limit(PAGE)
        .into(new ArrayList<>());
  }

  @Override
  public void replace(Member member) {
    members.replaceOne(Filters.eq(member.id()), member);
  }

  @Override
  public void insert(List<Member> added) {
    if (added.size() == 1) {
      members.insertOne(added.get(0));
      return;
    }
    try (ClientSession session = client.startSession()) {
      session.withTransaction(() -> members.insertMany(session, added));
    }
  }

  @Override
  public void transfer(String from, String to) {
    try (ClientSession session = client.startSession()) {
      session.withTransaction(
          () -> {
            List<ReplaceOneModel<Member>> writes = new ArrayList<>();
            for (Member member : members.find(session, Filters.in("_id", from, to))) {
              Member moved = member.plus(member.id().equals(from) ? -1 : 1);
              writes.add(new ReplaceOneModel<>(Filters.eq(member.id()), moved));
            }
            return members.bulkWrite(session, writes);
          });
    }
  }

  @Override
  public void forEach(Consumer<Member> action) {
    members.find().forEach(action);
  }

  @Override
  public void close() {
    client.close();
  }

  private List<Member> first(Bson filter) {
    Member found = members.find(filter).first();
    return found == null ? List.of() : List.of(found);
  }
}

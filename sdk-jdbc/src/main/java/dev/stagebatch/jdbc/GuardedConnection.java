package dev.stagebatch.jdbc;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The connection that a block is given. Neither it nor anything that it hands out can end the
 * transaction, or works after the block.
 */
final class GuardedConnection implements AutoCloseable {
  /** What has a way back to its connection. */
  private static final Set<Class<?>> WRAPPED =
      Set.of(
          Statement.class,
          PreparedStatement.class,
          CallableStatement.class,
          ResultSet.class,
          DatabaseMetaData.class);

  /** Comments, and text in any kind of quotes. */
  private static final Pattern NO_CODE =
      Pattern.compile("(?s)--[^\\n]*+|/\\*.*?\\*/|'[^']*+'|\"[^\"]*+\"|(\\$\\w*+\\$).*?\\1");

  /** END may also close a procedure's block, so it counts only at the start. */
  private static final Pattern ENDING_SQL =
      Pattern.compile(
          "(?i)^\\s*+end\\b|(^|;)\\s*+(commit|abort|prepare\\s+transaction|rollback(?![^;]*\\bto\\b))\\b");

  private final XaSession session;
  private final Connection connection;
  private final Set<Statement> unclosed =
      Collections.synchronizedSet(Collections.newSetFromMap(new IdentityHashMap<>()));
  private volatile boolean isOver;

  GuardedConnection(XaSession session) {
    this.session = session;
    this.connection = (Connection) wrap(Connection.class, session.connection());
  }

  Connection connection() {
    return connection;
  }

  @Override
  public void close() {
    isOver = true;
    for (Statement statement : List.copyOf(unclosed)) {
      try {
        statement.close();
      } catch (SQLException e) {
        session.retire();
      }
    }
  }

  private Object wrap(Class<?> type, Object target) {
    return Proxy.newProxyInstance(
        GuardedConnection.class.getClassLoader(), new Class<?>[] {type}, new Forwarder(target));
  }

  private static boolean endsTheTransaction(Method method, Object[] arguments) {
    Object first = arguments.length == 0 ? null : arguments[0];
    return switch (method.getName()) {
      case "commit", "abort" -> true;
      case "rollback" -> first == null;
      case "setAutoCommit" -> Boolean.TRUE.equals(first);
      case "execute",
          "executeQuery",
          "executeUpdate",
          "executeLargeUpdate",
          "addBatch",
          "prepareStatement",
          "prepareCall" ->
          first instanceof String sql
              && ENDING_SQL.matcher(NO_CODE.matcher(sql).replaceAll(" ")).find();
      default -> false;
    };
  }

  private final class Forwarder implements InvocationHandler {
    private final Object target;

    Forwarder(Object target) {
      this.target = target;
    }

    @Override
    public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] given)
        throws Throwable {
      Object[] arguments = given == null ? new Object[0] : given;
      String name = method.getName();
      if (method.getDeclaringClass() == Object.class) {
        return name.equals("equals") ? proxy == arguments[0] : call(method, arguments);
      } else if (name.equals("close") && (isOver || target instanceof Connection)) {
        return null; // libraries close what they are given, and so does try-with-resources
      } else if (isOver && name.equals("isClosed")) {
        return true;
      } else if (isOver) {
        throw new SQLException(
            "This connection ended with its block. Use it, and read its results, inside the block.",
            "08003");
      } else if (endsTheTransaction(method, arguments)) {
        throw new SQLException(
            "A block cannot end its joint transaction's side in the database. Return to commit both sides, or throw to roll both back.",
            "2D000");
      } else if (name.equals("setTransactionIsolation")) { // H2 would commit
        throw new SQLException(
            "The transaction has begun, so its isolation cannot be set here. Set it on the data source or, on PostgreSQL, with SET TRANSACTION as the first statement.",
            "25001");
      } else if (name.equals("setAutoCommit")) {
        return null; // it is off already, but a driver may refuse even that
      } else if (name.equals("getAutoCommit")) {
        return false; // MariaDB's driver reports the setting that applies outside the branch
      } else if (name.equals("unwrap") && ((Class<?>) arguments[0]).isInstance(proxy)) {
        return proxy;
      }
      return forward(method, arguments);
    }

    private @Nullable Object forward(Method method, Object[] arguments) throws Throwable {
      String name = method.getName();
      if (target instanceof Connection && name.startsWith("set") && !name.equals("setSavepoint")) {
        session.retire();
      } else if (name.equals("close")) {
        unclosed.remove(target);
      }
      Object result = call(method, arguments);
      if (target instanceof Connection && result instanceof Statement statement) {
        unclosed.add(statement);
      }
      Class<?> type = method.getReturnType();
      return type == Connection.class
          ? connection
          : result != null && WRAPPED.contains(type) ? wrap(type, result) : result;
    }

    private @Nullable Object call(Method method, Object[] arguments) throws Throwable {
      try {
        return method.invoke(target, arguments);
      } catch (InvocationTargetException e) {
        if (e.getCause() instanceof SQLException failure) {
          session.noteFailure(failure);
        }
        throw requireNonNull(e.getCause());
      }
    }
  }
}

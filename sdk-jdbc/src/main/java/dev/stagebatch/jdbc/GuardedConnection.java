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
 * Wraps the JDBC connection that a transaction block receives. The wrapper, its statements and its
 * result sets refuse to end the transaction, and stop working when the block returns.
 */
final class GuardedConnection implements AutoCloseable {
  /** These types are wrapped too, because callers could reach the real connection via them. */
  private static final Set<Class<?>> WRAPPED_TYPES =
      Set.of(
          Statement.class,
          PreparedStatement.class,
          CallableStatement.class,
          ResultSet.class,
          DatabaseMetaData.class);

  private static final Pattern COMMENTS_AND_LITERALS =
      Pattern.compile("(?s)--[^\\n]*+|/\\*.*?\\*/|'[^']*+'|\"[^\"]*+\"|(\\$\\w*+\\$).*?\\1");

  /**
   * Matches SQL that ends a transaction. The keyword END, a synonym of COMMIT, matches only at the
   * start of the text, because a later END may close a BEGIN in a stored procedure.
   */
  private static final Pattern ENDING_SQL =
      Pattern.compile(
          "(?i)^\\s*+end\\b|(^|;)\\s*+(commit|abort|prepare\\s+transaction|rollback(?![^;]*\\bto\\b))\\b");

  private final XaSession session;
  private final Connection connection;
  private final Set<Statement> unclosed =
      Collections.synchronizedSet(Collections.newSetFromMap(new IdentityHashMap<>()));
  private volatile boolean blockEnded;

  GuardedConnection(XaSession session) {
    this.session = session;
    this.connection = (Connection) wrap(Connection.class, session.connection());
  }

  Connection connection() {
    return connection;
  }

  @Override
  public void close() {
    blockEnded = true;
    for (Statement statement : List.copyOf(unclosed)) {
      try {
        statement.close();
      } catch (SQLException e) {
        session.markNotReusable();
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
              && ENDING_SQL.matcher(COMMENTS_AND_LITERALS.matcher(sql).replaceAll(" ")).find();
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
      } else if (name.equals("close") && (blockEnded || target instanceof Connection)) {
        return null; // harmless, as libraries and try-with-resources close what they are given
      } else if (blockEnded && name.equals("isClosed")) {
        return true;
      } else if (blockEnded) {
        throw new SQLException(
            "This connection ended with its block. Use it, and read its results, inside the block.",
            "08003");
      } else if (endsTheTransaction(method, arguments)) {
        throw new SQLException(
            "A block cannot end its joint transaction's side in the database. Return to commit both sides, or throw to roll both back.",
            "2D000");
      } else if (name.equals("setTransactionIsolation")) { // H2 would commit on this call
        throw new SQLException(
            "The transaction has begun, so its isolation cannot be set here. Set it on the data source or, on PostgreSQL, with SET TRANSACTION as the first statement.",
            "25001");
      } else if (name.equals("setAutoCommit")) {
        return null; // auto-commit is already off, but a driver may refuse even this call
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
        session.markNotReusable();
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
          : result != null && WRAPPED_TYPES.contains(type) ? wrap(type, result) : result;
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

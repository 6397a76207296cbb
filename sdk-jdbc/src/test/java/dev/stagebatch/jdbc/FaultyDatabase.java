package dev.stagebatch.jdbc;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.sql.XAConnection;
import javax.sql.XADataSource;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;

/**
 * A real database that answers one XA step with an error code. As XA requires, it lists a branch
 * that it has ended heuristically, and repeats its answer, until it is told to forget the branch.
 */
final class FaultyDatabase {
  /** What really becomes of the prepared branch. */
  enum Effect {
    NONE,
    COMMIT,
    ROLLBACK
  }

  record Fault(int code, Effect effect) {
    boolean isHeuristic() {
      return code >= XAException.XA_HEURMIX && code <= XAException.XA_HEURHAZ;
    }
  }

  /** The branches that the database was told to forget. */
  final List<Xid> forgotten = new ArrayList<>();

  private final XADataSource real;
  private final Map<Xid, Integer> repeatedAnswers = new HashMap<>();
  private String faultyStep;
  private Fault fault;
  private boolean isRepeated;

  FaultyDatabase(XADataSource real) {
    this.real = real;
  }

  XADataSource source() {
    return (XADataSource) wrap(XADataSource.class, real);
  }

  void failNext(String step, Fault next) {
    faultyStep = step;
    fault = next;
    isRepeated = next.isHeuristic();
    forgotten.clear();
  }

  /** Gives this answer for ever, for the first branch that it is told to commit. */
  void keepRefusingOneBranch(int code) {
    failNext("commit", new Fault(code, Effect.NONE));
    isRepeated = true;
  }

  private Object wrap(Class<?> type, Object target) {
    return Proxy.newProxyInstance(
        getClass().getClassLoader(),
        new Class<?>[] {type},
        (proxy, method, arguments) -> {
          try {
            if (target instanceof XAResource resource && type == XAResource.class) {
              return step(resource, method, arguments);
            }
            Object result = method.invoke(target, arguments);
            Class<?> returned = method.getReturnType();
            return returned == XAConnection.class || returned == XAResource.class
                ? wrap(returned, result)
                : result;
          } catch (InvocationTargetException e) {
            throw e.getCause();
          }
        });
  }

  private Object step(XAResource resource, Method method, Object[] arguments) throws Exception {
    String step = method.getName();
    if (step.equals("recover")) {
      return Stream.concat(
              Stream.of(resource.recover((int) arguments[0])), repeatedAnswers.keySet().stream())
          .toArray(Xid[]::new);
    }
    Xid xid = (Xid) arguments[0];
    if (step.equals("forget")) {
      repeatedAnswers.remove(xid);
      forgotten.add(xid);
      return null;
    } else if (repeatedAnswers.containsKey(xid)) {
      throw new XAException(repeatedAnswers.get(xid));
    } else if (!step.equals(faultyStep)) {
      return method.invoke(resource, arguments);
    }
    faultyStep = null;
    if (step.equals("prepare")) {
      resource.prepare(xid);
    }
    if (fault.effect == Effect.COMMIT) {
      resource.commit(xid, false);
    } else if (fault.effect == Effect.ROLLBACK) {
      resource.rollback(xid);
    }
    if (step.equals("prepare") && fault.code == XAResource.XA_RDONLY) {
      return XAResource.XA_RDONLY;
    }
    if (isRepeated) {
      repeatedAnswers.put(xid, fault.code);
    }
    throw new XAException(fault.code);
  }
}

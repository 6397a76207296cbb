package dev.stagebatch.internal.shape;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What a method does with the fields of its object. Each pattern is a run of instructions. */
public final class MethodBody {
  private static final String THIS = "\\x2a";
  private static final String GET_FIELD = "\\xb4(..)";
  private static final String PUT_FIELD = "\\xb5(..)";
  private static final String LOAD = "(?:[\\x1a-\\x2d]|[\\x15-\\x19].)";
  private static final String CAST = "\\xc0..";

  private static final Pattern PLAIN_GETTER = code(THIS + GET_FIELD + "[\\xac-\\xb0]");
  private static final Pattern PLAIN_SETTER =
      code(THIS + LOAD + PUT_FIELD + "(?:\\xb1|" + THIS + "\\xb0)");
  private static final Pattern READ = code(THIS + GET_FIELD);
  private static final Pattern CALL = code(THIS + LOAD + "*[\\xb6\\xb7](..)");
  private static final Pattern ASSIGNMENT = code(PUT_FIELD);

  /** A static call, or a call on a static field, and more calls on the result. */
  private static final Pattern OUTSIDE_ASSIGNMENT =
      code(THIS + "(?:\\xb8..|\\xb2..\\xb6..)(?:[\\xb6\\xb8]..)*" + PUT_FIELD);

  /** The cast follows a generic check such as {@code requireNonNull}. */
  private static final Pattern PLAIN_ASSIGNMENT = code("(?:" + LOAD + "|" + CAST + ")" + PUT_FIELD);

  private final ClassFile file;
  private final String code;
  private final List<String> parameters;

  MethodBody(ClassFile file, byte[] code, Map<Integer, String> parametersBySlot) {
    this.file = file;
    this.code = new String(code, ISO_8859_1);
    this.parameters = List.copyOf(new TreeMap<>(parametersBySlot).tailMap(1).values());
  }

  /** Returns the parameters' names, or none if the class has no debug information. */
  List<String> parameterNames() {
    return parameters;
  }

  /** Tells whether the method is just {@code return field}. */
  public boolean onlyReturns(String field) {
    return whole(PLAIN_GETTER).filter(field::equals).isPresent();
  }

  /** Returns the field, if the method is just {@code field = parameter}. */
  Optional<String> onlyAssigned() {
    return whole(PLAIN_SETTER);
  }

  /** Returns the fields that the method reads, itself or through the methods that it calls. */
  Set<String> fieldsRead() {
    return withOwnCalls(new HashSet<>())
        .flatMap(body -> body.constants(READ))
        .map(file::memberName)
        .collect(Collectors.toSet());
  }

  boolean assigns(String field) {
    return count(ASSIGNMENT, field) > 0;
  }

  /** Like {@link #assigns}, but also through the methods of its class that it calls. */
  boolean mayAssign(String field) {
    return withOwnCalls(new HashSet<>()).anyMatch(body -> body.assigns(field));
  }

  /** Tells whether the field gets the result of a call like {@code Instant.now()}. */
  boolean drawsFromOutside(String field) {
    return count(OUTSIDE_ASSIGNMENT, field) > 0;
  }

  /** Tells whether the method puts something that it has worked out into the field. */
  boolean computes(String field) {
    return count(ASSIGNMENT, field) > count(PLAIN_ASSIGNMENT, field);
  }

  private Stream<MethodBody> withOwnCalls(Set<MethodBody> visited) {
    if (visited.add(this)) {
      constants(CALL)
          .flatMap(constant -> file.method(constant).stream())
          .forEach(called -> called.withOwnCalls(visited));
    }
    return visited.stream();
  }

  private Optional<String> whole(Pattern pattern) {
    Matcher match = pattern.matcher(code);
    return match.matches() ? Optional.of(file.memberName(constant(match))) : Optional.empty();
  }

  private long count(Pattern pattern, String field) {
    return constants(pattern).map(file::memberName).filter(field::equals).count();
  }

  private Stream<Integer> constants(Pattern pattern) {
    return pattern.matcher(code).results().map(MethodBody::constant);
  }

  private static int constant(MatchResult match) {
    return match.group(1).charAt(0) << 8 | match.group(1).charAt(1);
  }

  private static Pattern code(String instructions) {
    return Pattern.compile(instructions, Pattern.DOTALL);
  }
}

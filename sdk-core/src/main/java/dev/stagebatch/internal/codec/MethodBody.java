package dev.stagebatch.internal.codec;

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
import java.util.stream.Stream;

/** What a method does with the fields of its object. Each pattern is a run of instructions. */
final class MethodBody {
  private static final String THIS = "\\x2a";
  private static final String GET_FIELD = "\\xb4(..)";
  private static final String PUT_FIELD = "\\xb5(..)";
  private static final String LOAD = "(?:[\\x1a-\\x2d]|[\\x15-\\x19].)";
  private static final String CAST = "\\xc0..";

  private static final Pattern PLAIN_GETTER = code(THIS + GET_FIELD + "[\\xac-\\xb0]");
  private static final Pattern PLAIN_SETTER =
      code(THIS + LOAD + PUT_FIELD + "(?:\\xb1|" + THIS + "\\xb0)");
  private static final Pattern READ = code(THIS + GET_FIELD);
  private static final Pattern OWN_CALL = code(THIS + "[\\xb6\\xb7](..)");
  private static final Pattern ASSIGNMENT = code(PUT_FIELD);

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
  boolean onlyReturns(String field) {
    return whole(PLAIN_GETTER).filter(field::equals).isPresent();
  }

  /** Returns the field, if the method is just {@code field = parameter}. */
  Optional<String> onlyAssigned() {
    return whole(PLAIN_SETTER);
  }

  /** Returns the fields that the method reads, itself or through its class's other getters. */
  Set<String> fieldsRead() {
    Set<String> fields = new HashSet<>();
    collectReads(fields, new HashSet<>());
    return fields;
  }

  /** Tells whether the method puts something that it has worked out into the field. */
  boolean computes(String field) {
    return count(ASSIGNMENT, field) > count(PLAIN_ASSIGNMENT, field);
  }

  private void collectReads(Set<String> fields, Set<MethodBody> visited) {
    if (visited.add(this)) {
      constants(READ).map(file::memberName).forEach(fields::add);
      constants(OWN_CALL)
          .flatMap(constant -> file.method(constant).stream())
          .forEach(called -> called.collectReads(fields, visited));
    }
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
